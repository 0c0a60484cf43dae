"""The terms on which a network is designed, and what an exchanger costs on them. All is in SI units."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

REQUIRED_SHARE = 0.01
"""A required match of streams with the heats a and b carries at least this much of a b / (a + b)."""

_NODES, _WEIGHTS = (np.asarray(part) / 2 for part in np.polynomial.legendre.leggauss(5))


class Place(NamedTuple):
    """Where an exchanger may stand. Stages count from 1 at the hot end; a heater or a cooler has 0."""

    hot: str
    cold: str
    stage: int


class Level(NamedTuple):
    """A utility: its two temperatures (K), its price (USD/yr for each W) and its film coefficient."""

    name: str
    supply: float
    target: float
    price: float
    film: float
    is_hot: bool


class Law(NamedTuple):
    """An exchanger of A m^2 costs fixed + factor A^exponent, USD/yr."""

    fixed: float
    factor: float
    exponent: float


class Network(NamedTuple):
    """The duty of each exchanger (W), and the cost of them all with the utilities (USD/yr)."""

    cost: float
    duties: Mapping[Place, float]


@dataclass(frozen=True)
class Terms:
    """All but the streams.

    Attributes:
        approach: The least temperature difference at either end of a match, K.
        utility_approach: The same for heaters and coolers.
        exchanger: For matches and coolers.
        mean: "logarithmic" or "chen".
        forbidden: Pairs of a hot and a cold name. Either may be a utility.
        required: Pairs of streams that must have a match.
    """

    utilities: Sequence[Level]
    stages: int
    approach: float
    utility_approach: float
    exchanger: Law
    heater: Law
    mean: str = "logarithmic"
    forbidden: Collection[tuple[str, str]] = ()
    required: Collection[tuple[str, str]] = ()

    def places(self, hot: Sequence[str], cold: Sequence[str]) -> Iterator[Place]:
        """Each that is not forbidden. A stream may use only one of its heaters or coolers."""
        found = [Place(a, b, stage) for stage in range(1, self.stages + 1) for a in hot for b in cold]
        for level in self.utilities:
            found += [Place(level.name, b, 0) for b in cold if level.is_hot]
            found += [Place(a, level.name, 0) for a in hot if not level.is_hot]
        return (place for place in found if place[:2] not in self.forbidden)


def mean_difference(kind: str, first: Any, second: Any) -> Any:
    """The mean of two positive temperature differences: numbers, arrays or expressions.

    Chen (1987), Chem. Eng. Sci. 42, 2488, errs on the low side. The logarithmic mean is the integral of
    a^t b^(1 - t) from 0 to 1, which has a value if the two are equal. Five Gauss points give it within 1e-6
    up to a ratio of 100.
    """
    if kind == "chen":
        return (first * second * (first + second) / 2) ** (1 / 3)
    points = zip(_NODES.tolist(), _WEIGHTS.tolist(), strict=True)
    return sum(weight * first ** (0.5 + node) * second ** (0.5 - node) for node, weight in points)
