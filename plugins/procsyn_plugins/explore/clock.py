"""A run that lasts for many steps."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from procsyn import Run, Stop
from procsyn.run import Stopped


@dataclass(frozen=True)
class Settings:
    """The arguments of `procsyn.solve` that an exploration keeps. The time limit is for each step."""

    plugins: Iterable[object]
    top: int
    time_limit: float | None
    gap: float
    solvers: Mapping[str, Any] | None


class StepRun(Run):
    """Its clock stands still between steps, and Ctrl-C or the time limit ends only the step in hand."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings.plugins, settings.top, settings.time_limit, settings.gap, settings.solvers)
        self._allowed, self._spent = self._limit, 0.0

    @contextmanager
    def step(self, timed: bool) -> Iterator[None]:
        """Work that is cut short raises KeyboardInterrupt, or TimeoutError at the time limit."""
        self._started, self._interrupted = time.monotonic() - self._spent, False
        self._limit = self._limit_with_a_design = self._spent + self._allowed if timed else math.inf
        try:
            with self.catching_interrupts():
                yield
        except Stopped:
            if self.stop_reason is Stop.TIME_LIMIT:
                raise TimeoutError(f"The step was not done within {self._allowed:g} s.") from None
            raise KeyboardInterrupt from None
        finally:
            self._spent = self.seconds
