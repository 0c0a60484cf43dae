"""The workers of a Dask cluster. They run whatever a scheduler sends, so it belongs on a trusted network."""

import asyncio
import logging
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from procsyn import ProblemError, Run
from procsyn_plugins.execution.jobs import Job, perform
from procsyn_plugins.execution.team import WorkerLostError

_TO_CONNECT, _FOR_A_WORKER = 4.0, 10.0  # seconds
_FEWEST_LANES = 8
"""Tasks that are out at once. There are more than workers, for those that join later."""


def cluster_lanes(address: str, run: Run) -> list["Cluster"]:
    """Connect, or say why that cannot be done."""
    try:
        import distributed
    except ImportError:
        raise ProblemError('A scheduler needs Dask. Install it: pip install "procsyn[cluster]".') from None
    try:
        with _quietly():
            client = distributed.Client(address or "?", timeout=_TO_CONNECT, set_as_default=False)
    except Exception as error:  # a bad address raises many kinds
        raise ProblemError(
            f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://10.0.0.5:8786."
        ) from error
    connection = _Connection(client)
    if not connection.await_worker(run):
        client.close()
        raise ProblemError(f"The scheduler at {address!r} has no workers. Start: dask worker {address}")
    return [Cluster(connection, run) for _ in range(max(_FEWEST_LANES, 2 * connection.workers))]


class _Connection:
    """What the lanes share. Each job's parcel is a result on the cluster, which a worker fetches once."""

    def __init__(self, client: Any) -> None:
        self.client, self.lanes, self.is_lost = client, 0, False
        self._parcels: dict[str, Any] = {}
        self._lock = threading.Lock()

    @property
    def workers(self) -> int:
        try:
            return len(self.client.nthreads()) if self.client.status == "running" else 0
        except (OSError, AttributeError, RuntimeError):  # the scheduler has just gone
            return 0

    def await_worker(self, run: Run) -> bool:
        deadline = time.monotonic() + _FOR_A_WORKER
        while not self.workers and time.monotonic() < deadline and run.time_left():
            time.sleep(0.2)
        return bool(self.workers) or not run.time_left()

    def parcel(self, job: Job[Any, Any]) -> Any:
        with self._lock:
            if job.token not in self._parcels:
                key = f"procsyn-model-{job.token}"
                self._parcels[job.token] = self.client.submit(bytes, job.parcel, key=key)
            return self._parcels[job.token]

    def leave(self) -> None:
        with self._lock:
            self.lanes -= 1
            if not self.lanes:
                with _quietly():
                    self.client.close()


class Cluster:
    """A `Lane`. Dask itself hands the task of a worker that dies to another."""

    def __init__(self, connection: _Connection, run: Run) -> None:
        self._connection, self._run, self._is_open = connection, run, True
        connection.lanes += 1

    def prepare(self, job: Job[Any, Any]) -> None:
        """Which worker will get the task is not known yet."""

    def perform(self, job: Job[Any, Any], task: bytes, seconds: float) -> bytes:
        from distributed import KilledWorker

        connection = self._connection
        if connection.is_lost or not self._is_open or connection.client.status != "running":
            raise WorkerLostError
        try:
            future = connection.client.submit(
                perform, job.token, connection.parcel(job), task, seconds, pure=False
            )
            return self._result(future)
        except (KilledWorker, CancelledError, asyncio.CancelledError, OSError) as error:
            raise WorkerLostError from error

    def close(self) -> None:
        self._is_open = False
        self._connection.leave()

    def _result(self, future: Any) -> bytes:
        while self._is_open and not self._connection.is_lost:
            try:
                return bytes(future.result(timeout=1.0))
            except TimeoutError:
                self._connection.is_lost |= not self._connection.await_worker(self._run)
        raise WorkerLostError


@contextmanager
def _quietly() -> Iterator[None]:
    """Dask logs a traceback for what it also raises."""
    logger = logging.getLogger("distributed")
    usual = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(usual)
