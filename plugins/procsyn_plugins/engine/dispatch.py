"""Handing independent solves to the run's workers, so that the answers do not depend on their number."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

from procsyn import Solution
from procsyn.search import Response, Structure, Variant
from procsyn_plugins.engine.evidence import Evidence
from procsyn_plugins.engine.identity import layout_of
from procsyn_plugins.engine.records import Records
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit
from procsyn_plugins.engine.tasks import Task, Worker, prepare
from procsyn_plugins.execution.jobs import Job
from procsyn_plugins.execution.team import Team, Ticket

_FEWEST_AT_ONCE, _MOST_AT_ONCE = 8, 128
"""How many structures may be under way. Within these limits it is a quarter of those solved."""
_ALONE = 4
_NEAREST = 8
"""The solutions that travel with a task, beside the best."""
_TASKS_FOR_VARIANTS = 32


class Dispatch:
    """The solves of one model.

    A structure starts only from those that were handed out a fixed number of places before it, whether or
    not later ones happen to be finished. So one worker does exactly what many do.
    """

    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit, self._run = toolkit, toolkit.run
        self._team, self.records = toolkit.run.resource(Team), Records(toolkit)
        self._worker = Worker(toolkit)
        self._credit: Counter[str] = Counter()
        self._team.expect(self._job)

    def solve(self, structure: Structure, others: Sequence[Solution], thorough: bool) -> Solved:
        """One structure, here."""
        solve = partial(self._worker.solve, self._task(structure, others, thorough))
        return self._credited(self.records.solved("solve", structure, solve))

    def solve_all(
        self, structures: Iterable[Structure], evidence: Evidence
    ) -> Iterator[tuple[Structure, Solved | None]]:
        """Each in order; with None if it needs no solve. The caller adds each to the evidence."""
        under_way: deque[tuple[Structure, Ticket | Solved | None]] = deque()
        try:
            for given in structures:
                structure = tuple(map(int, given))
                is_new = structure not in evidence.solved and all(structure != s for s, _ in under_way)
                is_due = is_new and self._toolkit.logic.point(structure) is not None
                under_way.append((structure, self._begin(structure, evidence.ranked) if is_due else None))
                while len(under_way) >= _at_once(evidence):
                    yield self._end(*under_way.popleft())
            while under_way:
                yield self._end(*under_way.popleft())
        finally:
            self._team.withdraw(begun for _, begun in under_way if isinstance(begun, Ticket))

    def vary(self, variants: Sequence[Variant]) -> list[Response]:
        """Several to a task, since each is quick."""
        step = -(-len(variants) // _TASKS_FOR_VARIANTS) or 1
        tasks = (list(variants[first : first + step]) for first in range(0, len(variants), step))
        return [response for responses in self._team.map(self._job, tasks) for response in responses]

    @cached_property
    def _job(self) -> Job[Any, Any]:
        program, execution = self._toolkit.program, self._run.execution
        if program.model.source is None or (execution.workers == 1 and execution.scheduler is None):
            return Job(self._run, self._worker, None)
        recipe = partial(prepare, program.model.source, layout_of(program), self._run.start)
        return Job(self._run, self._worker, recipe)

    def _task(self, structure: Structure, others: Sequence[Solution], thorough: bool = False) -> Task:
        def distance(place: int) -> int:
            return sum(abs(a - b) for a, b in zip(others[place].structure, structure, strict=True))

        places = {*range(len(others))[:1], *sorted(range(len(others)), key=distance)[:_NEAREST]}
        return Task(structure, [others[place] for place in sorted(places)], dict(self._credit), thorough)

    def _begin(self, structure: Structure, others: Sequence[Solution]) -> Ticket | Solved:
        key = self.records.key("solve", structure)
        return self.records.recall(key, structure) or self._team.submit(
            self._job, self._task(structure, others), partial(self.records.keep, key)
        )

    def _end(self, structure: Structure, begun: Ticket | Solved | None) -> tuple[Structure, Solved | None]:
        found = self._team.result(begun) if isinstance(begun, Ticket) else begun
        return structure, found and self._credited(found)

    def _credited(self, found: Solved) -> Solved:
        for method, change in found.credit.items():
            self._credit[method] = max(self._credit[method] + change, -1)
        return found


def _at_once(evidence: Evidence) -> int:
    """The first few go alone, and a few more until one converges, since all others start from them."""
    if len(evidence.solved) < (_ALONE if evidence.ranked else _FEWEST_AT_ONCE):
        return 1
    return min(max(_FEWEST_AT_ONCE, len(evidence.solved) // 4), _MOST_AT_ONCE)
