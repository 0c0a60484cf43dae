"""Linear rows that every point of a definition's graph meets: McCormick's, secants and tangents."""

import math
from collections.abc import Iterator

import numpy as np

from procsyn.search import Row
from procsyn_plugins.engine.relaxation.curvature import shape
from procsyn_plugins.engine.relaxation.lifting import Definition
from procsyn_plugins.engine.relaxation.propagation import Box


def envelope(definition: Definition, box: Box) -> Iterator[Row]:
    """The rows that the bounds give."""
    if definition.kind in ("mul", "div"):
        yield from _mccormick(definition, box)
        return
    if len(definition.arguments) != 1:
        return
    low, high = box.of(definition.arguments[0])
    if not (bend := shape(definition, (low, high))[0]):
        return
    if math.isfinite(high - low):
        spots = np.linspace(low, high, 5).tolist()
        first, last = _value_and_slope(definition, low)[0], _value_and_slope(definition, high)[0]
        if high - low > 1e-7 * max(1.0, abs(low)):
            yield from _line(definition, low, first, (last - first) / (high - low), -bend)
    else:
        spots = [min(max(spot, low), high) for spot in (-10.0, -1.0, 0.0, 1.0, 10.0)]
    for spot in dict.fromkeys(spots):
        yield from tangent(definition, box, spot)


def tangent(definition: Definition, box: Box, spot: float) -> Iterator[Row]:
    """The tangent of a convex or concave function of one argument, at a value of that argument."""
    low, high = box.of(definition.arguments[0])
    if bend := shape(definition, (low, high))[0]:
        spot = min(max(spot, low), high)
        yield from _line(definition, spot, *_value_and_slope(definition, spot), bend)


def _mccormick(definition: Definition, box: Box) -> Iterator[Row]:
    w, (x, y) = definition.result, definition.arguments
    if definition.kind == "div":
        w, x = x, w
    for side_x, a in enumerate(box.of(x)):
        for side_y, b in enumerate(box.of(y)):
            if math.isfinite(a) and math.isfinite(b):  # (x - a) * (y - b) has a known sign
                terms = {w: 1.0}
                terms[x] = terms.get(x, 0.0) - b
                terms[y] = terms.get(y, 0.0) - a
                limits = (-a * b, math.inf) if side_x == side_y else (-math.inf, -a * b)
                yield Row(terms, *limits, definition.when)


def _line(definition: Definition, spot: float, height: float, slope: float, above: int) -> Iterator[Row]:
    """The result lies above (1) or below (-1) a line."""
    if math.isfinite(level := height - slope * spot):
        limits = (level, math.inf) if above > 0 else (-math.inf, level)
        yield Row({definition.result: 1.0, definition.arguments[0]: -slope}, *limits, definition.when)


def _value_and_slope(definition: Definition, spot: float) -> tuple[float, float]:
    x, p = np.float64(spot), definition.exponent
    with np.errstate(all="ignore"):
        value, slope = {
            "exp": lambda: (np.exp(x), np.exp(x)),
            "log": lambda: (np.log(x), 1 / x),
            "fabs": lambda: (abs(x), np.sign(x)),
            "pow": lambda: (x**p, p * x ** (p - 1)),
        }[definition.kind]()  # type: ignore[no-untyped-call]
    return float(value), float(slope)
