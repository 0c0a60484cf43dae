"""What may make a result with surrogates unreliable, or explains why it has no design."""

from collections.abc import Iterator, Sequence

import numpy as np

from procsyn import Design, Stop
from procsyn.errors import listing
from procsyn_plugins.surrogates.checking import Checked
from procsyn_plugins.surrogates.loop import Plant
from procsyn_plugins.surrogates.units.black_box import BlackBox
from procsyn_plugins.surrogates.units.stating import input_name

_NO_GAIN = 1e-3


def cautions(
    plant: Plant, checked: Sequence[Checked], designs: Sequence[Design], stop: Stop
) -> Iterator[str]:
    """The warnings of a run that ends with these designs."""
    has_true = any(entry.true for entry in checked)
    if plant.result and not has_true:
        yield from plant.result.warnings
    for found in plant.replacements:
        if found.is_function and found.learner and (text := found.learner.failures()):
            yield f"Unit {found.name!r}: {text}"
    yield from _unsettled(plant)
    if not designs:
        yield "Surrogates hold only within their ranges, so a design may lie outside. Widen them."
        yield from _reach(plant)
        return
    if stop is Stop.ITERATION_LIMIT:
        how = f"were {plant.error:.2%} off" if np.isfinite(plant.error) else "led to where a true model fails"
        yield f"After {plant.rounds} rounds the surrogates still {how}, so a better design may exist."
    if not has_true:
        yield "These designs hold for the surrogates only: none was solved on the true models."
    elif lost := [str(rank) for rank, entry in enumerate(checked, 1) if not entry.true]:
        yield f"Not solved on the true models, and so left out: the surrogates' designs {listing(lost)}."
    if any(e.is_tried and not e.true for e in checked) and any(f.is_function for f in plant.replacements):
        yield "If a black box is noisy, give its relative noise as its precision."
    yield from _edges(plant, checked[0].found, (designs[0].surrogate or {})["error"])


def _unsettled(plant: Plant) -> Iterator[str]:
    """An output that is forgotten leaves its variable free, and the optimizer makes the most of it."""
    for name, handles in plant.handles.items():
        unit = plant.problem.graph.node(name).unit
        if isinstance(unit, BlackBox) and (free := [h for h in handles if h not in unit._tied]):
            yield f"Unit {name!r}: These are optimized, as its model leaves them out: {listing(free)}."


def _reach(plant: Plant) -> Iterator[str]:
    """It shows a percentage that was taken for a fraction."""
    for name, fitted in plant.fits.items():
        if isinstance(plant.problem.graph.node(name).unit, BlackBox):
            seen = {output: entry["true"] for output, entry in fitted.accuracy.items() if entry["true"]}
            spans = (f"{output} from {min(true):.4g} to {max(true):.4g}" for output, true in seen.items())
            yield f"Unit {name!r}: Check the measures of its outputs. It gives {listing(spans)}."


def _edges(plant: Plant, best: Design, error: float | None) -> Iterator[str]:
    """Where a sampled range holds the design back. True equations reach beyond it, and may gain nothing."""
    is_close = error is not None and abs(error) < _NO_GAIN
    freed = {f.name for f in plant.replacements if is_close and f.has_equations}
    for entry in (entry for entry in best.binding if entry["owner"] not in freed):
        if entry["text"].startswith(input_name("")) and entry["side"] != "equal" and entry["marginal_cost"]:
            end = "low" if entry["side"] == "lower" else "high"
            what = entry["text"].removeprefix(input_name(""))
            yield f"Unit {entry['owner']!r}: The best design is at the {end} end of what was sampled: {what}."
