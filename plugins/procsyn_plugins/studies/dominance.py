"""Removing the points that others beat or repeat."""

import math
from collections.abc import Sequence

Pair = tuple[float, float]


def undominated(points: Sequence[Pair], tolerances: Pair) -> list[int]:
    """The indices of the front, by rising first value. Less is better in both.

    Each point that is left out is matched, within the tolerances, by one that is kept. It takes one sort.

    >>> undominated([(3, 1), (1, 3), (2, 3), (1.001, 2.999), (4, 4)], (0.01, 0.01))
    [1, 0]
    """
    kept: list[int] = []
    reach = -math.inf
    for index in sorted(range(len(points)), key=points.__getitem__):
        first, second = points[index]
        if kept and second >= points[kept[-1]][1] - tolerances[1]:
            continue
        if first <= reach:
            kept[-1] = index  # the reach stays, so that small steps cannot add up
        else:
            kept.append(index)
            reach = first + tolerances[0]
    return kept
