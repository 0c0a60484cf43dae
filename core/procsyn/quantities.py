"""Reading quantities such as ``"25 degC"``, and converting between units of measure.

Pint does the arithmetic. It sees only short, plain unit strings, never a number or an expression.
"""

import math
import re
import sys
from contextlib import suppress
from functools import cache
from numbers import Real
from typing import Any

from procsyn.errors import ProblemError

_MAX_LENGTH = 100
_QUANTITY = re.compile(r"\s*([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_FACTOR = (
    r"[(\s]*(?:[^\W\d]|[%°$])(?:[^\W\d]|[$\d](?!\d))*(?:\s*(?:\^|\*\*)\s*-?\d(?:\.\d+)?)?(?![\w.])[)\s]*"
)
_MEASURE = re.compile(rf"(?:1?\s*/)?(?>{_FACTOR})(?:[*/·]?(?>{_FACTOR}))*")
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u00ba": "°", "\u02da": "°", "\u2103": "°C", "\u2109": "°F", "²": "^2", "³": "^3"}
)
_SPELLINGS = (
    (r"\s", " "),
    (r"\$", "USD"),
    (r"(?:°|\bdeg(?:rees?)?) ?([CF])\b|\b([CF])\b", r"deg\1\2"),  # never the coulomb or the farad
    (r"(?<=bar|psi) ?\(([ag])\)|(?<=bar|psi) ([ag])\b", r"\1\2"),  # else a year and a gram
    (r"^(?:wt\.?|mass) ?%$", "weight_percent"),
    (r"^mol ?%$", "%"),
)
_DEFINITIONS = (
    "USD = [currency]",
    "operating_year = [operating_year] = yr = year = y = a",
    "weight_percent = [mass_fraction]",
    "kilotonne = 1000 tonne = kt",  # a knot otherwise
    "kgmol = 1000 mol = kgmole",
    "lbmol = 453.59237 mol = lbmole",
    "MMBtu = 1e6 Btu = MMBTU",
    "bara = bar",
    "psia = psi",
    "barg = bar; offset: 1.01325",
    "psig = psi; offset: 14.695948775513",
)
_AMBIGUOUS = {
    r"\b(?:k?tons?|mt|MT)\b": "Write 't' for 1000 kg, or 'short_ton' for 2000 lb",
    r"\b(?:[Mm]|mm)(?:Btu|BTU)\b": "Write 'kBtu' for a thousand, or 'MMBtu' for a million",
}
_DIFFERENCE = "delta_degC"
_KINDS = {
    "K": ("A temperature", "25 degC"),
    "Pa": ("A pressure", "2 bar"),
    "mol/s": ("A molar flow", "100 kmol/h"),
    "kg/s": ("A mass flow", "1000 kg/h"),
    "W": ("A power", "500 kW"),
    "m": ("A length", "2 m"),
    "m^2": ("An area", "50 m2"),
    "m^3": ("A volume", "5 m3"),
    "s": ("A time", "5 min"),
    "1/s": ("A number for each unit of time", "2 1/h"),
    "J/mol": ("A molar energy", "50 kJ/mol"),
    "mol/m^3": ("A molar density", "10 kmol/m3"),
    "W/m^2/K": ("A heat transfer coefficient", "500 W/m2/K"),
    "USD": ("An amount of money", "2 MUSD"),
    "USD/s": ("A cost over time", "50 kUSD/yr"),
    "USD/mol": ("A price by moles", "20 USD/kmol"),
    "USD/kg": ("A price by mass", "0.5 USD/kg"),
    "USD/J": ("A price of energy", "8 USD/GJ"),
    "wt%": ("A mass fraction", "30 wt%"),
    "": ("A number or a percentage", "95 %"),
}


