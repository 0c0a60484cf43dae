"""Threads on which solvers run, so that the main thread can stop waiting for them.

They are reused because SCIP numbers every thread that it meets, and crashes after 64. They are daemons,
unlike those of a ThreadPoolExecutor, so that an abandoned solve does not hold up the exit.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import SimpleQueue
from typing import Any, TypeVar

from procsyn.run import Run, Stopped

T = TypeVar("T")

_POLL, _GRACE = 0.05, 0.5  # seconds


class _Worker(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="procsyn solver", daemon=True)
        self.jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        self.busy = threading.Lock()
        self.start()

    @property
    def is_solving(self) -> bool:
        """The command line reads this before it exits."""
        return self.busy.locked()

    def run(self) -> None:
        while True:
            self._work(*self.jobs.get())

    def _work(self, call: Callable[[], Any], outcome: Future[Any]) -> None:
        settle: Callable[[Any], None]
        try:
            settle, result = outcome.set_result, call()
        except BaseException as error:
            settle, result = outcome.set_exception, error
        self.busy.release()  # first, so that the caller's next job finds this thread free
        settle(result)


def wait_for(run: Run, call: Callable[[], T], cancel: Callable[[], object] = lambda: None) -> T:
    """Make a long call into a solver, and stop waiting for it soon after no time is left.

    The call must release the GIL. `cancel` asks it to end. A call that does not, as within one huge
    factorization, is left to finish in the background.
    """
    outcome: Future[T] = Future()
    _free_worker().jobs.put((call, outcome))
    while not outcome.done() and run.time_left():
        wait([outcome], _POLL)
    if not outcome.done():
        cancel()
        wait([outcome], _GRACE)
    if not outcome.done():
        raise Stopped
    return outcome.result()


def _free_worker() -> _Worker:
    for thread in threading.enumerate():
        if isinstance(thread, _Worker) and thread.busy.acquire(blocking=False):
            return thread
    worker = _Worker()
    worker.busy.acquire()
    return worker
