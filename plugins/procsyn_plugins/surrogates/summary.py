"""The result of a run with surrogates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from procsyn import Design, Outcome, Result, Run, Status, Stop
from procsyn_plugins.surrogates.cautions import cautions
from procsyn_plugins.surrogates.checking import Checked
from procsyn_plugins.surrogates.loop import Plant
from procsyn_plugins.surrogates.replacements import Replacement

_NOT_WITH_SURROGATES = "It has no solution with the surrogates, which proves nothing of the true models"


def summed_up(plant: Plant, checked: Sequence[Checked], stop: Stop, run: Run) -> Result:
    """Ranked by the true objective. What was proven of surrogates holds for no true model, and is dropped."""
    found = plant.result
    assert found is not None
    true = [_with_both(plant, entry.found, entry.true) for entry in checked if entry.true]
    true.sort(key=lambda design: design.objective, reverse=found.sense == "max")
    designs = true or [_with_both(plant, design, None) for design in found.designs]
    lost = sum(entry.is_tried and not entry.true for entry in checked)
    for text in cautions(plant, checked, designs, stop):
        run.warn(text)
    if designs and designs[0].binding and not all(e.has_equations for e in plant.replacements):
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
