"""A worker on this machine: a fresh interpreter that takes calls through a pipe.

Unlike a process pool's, it does not run the user's script again, leaves nothing behind when it is killed,
and ends at once if the main process is.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from procsyn_plugins.execution.jobs import Answer, Job, Reply, Task, perform
from procsyn_plugins.execution.team import WorkerLostError

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Standard output is moved aside first: a banner in the pipe would spoil the replies.
_START = f"import os; out = os.dup(1); os.dup2(2, 1); from {__name__} import serve; serve(out)"


class Process:
    """A `Lane` with a process of its own, which is replaced if it dies."""

    def __init__(self) -> None:
        self._process: Any = None
        self._lock, self._is_closed = threading.Lock(), False

    def prepare(self, job: Job[Any, Any]) -> None:
        self.perform(job, None, 0.0)

    def perform(self, job: Job[Any, Any], task: bytes | None, seconds: float) -> bytes:
        return self._ask(job.token, None, task, seconds) or self._ask(job.token, job.parcel, task, seconds)

    def answer(self, job: Job[Task, Answer], task: Task) -> Answer:
        """Do one task, with no limit of time."""
        reply: Reply = pickle.loads(self.perform(job, pickle.dumps(task), math.inf))
        return reply.answer  # type: ignore[no-any-return]

    @property
    def is_running(self) -> bool:
        return self._process is not None

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        self._end()

    def _ask(self, *arguments: Any) -> bytes:
        try:
            with self._lock:
                if self._is_closed:
                    raise WorkerLostError
                process = self._process = self._process or _started()
            pickle.dump(arguments, process.stdin)
            process.stdin.flush()
            reply = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            self._end()
            raise WorkerLostError from error
        if isinstance(reply, BaseException):
            raise reply
        return reply or b""

    def _end(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _started() -> Any:
    """In a group of its own, so that Ctrl-C reaches only the main process."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def serve(out: int) -> None:
    """The worker's life."""
    calls: SimpleQueue[Any] = SimpleQueue()

    def listen(pipe: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            while True:
                calls.put(pickle.load(pipe))
        os._exit(0)

    incoming = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, a pending read of it would block imports
    threading.Thread(target=listen, args=(incoming,), daemon=True).start()
    with suppress(OSError), os.fdopen(out, "wb") as replies:
        while True:
            replies.write(_answer(calls.get()))
            replies.flush()


def _answer(arguments: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps(perform(*arguments))
    except BaseException as error:
        is_portable = type(error).__module__.partition(".")[0] in ("builtins", "procsyn")
        return pickle.dumps(error if is_portable else RuntimeError(f"{type(error).__name__}: {error}"))
