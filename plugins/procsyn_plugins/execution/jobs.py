"""What travels to a worker, and what a worker does with it."""

import pickle
import sys
import sysconfig
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, Generic, NamedTuple, TypeVar

from procsyn import Run

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_JOBS_KEPT = 3
_ONLY_FOR_SHOW = {
    f"procsyn_{hook}" for hook in ("progress", "report", "files", "sections", "design_sections")
}
_OURS = ("procsyn", "procsyn_plugins", "procsyn_idaes", "procsyn_cases")

_prepared: dict[str, tuple[Callable[[Any], Any], Run]] = {}
_one_at_a_time = threading.Lock()
"""A Dask worker may have several threads, and they would share one Pyomo model."""


@dataclass(frozen=True, eq=False)
class Job(Generic[Task, Answer]):
    """Tasks of plain data that share something costly, such as a model. That goes to each worker once.

    Attributes:
        here: Does a task in this process.
        prepare: Given a worker's own run, makes the function that does tasks there. It is pickled.
            With None all tasks are done here.
    """

    run: Run
    here: Callable[[Task], Answer]
    prepare: Callable[[Run], Callable[[Task], Answer]] | None
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @cached_property
    def parcel(self) -> bytes:
        """All that a worker needs."""
        run = self.run
        plugins = [plugin for plugin in run.plugins if _changes_solves(plugin)]
        return _packed((self.prepare, plugins, run.top, run.gap, run.solvers))


class Reply(NamedTuple):
    """A worker's answer, with what its run had to say meanwhile."""

    answer: Any
    warnings: list[str]
    notes: list[str]


def _packed(content: object) -> bytes:
    """A pickle that holds the user's own functions and classes, which a worker may be unable to import."""
    import cloudpickle

    with _by_value(cloudpickle):
        return bytes(cloudpickle.dumps(content))


def perform(token: str, parcel: bytes | None, task: bytes | None, seconds: float) -> bytes | None:
    """On a worker: prepare the job if need be, and do the task if there is one. None asks for the parcel."""
    with _one_at_a_time:
        if token not in _prepared:
            if parcel is None:
                return None
            prepare, plugins, top, gap, solvers = pickle.loads(parcel)
            run = Run(plugins, top, None, gap, solvers)
            for old in list(_prepared)[: 1 - _JOBS_KEPT]:
                del _prepared[old]
            _prepared[token] = prepare(run), run
        work, run = _prepared[token]
        run.warnings.clear()
        run.notes.clear()
        with run.limited_to(seconds):
            answer = None if task is None else work(pickle.loads(task))
        return pickle.dumps(Reply(answer, run.warnings, run.notes))


def _changes_solves(plugin: object) -> bool:
    return any(name.startswith("procsyn_") and name not in _ONLY_FOR_SHOW for name in dir(plugin))


@contextmanager
def _by_value(cloudpickle: Any) -> Iterator[None]:
    known = cloudpickle.list_registry_pickle_by_value()
    own = [m for name, m in list(sys.modules.items()) if name not in known and is_the_users(name, m)]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


def is_the_users(name: str, module: object) -> bool:
    """Whether it is a source file that no installed package holds."""
    if type(module) is not ModuleType or module.__name__ != name or name.partition(".")[0] in _OURS:
        return False
    file = vars(module).get("__file__") or ""
    if not file.lower().endswith(".py") or "site-packages" in file or "dist-packages" in file:
        return False
    return not Path(file).is_relative_to(sysconfig.get_path("stdlib"))
