"""The keys `stochastic` and `reliability` of a result. docs/results.md explains them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from procsyn import Design, Problem, Result
from procsyn_plugins.uncertainty.comparing import Outcomes
from procsyn_plugins.uncertainty.designs import likeliest
from procsyn_plugins.uncertainty.operating import Operator, Plan
from procsyn_plugins.uncertainty.recourse import measures_of
from procsyn_plugins.uncertainty.scenarios import Scenario, Scenarios
from procsyn_plugins.uncertainty.stages import UNIT


@dataclass
class Figures:
    """What the best design is compared with, as far as the run got."""

    at_mean: Design | None = None
    as_built: Outcomes | None = None
    foresight: Outcomes | None = None
    without_spares: Plan | None = None


def stochastic(
    problem: Problem, declared: Scenarios, operator: Operator, result: Result, figures: Figures
) -> dict[str, Any]:
    """Equation (9) of Chen et al. (2022), and the expected value of perfect information."""
    best, sign, scenarios = result.designs[0], operator.sign, operator.scenarios
    built, foreseen = (_in_users_sign(found, operator) for found in (figures.as_built, figures.foresight))
    eev, wait_and_see = (_expectation(numbers, scenarios) for numbers in (built, foreseen))
    return {
        "vss": None if eev is None else sign * (eev - best.objective) + 0.0,
        "evpi": None if wait_and_see is None else sign * (best.objective - wait_and_see) + 0.0,
        "wait_and_see": wait_and_see,
        "mean_value": {
            "objective": figures.at_mean and figures.at_mean.objective,
            "expected": eev,
            "selected": list(figures.at_mean.selected) if figures.at_mean else [],
            "sizes": _sizes(operator, figures.at_mean) if figures.at_mean else {},
            "fails_in": [
                s.name for s, n in zip(scenarios, built, strict=True) if n is None and figures.as_built
            ],
        },
        "sizes": _sizes(operator, best),
        "parameters": measures_of(problem, declared),
        "shown": scenarios[likeliest(scenarios)].name,
        "scenarios": [
            {
                "name": scenario.name,
                "probability": scenario.probability,
                "values": dict(scenario.values),
                "objective": best.scenarios[scenario.name].objective,
                "unmet": _unmet(best.scenarios[scenario.name]),
                "mean_value_design": built[place],
                "wait_and_see": foreseen[place],
            }
            for place, scenario in enumerate(scenarios)
        ],
    }


def reliability(operator: Operator, result: Result, figures: Figures) -> dict[str, Any]:
    """The best design's availability and spares, and equation (11)."""
    best, single = result.designs[0], figures.without_spares
    stages = {}
    for stage in operator.search.model.pyomo.extensions.stages:
        for way, flag in zip(stage.ways, stage.flags, strict=True):
            if best.point[flag.name] > 0.5:
                spares = len(way.numbers) - 1
                stages[stage.name] = {
                    "units": list(way.numbers),
                    "spares": spares,
                    "availability": way.availability,
                }
    other = operator.design(single) if single else None
    return {
        "availability": _availability(best),
        "stages": stages,
        "vrs": other and operator.sign * (other.objective - best.objective) + 0.0,
        "without_spares": other
        and {
            "objective": other.objective,
            "availability": _availability(other),
            "selected": list(other.selected),
        },
    }


def unserved(problem: Problem, declared: Scenarios, scenario: Scenario, is_proven: bool) -> str:
    """A line for the result's conflicts."""
    measures = measures_of(problem, declared)
    values = ", ".join(f"{key} = {n:.6g} {measures[key]}".rstrip() for key, n in scenario.values.items())
    verdict = "no design can serve it" if is_proven else "no design was found for it, even by itself"
    remedy = "Relax it" if declared.unmet else "Relax it, or put a price on unmet demand"
    return f"scenario {scenario.name!r} ({values}): {verdict}. {remedy}."


def _in_users_sign(found: Outcomes | None, operator: Operator) -> list[float | None]:
    numbers = found.objectives if found else [math.inf] * len(operator.scenarios)
    return [operator.sign * number if math.isfinite(number) else None for number in numbers]


def _expectation(numbers: Sequence[float | None], scenarios: Sequence[Scenario]) -> float | None:
    terms = [s.probability * n for s, n in zip(scenarios, numbers, strict=True) if n is not None]
    return sum(terms) if len(terms) == len(scenarios) else None


def _sizes(operator: Operator, design: Design) -> dict[str, Any]:
    found = {}
    for name in operator.search.model.pyomo.extensions.installed:
        for unit, variables in design.variables.items():
            if name.startswith(f"{unit}.") and name[len(unit) + 1 :] in variables:
                found[name] = dict(variables[name[len(unit) + 1 :]])
    return found


def _unmet(design: Design) -> dict[str, Any]:
    return {
        unit: dict(entry)
        for unit, variables in design.variables.items()
        for name, entry in variables.items()
        if name.startswith("unmet ")
    }


def _availability(design: Design) -> float:
    return float(design.variables[UNIT]["availability"]["value"])
