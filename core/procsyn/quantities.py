"""Reading quantities such as ``"25 degC"``, and converting between units of measure.

Pint does the arithmetic. It sees only short, plain unit strings, never a number or an expression.
"""

import math
import re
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


def split_quantity(value: object) -> tuple[float, str]:
    """The number and the unit of measure, which is "" for a bare number.

    >>> split_quantity("2.5e3 kmol/h")
    (2500.0, 'kmol/h')
    """
    if isinstance(value, str) and len(value) <= _MAX_LENGTH and (match := _QUANTITY.fullmatch(value)):
        number, measure = float(match[1].replace("_", "")), match[2]
        if re.match(r",?\d", measure) and not re.match(r"1\s*/", measure):
            raise ProblemError(f"{value!r} is ambiguous. Use a decimal point and no thousands separator.")
    elif isinstance(value, Real) and not isinstance(value, bool):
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

    >>> conversion("degC", "K", 1.0)
    (1.0, 273.15)
    """
    if source == target:
        return 1.0, 0.0
    registry = _registry()
    given, wanted = _parse(source), _parse(target)
    years = given.dimensionality["[operating_year]"] - wanted.dimensionality["[operating_year]"]

    def convert(number: float) -> float:
        quantity = registry.Quantity(number, given)
        if years:
            quantity = quantity * registry.Quantity(seconds_per_year, "s/yr") ** years
        return float(quantity.to(wanted).magnitude)

    try:
        offset = convert(0.0)
        return convert(1.0) - offset, offset
    except TypeError as error:  # pint's errors of dimension and of offset units
        raise ProblemError(
            f"{source!r} cannot be converted to {target or 'a plain number'}. Check the unit of measure."
        ) from error


def _parse(measure: str) -> Any:
    error = ProblemError(f"{measure!r} is not a known unit of measure. Write it like 'kmol/h' or 'USD/m^3'.")
    if measure and (len(measure) > _MAX_LENGTH or not _MEASURE.fullmatch(measure)):
        raise error
    spelled = re.sub(r"(?<=m)([23])\b", r"^\1", re.sub(r"^/", "1/", measure.replace("$", "USD")))
    try:
        return _registry().parse_units(spelled)
    except Exception as cause:  # pint's tokenizer raises many kinds
        raise error from cause


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    registry.define("USD = [currency]")
    registry.define("operating_year = [operating_year] = yr = year = y = a")
    registry.define("kilotonne = 1000 tonne = kt")  # a knot otherwise
    registry.define("barg = bar; offset: 1.01325")
    registry.define("psig = psi; offset: 14.695948775513")
    return registry
