"""Case studies, written as a user would write them."""

from collections.abc import Callable
from importlib import import_module

import procsyn_idaes
from procsyn import Problem, hookimpl
from procsyn_cases import (
    benzene_chlorination,
    cyclohexane_oxidation,
    eight_process,
    exchanger_networks,
    hda_rigorous,
    hda_shortcut,
    kaibel,
    methanol,
    propylene_metathesis,
    rotating_packed_bed,
    stochastic,
    syngas,
    two_reactors,
    waste_grid,
)
from procsyn_cases.kaibel import physical
from procsyn_cases.methanol import generated, heat_integrated


@hookimpl
def procsyn_cases() -> dict[str, Callable[[], Problem]]:
    """The cases by name."""
    return {
        "methanol": methanol.build,
        "methanol-generated": generated.build,
        "methanol-heat-integrated": heat_integrated.build,
        "methanol-stochastic": stochastic.build_methanol,
        "eight-process": eight_process.build,
        "hda-shortcut": hda_shortcut.build,
        "hda-stochastic": stochastic.build_hda,
        "kaibel": kaibel.build,
        "kaibel-physical": physical.build,
        "benzene-chlorination": benzene_chlorination.build,
        "cyclohexane-oxidation": cyclohexane_oxidation.build,
        "hda-rigorous": hda_rigorous.build,
        "propylene-metathesis": propylene_metathesis.build,
        "idaes-hda": _idaes_hda,
        "idaes-methanol": _idaes_methanol,
        "syngas": syngas.build,
        "rotating-packed-bed": rotating_packed_bed.build,
        "waste-grid": waste_grid.build,
        "two-reactors": two_reactors.build,
        "two-reactors-two-feeds": two_reactors.build_two_feeds,
        "yee-grossmann": exchanger_networks.yee_grossmann,
        "synheat": exchanger_networks.synheat,
        "10sp1": exchanger_networks.ten_streams,
        "aromatics": exchanger_networks.aromatics,
    }


def _idaes_hda() -> Problem:
    """HDA of toluene from IDAES's units: two reactors, a gas loop, and flashes or a tray column."""
    return _with_idaes("idaes_hda")


def _idaes_methanol() -> Problem:
    """Methanol from IDAES's units: one or two compressors, two reactors, an optional recycle."""
    return _with_idaes("idaes_methanol")


def _with_idaes(module: str) -> Problem:
    """IDAES is optional and slow to import, so these cases are imported only when they are built."""
    procsyn_idaes.require_idaes()
    problem: Problem = import_module(f"procsyn_cases.{module}").build()
    return problem
