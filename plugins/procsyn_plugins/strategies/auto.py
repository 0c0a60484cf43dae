"""Choosing a strategy from the size of the problem."""

from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from procsyn import Search, Stop
from procsyn_plugins.strategies.enumeration import Enumerate
from procsyn_plugins.strategies.loa import Loa


@dataclass(frozen=True)
class Auto:
    """Enumerate a small superstructure, search a large one by LOA, then restart the best design.

    Attributes:
        enumerate_up_to: The most structures that are all solved.
    """

    name: ClassVar[str] = "auto"
    enumerate_up_to: int = 64

    def run(self, search: Search) -> Stop | None:
        count = sum(1 for _ in islice(search.structures(), self.enumerate_up_to + 1))
        stop = None
        if count <= self.enumerate_up_to:
            search.note(f"auto chose enumerate: the logic allows {count} structure{'s' * (count != 1)}.")
            Enumerate().run(search)
        else:
            search.note(f"auto chose loa: the logic allows more than {self.enumerate_up_to} structures.")
            stop = Loa().run(search)
        for solution in search.ranked()[:1]:
            search.solve(solution.structure, thorough=True)
        return stop
