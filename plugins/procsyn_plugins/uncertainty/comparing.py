"""What a design is compared with: the design for the mean values, foresight, and a plant without spares."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from procsyn import Outcome, Solution
from procsyn.search import Structure, Vector
from procsyn_plugins.uncertainty.operating import Operator, Plan, changed
from procsyn_plugins.uncertainty.stages import Equipped

_PATIENCE = 5
"""Structures in a row that may be best in no scenario."""
_MOST_COLD_SOLVES = 200
_ROUNDING = 1e-8
_WITHOUT_SPARES = 3
"""The flowsheets that are optimized again."""


class Outcomes(NamedTuple):
    """A point and a checked objective for each scenario. The latter is infinite where there is none."""

    points: list[Vector]
    objectives: list[float]


def as_built(operator: Operator, point: Vector) -> Outcomes:
    """How a finished plant fares in each scenario."""
    sizes = point[operator.columns] * (1 + _ROUNDING * operator.is_size)
    responses = operator.run([point] * len(operator.scenarios), sizes, math.inf)
    points = [point if response.point is None else response.point for response in responses]
    return Outcomes(points, [operator.objective(point, place) for place, point in enumerate(points)])


def with_foresight(operator: Operator, plan: Plan) -> Outcomes:
    """The best design for each scenario alone: from the plan's own point, and from other structures."""
    best = Outcomes(list(plan.points), list(plan.objectives))
    _improve(operator, best, plan.points)
    misses = 0
    for solution in operator.search.ranked():
        if solution.point is not None and misses < _PATIENCE:
            misses = 0 if _improve(operator, best, [solution.point] * len(plan.points)) else misses + 1
    # What cannot serve the mean values may still be best for less.
    ruled_out = [s.structure for s in operator.search.solved() if s.outcome is Outcome.INFEASIBLE]
    for place, values in enumerate(operator.values if ruled_out else ()):
        alone = operator.search.with_parameters(values)
        for solution in alone.solve_all(ruled_out[: _MOST_COLD_SOLVES // len(operator.values)]):
            _keep(operator, best, place, solution.point, solution.objective)
    for place, point in enumerate(best.points):
        for start in operator.renested([point], [place]) or ():
            found = operator.run_one(start, place)
            _keep(operator, best, place, found.point, found.objective)
    return best


def _improve(operator: Operator, best: Outcomes, starts: Sequence[Vector]) -> bool:
    found = enumerate(operator.run_freely(starts))
    gains = [_keep(operator, best, place, response.point, response.objective) for place, response in found]
    return any(gains)


def _keep(operator: Operator, best: Outcomes, place: int, point: Vector | None, claimed: float) -> bool:
    if point is None or claimed >= best.objectives[place] - _ROUNDING * abs(best.objectives[place]):
        return False
    if is_better := (objective := operator.objective(point, place)) < best.objectives[place]:
        best.points[place], best.objectives[place] = point, objective
    return is_better


def without_spares(
    operator: Operator, first: Structure, size: Callable[[Sequence[Vector], float], Plan | None]
) -> Plan | None:
    """The best plant with one unit a stage, of the flowsheets solved. None if no such plant is allowed."""
    search, stages = operator.search, operator.search.model.pyomo.extensions.stages

    def estimate(solution: Solution) -> tuple[bool, float, Vector]:
        point = _single(operator, stages, np.array(solution.point))
        design = search.design(point, {}, whole=False)
        return solution.structure != first, operator.sign * design.objective if design else math.inf, point

    allowed = [entry for entry in map(estimate, search.ranked()) if math.isfinite(entry[1])]
    best: Plan | None = None
    for _, _, point in sorted(allowed, key=lambda entry: entry[:2])[:_WITHOUT_SPARES]:
        plan = size([point] * len(operator.scenarios), best.expected if best else math.inf)
        best = plan if plan and (best is None or plan.expected < best.expected) else best
    return best


def _single(operator: Operator, stages: Sequence[Equipped], point: Vector) -> Vector:
    """With only the first unit of each stage that is present."""
    flags: dict[int, float] = {}
    for stage in stages:
        columns = [operator.column(flag) for flag in stage.flags]
        is_present = point[columns].sum() > 0.5
        flags |= {
            j: float(is_present and way.numbers == (1,)) for j, way in zip(columns, stage.ways, strict=True)
        }
    return changed(point, flags)
