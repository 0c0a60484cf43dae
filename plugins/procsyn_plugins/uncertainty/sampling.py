"""Distributions, and scenarios as a Latin hypercube sample of them.

McKay, Beckman and Conover (1979), Technometrics 21, 239.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Integral
from typing import Any

from procsyn import ProblemError
from procsyn.errors import located
from procsyn.quantities import conversion, is_convertible, split_quantity
from procsyn_plugins.uncertainty.probabilities import MAX_SCENARIOS
from procsyn_plugins.uncertainty.rows import Scenario, parameter_name

_OPEN = 1e-12
"""Keeps a quantile off 0 and 1, where a normal distribution has no value."""


@dataclass(frozen=True)
class Distribution(ABC):
    """Of one parameter. Its arguments are all quantities, or all bare numbers in the parameter's measure."""

    def __post_init__(self) -> None:
        with located(type(self).__name__):
            numbers = self._numbers()
            if not numbers.get("low", -math.inf) < numbers.get("high", math.inf):
                raise ProblemError("low must be below high. Put the lower limit first.")
            self._check(numbers)

    def quantiles(self, shares: Any) -> list[float | str]:
        """The values below which it lies with these probabilities."""
        numbers, measure = self._law(**self._numbers()).ppf(shares), self._measure()
        return [f"{number:.12g} {measure}" if measure else float(f"{number:.12g}") for number in numbers]

    @abstractmethod
    def _check(self, numbers: Mapping[str, float]) -> None:
        """Refuse arguments that make no such distribution."""

    @abstractmethod
    def _law(self, **numbers: float) -> Any:
        """SciPy's."""

    def _given(self) -> dict[str, tuple[float, str]]:
        found = {}
        for field in fields(self):
            if (given := getattr(self, field.name)) is not None or field.default is not None:
                with located(field.name):
                    found[field.name] = split_quantity(given)
        return found

    def _measure(self) -> str:
        return next((measure for _, measure in self._given().values() if measure), "")

    def _numbers(self) -> dict[str, float]:
        """All in one measure."""
        found, target = {}, self._measure()
        for name, (number, measure) in self._given().items():
            with located(name):
                if target and not measure and (number or name == "mean"):
                    raise ProblemError(f"Give it a unit of measure too, as in '{number:g} {target}'.")
                found[name] = _converted(number, measure or target, target, name == "deviation")
        return found


@dataclass(frozen=True)
class Normal(Distribution):
    """A normal distribution, which may be cut off at `low` and `high`.

    Attributes:
        mean: Before any cutting.
        deviation: The standard deviation, likewise. It is a difference, so "5 degC" is 5 K.
    """

    mean: float | str
    deviation: float | str
    _: KW_ONLY
    low: float | str | None = None
    high: float | str | None = None

    def _check(self, numbers: Mapping[str, float]) -> None:
        if numbers["deviation"] <= 0:
            raise ProblemError("The deviation must be above 0. Leave a certain parameter out.")
        if not numbers.get("low", -math.inf) <= numbers["mean"] <= numbers.get("high", math.inf):
            raise ProblemError("The mean must lie from low to high. Check their units of measure.")

    def _law(self, **numbers: float) -> Any:
        from scipy.stats import truncnorm

        mean, deviation = numbers["mean"], numbers["deviation"]
        ends = numbers.get("low", -math.inf), numbers.get("high", math.inf)
        return truncnorm(*((end - mean) / deviation for end in ends), mean, deviation)


@dataclass(frozen=True)
class Uniform(Distribution):
    """Every value from `low` to `high` is as likely as any other."""

    low: float | str
    high: float | str

    def _check(self, numbers: Mapping[str, float]) -> None:
        """Any two limits in order will do."""

    def _law(self, **numbers: float) -> Any:
        from scipy.stats import uniform

        return uniform(numbers["low"], numbers["high"] - numbers["low"])


@dataclass(frozen=True)
class Triangular(Distribution):
    """The density rises from `low` to the likeliest value, `mode`, and falls from there to `high`."""

    low: float | str
    mode: float | str
    high: float | str

    def _check(self, numbers: Mapping[str, float]) -> None:
        if not numbers["low"] <= numbers["mode"] <= numbers["high"]:
            raise ProblemError("The mode must lie from low to high. The order is low, mode, high.")

    def _law(self, **numbers: float) -> Any:
        from scipy.stats import triang

        width = numbers["high"] - numbers["low"]
        return triang((numbers["mode"] - numbers["low"]) / width, numbers["low"], width)


def sampled(distributions: Mapping[str, Distribution], count: int, seed: int) -> list[Scenario]:
    """Each parameter has one value in each of `count` equally likely intervals. They are paired by chance."""
    if not isinstance(distributions, Mapping) or not distributions:
        raise ProblemError("Give distributions by parameter, as in {'price': Uniform(2, 3)}.")
    for key in (key for key, given in distributions.items() if not isinstance(given, Distribution)):
        raise ProblemError(f"Parameter {str(key)!r}: Give it a Normal, a Uniform or a Triangular.")
    if not _is_whole(count) or not 1 <= count <= MAX_SCENARIOS:
        raise ProblemError(f"count must be a whole number from 1 to {MAX_SCENARIOS:,}; got {count!r}.")
    if not _is_whole(seed) or seed < 0:
        raise ProblemError(f"seed must be a whole number, 0 or more; got {seed!r}.")
    from scipy.stats import qmc

    shares = qmc.LatinHypercube(len(distributions), seed=seed).random(count).clip(_OPEN, 1 - _OPEN)
    columns = {
        parameter_name(key): distribution.quantiles(column)
        for (key, distribution), column in zip(distributions.items(), shares.T, strict=True)
    }
    return [
        Scenario(f"sample {row + 1}", 1 / count, {key: column[row] for key, column in columns.items()})
        for row in range(count)
    ]


def _is_whole(given: object) -> bool:
    return isinstance(given, Integral) and not isinstance(given, bool)


def _converted(number: float, source: str, target: str, is_difference: bool) -> float:
    if source == target:
        return number
    if is_difference and is_convertible(target, "K"):  # pint turns no delta_degC into degC
        return number * conversion(source, "delta_degC", 1.0)[0] / conversion(target, "delta_degC", 1.0)[0]
    factor, offset = conversion(source, target, 1.0)
    if not math.isclose(factor, conversion(source, target, 2.0)[0]):
        raise ProblemError(f"From {source} to {target} depends on the hours in a year. Give it in {target}.")
    return factor * number + (0.0 if is_difference else offset)
