"""Threads on which solvers run, so that the main thread can stop waiting for them.

They are reused because SCIP numbers every thread that it meets, and crashes after 64. They are daemons,
unlike those of a ThreadPoolExecutor, so that an abandoned solve does not hold up the exit.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class _Worker(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="procsyn solver", daemon=True)
        self.jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        self.busy = threading.Lock()
        self.start()

    def run(self) -> None:
        while True:
            self._work(*self.jobs.get())

    def _work(self, call: Callable[[], Any], outcome: Future[Any]) -> None:
        try:
            settle, result = outcome.set_result, call()
        except BaseException as error:
            settle, result = outcome.set_exception, error
        self.busy.release()  # first, so that the caller's next job finds this thread free
        settle(result)


def submit(call: Callable[[], T]) -> Future[T]:
    """Start the call on a free thread."""
    worker = next((worker for worker in _workers() if worker.busy.acquire(blocking=False)), None)
    if worker is None:
        worker = _Worker()
        worker.busy.acquire()
    outcome: Future[T] = Future()
    worker.jobs.put((call, outcome))
    return outcome


def any_busy() -> bool:
    """Whether a solver is still at work."""
    return any(worker.busy.locked() for worker in _workers())


def _workers() -> list[_Worker]:
    return [thread for thread in threading.enumerate() if isinstance(thread, _Worker)]
