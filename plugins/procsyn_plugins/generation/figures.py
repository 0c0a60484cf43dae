"""The numbers behind a problem's quantities, and the properties that generation goes by."""

import math
from collections.abc import Mapping
from functools import cached_property

from procsyn import Problem, ProblemError, Range, Spec, Value
from procsyn.graph.values import Symbol
from procsyn.quantities import conversion, is_convertible, split_quantity
from procsyn_plugins.properties.flashing import flash, saturation_pressure

ATMOSPHERE = 101325.0
HIGHEST_PRESSURE = 30e5
"""Of a column or a drum that generation draws, Pa."""
_SLACK = 2.0
"""Beyond the approach, so that a temperature is clear of the step to the next utility, K."""

Amounts = Mapping[str, float]


class Figures:
    """All in SI units, at the present values of the parameters."""

    def __init__(self, problem: Problem) -> None:
        if (package := problem.graph.material.properties) is None:
            raise ProblemError(
                "Generation needs properties. Give a package, as in Superstructure(Ideal([...]))."
            )
        self.package, self._problem = package, problem

    def number(self, given: Value, measure: str = "") -> float:
        """A value in this measure."""
        number, source = split_quantity(self._stated(given))
        factor, offset = conversion(source or measure, measure, self._problem.seconds_per_year)
        return factor * number + offset

    def moles(self, flow: Value, fractions: Amounts) -> float:
        """A flow of this composition, which may be stated by mass, in mol/s."""
        if not is_convertible(split_quantity(self._stated(flow))[1], "kg/s"):
            return self.number(flow, "mol/s")
        return self.number(flow, "kg/s") / sum(self.package.molar_masses[c] * z for c, z in fractions.items())

    def ends(self, spec: Spec, measure: str, otherwise: tuple[float, float]) -> tuple[float, float]:
        """The least and the most that a specification allows."""
        if isinstance(spec, Symbol) and spec.name in self._problem.graph.variables:
            spec = self._problem.graph.variables[spec.name]
        low, high = (spec.low, spec.high) if isinstance(spec, Range) else (spec, spec)
        return (
            otherwise[0] if low is None else self.number(low, measure),
            otherwise[1] if high is None else self.number(high, measure),
        )

    def fraction(self, spec: Spec) -> tuple[float, float, bool]:
        """The ends of a share, from 0 to 1, and whether it is by mass."""
        stated = [end for end in ((spec.low, spec.high) if isinstance(spec, Range) else (spec,)) if end]
        if any(is_convertible(split_quantity(self._stated(end))[1], "wt%") for end in stated):
            low, high = self.ends(spec, "wt%", (0, 100))
            return low / 100, high / 100, True
        return *self.ends(spec, "", (0, 1)), False

    @cached_property
    def coldest(self) -> list[float]:
        """The temperature that each cold utility reaches, from the warmest on."""
        economics = self._problem.economics
        approach = self.number(economics.approach, "delta_degC") + _SLACK
        reached = (self.number(utility.temperature, "K") + approach for utility in economics.cooling)
        return sorted(reached, reverse=True) or [313.0]

    @cached_property
    def boiling_points(self) -> dict[str, float]:
        """At one atmosphere. That of a noncondensable is very low."""
        return {name: self.bubble_point({name: 1.0}, ATMOSPHERE) for name in self.package.components}

    def bubble_point(self, amounts: Amounts, pressure: float) -> float:
        """K."""
        return flash(self.package, amounts, pressure, vapour_fraction=0).temperature

    def bubble_pressure(self, amounts: Amounts, temperature: float, most: float = HIGHEST_PRESSURE) -> float:
        """From one atmosphere to `most`, rounded up to two digits."""
        if (high := saturation_pressure(self.package, amounts, temperature)) <= ATMOSPHERE:
            return ATMOSPHERE
        step = 10 ** (math.floor(math.log10(high)) - 1)
        return min(math.ceil(high / step) * step, most)

    def vapour_fraction(self, amounts: Amounts, temperature: float, pressure: float) -> float:
        """By moles."""
        return flash(self.package, amounts, pressure, temperature=temperature).vapour_fraction

    def _stated(self, given: Value) -> float | str:
        if not isinstance(given, Symbol):
            return given
        if given.name not in self._problem.graph.parameters:
            raise ProblemError(f"{given.name!r} must be a parameter here, not a variable.")
        return self._problem.graph.parameters[given.name]


def kelvin(low: float, high: float) -> Spec:
    """A temperature, or a range, as a user would write it."""
    return _written(low, high, "K")


def bar(low: float, high: float) -> Spec:
    """Likewise for pressures in Pa."""
    return _written(low / 1e5, high / 1e5, "bar")


def _written(low: float, high: float, measure: str) -> Spec:
    first, second = (f"{end:.6g} {measure}" for end in (low, high))
    return first if first == second else Range(first, second)
