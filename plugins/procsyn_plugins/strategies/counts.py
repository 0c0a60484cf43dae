"""The tray counts and other relaxable integers of one flowsheet."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, groupby, permutations

import numpy as np

from procsyn import Search
from procsyn.search import Relaxed, Structure, Vector

_WIDEST = 500
"""A count with a wider range has no meaningful "all"."""


def flowsheet_of(search: Search, structure: Structure) -> tuple[tuple[str, int], ...]:
    """The choices that are not relaxable, with their values."""
    relaxable = set(search.relaxable)
    return tuple((c.name, n) for c, n in zip(search.choices, structure, strict=True) if c not in relaxable)


class Counts:
    """Moves among the structures that share a flowsheet with the given one.

    Attributes:
        places: Where the counts that can vary in this flowsheet stand in a structure.
        tried: What each structure gave.
    """

    def __init__(self, search: Search, structure: Structure) -> None:
        self._search, self._choices, self._given = search, search.choices, structure
        self._flowsheet = dict(flowsheet_of(search, structure))
        self.places = [
            place
            for place, choice in enumerate(self._choices)
            if choice.name not in self._flowsheet
            and any(self._with(structure, {place: structure[place] + step}) for step in (1, -1))
        ]
        self.tried: dict[Structure, Relaxed] = {}

    @property
    def best(self) -> tuple[Structure, Relaxed]:
        """Of those tried."""
        return min(self.tried.items(), key=lambda item: item[1].objective)

    def fullest(self, places: list[int] | None = None) -> Structure:
        """These counts, by default all, raised as far as the logic allows: within each unit, alike."""
        structure = self._given
        for group in self._by_unit(self.places if places is None else places):
            structure = self._filled(structure, [p for p in group if self._span(p) < _WIDEST])
        return structure

    def lopsided(self) -> Iterator[Structure]:
        """The fullest, with most of one count moved to another of its unit, where a total limits them."""
        fullest = self.fullest()
        for giver, taker in (pair for group in self._by_unit(self.places) for pair in permutations(group, 2)):
            moved = min(round(0.6 * fullest[giver]), self._choices[taker].upper - fullest[taker])
            change = {giver: fullest[giver] - moved, taker: fullest[taker] + moved}
            if moved and (structure := self._with(fullest, change)):
                yield structure

    def ample(self) -> Structure:
        """The fullest, less what the units themselves see no use for."""
        fullest = self.fullest()
        start = self._search.start
        fewer = {
            place: min(fullest[place], round(start[self._choices[place].column])) for place in self.places
        }
        return self._with(fullest, fewer) or fullest

    def nearest(self, point: Vector) -> Structure:
        """The allowed structure that is nearest to the counts of a relaxed point."""
        return (
            self._with(self._given, {}, {p: round(point[self._choices[p].column]) for p in self.places})
            or self._given
        )

    def random(self, generator: np.random.Generator) -> Structure:
        """Counts anywhere between the best so far and the fullest."""
        ends = np.sort([self.best[0], self.fullest()], axis=0)
        return (
            self._with(
                self._given,
                {},
                {p: int(generator.integers(ends[0, p], ends[1, p], endpoint=True)) for p in self.places},
            )
            or self._given
        )

    def attempt(self, structure: Structure, start: Vector | None = None, thorough: bool = False) -> Relaxed:
        """Optimize a structure, unless it has converged already."""
        if self.tried.get(structure, Relaxed(math.inf)).point is None:
            self.tried[structure] = self._search.attempt(structure, start, thorough=thorough)
        return self.tried[structure]

    def descend(self, shifts: bool) -> bool:
        """One round of line searches: along each count, and with `shifts` along pairs in one unit. Any gain?

        A partly bypassed tray mixes what it has separated, so nearly every whole number of trays is a local
        optimum of the relaxation. Only whole steps can tell them apart.
        """
        before = self.best[0]
        moves = [{place: -1} for place in self.places]
        for group in self._by_unit(self.places) if shifts else ():
            moves += [
                {first: -1, second: step} for first, second in combinations(group, 2) for step in (1, -1)
            ]
        for move in moves:
            if not self._follow(move, 1):
                self._follow(move, -1)
        return self.best[0] != before

    def runners_up(self) -> Iterator[Vector]:
        """The points of the other structures that converged, best first."""
        ranked = sorted(self.tried.values(), key=lambda found: found.objective)
        return (found.point for found in ranked[1:] if found.point is not None)

    def _by_unit(self, places: list[int]) -> list[list[int]]:
        return [
            list(group)
            for _, group in groupby(places, key=lambda p: self._choices[p].name.rpartition(".")[0])
        ]

    def _span(self, place: int) -> int:
        return self._choices[place].upper - self._choices[place].lower

    def _filled(self, structure: Structure, places: list[int]) -> Structure:
        for share in np.linspace(1, 0, 31):
            wanted = {
                place: round(self._choices[place].lower + share * self._span(place)) for place in places
            }
            # The last count may take up what rounding leaves of a fixed total.
            found = self._with(structure, dict(list(wanted.items())[:-1]), wanted)
            if found and all(found[place] >= number - 1 for place, number in wanted.items()):
                for place in places:
                    while more := self._with(found, {p: found[p] + (p == place) for p in places}):
                        found = more
                return found
        return structure

    def _follow(self, move: Mapping[int, int], direction: int) -> bool:
        """Go on while it pays, in strides that double after each second gain."""
        gains, stride = 0, 1
        while stride:
            here, known = self.best
            there = self._with(
                here, {place: here[place] + direction * stride * step for place, step in move.items()}
            )
            is_new = there is not None and there not in self.tried
            if there and is_new and self.attempt(there, known.point).objective < known.objective:
                gains += 1
                stride *= 1 if gains % 2 else 2
            else:
                stride //= 2
        return gains > 0

    def _with(
        self, near: Structure, fixed: Mapping[int, int], wished: Mapping[int, int] | None = None
    ) -> Structure | None:
        named = {self._choices[place].name: number for place, number in fixed.items()}
        near = tuple((wished or {}).get(place, number) for place, number in enumerate(near))
        return next(self._search.structures(self._flowsheet | named, near), None)