def split_quantity(value: object) -> tuple[float, str]:
    """The number and the unit of measure, which is "" for a bare number.

    >>> split_quantity("2.5e3 kmol/h")
    (2500.0, 'kmol/h')
    """
    text = value.translate(_TYPOGRAPHY) if isinstance(value, str) and len(value) <= _MAX_LENGTH else ""
    if match := _QUANTITY.fullmatch(text):
        number, measure = float(match[1].replace("_", "")), match[2]
        if re.match(r"[,']?\d", measure) and not re.match(r"1\s*/", measure):
            raise ProblemError(f"{value!r} is ambiguous. Use a decimal point and no thousands separator.")
    elif isinstance(value, Real) and not isinstance(value, bool):
        if isinstance(value, int) and abs(value) > sys.float_info.max:
            raise ProblemError("The number has over 300 digits. Check it.")
        number, measure = float(value), ""
    else:
        shown = repr(value)[:_MAX_LENGTH]
        raise ProblemError(f"{shown} is not a number or a quantity. Write it like 2.5 or '2.5 kmol/h'.")
    if not math.isfinite(number):
        raise ProblemError(f"{value!r} is not a finite number. For an open limit use None.")
    return number, measure


@cache
def conversion(source: str, target: str, seconds_per_year: float) -> tuple[float, float]:
    """The factor and offset that turn a number in `source` into one in `target`.

    A year is an operating year, so that "100 kt/yr" is what the plant makes while it runs.
    The target "delta_degC" asks for a difference of temperatures, which has no offset.

    >>> conversion("degC", "K", 1.0), conversion("degC", "delta_degC", 1.0)
    ((1.0, 273.15), (1.0, 0.0))
    """
    if source == target:
        return 1.0, 0.0
    scale = "K" if target == _DIFFERENCE else target
    given, wanted = _parse(source, target), _parse(scale)
    try:
        factor, offset = _convert(given, wanted, seconds_per_year)
    except TypeError as error:  # pint's errors of dimension and of offset units
        raise ProblemError(
            f"{source!r} cannot be converted to {scale or 'a plain number'}. "
            + (_what_is_wanted(target) or "Check the unit of measure.")
        ) from error
    return factor, 0.0 if target == _DIFFERENCE else offset


@cache
def is_convertible(source: str, target: str) -> bool:
    """Whether both are known measures of one kind of quantity.

    >>> is_convertible("t/yr", "kg/s"), is_convertible("kmol/h", "kg/s")
    (True, False)
    """
    if not source or not target:
        return source in ("", "%") and target in ("", "%")
    try:
        _convert(_parse(source), _parse(target), 1.0)
    except (TypeError, ProblemError):
        return False
    return True


def _convert(given: Any, wanted: Any, seconds_per_year: float) -> tuple[float, float]:
    registry = _registry()

    def convert(number: float) -> float:
        quantity = registry.Quantity(number, given)
        if years := given.dimensionality["[operating_year]"] - wanted.dimensionality["[operating_year]"]:
            quantity = quantity * registry.Quantity(seconds_per_year, "s/yr") ** years
        return float(quantity.to(wanted).magnitude)

    try:
        offset = convert(0.0)
        if (factor := convert(1.0) - offset) and math.isfinite(factor):
            return factor, offset
    except (AttributeError, ValueError) as error:  # pint's, for a logarithmic unit such as dB
        raise TypeError from error
    except ArithmeticError:
        pass
    raise ProblemError(f"The unit of measure '{given:~}' is too large or too small. Check its powers.")


def _what_is_wanted(target: str) -> str:
    kinds = (kind for measure, kind in _KINDS.items() if is_convertible(target, measure))
    kind = ("A temperature difference", "10 K") if target == _DIFFERENCE else next(kinds, None)
    return f"{kind[0]} is wanted, such as {kind[1]!r}." if kind else ""


def _parse(measure: str, target: str | None = None) -> Any:
    """Pint's unit. The `target` only serves to advise on one that is not known."""
    for pattern, remedy in _AMBIGUOUS.items():
        if re.search(pattern, measure):
            raise ProblemError(f"{measure!r} is ambiguous. {remedy}.")
    spelled = measure.translate(_TYPOGRAPHY)
    for pattern, replacement in _SPELLINGS:
        spelled = re.sub(pattern, replacement, spelled)
    if not measure or (len(measure) <= _MAX_LENGTH and _MEASURE.fullmatch(spelled)):
        with suppress(Exception):  # pint's tokenizer raises many kinds
            powers = re.sub(r"(?:(?<=m)|(?<=ft))([23])\b", r"^\1", spelled)
            return _registry().parse_units(re.sub(r"^/", "1/", powers))
    advice = "" if target is None else _what_is_wanted(target)
    raise ProblemError(
        f"{measure!r} is not a known unit of measure. " + (advice or "Write it like 'kmol/h' or 'USD/m^3'.")
    )


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry
