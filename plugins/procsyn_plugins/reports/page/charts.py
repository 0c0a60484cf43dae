"""The geometry of a `Chart`. Matplotlib takes 0.1 s for a plot, and a report has dozens of profiles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from procsyn_plugins.reports.parts import Chart
from procsyn_plugins.reports.tables import decimals_for

WIDTH, HEIGHT = 280, 180
_TOP, _BOTTOM, _RIGHT, _LETTER = 8, 20, 18, 6.4
_LARGEST = 1e100
_FLAT = 1e-6
"""A range below this share of its values is a solver's noise, which must not fill the plot."""


class Trace(NamedTuple):
    """One series, in the coordinates of the picture."""

    name: str
    is_line: bool
    points: Sequence[tuple[float, float]]


class Plot(NamedTuple):
    """The frame, each tick's place and text, and the series."""

    left: float
    right: float
    top: float
    bottom: float
    across: Sequence[tuple[float, str]]
    up: Sequence[tuple[float, str]]
    traces: Sequence[Trace]


def plot(chart: Chart) -> Plot:
    """Points that are not finite are left out."""
    series = [
        Trace(name, group is chart.lines, [p for p in zip(*data, strict=True) if all(map(_is_finite, p))])
        for group in (chart.lines, chart.dots)
        for name, data in group.items()
    ]
    xs, ys = (ticks([point[axis] for trace in series for point in trace.points]) for axis in (0, 1))
    x_texts, y_texts = _texts(xs), _texts(ys)
    left, top, bottom = 8 + _LETTER * max(map(len, y_texts)), _TOP, HEIGHT - _BOTTOM
    right = WIDTH - max(_RIGHT, _LETTER * len(x_texts[-1]) / 2 + 2)

    def across(x: float) -> float:
        return round(left + (right - left) * (x - xs[0]) / (xs[-1] - xs[0]), 1)

    def up(y: float) -> float:
        return round(bottom + (top - bottom) * (y - ys[0]) / (ys[-1] - ys[0]), 1)

    every = math.ceil(len(xs) * _LETTER * (max(map(len, x_texts)) + 1) / (right - left))
    return Plot(
        left,
        right,
        top,
        bottom,
        list(zip(map(across, xs), x_texts, strict=True))[::every],
        list(zip(map(up, ys), y_texts, strict=True)),
        [trace._replace(points=[(across(x), up(y)) for x, y in trace.points]) for trace in series],
    )


def ticks(values: Sequence[float]) -> list[float]:
    """Round numbers that span the values, and are whole if all values are.

    >>> ticks([3, 17]), ticks([])
    ([0.0, 5.0, 10.0, 15.0, 20.0], [-1.0, -0.5, 0.0, 0.5, 1.0])
    """
    low, high = min(values, default=0.0), max(values, default=0.0)
    size = max(abs(low), abs(high))
    if size < 1 / _LARGEST:
        low, high = -1.0, 1.0
    elif high - low <= _FLAT * size:
        low, high = low - 0.05 * size, high + 0.05 * size
    is_whole = size > 0 and all(float(value).is_integer() for value in values)
    rough = max((high - low) / 6, 1.0 if is_whole else 0.0)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= rough * 0.999)
    first, last = math.floor(low / step + 1e-3), math.ceil(high / step - 1e-3)
    return [index * step for index in range(first, last + 1)]


def _texts(marks: Sequence[float]) -> list[str]:
    step, size = marks[1] - marks[0], max(map(abs, marks))
    if size >= 1e10 or step < 1e-6:
        return [f"{mark:z.7g}" for mark in marks]
    decimals = max(0, decimals_for(step * 1.001) - 5)
    return [f"{mark:z,.{decimals}f}" for mark in marks]


def _is_finite(number: float) -> bool:
    return abs(number) < _LARGEST
