"""What is known of one problem, in a form that outlasts a search and can be put back."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, Self

from procsyn import Stop
from procsyn.options import name_of
from procsyn.search import Strategy, Structure
from procsyn_plugins.engine.evidence import Evidence
from procsyn_plugins.engine.structure.toolkit import Solved


class Findings(Evidence):
    """The engine's evidence, and how the last whole search on it ended. A step works on a copy."""

    stop: Stop | None = None
    notes: Sequence[str] = ()
    options: Mapping[str, Any] = {}
    solves: Sequence[Mapping[str, Any]] = ()

    def copy(self) -> Self:
        """One that can be added to without changing this one."""
        twin = copy(self)
        vars(twin).update({name: copy(part) for name, part in vars(self).items()})
        return twin

    def log(self, solves: Sequence[Mapping[str, Any]]) -> None:
        """Add entries of the engine's history, which knows of one search only."""
        self.solves = [*self.solves, *solves]

    def history(self, sign: int) -> list[dict[str, Any]]:
        """All of them as one search."""
        best, entries = None, []
        for place, entry in enumerate(self.solves, 1):
            found = (objective for objective in (best, entry["objective"]) if objective is not None)
            best = min(found, key=lambda objective: sign * objective, default=None)
            entries.append({**entry, "solve": place, "best": best})
        return entries

    @property
    def lasting(self) -> dict[Structure, Solved]:
        """What holds of each structure, whichever units are required. A bound on the rest does not."""
        if self._contradicted:
            return {structure: solved.with_bound(-math.inf) for structure, solved in self.solved.items()}
        return self.solved


class Resumed:
    """A strategy that goes on from the findings and adds to them. With None it only hands them in."""

    def __init__(self, findings: Findings, strategy: Strategy | None) -> None:
        self.name = name_of(strategy) if strategy else "explore"
        self._findings, self._strategy = findings, strategy

    def run(self, search: Any) -> Stop | None:
        search._evidence.__dict__ = vars(self._findings)  # from here on the two are one
        if self._strategy is None:
            return self._findings.stop or Stop.INTERRUPTED
        return self._strategy.run(search)
