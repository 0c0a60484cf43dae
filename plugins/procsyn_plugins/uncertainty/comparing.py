"""What a design is compared with: the design for the mean values, foresight, and a plant without spares."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.uncertainty.decomposed import Decomposed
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
    ruled_out = [s.structure for s in operator.search.solved() if operator.may_serve_otherwise(s)]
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


def without_spares(sizer: Decomposed, operator: Operator, plans: Sequence[Plan]) -> Plan | None:
    """The best plant with one unit a stage, of the flowsheets solved. None if no such plant is allowed.

    The top `plans`, less their spares, are such plants already.
    """
    search, stages = operator.search, operator.search.model.pyomo.extensions.stages
    stripped = (operator.plan([_single(operator, stages, point) for point in plan.points]) for plan in plans)
    known = {operator.structure(plan.points[0]): plan for plan in stripped if plan}
    starts = {structure: (plan.expected, plan.points) for structure, plan in known.items()}
    for solution in (solution for solution in search.ranked() if solution.structure not in known):
        point = _single(operator, stages, np.array(solution.point))
        if design := search.design(point, {}, whole=False):
            starts[solution.structure] = operator.sign * design.objective, [point] * len(operator.scenarios)
    best = min(known.values(), key=lambda plan: plan.expected, default=None)
    for structure in sorted(starts, key=lambda s: starts[s][0])[:_WITHOUT_SPARES]:
        cutoff = best.expected if best and best is not known.get(structure) else math.inf
        plan = sizer.size(starts[structure][1], cutoff, known.get(structure)).plan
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
