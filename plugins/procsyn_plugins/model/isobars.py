"""What to say when streams that mix cannot have one pressure."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pyomo.core import value

from procsyn import Expression

_SAME = 1e-4


class Arrival(NamedTuple):
    """A live stream into a junction."""

    name: str
    pressure: Expression
    is_recycle: bool


def clash(place: str, arrivals: Sequence[Arrival], has_measures: bool) -> Iterator[str]:
    """The streams with the lowest and the highest pressure, if those differ, and the remedy."""
    low, high = (pick(arrivals, key=lambda arrival: value(arrival.pressure)) for pick in (min, max))
    if value(high.pressure - low.pressure) <= _SAME * value(high.pressure):
        return
    lower, higher = (
        f"{value(end.pressure) / 1e5:.4g} bar" if has_measures else f"{value(end.pressure):.4g}"
        for end in (low, high)
    )
    raising, lowering = f"a Pump or a Compressor to {low.name!r}", f"a Valve to {high.name!r}"
    # A loop that loses pressure would lose it from any level, so no valve can close it.
    remedy = raising if low.is_recycle and not high.is_recycle else f"{lowering}, or {raising}"
    yield (
        f"{place}: Streams that mix need one pressure, but {low.name!r} arrives at {lower} "
        f"and {high.name!r} at {higher}. Add {remedy}."
    )
