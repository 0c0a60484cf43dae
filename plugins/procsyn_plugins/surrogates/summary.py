"""The result of a run with surrogates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from procsyn import Design, Outcome, Result, Run, Status, Stop
from procsyn.errors import listing
from procsyn_plugins.surrogates.checking import Checked
from procsyn_plugins.surrogates.loop import Plant
from procsyn_plugins.surrogates.replacements import Replacement
from procsyn_plugins.surrogates.units.black_box import BlackBox
from procsyn_plugins.surrogates.units.stating import input_name

_NO_GAIN = 1e-3
_NOT_WITH_SURROGATES = "It has no solution with the surrogates, which proves nothing of the true models"


def summed_up(plant: Plant, checked: Sequence[Checked], stop: Stop, run: Run) -> Result:
    """Ranked by the true objective. What was proven of surrogates holds for no true model, and is dropped."""
    found = plant.result
    assert found is not None
    true = [_with_both(plant, entry.found, entry.true) for entry in checked if entry.true]
    true.sort(key=lambda design: design.objective, reverse=found.sense == "max")
    designs = true or [_with_both(plant, design, None) for design in found.designs]
    lost = sum(entry.is_tried and not entry.true for entry in checked)
    for text in _warnings(plant, checked, designs, stop):
        run.warn(text)
    if (
        designs
        and designs[0].binding
        and not all(e.truth and e.truth.has_equations for e in plant.replacements)
    ):
        run.note("Marginal costs rest on the slopes of the surrogates, and are estimates.")
    counts = found.structures
    return replace(
        found,
        status=Status.FEASIBLE if designs else Status.UNKNOWN,
        stop=stop,
        objective=designs[0].objective if designs else None,
        bound=None,
        designs=designs,
        structures={
            Outcome.CONVERGED.value: counts["converged"] - lost,
            Outcome.INFEASIBLE.value: 0,
            Outcome.NOT_CONVERGED.value: counts["not_converged"] + counts["infeasible"] + lost,
        },
        history=[_unproven(entry) for entry in found.history],
        failures=[_unproven(entry) for entry in found.failures],
        surrogates={
            "rounds": plant.rounds,
            "agreed": plant.agreed,
            "units": {entry.name: _account(plant, entry) for entry in plant.replacements},
        },
    )


def _with_both(plant: Plant, found: Design, true: Design | None) -> Design:
    """Fixed data can say nothing at a design, which so has no true objective."""
    has_data = any(entry.name in found.units and not entry.learner for entry in plant.replacements)
    figures = {"objective": found.objective, "true_objective": None, "error": None}
    if true and not has_data:
        error = (found.objective - true.objective) / (abs(true.objective) or 1.0)
        figures |= {"true_objective": true.objective, "error": error}
    return replace(true or found, surrogate=figures)


def _unproven(entry: Any) -> dict[str, Any]:
    """An entry of the history or the failures. There the first reason is the verdict."""
    if entry["outcome"] != Outcome.INFEASIBLE:
        return dict(entry)
    reasons = {"reasons": [_NOT_WITH_SURROGATES, *entry["reasons"][1:]]} if "reasons" in entry else {}
    return {**entry, "outcome": Outcome.NOT_CONVERGED.value, **reasons}


def _account(plant: Plant, found: Replacement) -> dict[str, Any]:
    fitted, counts = plant.fits[found.name], found.learner.sampler.counts if found.learner else {}
    return {
        "samples": counts.get("sampled", found.rows) + counts.get("failed", 0),
        "failed": counts.get("failed", 0),
        "reused": counts.get("reused", 0),
        "inputs": {
            name: {"low": a, "high": b, "measure": measure} for name, a, b, measure in fitted._box.inputs
        },
        "outputs": dict(fitted.accuracy),
    }


def _warnings(
    plant: Plant, checked: Sequence[Checked], designs: Sequence[Design], stop: Stop
) -> Iterator[str]:
    has_true = any(entry.true for entry in checked)
    if plant.result and not has_true:
        yield from plant.result.warnings
    for found in plant.replacements:
        if (
            found.learner
            and not found.learner.sampler.truth.has_equations
            and (text := found.learner.failures())
        ):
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
    if any(e.is_tried and not e.true for e in checked) and any(map(_is_function, plant.replacements)):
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


def _is_function(found: Replacement) -> bool:
    return found.truth is not None and not found.truth.has_equations


def _edges(plant: Plant, best: Design, error: float | None) -> Iterator[str]:
    """Where a sampled range holds the design back. True equations reach beyond it, and may gain nothing."""
    is_close = error is not None and abs(error) < _NO_GAIN
    freed = {f.name for f in plant.replacements if is_close and f.truth and f.truth.has_equations}
    for entry in (entry for entry in best.binding if entry["owner"] not in freed):
        if entry["text"].startswith(input_name("")) and entry["side"] != "equal" and entry["marginal_cost"]:
            end, what = (
                "low" if entry["side"] == "lower" else "high",
                entry["text"].removeprefix(input_name("")),
            )
            yield f"Unit {entry['owner']!r}: The best design is at the {end} end of what was sampled: {what}."
