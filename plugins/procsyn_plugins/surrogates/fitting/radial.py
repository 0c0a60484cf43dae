"""Gaussian radial basis functions that make up for a regression where it misses (Pedrozo et al., eq. 1)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from procsyn.search import Vector

_WIDTHS = (2.0, 1.0, 0.5, 0.25, 0.12, 0.05)
"""Those tried, as shares of the diagonal of the cube."""
_RIDGE = 1e-9
"""It keeps the weights finite where centres nearly coincide."""
_MOST_CENTRES = 150
_ROUNDS = 8


class Radial(NamedTuple):
    """The sum of ``weight * exp(-sharpness * distance^2)`` over the centres, which lie in the unit cube."""

    centres: Vector
    weights: Vector
    sharpness: float = 1.0

    def __call__(self, points: Vector) -> Vector:
        return np.exp(-self.sharpness * squared_distances(points, self.centres)) @ self.weights


def no_radial(inputs: int) -> Radial:
    return Radial(np.empty((0, inputs)), np.empty(0))


def squared_distances(first: Vector, second: Vector) -> Vector:
    """From each point of the first to each of the second."""
    return sum((first[:, [i]] - second[:, i]) ** 2 for i in range(first.shape[1]))  # type: ignore[return-value]


def radial_fit(
    points: Vector, residuals: Vector, excess: Callable[[Vector], Vector], everywhere: bool
) -> tuple[Radial, Vector]:
    """Interpolate the residuals of the samples that are missed, or `everywhere`.

    `excess` turns what is left of each residual into its error, as a multiple of its tolerance.

    Returns:
        The functions of the width that predicts best, and what they would leave of each residual without a
        centre of its own (by Rippa's formula).
    """
    first = np.arange(len(points)) if everywhere else _missed(excess(residuals), _MOST_CENTRES)
    if not len(first):
        return no_radial(points.shape[1]), residuals
    distances = squared_distances(points, points)
    fits = [
        _interpolated(points, distances, residuals, excess, first, 1 / (width**2 * points.shape[1]))
        for width in _WIDTHS
    ]

    def demerit(fit: tuple[Radial, Vector]) -> tuple[bool, float]:
        is_missing = bool((excess(residuals - fit[0](points)) > 1).any())
        return is_missing, float(np.log1p(excess(fit[1]) ** 2).mean())

    return min(fits, key=demerit)


def _interpolated(
    points: Vector,
    distances: Vector,
    residuals: Vector,
    excess: Callable[[Vector], Vector],
    centres: np.ndarray,
    sharpness: float,
) -> tuple[Radial, Vector]:
    """A function may spoil its neighbours, which then get their own."""
    for turn in range(_ROUNDS):
        bells = np.exp(-sharpness * distances[:, centres])
        inverse = np.linalg.inv(bells[centres] + _RIDGE * np.eye(len(centres)))
        weights = inverse @ residuals[centres]
        left = residuals - bells @ weights
        errors = excess(left)
        errors[centres] = 0.0
        if turn == _ROUNDS - 1 or not len(more := _missed(errors, _MOST_CENTRES - len(centres))):
            break
        centres = np.concatenate([centres, more])
    left[centres] = weights / np.diag(inverse)
    return Radial(points[centres], weights, sharpness), left


def _missed(errors: Vector, most: int) -> np.ndarray:
    """The worst first."""
    return np.argsort(-errors, kind="stable")[: max(0, min(most, int((errors > 1).sum())))]
