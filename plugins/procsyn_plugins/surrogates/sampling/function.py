"""A Python function as a true model. It runs in a process of its own, which is ended if it hangs."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from procsyn import ProblemError, Run
from procsyn.errors import describe_exception, listing
from procsyn.run import Stopped
from procsyn_plugins.execution.jobs import Job
from procsyn_plugins.execution.processes import Process
from procsyn_plugins.execution.team import WorkerLostError
from procsyn_plugins.surrogates.fitting.box import Box
from procsyn_plugins.surrogates.sampling.digests import digest_of
from procsyn_plugins.surrogates.sampling.samples import Evaluate, Request, Sample
from procsyn_plugins.surrogates.settings import check_fraction

TIMED_OUT = "It gave no answer in time"
_FIRST_WAIT, _LEAST_WAIT, _PATIENCE = 60.0, 2.0, 20.0
"""Without a timeout: the seconds until a call succeeds; then at least these; and this many slowest calls."""
_POLL = 0.05  # seconds


@dataclass(frozen=True, eq=False)
class Function:
    """The `Truth` of a function that takes its inputs by name, and returns the `outputs` by name."""

    function: Callable[..., Any]
    box: Box
    outputs: Sequence[str]
    timeout: float | None = None
    precision: float = 1e-6

    has_equations = False

    def __post_init__(self) -> None:
        if self.timeout is not None and not (isinstance(self.timeout, int | float) and self.timeout > 0):
            raise ProblemError(f"timeout must be a positive number of seconds; got {self.timeout!r}.")
        check_fraction("precision", self.precision)

    @cached_property
    def identity(self) -> str | None:
        return digest_of((self.function, [*map(tuple, self.box.inputs)], [*self.outputs], self.timeout))

    @property
    def recipe(self) -> Callable[[Run], Evaluate]:
        return partial(Guard, self)

    def evaluating(self, run: Run) -> closing["Guard"]:
        return closing(Guard(self, run))

    def call(self, request: Request) -> Sample:
        """In this process."""
        try:
            answer = self.function(**dict(zip(self.box.names, request.point, strict=True)))
            return Sample(request.point, self._values(answer))
        except (Exception, SystemExit) as error:
            return Sample(request.point, {}, describe_exception(error))

    def _values(self, answer: Any) -> dict[str, float]:
        answer = answer._asdict() if hasattr(answer, "_asdict") else answer
        if not hasattr(answer, "keys"):
            if len(self.outputs) > 1 or answer is None:
                raise ProblemError(f"It returned {answer!r:.60}. Return a dict with {listing(self.outputs)}")
            answer = {self.outputs[0]: answer}
        if missing := [name for name in self.outputs if name not in answer]:
            raise ProblemError(f"It returned no {listing(missing)}, only: {listing(map(str, answer.keys()))}")
        return {name: _number(name, answer[name]) for name in self.outputs}


def _number(name: str, given: Any) -> float:
    with suppress(TypeError, ValueError):
        if math.isfinite(number := float(np.asarray(given).item())):
            return number
    raise ProblemError(f"It returned {given!s:.60} for {name}, and not one finite number")


class Guard:
    """Calls a function so that an error, a crash or a hang costs only that sample."""

    def __init__(self, truth: Function, run: Run) -> None:
        self._truth, self._run, self._process = truth, run, Process()
        self._job = Job(Run(), truth.call, partial(_caller, truth))
        self._slowest: float | None = None
        self._can_travel = True

    def __call__(self, request: Request) -> Sample:
        if self._can_travel:
            self._prepare()
        call = partial(self._process.answer, self._job) if self._can_travel else self._truth.call
        began = time.monotonic()
        try:
            sample: Sample = self._within(self._timeout, partial(call, request))
        except WorkerLostError:
            return Sample(request.point, {}, "It crashed the process that it ran in")
        except TimeoutError:
            return Sample(request.point, {}, f"{TIMED_OUT}. If it needs longer, give it a timeout")
        if sample.values:
            self._slowest = max(self._slowest or 0.0, time.monotonic() - began)
        return sample

    def close(self) -> None:
        self._process.close()

    @property
    def _timeout(self) -> float:
        usual = _FIRST_WAIT if self._slowest is None else max(_LEAST_WAIT, _PATIENCE * self._slowest)
        return self._truth.timeout or usual

    def _prepare(self) -> None:
        """Apart from the call, so that starting the process is not held against the function."""
        try:
            if not self._process.is_running:
                self._within(math.inf, partial(self._process.prepare, self._job))
        except Exception as error:  # pickling raises many kinds
            self._can_travel = False
            self._run.warn(
                "A black box cannot be sent to a process of its own, so a call that hangs is left running: "
                f"{describe_exception(error).rstrip('.')}."
            )

    def _within(self, seconds: float, work: Callable[[], Any]) -> Any:
        future: Future[Any] = Future()

        def do() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        # An executor's threads would keep Python from exiting.
        thread = threading.Thread(target=do, name="procsyn black box", daemon=True)
        thread.start()
        deadline = time.monotonic() + seconds
        while not wait([future], _POLL).done:
            if time.monotonic() > deadline or not self._run.time_left():
                self._process.close()
                self._process = Process()
                raise TimeoutError if self._run.time_left() else Stopped
        return future.result()


def _caller(truth: Function, _: Run) -> Evaluate:
    return truth.call
