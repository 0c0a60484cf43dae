"""Generalized Benders decomposition within logic-based outer approximation (Chen et al., 2022, section 6)."""

from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from procsyn import Search, Stop
from procsyn_plugins.strategies.loa import Loa
from procsyn_plugins.strategies.proofs import unsolved

_MOST_TO_PROVE = 256


@dataclass(frozen=True)
class Benders(Loa):
    """LOA proposes structures, and each is sized for all scenarios by decomposition.

    The master knows only the mean values, so it is followed for as long as its proposals pay. A convex
    model with few structures has all of them solved, which gives a bound.
    """

    name: ClassVar[str] = "benders"
    decomposes: ClassVar[bool] = True
    """It is given a search in which a structure's solve is the decomposition, and not the full model."""
    trusts_master: ClassVar[bool] = False

    def run(self, search: Search) -> Stop | None:
        if search.ranked() and search.model.flowsheet and search.model.flowsheet.is_rigorous:
            return _descend(search)
        stop = super().run(search)
        rest = list(islice(unsolved(search), _MOST_TO_PROVE + 1))
        if len(rest) <= _MOST_TO_PROVE and search.traits.convex:
            list(search.solve_all(rest))
        return stop


def _descend(search: Search) -> Stop | None:
    """Tangents say little of tray counts, so a rigorous design is only improved step by step."""
    before = None
    while (best := search.ranked()[0].structure) != before:
        list(search.solve_all(search.neighbours(before := best)))
    return None
