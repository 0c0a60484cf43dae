"""The hull of a valid linear relaxation (Balas, 1985). Its optimum is a proven bound."""

import math
from collections.abc import Iterable

import numpy as np

from procsyn import Search, Solution
from procsyn.search import Group, Row, Vector
from procsyn_plugins.strategies.masters.structures import NEGLIGIBLE, StructureProblem

_VIOLATED = 1e-6


class RelaxedMaster(StructureProblem):
    """Each Disjunct's rows act on its own copy of the columns, and the copies add up to the original.

    A missing bound only makes this weaker, so none is guessed.
    """

    def __init__(self, search: Search, relaxed: bool = False, deadline: float = math.inf) -> None:
        super().__init__(search, search.relaxation(), relaxed, deadline)
        self._groups = {member: group for group in self.model.disjunctions for member in group.members}
        self._copies: dict[int, dict[int, int]] = {}
        self.milp.set_costs({self.model.objective: 1.0})
        for row in self.model.rows:
            self.add(row)
        for solution in search.ranked()[: 2 * search.top]:
            self.learn(solution)

    @property
    def bound(self) -> float:
        """What the last solve proved, less a margin for the solver's tolerances."""
        scaled = self.milp.bound
        return (scaled - 1e-7 * max(1.0, abs(scaled)) if math.isfinite(scaled) else scaled) * self.sizes.item(
            self.model.objective
        )

    def add(self, row: Row) -> None:
        """Add a valid row."""
        terms, lower, upper, when, _ = self.tidy(row)
        if when is None:
            self.milp.add(Row(terms, lower, upper))
            return
        copies = {self._copy(when, column): c for column, c in terms.items()}
        if lower == upper:
            self.milp.add(Row(copies | {when: -lower}, 0.0, 0.0))
            return
        for limit, sides in ((lower, (0.0, math.inf)), (upper, (-math.inf, 0.0))):
            if math.isfinite(limit):
                self.milp.add(Row(copies | {when: -limit}, *sides))

    def learn(self, solution: Solution) -> None:
        """Tighten the relaxation where a solution lies."""
        if (point := solution.point) is not None:
            for when in (None, *(column for column in self.model.nonlinear if point[column] > 0.5)):
                for row in self._search.cuts(point, when):
                    self.add(row)

    def refine(self) -> bool:
        """Cut off the last optimum where it breaks a convex row, and say whether it did anywhere."""
        values, violated = self.milp.point, []
        for when in (None, *(column for column in self.model.nonlinear if values[column] > 1e-4)):
            point = self._inside(values, when)
            violated += self._broken(self._search.cuts(point * self.sizes, when), point)
        for row in violated:
            self.add(row)
        return bool(violated)

    def _inside(self, values: Vector, when: int | None) -> Vector:
        """The columns as one Disjunct sees them."""
        point = values[: len(self.sizes)].copy()
        if when is not None and (copies := self._copies.get(when)):
            point[list(copies)] = values[list(copies.values())] / values[when]
        return point

    def _broken(self, rows: Iterable[Row], point: Vector) -> list[Row]:
        def excess(row: Row) -> float:
            terms, lower, upper, _, _ = self.tidy(row)
            level = float(np.dot(point[list(terms)], list(terms.values())))
            return max(lower - level, level - upper)

        return [row for row in rows if excess(row) > _VIOLATED]

    def _copy(self, when: int, column: int) -> int:
        if column not in self._copies.get(when, ()):
            group = self._groups.get(when, Group((when,), when, exclusive=True))
            parts = [self._share(column, {member: 1.0}, 0.0) for member in group.members]
            for member, part in zip(group.members, parts, strict=True):
                self._copies.setdefault(member, {})[column] = part
            if group.parent is not None:  # none of the members need be chosen
                parts.append(self._share(column, dict.fromkeys(group.members, -1.0), 1.0))
            self.milp.add(Row(dict.fromkeys(parts, 1.0) | {column: -1.0}, 0.0, 0.0))
        return self._copies[when][column]

    def _share(self, column: int, weights: dict[int, float], constant: float) -> int:
        """A copy that keeps within the column's bounds times a weight, which is linear in indicators."""
        low, high = (
            side.item(column) / self.sizes.item(column) for side in (self.model.lower, self.model.upper)
        )
        low, high = low if abs(low) < 1e7 else -math.inf, high if abs(high) < 1e7 else math.inf
        copy = self.milp.add_column(min(low, 0.0), max(high, 0.0))
        for end, sign in ((low, -1.0), (high, 1.0)):
            if math.isfinite(end) and abs(end) > NEGLIGIBLE:
                terms = {copy: sign} | {member: -sign * end * weight for member, weight in weights.items()}
                self.milp.add(Row(terms, -math.inf, sign * end * constant))
        return copy
