"""The few columns that explain a target best, by the Bayesian information criterion.

ALAMO (Cozad et al., 2014, AIChE J. 60, 2211) finds the best subset by a MILP. Here columns are added, dropped
and exchanged while that pays, which takes milliseconds and is not proven best.
"""

import math

import numpy as np

from procsyn.search import Vector

_MOST_TERMS = 40
_EXACT = 1e-10
"""A smaller relative residual is rounding, and no further term can earn its place by it."""
_DEPENDENT = 1e-7
_PASSES = 4


def sparse_fit(columns: Vector, target: Vector) -> tuple[list[int], Vector]:
    """The places of the chosen columns, and their coefficients by least squares."""
    norms = np.linalg.norm(columns, axis=0)
    norms[norms == 0] = 1.0
    subsets = _Subsets(columns / norms, target)
    chosen: list[int] = []
    for _ in range(_PASSES):
        found = subsets.exchanged(subsets.pruned(subsets.grown(chosen)))
        if subsets.criterion(found) >= subsets.criterion(chosen) - 1e-9:
            break
        chosen = found
    chosen = sorted(subsets.pruned(chosen))
    return chosen, np.linalg.lstsq(subsets.columns[:, chosen], target)[0] / norms[chosen]


class _Subsets:
    """Moves among the subsets of columns of length one."""

    def __init__(self, columns: Vector, target: Vector) -> None:
        self.columns, self._target, self._count = columns, target, len(target)
        self._floor = _EXACT**2 * float(target @ target) + 1e-300
        # With nearly as many terms as samples anything fits, and the criterion no longer holds.
        self._most = max(1, min(_MOST_TERMS, (self._count + 1) // 2))

    def criterion(self, chosen: list[int]) -> float:
        basis = np.linalg.qr(self.columns[:, chosen])[0]
        rest = self._target - basis @ (basis.T @ self._target)
        return self._bic(float(rest @ rest), len(chosen))

    def grown(self, chosen: list[int]) -> list[int]:
        """With the most useful column added, again and again, up to an exact fit or the most terms."""
        chosen, (columns, rest) = list(chosen), self._beyond(chosen)
        while len(chosen) < self._most and rest @ rest > self._floor:
            if (place := _most_useful(columns, rest)) is None:
                break
            direction = columns[:, place] / np.linalg.norm(columns[:, place])
            columns -= np.outer(direction, direction @ columns)
            rest -= direction * (direction @ rest)
            chosen.append(place)
        return chosen

    def pruned(self, chosen: list[int]) -> list[int]:
        """The best subset on the way down, on which the least useful column is dropped each time."""
        best, lowest, chosen = [], self.criterion([]), list(chosen)
        while chosen:
            basis, triangle = np.linalg.qr(self.columns[:, chosen])
            rest = self._target - basis @ (within := basis.T @ self._target)
            if (criterion := self._bic(float(rest @ rest), len(chosen))) < lowest:
                best, lowest = list(chosen), criterion
            inverse = np.linalg.inv(triangle)
            del chosen[int(np.argmin((inverse @ within) ** 2 / (inverse**2).sum(axis=1)))]
        return best

    def exchanged(self, chosen: list[int]) -> list[int]:
        """With each column in turn replaced by the one that is best in its place."""
        chosen = list(chosen)
        for position in range(len(chosen)):
            place = _most_useful(*self._beyond(chosen[:position] + chosen[position + 1 :]))
            chosen[position] = chosen[position] if place is None else place
        return chosen

    def _beyond(self, chosen: list[int]) -> tuple[Vector, Vector]:
        """What the chosen columns leave unexplained, of all columns and of the target."""
        basis = np.linalg.qr(self.columns[:, chosen])[0]
        return self.columns - basis @ (basis.T @ self.columns), self._target - basis @ (
            basis.T @ self._target
        )

    def _bic(self, squares: float, terms: int) -> float:
        """Extended by the number of such subsets (Chen and Chen, 2008, Biometrika 95, 759).

        With more columns than samples, some fit the rest by chance, and the plain criterion takes them all.
        """
        subsets = 2 * math.log(math.comb(self.columns.shape[1], terms))
        return self._count * math.log(max(squares, self._floor)) + terms * math.log(self._count + 1) + subsets


def _most_useful(columns: Vector, rest: Vector) -> int | None:
    """Of equally useful columns the first, which is the simplest."""
    lengths = np.linalg.norm(columns, axis=0)
    gains = np.where(lengths > _DEPENDENT, abs(rest @ columns) / np.maximum(lengths, _DEPENDENT), 0.0)
    return int(np.argmax(gains >= (1 - 1e-12) * gains.max())) if gains.max() > 0 else None
