"""An exchanger of a network, as a unit."""

import math
from dataclasses import dataclass

from pyomo.core import value

from procsyn import Expression, Range, Unit, UnitModel
from procsyn_plugins.heat.network.terms import Law, Level, Place, mean_difference
from procsyn_plugins.units.costing import power
from procsyn_plugins.units.utilities import above

ENDS = ("hot inlet", "hot outlet", "cold inlet", "cold outlet")

_SMALL_AREA, _ROUNDED_AREA = 1e-6, 0.1
"""Below these the cost of an area is linear, for a discrete and for a continuous exchanger, m^2."""
_LEAST_DIFFERENCE, _SHORTFALL = 0.1, 0.01  # K


@dataclass(frozen=True, eq=False)
class Match(Unit):
    """Counter-current, with its approach at both ends.

    Attributes:
        temperatures: Of its `ENDS`, K.
        resistance: 1 / U, m^2 K/W.
        level: The utility that it uses, if any.
    """

    place: Place
    duty: Expression
    temperatures: tuple[Expression, Expression, Expression, Expression]
    resistance: Expression
    approach: Expression
    law: Law
    mean: str
    level: Level | None

    inlets = ()
    outlets = ()

    def build(self, unit: UnitModel) -> None:
        hot_in, hot_out, cold_in, cold_out = self.temperatures
        ends = [
            self._difference(unit, "hot end", hot_in - cold_out),
            self._difference(unit, "cold end", hot_out - cold_in),
        ]
        area = unit.capacity("area", self.duty * self.resistance / mean_difference(self.mean, *ends), "m^2")
        unit.fixed_cost(self._capital(area), "capital")
        if self.level:
            unit.fixed_cost(self.level.price * self.duty, "heating" if self.level.is_hot else "cooling")
        readings = {
            "hot": (self.place.hot, ""),
            "cold": (self.place.cold, ""),
            "stage": (self.place.stage, ""),
        }
        readings["duty"] = self.duty, "W"
        readings |= {name: (end, "K") for name, end in zip(ENDS, self.temperatures, strict=True)}
        for name, (shown, measure) in readings.items():
            unit.report(name, lambda x=shown: x if isinstance(x, str) else value(x), measure)  # type: ignore[misc]
        conductance = self.duty * self.resistance
        unit.report("exact area", lambda: value(conductance) / _logarithmic(*map(value, ends)), "m^2")

    def _difference(self, unit: UnitModel, end: str, difference: Expression) -> Expression:
        name = f"difference at the {end}"
        least = Range(low=float(value(self.approach)))
        return unit.define(name, difference, "delta_degC", least, shown=False)

    def _capital(self, area: Expression) -> Expression:
        return self.law.fixed + self.law.factor * power(area, self.law.exponent, _SMALL_AREA)


@dataclass(frozen=True, eq=False)
class Area(Match):
    """The same in the NLP of Yee, Grossmann and Kravanja (1990), Comput. Chem. Eng. 14, 1151.

    It is there whenever its streams are, so it has no fixed cost, and needs its approach only to pass heat.

    Attributes:
        scale: The heat of one of its streams, W.
    """

    scale: Expression

    def _difference(self, unit: UnitModel, end: str, difference: Expression) -> Expression:
        shortfall = self.duty * (self.approach - difference)
        unit.equation(f"approach at the {end}", shortfall <= _SHORTFALL * (self.scale + 1))
        floor = _LEAST_DIFFERENCE + value(self.approach) / 2
        name, least = f"difference at the {end}", Range(low=floor / 2)
        return unit.define(name, above(difference, floor), "delta_degC", least, shown=False)

    def _capital(self, area: Expression) -> Expression:
        return self.law.factor * power(area, self.law.exponent, _ROUNDED_AREA)


def _logarithmic(first: float, second: float) -> float:
    if math.isclose(first, second, rel_tol=1e-6):
        return (first + second) / 2
    return (first - second) / math.log(first / second)
