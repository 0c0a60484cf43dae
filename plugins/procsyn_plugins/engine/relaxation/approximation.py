"""The linear view of a program that master problems are built from."""

import math
from collections.abc import Iterator

import numpy as np

from procsyn.search import LinearModel, Row, Vector
from procsyn_plugins.engine.logic import Logic, is_logic, linear_row
from procsyn_plugins.engine.program import Affine, Limits, Program

_REACH = 100.0
"""A bound that the user did not state is taken as this many times the largest value seen."""


def linear_model(program: Program, logic: Logic, points: list[Vector]) -> LinearModel:
    """The logic and the linear rows, with bounds made finite from the solutions at hand."""
    seen = np.zeros(len(program.start))
    for point in points:  # only the columns in use: the others are at their starting values
        used = program.derivatives.columns[program.in_force(point)[program.derivatives.rows]]
        seen[used] = np.maximum(seen[used], abs(point[used]))
    known = np.nan_to_num(np.minimum(*np.abs(program.box)), posinf=0.0)
    blind = max(seen.max(initial=0.0), abs(program.start).max(initial=0.0), 1.0 if points else _REACH**2)
    reach = _REACH * np.maximum(np.where(seen > 1e-6, np.maximum(seen, 1.0), blind), known)
    bounds = program.box.within(
        Limits(
            *(
                np.where(np.isfinite(side), side, sign * reach)
                for side, sign in zip(program.declared, (-1, 1), strict=True)
            )
        )
    )
    lower, upper = np.min([bounds.lower, *points], axis=0), np.max([bounds.upper, *points], axis=0)
    rows = [
        _objective_row(program, affine) if row == program.objective else linear_row(program, row)
        for row, affine in program.affine.items()
        if not is_logic(program, row) and math.isfinite(affine.constant)
    ]
    sizes = np.where(program.discrete, 1.0, np.maximum(abs(lower), abs(upper)))
    objectives = [abs(program.derivatives(point)[0][-1]) for point in points[:1] + points[-1:]]
    return LinearModel(
        lower=np.append(lower, -np.inf),
        upper=np.append(upper, np.inf),
        sizes=np.append(np.where(sizes > 0, sizes, 1.0), max(objectives, default=0.0) or 1.0),
        objective=len(lower),
        integer=np.flatnonzero(program.discrete & ~program.nested).tolist(),  # subproblems settle those
        logic=[row for row, _ in logic.rows],
        rows=rows,
        disjunctions=program.exclusive_groups,
        nonlinear=program.nonlinear_switches,
    )


def tangents(program: Program, point: Vector, multipliers: Vector) -> Iterator[Row]:
    """Linearize the nonlinear rows in force.

    An equation is relaxed to the side that its multiplier pushes against, and left out if that is zero
    (equality relaxation: Kocis and Grossmann, 1987).
    """
    values, slopes = program.derivatives(point)
    objective_size = max(
        1e-9, _size(program.derivatives.tangent(program.objective, point, values, slopes), point)
    )
    for row in np.flatnonzero(program.in_force(point)).tolist():
        if row in program.affine:
            continue
        tangent = program.derivatives.tangent(row, point, values, slopes)
        if not math.isfinite(tangent.constant):
            continue
        if row == program.objective:
            yield _objective_row(program, tangent)._replace(multiplier=1.0)
            continue
        lower, upper = (side.item(row) - tangent.constant for side in program.limits)
        push, when = multipliers.item(row), int(program.when[row])
        if lower == upper:
            if abs(push) * max(_size(tangent, point), 1e-3) < 1e-7 * objective_size:
                continue
            lower, upper = (-math.inf, upper) if push > 0 else (lower, math.inf)
        yield Row(tangent.coefficients, lower, upper, None if when < 0 else when, abs(push))


def _size(affine: Affine, point: Vector) -> float:
    return max((abs(c * point.item(column)) for column, c in affine.coefficients.items()), default=0.0)


def _objective_row(program: Program, affine: Affine) -> Row:
    return Row(affine.coefficients | {len(program.variables): -1.0}, -math.inf, -affine.constant)
