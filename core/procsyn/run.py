"""The state of one run: its options, plugins, clock and messages."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from procsyn.errors import ProblemError
from procsyn.registry import Registry
from procsyn.result import Stop

T = TypeVar("T")

_MOST_WORKERS = 256


class Progress(NamedTuple):
    """Where a run stands: its stage, its counts of structures, and the best objective in the user's sign."""

    stage: str
    seconds: float
    structures: Mapping[str, int]
    best: float | None


class Stopped(BaseException):
    """Time ran out, or the user interrupted. Not an `Exception`, so that no plugin swallows it."""


@dataclass(frozen=True)
class Execution:
    """Where independent solves are done and kept. `solve` explains the attributes."""

    workers: int = 1
    scheduler: str | None = None
    out: Path | None = None
    resume: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.workers, int) or not 1 <= self.workers <= _MOST_WORKERS:
            raise ProblemError(
                f"workers must be a whole number from 1 to {_MOST_WORKERS}; got {self.workers!r}."
            )
        if self.scheduler is not None and self.workers > 1:
            raise ProblemError("A cluster has its own workers. Give either workers or a scheduler.")
        if self.resume and self.out is None:
            raise ProblemError("To resume, name the folder of the earlier run, as in --out DIR --resume.")


class Run:
    """What every stage shares.

    Attributes:
        plugins: Those that were passed to the call.
        top: How many designs to return.
        gap: The relative gap within which a design is optimal.
        solvers: The user's own Pyomo solvers or their names, by role.
        start: Values to start from, by the names of Pyomo variables.
        execution: Its workers, and the folder for its finished solves.
        options: What is needed to repeat it.
    """

    def __init__(
        self,
        plugins: Iterable[object] = (),
        top: int = 5,
        time_limit: float | None = None,
        gap: float = 1e-4,
        solvers: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(top, int) or top < 1:
            raise ProblemError(f"top must be a whole number, 1 or more; got {top!r}.")
        if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit > 0):
            raise ProblemError(f"The time limit must be a positive number of seconds; got {time_limit!r}.")
        if not (isinstance(gap, int | float) and 0 <= gap < 1):
            raise ProblemError(f"gap must be a fraction from 0 to below 1; got {gap!r}.")
        self.plugins = list(plugins)
        self.top, self.gap, self.solvers = top, gap, dict(solvers or {})
        self.start: Mapping[str, float] = {}
        self.execution = Execution()
        self.options: Mapping[str, Any] = {}
        self._resources: dict[Any, Any] = {}
        self._closing = ExitStack()
        self._stage: str | None = "solve"
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._limit = math.inf if time_limit is None else time_limit
        self._limit_with_a_design = self._limit
        self._started = time.monotonic()
        self._interrupted = False

    @cached_property
    def registry(self) -> Registry:
        """The installed plugins and its own. Loading them takes a second, which a worker may not need."""
        return Registry(self.plugins)

    @property
    def seconds(self) -> float:
        """Time since the run began."""
        return time.monotonic() - self._started

    @property
    def stop_reason(self) -> Stop:
        """Why `Stopped` was raised."""
        return Stop.TIME_LIMIT if self.seconds >= self._limit and not self._interrupted else Stop.INTERRUPTED

    def time_left(self) -> float:
        """Seconds that remain: infinite without a limit, and zero once the user has interrupted."""
        return 0.0 if self._interrupted else max(0.0, self._limit - self.seconds)

    def checkpoint(self) -> None:
        """End the stage here if no time is left. Call it in every long loop."""
        if not self.time_left():
            raise Stopped

    def note(self, text: str) -> None:
        """Add a remark to the result."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Add a warning to the result."""
        if text not in self.warnings:
            self.warnings.append(text)

    def announce(
        self, stage: str, structures: Mapping[str, int] | None = None, best: float | None = None
    ) -> None:
        """Tell the plugins that show progress."""
        if shown := self._stage if stage == "solve" else stage:
            self._limit = self._limit if best is None else self._limit_with_a_design
            self.registry.call("progress", progress=Progress(shown, self.seconds, structures or {}, best))

    def resource(self, make: Callable[[Run], AbstractContextManager[T]]) -> T:
        """This run's only one of a kind, such as its team of workers. It lasts until `close`."""
        if make not in self._resources:
            self._resources[make] = self._closing.enter_context(make(self))
        return self._resources[make]  # type: ignore[no-any-return]

    def close(self) -> None:
        """Release the resources."""
        self._closing.close()

    @contextmanager
    def showing(self, stage: str | None) -> Iterator[None]:
        """Show the progress of searches under another name, or with None not at all."""
        usual, self._stage = self._stage, stage
        try:
            yield
        finally:
            self._stage = usual

    @contextmanager
    def limited_to(self, seconds: float) -> Iterator[None]:
        """Allow what follows no more than this time."""
        usual = self._limit, self._limit_with_a_design
        self._limit, self._limit_with_a_design = (min(limit, self.seconds + seconds) for limit in usual)
        try:
            yield
        finally:
            self._limit, self._limit_with_a_design = usual

    @contextmanager
    def keeping_back(self, share: float) -> Iterator[None]:
        """Save a share of the time limit for what follows, as soon as a design has been announced."""
        whole, self._limit_with_a_design = self._limit, (1 - share) * self._limit
        try:
            yield
        finally:
            self._limit = self._limit_with_a_design = whole

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop, which solver callbacks see. A second one raises."""

        def on_interrupt(*_: object) -> None:
            if self._interrupted:
                raise KeyboardInterrupt
            self._interrupted = True

        if threading.current_thread() is not threading.main_thread():
            yield  # only the main thread receives signals
            return
        previous = signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.SIG_DFL if previous is None else previous)
