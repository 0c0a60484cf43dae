"""Between Pyomo's units of measure and procsyn's."""

from contextlib import suppress
from functools import cache
from typing import Any

from pyomo.core.base.units_container import UnitsError
from pyomo.core.base.units_container import units as pyomo_units

from procsyn import ProblemError
from procsyn.quantities import conversion

_FAMILIAR = ("K", "Pa", "W", "mol/s", "J/mol", "m^2", "m^3", "W/m^2/K")


def measure_of(quantity: Any) -> str:
    """The unit of measure of a variable or an expression; "" if it has none that can be told."""
    try:
        units = quantity.get_units() if quantity.is_variable_type() else pyomo_units.get_units(quantity)
    except UnitsError:
        return ""
    return _spelled("" if units is None else str(pyomo_units.get_units(units)))


def factor(units: Any, measure: str) -> float:
    """What turns a number in these Pyomo units into one in `measure`. No units are taken to be SI."""
    given = _spelled("" if units is None else str(pyomo_units.get_units(units)))
    return conversion(given, measure, 1.0)[0] if given else 1.0


@cache
def _spelled(units: str) -> str:
    if units in ("", "dimensionless"):
        return ""
    if "USD" in units:
        return "USD" if units.isidentifier() else ""
    for measure in _FAMILIAR:
        with suppress(ProblemError):
            if abs(conversion(units, measure, 1.0)[0] - 1) < 1e-12:
                return measure
    return units.replace("**", "^")
