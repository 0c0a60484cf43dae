"""Error maximization sampling (Pedrozo et al., section 2.2), without derivatives.

The error is known only where there are samples. Between them it is estimated from how far the neighbours
surprise the surrogate, and is taken to grow with the distance from them. Each batch maximizes that estimate,
and its true errors steer the next.
"""

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.surrogates.fitting.radial import squared_distances

_CANDIDATES, _WORST = 400, 5
_STEP = 0.15


def likely_worst(
    good: Vector, surprises: Vector, failed: Vector, count: int, generator: np.random.Generator
) -> Vector:
    """Points of the unit cube, apart from each other and nearer to a success than to a failure."""
    shape = (_CANDIDATES, good.shape[1])
    worst = good[generator.choice(np.argsort(-surprises, kind="stable")[:_WORST], _CANDIDATES)]
    # A fit is worst at the faces of the cube, so many candidates are clipped onto them.
    candidates = np.vstack([generator.uniform(-0.1, 1.1, shape), generator.normal(worst, _STEP)]).clip(0, 1)
    distances = squared_distances(candidates, good) + 1e-12
    nearness = distances**-2
    expected, room = nearness @ surprises / nearness.sum(axis=1) + 1e-9, distances.min(axis=1)
    if len(failed):
        expected *= room < squared_distances(candidates, failed).min(axis=1)
    chosen = []
    for _ in range(count):
        chosen.append(candidates[np.argmax(expected * np.sqrt(room))])
        room = np.minimum(room, squared_distances(candidates, chosen[-1][None])[:, 0])
    return np.array(chosen)
