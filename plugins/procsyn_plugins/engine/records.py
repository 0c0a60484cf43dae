"""The solves of one model in the run's journal."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from procsyn import Outcome, Solution
from procsyn.search import Relaxed, Structure
from procsyn_plugins.engine.identity import fingerprint_of
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit
from procsyn_plugins.execution.journal import Journal, as_numbers, as_text


class Records:
    """Does a solve and saves it, or takes it from an earlier run. A saved point is checked again."""

    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit, self._journal = toolkit, toolkit.run.resource(Journal)
        self._journal.begin(lambda: self._model)

    def key(self, kind: str, structure: Structure) -> str:
        """The name of the next solve of this kind."""
        return self._journal.key(self._model, kind, *structure) if self._journal.is_kept else ""

    def recall(self, key: str, structure: Structure) -> Solved | None:
        """A saved solve."""
        return self._journal.recall(key, lambda entry: self._solved(structure, entry))

    def keep(self, key: str, found: Solved) -> None:
        """Save a solve."""
        self._journal.keep(key, lambda: _entry(found))

    def solved(self, kind: str, structure: Structure, solve: Callable[[], Solved]) -> Solved:
        """The one or the other."""
        if (found := self.recall(key := self.key(kind, structure), structure)) is None:
            self.keep(key, found := solve())
        return found

    def relaxed(self, kind: str, structure: Structure, solve: Callable[[], Relaxed]) -> Relaxed:
        """The same for a point that is no design yet. A failure is tried again, since it leaves evidence."""
        if saved := self._journal.recall(key := self.key(kind, structure), self._relaxed):
            return saved
        if (found := solve()).point is not None:
            self._journal.keep(key, lambda: found._asdict() | {"point": as_text(found.point)})
        return found

    @cached_property
    def _model(self) -> str:
        return fingerprint_of(self._toolkit.program)

    def _relaxed(self, entry: Any) -> Relaxed:
        point = as_numbers(entry["point"], len(self._toolkit.program.variables))
        return Relaxed(float(entry["objective"]), point, float(entry["slack"]))

    def _solved(self, structure: Structure, entry: Any) -> Solved | None:
        program = self._toolkit.program
        point = as_numbers(entry["point"], len(program.variables))
        if point is None:
            found: Solved | None = Solved(Solution(structure, Outcome(entry["outcome"])))
        else:
            found = self._toolkit.verified(structure, point)
        return found and replace(
            found.with_bound(float(entry["bound"])),
            multipliers=as_numbers(entry["multipliers"], program.objective + 1 + len(program.variables)),
            caveat=str(entry["caveat"]),
            reasons=[str(line) for line in entry.get("reasons", ())],
            credit={str(method): int(change) for method, change in entry["credit"].items()},
        )


def _entry(found: Solved) -> dict[str, Any]:
    solution = found.solution
    return {
        "outcome": solution.outcome,
        "objective": repr(solution.objective),
        "bound": repr(solution.bound),
        "point": as_text(solution.point),
        "multipliers": as_text(found.multipliers),
        "caveat": found.caveat,
        "reasons": list(found.reasons),
        "credit": found.credit,
    }
