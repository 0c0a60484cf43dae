"""What the user says of a component."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import TypeAlias

from procsyn import ProblemError
from procsyn.errors import located
from procsyn.quantities import conversion, split_quantity
from procsyn_plugins.properties.correlations import Antoine, Dippr101, rises

Constant: TypeAlias = float | str | None

_MEASURES = {
    "molar_mass": "kg/mol",
    "boiling_point": "K",
    "heat_of_vaporization": "J/mol",
    "gas_heat_capacity": "J/(mol K)",
    "liquid_heat_capacity": "J/(mol K)",
    "liquid_density": "mol/m^3",
    "critical_temperature": "K",
    "critical_pressure": "Pa",
    "acentric_factor": "",
    "formation_enthalpy": "J/mol",
    "formation_entropy": "J/(mol K)",
    "henry": "Pa",
}
_SIGNED = ("acentric_factor", "formation_enthalpy", "formation_entropy")
_HEAVIEST = 5.0
"""kg/mol. A bare number above it was meant as g/mol."""


@dataclass(frozen=True)
class Component:
    """A component with constants of the user's: numbers in molar SI, or texts such as "80 degC".

    The rest come from the databank's entry for `like`, or else for `name`. With a `molar_mass` and no `like`,
    nothing is looked up. Amounts per mass, such as "870 kg/m^3" or "2 kJ/(kg K)", are converted.

    Attributes:
        name: What the plant calls it.
        like: A name, formula or CAS number.
        boiling_point: At 1 atm. It shifts the databank's vapour pressure.
        heat_of_vaporization: At the boiling point.
        gas_heat_capacity: Of the ideal gas; a constant.
        liquid_heat_capacity: A constant. Without it, it follows from the heat of vaporization.
        liquid_density: A constant.
        antoine: A, B and C of log(P) = A - B/(T + C).
        antoine_units: Its logarithm ("ln" or "log10"), and the units of its P and T: ("ln", "mmHg", "K").
        dippr101: The five constants of ln(P/Pa) = a + b/T + c ln(T) + d T^e, with T in K.
        vapour_pressure_range: The lowest and highest temperature at which either of those holds.
        formation_enthalpy: Of the ideal gas from the elements, at 298.15 K.
        formation_entropy: Likewise, at 1 atm: (enthalpy - Gibbs energy of formation) / 298.15 K.
        henry: Partial pressure per mole fraction dissolved. It makes the component a noncondensable.
    """

    name: str
    _: KW_ONLY
    like: str | None = None
    molar_mass: Constant = None
    boiling_point: Constant = None
    heat_of_vaporization: Constant = None
    gas_heat_capacity: Constant = None
    liquid_heat_capacity: Constant = None
    liquid_density: Constant = None
    antoine: Sequence[float] | None = None
    antoine_units: Sequence[str] | None = None
    dippr101: Sequence[float] | None = None
    vapour_pressure_range: Sequence[float | str] | None = None
    critical_temperature: Constant = None
    critical_pressure: Constant = None
    acentric_factor: Constant = None
    formation_enthalpy: Constant = None
    formation_entropy: Constant = None
    henry: Constant = None


def given_constants(component: Component, molar_mass: float | None) -> dict[str, float]:
    """Those that the user gave, and the molar mass, in molar SI."""
    found = {} if molar_mass is None else {"molar_mass": molar_mass}
    for key, measure in _MEASURES.items():
        if (given := getattr(component, key)) is not None:
            with located(key):
                found[key] = _molar(given, measure, found.get("molar_mass"))
                if found[key] <= 0 and key not in _SIGNED:
                    raise ProblemError(f"It must be above zero; got {given!r}.")
                if key == "molar_mass" and found[key] > _HEAVIEST and not isinstance(given, str):
                    raise ProblemError(f"A bare number is in kg/mol. Write '{given} g/mol'.")
    if found.get("boiling_point", 0) >= found.get("critical_temperature", math.inf):
        raise ProblemError("Its boiling_point must lie below its critical_temperature.")
    return found


def given_range(component: Component) -> tuple[float, float] | None:
    """Where the user's vapour pressure holds, K."""
    if (ends := component.vapour_pressure_range) is None:
        return None
    with located("vapour_pressure_range"):
        kelvin = [_si(end, "K") for end in ends] if isinstance(ends, list | tuple) else []
        if len(kelvin) != 2 or not 0 < kelvin[0] < kelvin[1]:
            raise ProblemError(f"Give a lower and a higher temperature, as in (280, 380); got {ends!r}.")
    return kelvin[0], kelvin[1]


def given_vapour_pressure(component: Component, low: float, high: float) -> Antoine | Dippr101:
    """The user's equation, which holds between two temperatures."""
    if (
        sum(given is not None for given in (component.antoine, component.dippr101, component.boiling_point))
        > 1
    ):
        raise ProblemError("Give only one of antoine, dippr101 and boiling_point.")
    curve: Antoine | Dippr101
    with suppress(OverflowError):
        if component.antoine is not None:
            curve = _antoine(numbers(component.antoine, 3, "antoine"), component.antoine_units)
        else:
            curve = Dippr101(*numbers(component.dippr101, 5, "dippr101")).within(low or 0.3 * high, high)
        if rises(curve):
            return curve
    raise ProblemError("Its vapour pressure does not rise steadily. Check the constants' signs and order.")


def numbers(given: object, count: int, what: str) -> list[float]:
    """A sequence of so many finite numbers."""
    items = list(given) if isinstance(given, list | tuple) else []
    if len(items) != count or not all(isinstance(item, Real) and math.isfinite(item) for item in items):
        raise ProblemError(f"{what} takes {count} numbers; got {given!r}.")
    return [float(item) for item in items]


def _antoine(constants: list[float], units: Sequence[str] | None) -> Antoine:
    if not isinstance(units, list | tuple) or len(units) != 3 or units[0] not in ("ln", "log10"):
        raise ProblemError(
            "State the logarithm and the units of its Antoine equation, "
            "as in antoine_units=('ln', 'mmHg', 'K') or ('log10', 'bar', 'degC')."
        )
    a, b, c = constants
    base = 1.0 if units[0] == "ln" else math.log(10)
    (pascal, _), (degree, zero) = conversion(units[1], "Pa", 1.0), conversion(units[2], "K", 1.0)
    return Antoine(base * a + math.log(pascal), base * b * degree, c * degree - zero)


def _molar(given: float | str, measure: str, molar_mass: float | None) -> float:
    try:
        return _si(given, measure)
    except ProblemError as error:
        if molar_mass is None or "mol" not in measure or measure == "kg/mol":
            raise
        try:
            specific = _si(given, measure.replace("mol", "kg"))
        except ProblemError:
            raise error from None
        return specific / molar_mass if measure.startswith("mol") else specific * molar_mass


def _si(given: float | str, measure: str) -> float:
    number, unit = split_quantity(given)
    factor, offset = conversion(unit or measure, measure, 1.0)
    return factor * number + offset
