"""The successive relaxed MINLP method (Ma et al., 2021, section 5), within a descent over flowsheets."""

from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

import numpy as np

from procsyn import ProblemError, Search, Solution, Stop
from procsyn.errors import listing
from procsyn.search import Relaxed, Structure
from procsyn_plugins.strategies.counts import Counts, flowsheet_of
from procsyn_plugins.strategies.proofs import unsolved
from procsyn_plugins.strategies.relaxing import relax_units, tighten

_SMALL = 300
"""The most variables in nonlinear rows for which the units' binaries are relaxed too."""
_FIRST_ROUND, _FURTHER_ROUNDS = 0.5, 0.02
"""How far behind the best design a flowsheet may be, and still get a round of steps on its counts."""
_FIRST_TRIES = 4
"""Flowsheets of a larger model that may fail, before any has converged."""


@dataclass(frozen=True)
class Srminlp:
    """Relax the tray counts and other integers, make them whole by degrees, and then vary the flowsheet.

    Attributes:
        starts: How many times to relax the best flowsheet's counts, and a small model's units.
        seed: For those starts.
        max_iterations: The most flowsheets.
    """

    name: ClassVar[str] = "srminlp"
    starts: int = 2
    seed: int = 0
    max_iterations: int = 500

    def __post_init__(self) -> None:
        if min(self.starts, self.max_iterations) < 1 or self.seed < 0:
            raise ProblemError("starts and max_iterations must be 1 or more, and the seed 0 or more.")

    def run(self, search: Search) -> Stop | None:
        return _Descent(self, search).run()


class _Descent:
    def __init__(self, options: Srminlp, search: Search) -> None:
        self._options, self._search = options, search
        self._generator = np.random.default_rng(options.seed)
        is_rigorous = search.model.flowsheet is not None and search.model.flowsheet.is_rigorous
        self._is_small = not is_rigorous and search.traits.nonlinear_variables <= _SMALL
        self._flowsheets: dict[object, Counts] = {}
        self._misses: Counter[frozenset[tuple[str, int]]] = Counter()

    def run(self) -> Stop | None:
        search = self._search
        for given in search.ranked():  # handed in before this strategy began
            self._design(given.structure, like=None)
        self._find_a_design()
        if self._is_small and len(search.relaxable) < len(search.choices):
            for point in relax_units(search, self._options.starts, self._generator):
                self._design(search.offer(point).structure, like=None)
        examined: set[object] = set()
        while fresh := [s for s in self._leaders() if flowsheet_of(search, s.structure) not in examined]:
            if len(self._flowsheets) >= self._options.max_iterations:
                return Stop.ITERATION_LIMIT
            if not self._improve_on(fresh[0]):
                examined.add(flowsheet_of(search, fresh[0].structure))
        if search.ranked():
            self._refine(self._flowsheets[flowsheet_of(search, search.ranked()[0].structure)])
        return None

    def _find_a_design(self) -> None:
        """From the flowsheet with the fewest units outward."""
        search = self._search
        queue = [
            next(
                search.structures(
                    near=tuple(max(choice.lower, min(0, choice.upper)) for choice in search.choices)
                )
            )
        ]
        most = self._options.max_iterations if self._is_small else _FIRST_TRIES
        while queue and not search.ranked() and len(self._flowsheets) < most:
            self._design(structure := queue.pop(0), like=None)
            queue += [] if search.ranked() else search.neighbours(structure)
            queue = [s for s in queue if flowsheet_of(search, s) not in self._flowsheets]
            if not queue and not search.relaxable:
                queue = [s for s in [next(unsolved(search), None)] if s is not None]

    def _leaders(self) -> list[Solution]:
        """Those whose neighbours are worth solving. In a large model the others only fill the ranking."""
        ranked, top = self._search.ranked(), self._search.top
        return list(ranked[: top if self._is_small or len(ranked) < top else 1])

    def _improve_on(self, solution: Solution) -> bool:
        """Design its neighbours until one leads. A change that has lost elsewhere is tried last."""
        search, own = self._search, frozenset(flowsheet_of(self._search, solution.structure))
        leader = search.ranked()[0]
        changes = {s: frozenset(flowsheet_of(search, s)) - own for s in search.neighbours(solution.structure)}
        for structure in sorted(changes, key=lambda s: self._misses[changes[s]]):
            if solution != leader and not self._is_small and len(search.ranked()) >= search.top:
                break
            self._design(structure, like=solution)
            if search.ranked()[0] != leader:
                return True
            self._misses[changes[structure]] += 1
        return False

    def _design(self, structure: Structure, like: Solution | None) -> None:
        """Find good counts for a new flowsheet, from those of a `like` one if they converge, and rank it."""
        search, flowsheet = self._search, flowsheet_of(self._search, structure)
        if flowsheet in self._flowsheets:
            return
        counts = self._flowsheets[flowsheet] = Counts(search, structure)
        if not counts.places:
            search.solve(structure)
            return
        if like is None:
            is_enough = counts.attempt(counts.ample()).point is not None
            self._relax(counts, counts.ample() if is_enough else counts.fullest(), thorough=True)
        else:
            known = self._flowsheets[flowsheet_of(search, like.structure)].places
            if counts.attempt(counts.fullest([p for p in counts.places if p not in known])).point is None:
                counts.attempt(counts.ample(), thorough=True)
        if counts.best[1].point is None and (like is None or self._is_small):
            self._try_other_counts(counts, structure)
        if counts.best[1].point is None:
            return
        reach = _FIRST_ROUND
        while self._is_within(counts, reach) and counts.descend(shifts=False):
            reach = _FURTHER_ROUNDS
        if (point := counts.best[1].point) is not None:
            search.offer(point)

    def _relax(self, counts: Counts, structure: Structure, thorough: bool = False) -> None:
        start = None if thorough else counts.best[1].point
        if (whole := counts.attempt(structure, start, thorough).point) is not None and (
            point := tighten(self._search, structure, whole)
        ) is not None:
            counts.attempt(counts.nearest(point), point)

    def _try_other_counts(self, counts: Counts, structure: Structure) -> None:
        """More trays never hurt, but the feed may be misplaced. A small model's integers are anything."""
        search = self._search
        if self._is_small:
            others = search.structures(dict(flowsheet_of(search, structure)), structure)
            for other in islice(others, self._options.max_iterations):
                if (point := search.solve(other).point) is not None:
                    counts.tried[other] = Relaxed(search.solve(other).objective, point)
                    return
        for other in islice(counts.lopsided(), _FIRST_TRIES):
            if counts.attempt(other).point is not None:
                return

    def _is_within(self, counts: Counts, share: float) -> bool:
        return all(
            counts.best[1].objective < s.objective + share * abs(s.objective)
            for s in self._search.ranked()[:1]
        )

    def _refine(self, counts: Counts) -> None:
        """Further starts and finer steps for the best flowsheet. Its other counts fill a short ranking."""
        search = self._search
        if not counts.tried or counts.best[1].point is None:
            return
        for _ in range(self._options.starts - 1):
            self._relax(counts, counts.random(self._generator))
        while counts.descend(shifts=True):
            pass
        if (point := counts.best[1].point) is not None and counts.best[1].objective < search.ranked()[
            0
        ].objective:
            search.offer(point)
        best = counts.best[0]
        if limited := [
            search.choices[p].name for p in counts.places if best[p] == search.choices[p].upper > 1
        ]:
            search.note(f"The best design is at the high limit of {listing(limited)}. More may be better.")
        for point in counts.runners_up():
            if len(search.ranked()) < search.top:
                search.offer(point)
