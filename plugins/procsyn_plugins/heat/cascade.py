"""The least utilities of a set of streams, by the problem table (Linnhoff and Flower, 1978)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

import numpy as np

from procsyn.errors import ProblemError
from procsyn_plugins.heat.streams import MAX_TEMPERATURE, Stream

_SAME_TEMPERATURE = 1e-9
"""K. Rounding must not part two isothermal streams that are exactly one approach apart."""
_NO_HEAT = 1e-11
"""The share of all streams' heat that counts as rounding."""
_SCALE = 2**80
"""Slopes are summed as integers, so that a nearly isothermal stream leaves no residue where it ends."""


class Point(NamedTuple):
    """A corner of a curve: W and K."""

    heat: float
    temperature: float


@dataclass(frozen=True)
class Targets:
    """What no network of exchangers can improve on. Each curve runs from its cold end.

    Attributes:
        approach: The least temperature difference, K.
        hot_utility: W. Likewise `cold_utility`, and `recovery`, which passes between the streams.
        pinches: Each hot-side temperature past which no heat flows, hottest first, K. A threshold
            problem, which needs at most one of the utilities, has none.
        hot_composite: Begins at no heat. `cold_composite` begins at the cold utility.
        grand_composite: The heat that flows down past each shifted temperature, which is half an approach
            below the hot side's.
    """

    approach: float
    hot_utility: float
    cold_utility: float
    recovery: float
    pinches: tuple[float, ...]
    hot_composite: tuple[Point, ...] = field(repr=False)
    cold_composite: tuple[Point, ...] = field(repr=False)
    grand_composite: tuple[Point, ...] = field(repr=False)

    @property
    def pinch(self) -> float | None:
        """The hottest pinch on the hot side, K. None for a threshold problem."""
        return self.pinches[0] if self.pinches else None


def targets(streams: Iterable[Stream], approach: float = 10.0) -> Targets:
    """The least hot and cold utility at an `approach` in K, in O(n log n) time for n streams.

    Streams that are exactly one approach apart can exchange heat, isothermal ones too.

    >>> found = targets([Stream("oil", 400, 300, -1000), Stream("feed", 310, 410, 1000)], 10)
    >>> found.hot_utility, found.cold_utility, found.pinch
    (200.0, 200.0, 400.0)
    """
    if not isinstance(approach, Real) or not 0 <= approach <= MAX_TEMPERATURE:
        raise ProblemError(f"The approach must be from 0 to {MAX_TEMPERATURE:.0f} K; got {approach!r}.")
    streams = list(streams)
    hot = [(s.target, s.supply, -s.heat) for s in streams if s.is_hot]
    cold = [(s.supply, s.target, s.heat) for s in streams if not s.is_hot]
    noise = _NO_HEAT * sum(abs(stream.heat) for stream in streams)
    flows = _cascade(hot, cold, approach, noise)
    cooling, heating = (flows[0].heat, flows[-1].heat) if flows else (0.0, 0.0)
    pinches = (t for heat, t in reversed(flows) if heating and cooling and not heat)
    recovery = sum(heat for *_, heat in hot) - cooling
    return Targets(
        float(approach),
        heating,
        cooling,
        recovery if recovery > noise else 0.0,
        tuple(dict.fromkeys(pinches)),
        tuple(_composite(hot)),
        tuple(Point(heat + cooling, t) for heat, t in _composite(cold)),
        tuple(Point(heat, t - approach / 2) for heat, t in flows),
    )


_Span = tuple[float, float, float]
"""The lower and the upper temperature, and the heat between them."""


def _cascade(hot: list[_Span], cold: list[_Span], approach: float, noise: float) -> list[Point]:
    """The heat that flows down past each hot-side temperature, with just enough utility."""
    taken = _composite(
        [(low, high, -heat) for low, high, heat in hot]
        + [(low + approach, high + approach, heat) for low, high, heat in cold]
    )
    least = min((point.heat for point in taken), default=0.0)
    return [Point(heat - least if heat - least > noise else 0.0, t) for heat, t in taken]


def _composite(spans: list[_Span]) -> list[Point]:
    """The heat of all spans below each temperature. Isothermal ones give two points at one temperature."""
    levels, places = _levels([end for span in spans for end in span[:2]])
    bends, steps = [0] * len(levels), [0.0] * len(levels)
    for low, high, (_, _, heat) in zip(places[::2], places[1::2], spans, strict=True):
        if low == high:
            steps[low] += heat
        else:
            rise = round(heat / (levels[high] - levels[low]) * _SCALE)
            bends[low] += rise
            bends[high] -= rise
    points, total, slope, below = [], 0.0, 0, 0.0
    for level, bend, step in zip(levels, bends, steps, strict=True):
        total += slope / _SCALE * (level - below)
        points.append(Point(total, level))
        if step:
            total += step
            points.append(Point(total, level))
        slope, below = slope + bend, level
    return points


def _levels(temperatures: list[float]) -> tuple[list[float], list[int]]:
    """Those that differ by more than rounding, in rising order, and the place of each among them."""
    distinct, places = np.unique(np.array(temperatures, dtype=float), return_inverse=True)
    is_new = np.diff(distinct, prepend=-1.0) > _SAME_TEMPERATURE
    return distinct[is_new].tolist(), (np.cumsum(is_new) - 1)[places].tolist()
