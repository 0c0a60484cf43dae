"""Keeping a search out of where the true model fails. No fence shuts out a sample that succeeded."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.surrogates.fitting.radial import squared_distances

CLOSE = 0.001
"""An edge that is known to within this share of the ranges is not sought further."""


class Fence(NamedTuple):
    """``linear . z + curvature * z . z <= limit`` in the unit cube: a half-space, or all but a ball."""

    linear: Sequence[float]
    curvature: float
    limit: float

    def side(self, cube: Sequence[Any]) -> Any:
        """The left side, for numbers or Pyomo expressions."""
        total = sum(weight * z for weight, z in zip(self.linear, cube, strict=True) if weight)
        return total + self.curvature * sum(z**2 for z in cube) if self.curvature else total


def fences_around(visited: Vector, failed: Vector, good: Vector) -> list[Fence]:
    """Fences that shut out each failure that a search has `visited`. Other failures help to place them."""
    fences: list[Fence] = []
    for point in visited[::-1]:
        if all(fence.side(point) < fence.limit + 1e-9 for fence in fences):
            fences.append(_plane(point, failed, good) or _ball(point, good))
    return fences


def _plane(point: Vector, failed: Vector, good: Vector) -> Fence | None:
    """With as many other failures behind it as can be, the nearest first."""
    behind, normal = point[None], _separating(point[None], good)
    if normal is None:
        return None
    for other in failed[np.argsort(squared_distances(point[None], failed)[0], kind="stable")]:
        more = np.vstack([behind, other])
        is_behind = normal @ other >= (behind @ normal).min()
        if (turned := normal if is_behind else _separating(more, good)) is not None:
            behind, normal = more, turned
    inside, outside = (good @ normal).max(), (behind @ normal).min()
    # While the gap is wide, the search may try its far side. That either succeeds or narrows it.
    limit = inside if outside - inside <= 2 * CLOSE else outside - CLOSE
    return Fence(normal.tolist(), 0.0, float(limit))


def _separating(failed: Vector, good: Vector) -> Vector | None:
    """The normal of the plane of widest margin in the 1-norm, which involves as few inputs as it can."""
    from scipy.optimize import linprog

    count, sides = good.shape[1], np.vstack([good, -failed])
    offsets = np.concatenate([-np.ones(len(good)), np.ones(len(failed))])
    found = linprog(
        np.append(np.ones(2 * count), 0.0),
        np.column_stack([sides, -sides, offsets]),
        -np.ones(len(sides)),
        bounds=[(0, 1e5)] * (2 * count) + [(None, None)],
    )
    if not found.success:
        return None
    normal: Vector = found.x[:count] - found.x[count:-1]
    return normal / np.linalg.norm(normal)


def _ball(point: Vector, good: Vector) -> Fence:
    """For a failure amid successes."""
    radius_squared = squared_distances(point[None], good).min()
    return Fence((2 * point).tolist(), -1.0, float(point @ point - radius_squared))
