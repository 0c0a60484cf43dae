"""The one way to do independent tasks: here, in other processes, or on a cluster."""

import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, Self

from procsyn import ProblemError, Run
from procsyn.errors import describe_exception
from procsyn.run import Stopped
from procsyn_plugins.execution.jobs import Answer, Job, Reply, Task

_POLL = 0.05  # seconds
_MOST_LOSSES = 3
"""A lane whose worker dies this many times in a row is given up."""


class WorkerLostError(Exception):
    """The worker died. Its task can be done again."""


class Lane(Protocol):
    """A way to one worker at a time."""

    def prepare(self, job: Job[Any, Any]) -> None:
        """Get the job ready there, if that can be done ahead of a task."""

    def perform(self, job: Job[Any, Any], task: bytes, seconds: float) -> bytes:
        """The pickled reply. It raises `WorkerLostError`, or what the task raised."""

    def close(self) -> None:
        """Stop the work at once. It is called from another thread."""


@dataclass(eq=False)
class Ticket:
    """A task, and in the end its reply. `then` hears of the answer as soon as there is one."""

    job: Job[Any, Any]
    task: Any
    then: Callable[[Any], object]
    reply: Reply | None = None


class Team:
    """The workers of a run. Get it with ``run.resource(Team)``.

    This process is one of the local workers, so a short run never waits for the others to start. It also
    takes over whatever they cannot do, so that the loss of a worker loses nothing.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._waiting: deque[Ticket] = deque()
        self._changed = threading.Condition()
        self._lanes: list[Lane] = []
        self._expected: Job[Any, Any] | None = None
        self._only_here: set[str] = set()
        self._is_started = False

    def __enter__(self) -> Self:
        if (address := self._run.execution.scheduler) is not None:
            from procsyn_plugins.execution.cluster import cluster_lanes

            self._start(cluster_lanes(address, self._run))
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            lanes, self._lanes = self._lanes, []
            self._changed.notify_all()
        for lane in lanes:
            lane.close()

    def expect(self, job: Job[Any, Any]) -> None:
        """Let idle workers get ready for a job."""
        if not self._is_started and self._run.execution.workers > 1 and job.prepare:
            from procsyn_plugins.execution.processes import Process

            self._start([Process() for _ in range(self._run.execution.workers - 1)])
        if self._lanes and job is not self._expected and self._can_travel(job):
            with self._changed:
                self._expected = job
                self._changed.notify_all()

    def submit(
        self, job: Job[Task, Answer], task: Task, then: Callable[[Answer], object] = lambda _: None
    ) -> Ticket:
        """Queue a task. `then` may be called from another thread."""
        self.expect(job)
        ticket = Ticket(job, task, then)
        with self._changed:
            self._waiting.append(ticket)
            self._changed.notify_all()
        return ticket

    def result(self, ticket: Ticket) -> Any:
        """Wait for the answer, and meanwhile do tasks here. It ends the stage if no time is left."""
        while ticket.reply is None:
            self._run.checkpoint()
            if mine := self._claim_here(ticket):
                self._finish(mine, Reply(mine.job.here(mine.task), [], []))
        for text in ticket.reply.warnings:
            self._run.warn(text)
        for text in ticket.reply.notes:
            self._run.note(text)
        return ticket.reply.answer

    def withdraw(self, tickets: Iterable[Ticket]) -> None:
        """Drop those of the tasks that have not begun."""
        gone = set(tickets)
        with self._changed:
            self._waiting = deque(ticket for ticket in self._waiting if ticket not in gone)

    def map(self, job: Job[Task, Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
        """The answers, in the order of the tasks."""
        tickets = [self.submit(job, task) for task in tasks]
        try:
            yield from map(self.result, tickets)
        finally:
            self.withdraw(tickets)

    def _start(self, lanes: Iterable[Lane]) -> None:
        self._is_started, self._lanes = True, list(lanes)
        for lane in self._lanes:
            threading.Thread(target=self._serve, args=(lane,), name="procsyn lane", daemon=True).start()

    def _can_travel(self, job: Job[Any, Any]) -> bool:
        if job.prepare is None:
            self._only_here.add(job.token)
        elif job.token not in self._only_here:
            try:
                return bool(job.parcel)
            except Exception as error:  # pickling raises many kinds
                self._keep_here(job, "The problem cannot be sent to other workers", error)
        return False

    def _keep_here(self, job: Job[Any, Any], what: str, error: BaseException) -> None:
        self._run.warn(f"{what}, so this process did the work: {describe_exception(error).rstrip('.')}.")
        self._only_here.add(job.token)

    def _claim_here(self, awaited: Ticket) -> Ticket | None:
        """The first task that this process should do; None after a short wait for a reply."""
        with self._changed:
            does_any = self._run.execution.scheduler is None or not self._lanes
            for ticket in self._waiting if awaited.reply is None else ():
                if does_any or ticket.job.token in self._only_here:
                    self._waiting.remove(ticket)
                    return ticket
            self._changed.wait(_POLL * (awaited.reply is None))
        return None

    def _finish(self, ticket: Ticket, reply: Reply) -> None:
        ticket.then(reply.answer)
        with self._changed:
            ticket.reply = reply
            self._changed.notify_all()

    def _serve(self, lane: Lane) -> None:
        ready, losses = None, 0
        while losses < _MOST_LOSSES and (claimed := self._claim(lane, ready)):
            job, ticket = claimed
            try:
                self._attend(lane, job, ticket)
                ready, losses = job, 0 if ticket else losses
            except WorkerLostError:
                ready, losses = None, losses + 1
            except BaseException as error:
                self._refused(job, error)
            if ticket and ticket.reply is None:
                with self._changed:
                    self._waiting.appendleft(ticket)
                    self._changed.notify_all()
            if losses and lane in self._lanes:
                self._run.note("A worker was lost, and its work was done again.")
        self._retire(lane)

    def _attend(self, lane: Lane, job: Job[Any, Any], ticket: Ticket | None) -> None:
        if ticket is None:
            lane.prepare(job)
        elif seconds := self._run.time_left():
            self._finish(ticket, pickle.loads(lane.perform(job, pickle.dumps(ticket.task), seconds)))
        else:
            raise Stopped

    def _refused(self, job: Job[Any, Any], error: BaseException) -> None:
        """A fault of the problem shows again here, in the usual way."""
        if isinstance(error, Stopped):
            with self._changed:
                self._changed.wait(_POLL)
        elif isinstance(error, ProblemError):
            self._only_here.add(job.token)
        elif self._lanes:
            self._keep_here(job, "A worker failed", error)

    def _claim(self, lane: Lane, ready: Job[Any, Any] | None) -> tuple[Job[Any, Any], Ticket | None] | None:
        """A task of the job that the lane is ready for, or else a job to get ready for."""
        with self._changed:
            while lane in self._lanes:
                ticket = next((t for t in self._waiting if t.job.token not in self._only_here), None)
                if ticket and ticket.job is ready:
                    self._waiting.remove(ticket)
                    return ticket.job, ticket
                job = ticket.job if ticket else self._expected
                if job and job is not ready and job.token not in self._only_here:
                    return job, None
                self._changed.wait()
        return None

    def _retire(self, lane: Lane) -> None:
        with self._changed:
            if lane not in self._lanes:
                return
            self._lanes.remove(lane)
            if not self._lanes:
                self._run.warn("All other workers were lost, so this process did the rest.")
        lane.close()
