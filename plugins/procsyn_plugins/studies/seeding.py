"""Carrying designs from one point of a study to another."""

from collections.abc import Mapping, Sequence

import numpy as np

from procsyn import Search, Stop
from procsyn.options import name_of
from procsyn.search import Strategy

Start = Mapping[str, float]
"""A `Design.point`."""

_TIE, _MOST_TIES = 1e-5, 16


class Seeded:
    """A strategy, after which the earlier designs are optimized again.

    A run's start only lends its values to the structures that the strategy picks. This way a local search
    cannot lose a structure that the point before has found, and show a change that is none. They come
    last, so that they cannot hold the search in their own local optimum either.

    Attributes:
        ties: Once it has run, the other designs that are as good as the best.
    """

    def __init__(self, strategy: Strategy, starts: Sequence[Start], searches: bool) -> None:
        self.name, self._strategy, self._starts, self._searches = (
            name_of(strategy),
            strategy,
            starts,
            searches,
        )
        self.ties: list[Start] = []

    def run(self, search: Search) -> Stop | None:
        stop = self._strategy.run(search) if self._searches else None
        names = [variable.name for variable in search.variables]
        settled = {solution.structure for solution in search.solved() if search.is_settled(solution)}
        for start in self._starts:
            point = np.array([start.get(name, np.nan) for name in names], dtype=float)
            if tuple(round(np.nan_to_num(point[choice.column])) for choice in search.choices) not in settled:
                search.offer(point)
        ranked = search.ranked()
        self.ties = [
            dict(zip(names, other.point.tolist(), strict=False))
            for other in ranked[1 : 1 + _MOST_TIES]
            if other.point is not None and np.isclose(other.objective, ranked[0].objective, _TIE, 1e-7)
        ]
        return stop
