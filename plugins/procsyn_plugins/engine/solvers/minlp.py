"""Solving a reformulated model as a whole: with SCIP or the user's global solver, Bonmin, or MindtPy."""

import io
import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

import casadi
import numpy as np
from pyomo.core import value

from procsyn import Model, Run
from procsyn.errors import unknown_name
from procsyn.search import Answer, Vector
from procsyn_plugins.backends.outside import find_solver, quiet
from procsyn_plugins.engine.solvers import borrowed, scip
from procsyn_plugins.engine.solvers.threads import wait_for
from procsyn_plugins.engine.structure.presolve import whole
from procsyn_plugins.engine.structure.reduced import Reduced
from procsyn_plugins.engine.structure.scaling import Scaling
from procsyn_plugins.engine.translation.translate import translate

_LEAST_FOR_A_REPEAT = 4.0  # seconds
_SHARE = 0.85
"""Of the time left. The rest is for solving the structures that were found again."""


def solve_minlp(model: Any, solver: str, own: Any, seconds: float, run: Run) -> Iterator[Answer]:
    """Answers whose points are the values of `model.column`. Only a global solver's have a bound."""
    if solver not in ("scip", "bonmin", "mindtpy"):
        raise unknown_name("solver", solver, ["scip", "bonmin", "mindtpy"])
    if solver == "mindtpy":
        yield from _mindtpy(model, min(seconds, _SHARE * run.time_left()))
        return
    problem = whole(translate(Model(model), run))
    scaling = Scaling(np.ones(len(problem.columns)), np.ones(len(problem.rows) + 1))
    effort = scip.Effort(seconds=min(seconds, _SHARE * run.time_left()))
    if solver == "bonmin":
        answers = _bonmin(problem, effort.seconds, run)
    elif own is not None:
        answers = borrowed.solve_globally(own, problem, scaling, effort, run)
    else:
        answers = _confirmed(problem, scaling, effort, run)
    for answer in answers:
        yield answer._replace(points=[_columns(model, problem, point) for point in answer.points])


def _confirmed(problem: Reduced, scaling: Scaling, effort: scip.Effort, run: Run) -> Iterator[Answer]:
    """SCIP's answers. A proof is repeated with other settings, and the weaker bound is kept.

    On random hull reformulations, about one proof in 200 by a single run was wrong. A long run
    is paused by the clock, so it may take another path each time.
    """
    started = run.seconds
    for answer in scip.solve_globally(problem, scaling, effort, run):
        if not answer.finished:
            yield answer
            continue
        yield Answer(-math.inf, answer.points, finished=False)
        seconds = min(max(_LEAST_FOR_A_REPEAT, 3 * (run.seconds - started)), _SHARE * run.time_left())
        again = scip.Effort(seconds, cautious=True)
        *_, second = answer, *scip.solve_globally(problem, scaling, again, run)
        yield Answer(-math.inf, second.points, finished=False)  # a better design would disprove the first
        yield second if second.finished and second.bound < answer.bound else answer


def _columns(model: Any, problem: Reduced, values: Vector) -> Vector:
    for variable, number in zip(problem.program.variables, problem.expand(values).tolist(), strict=True):
        variable.set_value(number, skip_validation=True)
    return _read(model)


def _read(model: Any) -> Vector:
    return np.array([value(column, exception=False) for column in model.column.values()], dtype=float)


def _bonmin(problem: Reduced, seconds: float, run: Run) -> Iterator[Answer]:
    silent = dict.fromkeys(
        ("print_level", "bb_log_level", "nlp_log_level", "fp_log_level", "oa_log_level"), 0
    )
    options = {
        "discrete": problem.program.discrete[problem.columns].tolist(),
        "print_time": False,
        "show_eval_warnings": False,
        "calc_lam_p": False,
        "bonmin": {**silent, "sb": "yes", "time_limit": min(seconds, 1e9), "option_file_name": ""},
    }
    nlp = {"x": problem.x, "f": problem.bodies[-1], "g": problem.bodies[:-1, 0]}
    limits = dict(zip(("lbx", "ubx", "lbg", "ubg"), (*problem.bounds, *problem.limits), strict=True))
    with redirect_stdout(io.StringIO()), _keeping_interrupt_handler():
        solver = wait_for(run, lambda: casadi.nlpsol("minlp", "bonmin", nlp, options))
        found = wait_for(run, lambda: solver(x0=problem.point[problem.columns], **limits))
    point, status = found["x"].full().ravel(), solver.stats()["return_status"]
    usable = status in ("SUCCESS", "LIMIT_EXCEEDED") and abs(float(found["f"])) < 1e30
    yield Answer(-math.inf, [point] * usable, finished=status != "LIMIT_EXCEEDED")


@contextmanager
def _keeping_interrupt_handler() -> Iterator[None]:
    """Bonmin installs its own handler for Ctrl-C, and leaves it in place."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, handler)


def _mindtpy(model: Any, seconds: float) -> Iterator[Answer]:
    from pyomo.environ import SolverFactory

    # MindtPy takes its NLP solver from a fixed list of names, so POUNCE stands in under that of Ipopt.
    pounce, ipopt, doc = (
        type(find_solver("nlp", "pounce")),
        SolverFactory.get_class("ipopt"),
        SolverFactory.doc("ipopt"),
    )
    SolverFactory.register("ipopt", doc)(pounce)
    try:
        with quiet(), redirect_stdout(io.StringIO()):
            limit = {"time_limit": max(1, int(seconds))} if math.isfinite(seconds) else {}
            results = SolverFactory("mindtpy").solve(
                model, mip_solver="appsi_highs", nlp_solver="ipopt", **limit
            )
    finally:
        SolverFactory.register("ipopt", doc)(ipopt)
    ended = str(results.solver.termination_condition)
    yield Answer(-math.inf, [_read(model)] * (ended != "infeasible"), finished=ended != "maxTimeLimit")
