"""A reduced problem in the hands of a Pyomo solver: the user's own, or POUNCE for a second opinion."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pyomo.core import Objective, Suffix

from procsyn import Run
from procsyn.errors import describe_exception
from procsyn.search import Answer, Vector
from procsyn_plugins.backends.outside import add_row, ask, new_model
from procsyn_plugins.engine.program import Limits
from procsyn_plugins.engine.solvers.scip import Effort
from procsyn_plugins.engine.structure.reduced import Optimum, Reduced
from procsyn_plugins.engine.structure.scaling import Scaling
from procsyn_plugins.engine.tape import PYOMO, Tape


def solve_locally(
    solver: Any, problem: Reduced, scaling: Scaling, start: Vector, bounds: Limits, run: Run
) -> Optimum:
    """A local optimum. A solver that raises has not converged."""
    on_rows, on_bounds = np.zeros(len(problem.rows)), np.zeros(len(start))
    try:
        model, rows = _model(problem, scaling, bounds, start)
        model.dual = Suffix(direction=Suffix.IMPORT)
        reply = ask(solver, model, run.time_left())
    except Exception as error:
        run.checkpoint()
        run.warn(f"The nlp solver failed: {describe_exception(error)}.")
        return Optimum(False, start, on_rows, on_bounds)
    run.checkpoint()
    if reply.point is None or not np.isfinite(reply.point).all():
        return Optimum(False, start, on_rows, on_bounds)
    values = bounds.clip(reply.point * scaling.columns)
    duals = np.array([0.0 if row is None else model.dual.get(row, 0.0) for row in rows])
    on_rows = -duals * scaling.rows[-1] / scaling.rows[:-1]  # Pyomo's sign is that of d(objective)/d(limit)
    derivatives = problem.derivatives
    pulls = np.append(on_rows, 1.0)[derivatives.rows] * np.nan_to_num(derivatives(values)[1])
    on_bounds = -np.bincount(derivatives.columns, pulls, len(values)).astype(float)
    return Optimum(reply.optimal, values, on_rows, on_bounds)


def solve_globally(
    solver: Any, problem: Reduced, scaling: Scaling, effort: Effort, run: Run
) -> Iterator[Answer]:
    """The answer of a solver that the user vouches for as global; nothing if it raises."""
    try:
        model, _ = _model(problem, scaling, problem.bounds, problem.point[problem.columns])
        reply = ask(solver, model, min(effort.seconds, run.time_left()))
    except Exception as error:
        run.warn(f"The global solver failed: {describe_exception(error)}.")
        return
    points = [] if reply.point is None else [reply.point * scaling.columns]
    yield Answer(reply.bound * scaling.rows[-1], points, finished=reply.optimal or reply.bound == np.inf)


def _model(problem: Reduced, scaling: Scaling, bounds: Limits, start: Vector) -> tuple[Any, list[Any]]:
    sizes, integer = scaling.columns, np.flatnonzero(problem.program.discrete[problem.columns]).tolist()
    model = new_model(
        (bounds.lower / sizes).tolist(), (bounds.upper / sizes).tolist(), integer, start / sizes
    )
    inputs = [size * x for size, x in zip(sizes.tolist(), model.x.values(), strict=True)]
    bodies = Tape(problem.bodies, problem.x).run(inputs, PYOMO)
    model.objective = Objective(expr=bodies[-1] / scaling.rows.item(-1))
    limits = zip(bodies, scaling.rows.tolist(), *(side.tolist() for side in problem.limits), strict=False)
    return model, [add_row(model, body / size, low / size, high / size) for body, size, low, high in limits]
