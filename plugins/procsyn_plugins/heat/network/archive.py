"""What the search for networks has sized so far, and the best of it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from procsyn_plugins.heat.network.sizing import size
from procsyn_plugins.heat.network.stages import Duties, Position, Stages
from procsyn_plugins.heat.network.terms import Network

_MEMORY = 500_000  # Exchangers of remembered structures: some tens of MB.


class Design(NamedTuple):
    """A feasible network, by the numbers of its places."""

    cost: float
    duties: Duties


class _Known(NamedTuple):
    floor: float
    duties: Mapping[Position, float] | None = None  # Only if sized to the end; then `floor` is the cost.


class Archive:
    """Sizes each structure once, in whichever stages it stands, and ranks the distinct networks."""

    def __init__(self, stages: Stages, keep: int) -> None:
        self.best: list[Design] = []
        self._stages, self._keep = stages, keep
        self._known: dict[frozenset[Position], _Known] = {}

    def networks(self) -> list[Network]:
        """The best so far, best first."""
        places = self._stages.places
        return [Network(cost, {places[p]: duties[p] for p in sorted(duties)}) for cost, duties in self.best]

    def evaluate(self, guess: Duties, fresh: int | None = None, ceiling: float = math.inf) -> Design | None:
        """Size a structure, dropping exchangers that vanish.

        Return None if it is infeasible. One that is given up as dearer than `ceiling` has an infinite cost.
        """
        ceiling = max(ceiling, self.best[-1].cost if len(self.best) == self._keep else math.inf)
        while guess:
            layout = self._stages.layout(guess)
            if halves := self._halves(layout):
                guess = dict(guess)
                guess[halves[0]] += guess.pop(halves[1])
                continue
            key = frozenset(layout)
            known = self._known.get(key, _Known(-math.inf))
            if known.duties is not None:
                return Design(known.floor, {layout[at]: duty for at, duty in known.duties.items()})
            if known.floor >= ceiling:
                return None if known.floor == math.inf else Design(math.inf, guess)
            sized = size(self._stages, guess, fresh, ceiling)
            if sized is None:
                self._remember(key, _Known(math.inf))
                return None
            if sized.floor < sized.cost:
                self._remember(key, _Known(sized.floor))
                return Design(math.inf, guess)
            if len(sized.duties) == len(guess):
                self._remember(key, _Known(sized.cost, {at: sized.duties[p] for at, p in layout.items()}))
                return self._rank(Design(sized.cost, sized.duties))
            guess, fresh = sized.duties, None
        return None

    def _halves(self, layout: Mapping[Position, int]) -> tuple[int, int] | None:
        """Two unsplit matches of one pair in a row, which are one exchanger cut in two."""
        for (hot, cold, hot_rank, cold_rank), place in layout.items():
            other = layout.get((hot, cold, hot_rank + 1, cold_rank + 1))
            if other is not None and self._stages.exponent[place] <= 1:
                on_hot = sum(at[0] == hot and at[2] - hot_rank in (0, 1) for at in layout)
                on_cold = sum(at[1] == cold and at[3] - cold_rank in (0, 1) for at in layout)
                if on_hot == on_cold == 2:
                    return place, other
        return None

    def _remember(self, key: frozenset[Position], known: _Known) -> None:
        if len(self._known) * len(key) > _MEMORY:
            self._known.clear()
        self._known[key] = known

    def _rank(self, design: Design) -> Design:
        if len(self.best) < self._keep or design.cost < self.best[-1].cost:
            twins = [other for other in self.best if self._are_alike(design, other)]
            if all(design.cost < twin.cost for twin in twins):
                others = [other for other in self.best if other not in twins]
                self.best = sorted([*others, design], key=lambda entry: entry.cost)[: self._keep]
        return design

    def _are_alike(self, first: Design, second: Design) -> bool:
        stages = self._stages
        if stages.layout(first.duties).keys() == stages.layout(second.duties).keys():
            return True
        pairs = [{stages.sides[place] for place in design.duties} for design in (first, second)]
        return pairs[0] == pairs[1] and math.isclose(first.cost, second.cost, rel_tol=1e-5)
