"""The solve stage: translate the model once, then solve each structure with only the units present."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from procsyn import Finding, Result, Run, hookimpl
from procsyn.model import Model
from procsyn.search import Strategy
from procsyn_plugins.engine.conduct import conduct
from procsyn_plugins.engine.export import set_starting_values
from procsyn_plugins.engine.inspection import inspect
from procsyn_plugins.engine.translation.translate import translate

_OBJECTS_PER_COLLECTION = 50_000


@hookimpl
def procsyn_solve(model: Model, strategy: Strategy, run: Run) -> Result:
    """Let the strategy search, and rank what it finds."""
    with _collecting_seldom():
        return conduct(translate(model, run), strategy, run)


@hookimpl
def procsyn_check_model(model: Model, run: Run) -> Iterable[Finding]:
    """Contradictory logic, units that are optional in name only, and surplus equations."""
    return inspect(translate(model, run), run)


@hookimpl
def procsyn_initialize_model(model: Model, run: Run) -> None:
    """Starting values from passes along the flowsheet."""
    set_starting_values(translate(model, run), run)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """At its usual pace, Python's collector walks the whole model again and again, and frees nothing."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _OBJECTS_PER_COLLECTION))
    try:
        yield
    finally:
        gc.set_threshold(*usual)
