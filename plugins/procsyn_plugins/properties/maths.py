"""Functions of a number or of a Pyomo expression, and constants."""

import math
from collections.abc import Iterable
from typing import Any

from pyomo.core import expr

R = 8.314462618
"""J/(mol K)."""
ATMOSPHERE = 101325.0
DATUM = 298.15
"""K. The ideal gas has no enthalpy there, and at one atmosphere no entropy."""
SHARPNESS = 40
"""The power that rounds a corner. A tenth away from it, the error is 5e-4."""
_TRACE = 1e-6
_LARGEST_EXPONENT = 600.0


def exp(x: Any) -> Any:
    return math.exp(min(x, _LARGEST_EXPONENT)) if isinstance(x, (float, int)) else expr.exp(x)


def log(x: Any) -> Any:
    return math.log(x) if isinstance(x, (float, int)) else expr.log(x)


def sqrt(x: Any) -> Any:
    return math.sqrt(x) if isinstance(x, (float, int)) else expr.sqrt(x)


def positive(x: Any, rounding: float) -> Any:
    """The greater of x and zero, with the corner rounded."""
    return 0.5 * (x + sqrt(x**2 + rounding**2))


def above(x: Any, floor: float) -> Any:
    """The greater of two positive numbers, with the corner rounded. A floor of zero costs nothing."""
    return floor * (1 + (x / floor) ** SHARPNESS) ** (1 / SHARPNESS) if floor else x


def logistic(x: Any) -> Any:
    """1 / (1 + exp(-x)), with x held within 100. Pyomo can neither bound nor differentiate tanh."""
    return 1 / (1 + exp(-x / (1 + (x / 100) ** 10) ** 0.1))


def x_log_x(x: Any) -> Any:
    """x ln(x) to within 1e-6, but smooth through zero."""
    return 0.5 * x * log(x**2 + _TRACE**2)


def dot(weights: Iterable[Any], terms: Iterable[Any]) -> Any:
    """The sum of products, without those whose weight is the number zero."""
    pairs = zip(weights, terms, strict=True)
    return sum([weight * term for weight, term in pairs if not isinstance(weight, (float, int)) or weight])
