"""Case studies, written as a user would write them."""

from collections.abc import Callable

from procsyn import Problem, hookimpl
from procsyn_cases import (
    benzene_chlorination,
    cyclohexane_oxidation,
    eight_process,
    hda_rigorous,
    hda_shortcut,
    kaibel,
    methanol,
    syngas,
    two_reactors,
)
from procsyn_cases.kaibel import physical


@hookimpl
def procsyn_cases() -> dict[str, Callable[[], Problem]]:
    """The cases by name."""
    return {
        "methanol": methanol.build,
        "eight-process": eight_process.build,
        "hda-shortcut": hda_shortcut.build,
        "kaibel": kaibel.build,
        "kaibel-physical": physical.build,
        "benzene-chlorination": benzene_chlorination.build,
        "cyclohexane-oxidation": cyclohexane_oxidation.build,
        "hda-rigorous": hda_rigorous.build,
        "syngas": syngas.build,
        "two-reactors": two_reactors.build,
        "two-reactors-two-feeds": two_reactors.build_two_feeds,
    }
