"""The labels of streams. One that would cover something is left out: the tooltip has it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, product

from procsyn_plugins.drawing.figures import GRID, Point, Text, width_of

SIZE = 9
_LEADING, _PATCH, _MOST_TRIES = 10, 4, 60
_CLEARANCE = 6
"""If it can, a label keeps this far from other lines, so that it is plain which one it belongs to."""

_Area = tuple[float, float, float, float]
_Piece = tuple[Point, Point]


class Labels:
    """Keeps track of the paper that is covered, in small patches."""

    def __init__(self, width: float, height: float) -> None:
        self._size = width, height
        self._covered: set[tuple[int, int]] = set()
        self._users = Counter[frozenset[Point]]()

    def cover(self, points: Sequence[Point]) -> None:
        """Keep labels out of the rectangle round these points."""
        xs, ys = zip(*points, strict=True)
        self._covered.update(_patches((min(xs), min(ys), max(xs), max(ys))))

    def cover_line(self, points: Sequence[Point]) -> None:
        """Keep labels off a line."""
        for piece in pairwise(points):
            self.cover(piece)

    def share(self, points: Sequence[Point]) -> None:
        """Count a line. Where two run together, a label would not say whose it is."""
        self._users.update(frozenset(step) for piece in pairwise(points) for step in _steps(*piece))

    def beside(self, points: Sequence[Point], texts: Sequence[str], colour: str) -> list[Text]:
        """Lines of text at the first free place along a route, or nothing."""
        widths = [width_of(text, SIZE) for text in texts]
        places = list(_places(list(self._own(points)), len(texts), max(widths)))
        for clearance, (level, anchors) in product((_CLEARANCE, 0), places):
            areas = [(x - w / 2, y - 7, x + w / 2, y + 1) for (x, y), w in zip(anchors, widths, strict=True)]
            if all(self._is_free(_widened(area, level, clearance)) for area in areas):
                for left, top, right, bottom in areas:
                    self.cover([(left - 2, top), (right + 2, bottom)])
                return [Text(at, text, SIZE, colour) for at, text in zip(anchors, texts, strict=True)]
        return []

    def _own(self, points: Sequence[Point]) -> Iterator[_Piece]:
        for piece in pairwise(points):
            for is_own, run in groupby(_steps(*piece), key=lambda step: self._users[frozenset(step)] < 2):
                if is_own:
                    steps = list(run)
                    yield steps[0][0], steps[-1][1]

    def _is_free(self, area: _Area) -> bool:
        is_on_paper = min(area) >= 0 and area[2] <= self._size[0] and area[3] <= self._size[1]
        return is_on_paper and self._covered.isdisjoint(_patches(area))


def _widened(area: _Area, level: float, clearance: float) -> _Area:
    """On the side away from a line at this height."""
    left, top, right, bottom = area
    return (left, top - clearance, right, bottom) if top < level else (left, top, right, bottom + clearance)


def _patches(area: _Area) -> Iterable[tuple[int, int]]:
    left, top, right, bottom = (round(edge / _PATCH) for edge in area)
    return product(range(left, right + 1), range(top, bottom + 1))


def _steps(start: Point, end: Point) -> Iterable[_Piece]:
    """A straight piece, cut at each line of the grid."""
    axis = int(start[0] == end[0])
    low, high = sorted((start[axis], end[axis]))
    cuts = [low, *range(GRID * (int(low // GRID) + 1), math.ceil(high), GRID), high]
    return pairwise((start[0], cut) if axis else (cut, start[1]) for cut in cuts)


def _places(pieces: Sequence[_Piece], count: int, width: float) -> Iterator[tuple[float, list[Point]]]:
    """Astride, above or below a level piece, and then beside an upright one. Each with the line's height."""
    pieces = sorted(pieces, key=lambda p: (p[0][1] != p[1][1], -abs(p[0][0] - p[1][0])))
    above = [-4.0 - _LEADING * row for row in reversed(range(count))]
    below = [11.0 + _LEADING * row for row in range(count)]
    for (x0, y0), (x1, y1) in pieces:
        if y0 == y1:
            for rows in [above[1:] + below[:1]] * (count > 1) + [above, below]:
                yield from ((y0, [(x, y0 + row) for row in rows]) for x in _along(x0, x1, width - 16))
        else:
            for y, side in product(_along(y0, y1, _LEADING * count), (1, -1)):
                yield y, [(x0 + side * (width / 2 + 4), y + row + 2 + _LEADING * count / 2) for row in above]


def _along(start: float, end: float, length: float) -> list[float]:
    """From the middle outwards."""
    spare = int((abs(end - start) - length) / 2)
    shifts = range(0, spare + 1, max(2, 2 * spare // _MOST_TRIES))
    return [(start + end) / 2 + sign * shift for shift in shifts for sign in (1, -1)]
