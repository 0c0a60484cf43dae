"""The least utilities of a set of streams, by the problem table (Linnhoff and Flower, 1978)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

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
    level_of = _levels(end for span in spans for end in span[:2])
    bends = dict.fromkeys(level_of.values(), 0)
    steps: dict[float, float] = {}
    for start, end, heat in spans:
        low, high = level_of[start], level_of[end]
        if low == high:
            steps[low] = steps.get(low, 0.0) + heat
        else:
            rise = round(heat / (high - low) * _SCALE)
            bends[low] += rise
            bends[high] -= rise
    points, total, slope, below = [], 0.0, 0, 0.0
    for level, bend in bends.items():
        total += slope / _SCALE * (level - below)
        points.append(Point(total, level))
        if steps.get(level):
            total += steps[level]
            points.append(Point(total, level))
        slope, below = slope + bend, level
    return points


def _levels(temperatures: Iterable[float]) -> dict[float, float]:
    """Each temperature in rising order, with the one that stands for all that differ only by rounding."""
    level_of, level = {}, -1.0
    for temperature in sorted(set(temperatures)):
        if temperature - level > _SAME_TEMPERATURE:
            level = float(temperature)
        level_of[temperature] = level
    return level_of
