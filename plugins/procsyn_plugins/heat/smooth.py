"""Corners that are exact for numbers, and rounded for what the optimizer decides."""

from pyomo.core import value
from pyomo.core.expr.numvalue import is_potentially_variable

from procsyn import Expression
from procsyn_plugins.properties.maths import logistic


def is_data(*quantities: Expression) -> bool:
    """Whether all are numbers or parameters."""
    return not any(map(is_potentially_variable, quantities))


def positive_part(x: Expression, width: Expression) -> Expression:
    """max(x, 0), within 0.28 `width`.

    It is exact at zero, where a pinch lies, and its error dies away exponentially. That of the usual square
    root dies slowly, and would ask for heat above the hottest utility.
    """
    return max(float(value(x)), 0.0) if is_data(x) else x * logistic(x / width)
