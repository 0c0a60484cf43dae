"""What can be explored: a problem that one model serves."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from procsyn import Problem, ProblemError, Run
from procsyn.errors import listing
from procsyn.options import name_of
from procsyn.run import Stopped
from procsyn.search import Strategy
from procsyn_plugins.strategies.loa import Loa

_SEVERAL = "Exploring steps through one model, and this problem needs several"


def check_problem(problem: Any, run: Run) -> None:
    """Refuse one that cannot be stepped through, and say what can be."""
    if not isinstance(problem, Problem):
        return
    if problem.integration.has_exchangers:
        raise ProblemError(
            f"{_SEVERAL} for its exchanger network. Use `procsyn run`, or explore its flowsheets with "
            "--set heat_integration=targets"
        )
    if not _is_taken_over(problem, Loa(), run):
        return
    names = [f.name for f in problem.features if _is_taken_over(replace(problem, features=[f]), Loa(), run)]
    if not names or _is_taken_over(replace(problem, features=[]), Loa(), run):
        raise ProblemError(f"{_SEVERAL}. Use `procsyn run`.")
    flags = " ".join(f"--set {name}={'mean' if name == 'scenarios' else 'off'}" for name in names)
    raise ProblemError(f"{_SEVERAL} for its {listing(names)}. Use `procsyn run`, or explore it with {flags}")


def check_strategy(problem: Any, strategy: Strategy, run: Run) -> None:
    """Refuse one that would leave the model which is being explored."""
    if isinstance(problem, Problem) and _is_taken_over(problem, strategy, run):
        raise ProblemError(
            f"Strategy {name_of(strategy)!r} needs several models here, and exploring has one. "
            "Name another, such as loa, or use `procsyn run`."
        )


def left_out(problem: Any) -> list[str]:
    """Notes on the stages after the search, which would rank the designs anew."""
    notes = []
    if isinstance(problem, Problem) and problem.is_refined:
        notes.append("The designs keep their shortcut units. `procsyn run` puts rigorous ones in.")
    if isinstance(problem, Problem) and problem.integration.method == "sequential":
        notes.append("The designs have no heat integration. `procsyn run` adds it afterwards.")
    return notes


def _is_taken_over(problem: Problem, strategy: Strategy, run: Run) -> bool:
    """Ask the plugins whether one would do a study of its own, and give it no time for that."""
    with run.limited_to(0), suppress(Stopped):
        try:
            if run.registry.call("study", problem=problem, strategy=strategy, run=run) is None:
                return False
        except ProblemError as error:
            raise ProblemError(f"{error} So it cannot be explored: use `procsyn run`.") from error
    run.checkpoint()
    return True
