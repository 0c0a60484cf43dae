"""A worker on this machine. It is a fresh interpreter, which does not run the user's script again."""

import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import suppress
from typing import Any

import psutil
from loky import ProcessPoolExecutor

from procsyn_plugins.execution.jobs import Job, perform
from procsyn_plugins.execution.team import WorkerLostError

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Process:
    """A `Lane` with a process of its own, which is replaced if it dies."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._lock, self._is_closed = threading.Lock(), False

    def prepare(self, job: Job[Any, Any]) -> None:
        self.perform(job, None, 0.0)

    def perform(self, job: Job[Any, Any], task: bytes | None, seconds: float) -> bytes:
        return self._ask(job.token, None, task, seconds) or self._ask(job.token, job.parcel, task, seconds)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            if self._pool:
                self._pool.shutdown(kill_workers=True)

    def _ask(self, *arguments: Any) -> bytes:
        try:
            with self._lock:
                if self._is_closed:
                    raise WorkerLostError
                self._pool = self._pool or ProcessPoolExecutor(
                    1, initializer=_settle, initargs=(os.getpid(),), env=_ONE_THREAD
                )
                future = self._pool.submit(perform, *arguments)
            return future.result() or b""
        except (BrokenExecutor, CancelledError, OSError) as error:
            self._pool = None
            raise WorkerLostError from error


def _settle(parent: int) -> None:
    """Leave Ctrl-C and standard output to the main process, and end if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)

    def watch() -> None:
        with suppress(psutil.Error):
            main = psutil.Process(parent)
            while main.is_running() and main.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
