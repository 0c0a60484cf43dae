"""Calling a Pyomo solver of the user's choice, and reading its answer without overclaiming."""

import io
import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.log import LoggingIntercept
from pyomo.core import ConcreteModel, ConstraintList, Integers, Var

from procsyn import ProblemError
from procsyn.errors import unknown_name
from procsyn.search import Vector

ROLES = ("nlp", "milp", "global")
_LOCAL = ("ipopt", "pounce", "bonmin", "mindtpy", "gdpopt", "knitro", "conopt", "snopt", "minos", "dicopt")


class Reply(NamedTuple):
    """What a solver said. `bound` is -inf if it gave none, and +inf if it says that nothing is feasible."""

    optimal: bool
    bound: float
    point: Vector | None


def find_solver(role: str, solver: Any) -> Any:
    """A Pyomo solver for a role, from its name or as given, checked before a long run."""
    if role not in ROLES:
        raise unknown_name("solver role", role, ROLES)
    name = solver if isinstance(solver, str) else str(getattr(solver, "name", type(solver).__name__))
    if role == "global" and any(local in name.lower() for local in _LOCAL):
        raise ProblemError(
            f"{name} is a local solver, and its answers prove nothing. Use it in the role 'nlp'."
        )
    if isinstance(solver, str):
        from pyomo.environ import SolverFactory

        if name.startswith("pounce"):
            import pyomo_pounce  # noqa: F401 (registers the solver)
        with quiet():
            solver = SolverFactory(name)
            if not solver.available(exception_flag=False):
                hint = "" if name in SolverFactory else f" {unknown_name('solver', name, SolverFactory)}"
                raise ProblemError(
                    f"Solver {name!r} is not available. Install it, and put it on the PATH.{hint}"
                )
    if not hasattr(solver, "solve"):
        raise ProblemError(f"The {role} solver must be a name or a Pyomo solver; got {solver!r}.")
    return solver


def new_model(
    lower: Sequence[float], upper: Sequence[float], integer: Sequence[int], start: Vector | None = None
) -> Any:
    """A model with the variables `x` and an empty list of `rows`."""
    model = ConcreteModel()
    model.x = Var(range(len(lower)), bounds=lambda _, j: (finite(lower[j]), finite(upper[j])))
    for column in integer:
        model.x[int(column)].domain = Integers
    for x, number in zip(
        model.x.values(), np.clip(0.0 if start is None else start, lower, upper).tolist(), strict=True
    ):
        x.set_value(number, skip_validation=True)
    model.rows = ConstraintList()
    return model


def add_row(model: Any, body: Any, lower: float, upper: float) -> Any:
    """Add a row to a `new_model`, and return it; None if it limits nothing."""
    if isinstance(body, int | float) or not (math.isfinite(lower) or math.isfinite(upper)):
        return None
    return model.rows.add(body == lower if lower == upper else (finite(lower), body, finite(upper)))


def ask(solver: Any, model: Any, seconds: float) -> Reply:
    """Solve a minimization with the variables `x`. Whatever the solver raises is passed on."""
    limit = {"timelimit": max(1, math.ceil(seconds))} if math.isfinite(seconds) else {}
    with quiet():
        results = solver.solve(model, load_solutions=False, **limit)
        ended = str(results.solver.termination_condition)
        if ended == "infeasible":
            return Reply(False, math.inf, None)
        point = None
        if len(results.solution):
            with suppress(ValueError):  # Pyomo will not load a result of a bad status
                model.solutions.load_from(results)
                point = np.array([x.value for x in model.x.values()], dtype=float)
    optimal = ended in ("optimal", "globallyOptimal", "locallyOptimal") and point is not None
    bound = results.problem.lower_bound
    is_bound = isinstance(bound, int | float) and abs(bound) < 1e19 and (optimal or ended == "maxTimeLimit")
    return Reply(optimal, float(bound) if is_bound else -math.inf, point)


@contextmanager
def quiet() -> Iterator[None]:
    """Keep Pyomo's log off standard output."""
    with LoggingIntercept(io.StringIO(), "pyomo", logging.CRITICAL):
        yield


def finite(limit: float) -> float | None:
    """A limit as Pyomo and SCIP take it: None if there is none."""
    return float(limit) if math.isfinite(limit) else None
