"""Equipment symbols in the manner of ISO 10628, about their centres, and where their pipes join them."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from procsyn_plugins.drawing.figures import GRID, Point
from procsyn_plugins.drawing.flowsheet import Block


class Symbol(NamedTuple):
    """A closed outline and the strokes on it. The first and last outlets of an `upright` one are its ends."""

    outline: Sequence[Point]
    marks: Sequence[Sequence[Point]] = ()
    upright: bool = False


def _arc(x: float, y: float, across: float, up: float, start: int = 0, end: int = 360) -> list[Point]:
    angles = map(math.radians, range(start, end + 1, 10))
    return [(x + across * math.cos(angle), y + up * math.sin(angle)) for angle in angles]


def _box(x: float, y: float) -> list[Point]:
    return [(-x, -y), (x, -y), (x, y), (-x, y)]


def _vessel(x: float, y: float) -> list[Point]:
    """With dished ends."""
    return _arc(0, 8 - y, x, 8, 180, 360) + _arc(0, y - 8, x, 8, 0, 180)


def _levels(x: float, *heights: float) -> list[list[Point]]:
    return [[(-x, y), (x, y)] for y in heights]


def _utility(sign: int) -> Symbol:
    """The arrow follows the heat: up through a heater, down through a cooler."""
    arrow = [(-15, 15), (15, -15)], [(8, -14), (15, -15), (14, -8)]
    return Symbol(_CIRCLE, [_COIL, *([(x, sign * y) for x, y in stroke] for stroke in arrow)])


_CIRCLE = _arc(0, 0, 13, 13)
_COIL = [(-13, 0), (-7, 0), (-3, -6), (3, 6), (7, 0), (13, 0)]
_TRAYS = [[(-12, y), (6, y)] if y % 16 else [(-6, y), (12, y)] for y in range(-24, 25, 8)]
_FLAG = [(-14, -8), (6, -8), (14, 0), (6, 8), (-14, 8)]

SYMBOLS = {
    "box": Symbol(_box(18, 14)),
    "feed": Symbol(_FLAG),
    "product": Symbol(_FLAG, [[(1, -8), (9, 0), (1, 8)]]),
    "column": Symbol(_vessel(12, 40), _TRAYS, upright=True),
    "flash": Symbol(_vessel(13, 24), [*_levels(13, 8), *_levels(7, 12), *_levels(3, 16)], upright=True),
    "separator": Symbol(_box(14, 20), [[(-14, 20), (14, -20)]]),
    "bed": Symbol(_vessel(12, 24), [*_levels(12, -13, 13), *(_arc(0, y, 2, 2) for y in (-7, 0, 7))]),
    "reactor": Symbol(_vessel(15, 24), [[(-15, -13), (15, -13), (-15, 13), (15, 13), (-15, -13)]]),
    "stirred tank": Symbol(
        _vessel(17, 21), [[(0, -28), (0, 9)], _arc(-5, 9, 5, 2.5), _arc(5, 9, 5, 2.5), *_levels(4, -28)]
    ),
    "tubular reactor": Symbol(
        [(y, x) for x, y in _vessel(11, 28)],
        [*_levels(19, -5.5, 0, 5.5), [(-19, -11), (-19, 11)], [(19, -11), (19, 11)]],
    ),
    "membrane": Symbol(_box(22, 14), [[(x, x * 0.6), (x + 4, (x + 4) * 0.6)] for x in range(-21, 20, 7)]),
    "compressor": Symbol([(-14, -16), (14, -7), (14, 7), (-14, 16)]),
    "turbine": Symbol([(-14, -7), (14, -16), (14, 16), (-14, 7)]),
    "pump": Symbol(
        _arc(0, 0, 11, 11), [[(0, -11), (11, 0), (0, 11)], [(-7, 9), (-10, 14), (10, 14), (7, 9)]]
    ),
    "valve": Symbol([(-11, -7), (11, 7), (11, -7), (-11, 7)], [[(0, 0), (0, -10)], *_levels(4, -10)]),
    "heater": _utility(1),
    "cooler": _utility(-1),
    "exchanger": Symbol(_arc(0, 0, 16, 16), [[(-16, 0), (-9, 0), (-4, -8), (4, 8), (9, 0), (16, 0)]]),
    "furnace": Symbol(
        [(-16, 16), (-16, -9), (-5, -17), (-5, -27), (5, -27), (5, -17), (16, -9), (16, 16)],
        [[(-16, 0), (-10, 0), (-6, -6), (-2, 6), (2, -6), (6, 6), (10, 0), (16, 0)]],
    ),
    "mixer": Symbol([(-8, -10), (9, 0), (-8, 10)]),
    "splitter": Symbol([(-9, 0), (8, -10), (8, 10)]),
    "stream": Symbol([(-18, -3), (8, -3), (8, -8), (18, 0), (8, 8), (8, 3), (-18, 3)]),
    "pipe": Symbol(_box(8, 4)),
}

_LIGHT = re.compile("top|vap|gas|distillate|overhead|light", re.IGNORECASE)
_HEAVY = re.compile("bottom|liq|heav", re.IGNORECASE)


def fitted(block: Block) -> tuple[Symbol, dict[str, list[Point]]]:
    """A unit's symbol, tall enough for its ports, and for each port the start of a pipe from there."""
    symbol = SYMBOLS.get(block.symbol, SYMBOLS["box"])
    inlets, outlets = list(block.inlets), list(block.outlets)
    half = max(y for _, y in symbol.outline)
    nozzles: dict[str, list[Point]] = {}
    ends: dict[str, int] = {}
    if symbol.upright:
        inlets.sort(key=_lightness, reverse=True)  # a gas enters below the liquid that washes it
        material = sorted((port for port in outlets if port not in block.energy), key=_lightness)
        ends = {material[0]: -1, material[-1]: 1} if len(material) > 1 else {}
        outlets = [port for port in outlets if port not in ends]
    needed = GRID * (max(len(inlets), len(outlets)) - 1) + 4
    if needed > half:
        half, factor = needed + 4, (needed + 4) / half
        outline, *marks = ([(x, y * factor) for x, y in part] for part in (symbol.outline, *symbol.marks))
        symbol = Symbol(outline, marks)
    for port, sign in ends.items():
        nozzles[port] = [(0, sign * half), (0, sign * GRID * (math.ceil(half / GRID - 0.01) + 1))]
    for ports, side in ((inlets, min), (outlets, max)):
        for at, port in enumerate(ports):
            y = GRID * (2 * at + 1 - len(ports))
            nozzles[port] = [(side(_crossings(symbol.outline, y), default=0), y)]
    return symbol, nozzles


def _lightness(port: str) -> int:
    return bool(_HEAVY.search(port)) - bool(_LIGHT.search(port))


def _crossings(outline: Sequence[Point], y: float) -> list[float]:
    return [
        x0 + (x1 - x0) * (y - y0) / (y1 - y0)
        for (x0, y0), (x1, y1) in pairwise([*outline, outline[0]])
        if y0 != y1 and min(y0, y1) <= y <= max(y0, y1)
    ]
