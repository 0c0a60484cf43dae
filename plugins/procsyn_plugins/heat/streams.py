"""A stream table as plain numbers."""

import math
from dataclasses import dataclass
from numbers import Real

from procsyn.errors import ProblemError

MAX_TEMPERATURE = 10_000.0
MAX_HEAT = 1e18


@dataclass(frozen=True)
class Stream:
    """A stream to be heated or cooled, whose temperature is linear in its heat.

    Attributes:
        supply: The temperature at which it comes, K.
        target: The temperature at which it must leave, K. For boiling or condensing it equals `supply`.
        heat: What it takes in, W. That of a hot stream is negative.
        film: Its film coefficient of heat transfer, W/(m^2 K), if that is known.
    """

    name: str
    supply: float
    target: float
    heat: float
    film: float | None = None

    def __post_init__(self) -> None:
        if fault := self._fault():
            raise ProblemError(f"Stream {self.name!r}: {fault}")

    def _fault(self) -> str:
        numbers = (self.supply, self.target, self.heat, 1.0 if self.film is None else self.film)
        if not all(isinstance(number, Real) and math.isfinite(number) for number in numbers):
            return "Give its temperatures (K), heat (W) and film coefficient (W/m2/K) as finite numbers."
        if not all(0 < end <= MAX_TEMPERATURE for end in (self.supply, self.target)):
            return f"Its temperatures must be above 0 K and at most {MAX_TEMPERATURE:.0f} K."
        if not 0 < abs(self.heat) <= MAX_HEAT:
            return f"Its heat must not be zero, nor over {MAX_HEAT:.0e} W."
        if self.heat * (self.target - self.supply) < 0:
            return "Its heat has the wrong sign. It is negative for a stream that is cooled."
        return "" if numbers[3] > 0 else "Its film coefficient must be above zero."

    @property
    def is_hot(self) -> bool:
        """Whether it gives off heat."""
        return self.heat < 0


@dataclass(frozen=True)
class Exchange:
    """One counter-current exchanger of a network. Either side may be a utility.

    Attributes:
        stage: From 1 at the hot end. It is 0 for a heater or a cooler, which stands at its stream's end.
        duty: W.
        hot_ends: The hot side's inlet and outlet, K. Likewise `cold_ends`.
        area: With the exact logarithmic mean, m^2.
    """

    hot: str
    cold: str
    stage: int
    duty: float
    hot_ends: tuple[float, float]
    cold_ends: tuple[float, float]
    area: float


def stream_between(name: str, supply: float, target: float, heat: float, film: float | None = None) -> Stream:
    """That of a unit. A change of pressure, or a solver's tolerance, can turn its temperatures around."""
    first, last = sorted((supply, target), reverse=heat < 0)
    return Stream(name, first, last, heat, film)
