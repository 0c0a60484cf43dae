"""Closed forms of the roots that IDAES otherwise takes from compiled functions."""

from collections.abc import Callable
from typing import Any

from idaes.models.properties.modular_properties.eos.ceos_common import EoS_param
from pyomo.core.expr.numvalue import native_types
from pyomo.environ import Expr_if, Expression, ExternalFunction, NonNegativeIntegers, acos, cos, sqrt, units

LOWEST, HIGHEST = -1, 1
_TINY = 1e-36
"""Keeps derivatives finite where roots coincide."""
_NEARLY_ONE = 1 - 1e-14
_ROUNDING = 1e-4
"""K. A cube root is straight within this of zero."""


def cubic_root(side: int, b: Any, c: Any, d: Any, share: Callable[[Any], Any] = lambda part: part) -> Any:
    """The `LOWEST` or `HIGHEST` real root of z^3 + b z^2 + c z + d, as a Pyomo expression.

    It is Viete's formula for three real roots and Cardano's for one (Numerical Recipes, section 5.6). Both
    are always evaluated, so each is kept finite where the other holds. `share` names a part that recurs.
    """
    q = share(b**2 / 9 - c / 3)
    r = share(b * c / 6 - b**3 / 27 - d / 2)
    three = r**2 + _TINY <= _NEARLY_ONE * q**3
    radius = share(sqrt(Expr_if(three, q, 1)))
    viete = 2 * side * radius * cos(acos(side * Expr_if(three, r, 0) / radius**3) / 3)
    sign = Expr_if(r >= 0, 1, -1)  # not abs(r), which has no slope at zero
    cardano = share(sign * (sign * r + sqrt(abs(r**2 - q**3) + _TINY)) ** (1 / 3))
    return share(Expr_if(three, viete, cardano + q / cardano) - b / 3)


class ClosedForms:
    """The methods that replace those of IDAES's `CubicThermoExpressions`."""

    def __init__(self, blk: Any) -> None:
        self.blk = blk

    def z_liq(self, *args: Any, **keywords: Any) -> Any:
        return _compressibility(self.blk, LOWEST, *args, **keywords)

    def z_vap(self, *args: Any, **keywords: Any) -> Any:
        return _compressibility(self.blk, HIGHEST, *args, **keywords)


def external_function(**keywords: Any) -> Any:
    """What a heat exchanger gets when it asks for a compiled function."""
    return _cube_root if keywords.get("function") == "cbrt" else ExternalFunction(**keywords)


def _cube_root(difference: Any) -> Any:
    number = difference / units.get_units(difference)
    return number * (number**2 + _ROUNDING**2) ** (-1 / 3)


def _compressibility(block: Any, side: int, *args: Any, **keywords: Any) -> Any:
    """IDAES asks again for each component, so a root that the block already has is used again."""
    given = dict(zip(("eos", "u", "w", "A", "B", "b", "c", "d"), args, strict=False)) | keywords
    parts = _table(block, "_cubic_parts")
    if all(given.get(key) is not None for key in "bcd"):
        return cubic_root(side, *(_add(parts, given[key]) for key in "bcd"), lambda part: _add(parts, part))
    form = given if given.get("eos") is None else EoS_param[given["eos"]]
    u, w = form["u"], form["w"]
    known = _table(block, f"_cubic_{'liquid' if side == LOWEST else 'vapour'}_{u}_{w}".replace("-", "m"))
    for first in range(0, len(known), 3):  # A, B and the root
        if _same(known[first + 1].expr, given["B"]) and _same(known[first].expr, given["A"]):
            return known[first + 2]
    a, b = _add(known, given["A"]), _add(known, given["B"])
    coefficients = (u - 1) * b - 1, a - b * (u + (u - w) * b), -b * (a + w * b * (1 + b))
    return _add(known, cubic_root(side, *coefficients, lambda part: _add(parts, part)))


def _table(block: Any, name: str) -> Any:
    if block.component(name) is None:
        block.add_component(name, Expression(NonNegativeIntegers))
    return block.component(name)


def _add(table: Any, expression: Any) -> Any:
    index = len(table)
    table[index] = expression
    return table[index]


def _same(first: Any, second: Any) -> bool:
    """Whether two expressions are written alike, in the same components."""
    if first is second or type(first) is not type(second):
        return first is second
    if type(first) in native_types:
        return bool(first == second)
    if first.is_component_type():
        return False
    if not first.is_expression_type():  # a unit of measure
        return str(first) == str(second)
    alike = first.getname() == second.getname() and first.nargs() == second.nargs()
    return alike and all(map(_same, first.args, second.args))
