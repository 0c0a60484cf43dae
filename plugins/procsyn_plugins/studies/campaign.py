"""The solves of one study: shared among workers, saved as they end, and shown as progress."""

import math
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from procsyn import Problem, ProblemError, Result, Run, Stop
from procsyn.options import versions
from procsyn.pipeline import completed, model_for_search
from procsyn.run import Stopped
from procsyn.search import Strategy
from procsyn_plugins.engine.identity import fingerprint_of_problem
from procsyn_plugins.execution.inner import InnerRun
from procsyn_plugins.execution.jobs import Job
from procsyn_plugins.execution.journal import Journal
from procsyn_plugins.execution.team import Team, Ticket
from procsyn_plugins.studies.aims import with_quantities_stated
from procsyn_plugins.studies.point import PointSolver, Task
from procsyn_plugins.studies.records import Record, finished_from, recalled
from procsyn_plugins.studies.seeding import Start

T = TypeVar("T")

_FEWEST_CHAINS = 4


class Chain(NamedTuple):
    """Points that are solved in turn. The first takes `starts`, and each other the designs before it."""

    changes: Sequence[Hashable]
    starts: Sequence[Start] = ()
    searches: bool = True


def in_chains(points: Sequence[T]) -> list[Sequence[T]]:
    """Runs of neighbours that can be solved side by side. They depend on nothing but the count of points.

    >>> in_chains("abcde"), len(in_chains(range(100)))
    (['a', 'bc', 'de'], 10)
    """
    count = min(math.ceil(len(points) / 2), max(_FEWEST_CHAINS, math.ceil(math.sqrt(len(points)))))
    cuts = [len(points) * index // max(count, 1) for index in range(count + 1)]
    return [points[begin:end] for begin, end in pairwise(cuts)]


def require_problem(problem: object, study: str) -> None:
    """Refuse what has neither parameters nor quantities."""
    if not isinstance(problem, Problem):
        raise ProblemError(
            f"{study} needs a Problem, not {type(problem).__name__}. Make one with Problem(plant) or "
            "load(name); a plain Pyomo model declares no parameters or quantities."
        )


class Campaign:
    """Solves points, each named by the change that `problem_at` makes of it.

    Attributes:
        results: Those of the finished points, in no fixed order.
        ties: For each, the designs of other structures that are as good as the best.
    """

    def __init__(self, run: Run, problem_at: Callable[[Any], Problem], strategy: Strategy) -> None:
        solver = PointSolver(problem_at, strategy)
        self._run, self._problem_at, self._strategy = run, problem_at, strategy
        self._job = Job(run, solver.on(run), solver.on)
        self._stop = Stop.FINISHED
        self.results: dict[Hashable, Result] = {}
        self.ties: dict[Hashable, Sequence[Start]] = {}

    @contextmanager
    def running(self) -> Iterator[None]:
        """The time limit and Ctrl-C end the block, and leave the points so far in `results`."""
        run = self._run
        with run.catching_interrupts(), closing(run):
            try:
                yield
            except (Stopped, KeyboardInterrupt):
                self._stop = run.stop_reason

    def begin(self, extremes: Iterable[Hashable]) -> None:
        """Build the models of the extreme points, which shows bad values and identifies the problem."""
        self._run.announce("model")
        self._run.resource(Team).expect(self._job)
        journal = self._run.resource(Journal)
        digests = [self._examine(change, journal.is_kept) for change in dict.fromkeys(extremes)]
        journal.begin(lambda: " ".join(digests))

    def prepare(self, problem: Problem, changes: Iterable[Hashable]) -> None:
        """Let a plugin do what all points share. They are then finished here, where that is kept."""
        run, points = self._run, map(self._problem_at, changes)
        if shared := run.registry.call(
            "prepare", problem=problem, points=points, strategy=self._strategy, run=run
        ):
            self._job = Job(run, PointSolver(self._problem_at, shared).on(run), None)

    def solve(self, stage: str, chains: Iterable[Chain]) -> None:
        """Add the chains' points to `results`. They take turns, so that all workers have one."""
        chains = [chain for chain in chains if chain.changes]
        total, done = sum(len(chain.changes) for chain in chains), Counter[str]()
        queue = deque((chain, self._submit(chain)) for chain in chains)
        while queue:
            self._run.announce(f"{stage}: {done.total()} of {total}", dict(done))
            (changes, starts, _), ticket = queue.popleft()
            if ticket and self._run.resource(Team).result(ticket) is None:
                raise Stopped
            result = self.results[changes[0]]
            done[result.status.value] += 1
            if rest := changes[1:]:
                chain = Chain(rest, [design.point for design in result.designs] or starts)
                queue.append((chain, self._submit(chain)))
        if total:
            self._run.announce(f"{stage}: {total} of {total}", dict(done))

    def account(self, problem: Problem, shown: Iterable[Result]) -> dict[str, Any]:
        """The fields of every `Study`. The warnings include those of the results that are `shown`."""
        run = self._run
        warnings = [*run.registry.broken, *run.warnings, *(text for r in shown for text in r.warnings)]
        return {
            "problem": problem.name,
            "stop": self._stop,
            "warnings": list(dict.fromkeys(warnings)),
            "notes": run.notes,
            "seconds": run.seconds,
            "options": run.options,
            "versions": dict(versions()),
        }

    def _examine(self, change: Hashable, is_identified: bool) -> str:
        problem, run = self._problem_at(change), InnerRun(self._run)
        try:
            run.checkpoint()
            with closing(run):
                problem = completed(problem, run)
                if is_identified:
                    return fingerprint_of_problem(with_quantities_stated(problem), run)
                model_for_search(problem, run)
        except ProblemError as error:
            lines = map(problem.placed, str(error).splitlines())
            raise ProblemError(f"{change}: " + "\n".join(lines)) from error
        return ""

    def _submit(self, chain: Chain) -> Ticket | None:
        """Queue its first point, unless that was saved."""
        change, journal = chain.changes[0], self._run.resource(Journal)
        key = journal.key(repr(change))
        if saved := journal.recall(key, recalled):
            self.results[change], self.ties[change] = saved
            return None
        then = partial(self._keep, change, partial(journal.keep, key))
        return self._run.resource(Team).submit(self._job, Task(change, chain.starts, chain.searches), then)

    def _keep(
        self, change: Hashable, save: Callable[[Callable[[], Mapping[str, Any]]], None], record: Record | None
    ) -> None:
        """As soon as a point ends, and in any thread."""
        if record is not None:
            save(lambda: record)
            self.results[change], self.ties[change] = finished_from(record)
