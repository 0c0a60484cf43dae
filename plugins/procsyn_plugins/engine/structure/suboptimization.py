"""Lagrangean suboptimization of absent units (Kravanja and Grossmann, "PROSYN")."""

from dataclasses import replace

import casadi
import numpy as np

from procsyn.search import Row, Vector
from procsyn_plugins.engine.program import NEVER, Limits, Mask, Program
from procsyn_plugins.engine.relaxation.approximation import tangents
from procsyn_plugins.engine.solvers.ipopt import Ipopt
from procsyn_plugins.engine.solvers.linear import solve_linear
from procsyn_plugins.engine.structure.presolve import InfeasibleError, UndefinedError, presolve
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit


def suboptimize(toolkit: Toolkit, existing: Solved, point: Vector, box: Limits) -> list[Row]:
    """Tangents of the rows that the structure of `point` has and the `existing` flowsheet lacks.

    Those rows are optimized alone. Their inlets are held at the existing flowsheet's conditions, and
    whatever else they touch is priced by the multipliers of the rows that both structures have.
    """
    program, known = toolkit.program, existing.solution.point
    if known is None or existing.multipliers is None:
        return []
    there, here = program.in_force(point), program.in_force(known)
    new, shared = there & ~here, there & here
    derivatives = program.derivatives
    weights = existing.multipliers[: program.objective] * shared[:-1]
    slopes = np.nan_to_num(derivatives(known)[1], posinf=0.0, neginf=0.0)
    prices = np.bincount(derivatives.columns, np.append(weights, 0.0)[derivatives.rows] * slopes, len(point))
    start = toolkit.sweep(point, known)
    free = _free_columns(program, new)
    bounds = program.declared.within(box)
    part = _priced(
        program, new, prices.astype(float), Limits(*(np.where(free, side, start) for side in bounds))
    )
    try:
        problem = presolve(part, start)
        optimum = solve_linear(problem, toolkit.run) or Ipopt(problem, toolkit.run).optimize(
            start[problem.columns], problem.bounds
        )
    except (InfeasibleError, UndefinedError):
        return []
    if not optimum.converged:
        return []
    rows = tangents(part, problem.expand(optimum.values), problem.multipliers(optimum))
    return [
        row for row in rows if len(point) not in row.coefficients
    ]  # the priced objective is not the true one


def _free_columns(program: Program, new: Mask) -> Mask:
    """The columns of the new rows, less the inlets of the units that they belong to."""
    free = np.zeros(len(program.variables), dtype=bool)
    free[program.derivatives.columns[new[program.derivatives.rows]]] = True
    flowsheet = program.model.flowsheet
    steps = [
        step
        for step in (flowsheet.steps if flowsheet else ())
        if step.unit and new[program.rows_of(step.constraints)].any()
    ]
    inlets = {id(v) for step in steps for v in step.inputs} - {id(v) for step in steps for v in step.unknowns}
    fed = [program.columns[key] for key in inlets if key in program.columns]
    free[fed] = False
    return free


def _priced(program: Program, rows: Mask, prices: Vector, bounds: Limits) -> Program:
    """The program with only these rows, and with prices on its columns added to the objective."""
    objective = program.rows[-1] + casadi.dot(casadi.DM(prices), program.x)
    outputs = [casadi.vertcat(program.rows[:-1, 0], objective), *map(casadi.SX, program.limits)]
    return replace(
        program,
        symbolic=casadi.Function("rows", [program.x, casadi.SX(0, 1)], outputs),
        parameters=(),
        parameter_values=np.empty(0),
        when=np.append(np.where(rows, program.when, NEVER)[:-1], -1),
        declared=bounds,
    )
