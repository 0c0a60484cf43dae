"""A strategy on small problems whose answers are known."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import Any

from pyomo.core import ConcreteModel, Objective, Var
from pyomo.gdp import Disjunction

import procsyn
from procsyn import Problem, ProblemError, Progress, Result, Status, Stop
from procsyn.options import name_of
from procsyn.search import Strategy

_TOLERANCE = 2e-4
"""Relative: twice the gap within which a design is optimal."""


def check_strategy(
    strategy: str | Strategy,
    problem: Problem | Any = None,
    optimum: float | None = None,
    *,
    grace: float = 5.0,
    plugins: Sequence[object] = (),
) -> None:
    """Check that a strategy finds a design, claims no more than is true, and keeps to a time limit.

    It need not find the optimum. A strategy that never returns makes this wait too.

    Args:
        strategy: A registered name, or a strategy object.
        problem: One of your own, for a strategy that needs a certain kind. By default three small GDPs.
        optimum: The global optimum of that problem.
        grace: Seconds by which it may overrun the limit.
        plugins: As for `solve`.
    """
    __tracebackhide__ = True
    if (problem is None) != (optimum is None):
        raise ProblemError("Give a problem together with its optimum, or neither.")
    trials = [("this problem", problem, optimum)]
    if problem is None:
        trials = [
            ("a nonconvex minimization", _two_wells(1), -31.0),
            ("a nonconvex maximization", _two_wells(-1), 31.0),
            ("an infeasible problem", _two_wells(1, ceiling=-40), None),
        ]
    faults = [
        f"On {title}: {fault}"
        for title, model, best in trials
        for fault in _status_faults(procsyn.solve(model, strategy, top=1, plugins=plugins), best)
    ]
    if faults := faults or list(_clock_faults(strategy, trials[0][1], grace, plugins)):
        name = strategy if isinstance(strategy, str) else name_of(strategy)
        raise AssertionError("\n".join([f"Strategy {name!r} fails its checks:", *faults]))


def _two_wells(sign: int, ceiling: float = 100) -> Any:
    """The least cost is -31, at x = 10 on the concave curve. A local solve of that one ends at -11."""
    model = ConcreteModel()
    x = model.x = Var(bounds=(0, 10), initialize=1)
    cost = model.cost = Var(bounds=(-100, ceiling))
    convex, concave, impossible = cost >= (x - 2) ** 2 - 20, cost >= 5 - (x - 4) ** 2, x**2 >= 200
    model.curve = Disjunction(expr=[[convex], [concave], [impossible]])
    model.goal = Objective(expr=sign * cost, sense=sign)
    return model


def _status_faults(result: Result, optimum: float | None) -> Iterator[str]:
    sign = 1 if result.sense == "min" else -1
    if result.stop is Stop.ERROR:
        yield f"It raises. {' '.join(result.warnings)}"
    elif optimum is None:
        return  # designs are rechecked, so only a failure to cope can show here
    elif result.status is Status.INFEASIBLE:
        yield f"It claims infeasibility, but {optimum:g} can be reached. A failed solve is no proof."
    elif result.bound is not None and sign * (result.bound - optimum) > _TOLERANCE * max(1, abs(optimum)):
        yield (
            f"It claims the bound {result.bound:g} and the status '{result.status}', but {optimum:g} can be "
            "reached. Give report_bound() only what is proven: a local optimum or a tangent is no bound."
        )
    elif not result.designs:
        yield "It finds no design. Pass structures to search.solve(), or points to search.offer()."


class _Delay:
    """A plugin that lets the time run out just when the first design has been found."""

    def __init__(self, limit: float) -> None:
        self._limit, self.since = limit, math.inf

    @procsyn.hookimpl
    def procsyn_progress(self, progress: Progress) -> None:
        if progress.best is not None and self.since == math.inf:
            time.sleep(max(self._limit - progress.seconds, 0) + 0.02)
            self.since = time.monotonic()


def _clock_faults(
    strategy: str | Strategy, problem: Any, grace: float, plugins: Sequence[object]
) -> Iterator[str]:
    limit = 0.2
    while True:  # until the limit is long enough for a first design on this machine
        delay = _Delay(limit)
        result = procsyn.solve(problem, strategy, time_limit=limit, plugins=[*plugins, delay])
        if delay.since < math.inf or result.stop is not Stop.TIME_LIMIT:
            break
        limit *= 2
    if (overrun := time.monotonic() - delay.since) > grace:
        yield (
            f"It goes on for {overrun:.1f} s after the time limit. Ask search.time_left() in long work of "
            "its own, and catch no BaseException: that is how the search ends a strategy."
        )
    if result.stop is Stop.ERROR:
        yield f"It raises when the time is up. {' '.join(result.warnings)}"
