"""One point of a study: a full solve, started from earlier designs, on the clock of the study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from procsyn import Problem, ProblemError, Run
from procsyn.pipeline import options_used, solve_in
from procsyn.search import Strategy
from procsyn_plugins.execution.inner import InnerRun
from procsyn_plugins.studies.records import Record, record_of
from procsyn_plugins.studies.seeding import Seeded, Start


class Task(NamedTuple):
    """A point to solve.

    Attributes:
        change: What sets it apart from the study's problem. Its `str` says where the point is.
        starts: Earlier designs.
        searches: Other structures than theirs are tried too.
    """

    change: Any
    starts: Sequence[Start]
    searches: bool


@dataclass(frozen=True)
class PointSolver:
    """All that the points share. It travels to each worker once."""

    problem_at: Callable[[Any], Problem]
    strategy: Strategy

    def on(self, study: Run) -> Callable[[Task], Record | None]:
        """The function that solves points in this process."""
        return lambda task: self._solve(task, study)

    def _solve(self, task: Task, study: Run) -> Record | None:
        """None if the study ended meanwhile: half a search would pass for a change of structure."""
        run, problem = InnerRun(study, study.top), self.problem_at(task.change)
        run.options = options_used(problem, self.strategy, None, run)
        run.start = task.starts[0] if task.starts else {}
        seeded = Seeded(self.strategy, task.starts, task.searches)
        strategy = cast(Strategy, seeded) if _has_one_model(problem, self.strategy) else self.strategy
        try:
            result = solve_in(run, problem, strategy)
        except ProblemError as error:
            raise ProblemError(f"{task.change}: {error}") from error
        return record_of(result, seeded.ties) if study.time_left() else None


def _has_one_model(problem: Problem, strategy: Strategy) -> bool:
    """Otherwise the strategy is run on several, of which a design fits only one."""
    has_several = getattr(strategy, "makes_models", False) or problem.integration.has_exchangers
    return not has_several and not any(f.enabled and f.changes_model for f in problem.features)
