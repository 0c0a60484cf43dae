"""The solves that any worker can do, each from plain data to plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from procsyn import Run, Solution
from procsyn.pipeline import model_for_search
from procsyn.search import Response, Structure, Variant
from procsyn_plugins.engine.identity import layout_of
from procsyn_plugins.engine.structure.nested import subproblem_of
from procsyn_plugins.engine.structure.subproblem import Subproblem
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit
from procsyn_plugins.engine.structure.variants import Variants
from procsyn_plugins.engine.translation.translate import translate


class Task(NamedTuple):
    """A structure to solve, with all that its solve may depend on. `Toolkit` explains the credit."""

    structure: Structure
    others: Sequence[Solution]
    credit: Mapping[str, int]
    thorough: bool = False


class Worker:
    """Does the tasks of one model."""

    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit, self._variants = toolkit, Variants(toolkit)
        self._leader: dict[Structure, Subproblem] = {}  # kept compiled: the best is often solved again

    def __call__(self, task: Task | Sequence[Variant]) -> Solved | list[Response]:
        return self.solve(task) if isinstance(task, Task) else list(map(self._variants.solve, task))

    def solve(self, task: Task) -> Solved:
        """Climb the ladder of starts. The structure must be an allowed one."""
        toolkit, kept = self._toolkit, self._leader.get(task.structure)
        subproblem = kept.among(task.others) if kept else subproblem_of(toolkit, task.structure, task.others)
        assert subproblem is not None
        toolkit.credit.clear()
        toolkit.credit.update(task.credit)
        found = subproblem.solve(task.thorough)
        if found.design and all(found.solution.objective < other.objective for other in task.others[:1]):
            self._leader = {task.structure: subproblem}
        return replace(found, credit={k: n - task.credit.get(k, 0) for k, n in toolkit.credit.items()})


def prepare(source: Any, layout: str, start: Mapping[str, float], run: Run) -> Worker:
    """On a worker: build and translate the model, as the main process has."""
    run.start = start
    program = translate(model_for_search(source, run), run)
    if layout_of(program) != layout:
        raise RuntimeError("It built another model. Install the same procsyn and plugins everywhere")
    return Worker(Toolkit(program, run))
