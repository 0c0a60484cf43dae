"""Closed forms of the roots that IDAES otherwise takes from compiled functions."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from idaes.models.properties.modular_properties.eos.ceos_common import EoS_param
from numpy.polynomial import Polynomial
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

    `share` may give a name to each part that recurs.
    """
    q, r = map(share, _depressed(b, c, d))
    return _depressed_root(side, q, r, share) - b / 3


def _depressed(b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    """The q and r of t^3 = 3 q t + 2 r, where t = z + b/3."""
    return b**2 / 9 - c / 3, b * c / 6 - b**3 / 27 - d / 2


def _depressed_root(side: int, q: Any, r: Any, share: Callable[[Any], Any]) -> Any:
    """Viete's formula for three real roots, and Cardano's for one (Numerical Recipes, section 5.6).

    Both are always evaluated, so each is kept finite where the other holds.
    """
    three = r**2 + _TINY <= _NEARLY_ONE * q**3
    radius = share(sqrt(abs(q) + _TINY))
    viete = 2 * side * radius * cos(acos(side * Expr_if(three, r, 0) / radius**3) / 3)
    cardano = share((abs(r + _TINY) + sqrt(abs(r**2 - q**3) + _TINY)) ** (1 / 3))  # abs has no slope at zero
    return Expr_if(three, viete, Expr_if(r >= 0, 1, -1) * (cardano + q / cardano))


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
    share = partial(_add, _table(block, "_cubic_parts"))
    if all(given.get(key) is not None for key in "bcd"):
        return share(cubic_root(side, given["b"], given["c"], given["d"], share))
    form = given if given.get("eos") is None else EoS_param[given["eos"]]
    u, w = form["u"], form["w"]
    known = _table(block, f"_cubic_{'liquid' if side == LOWEST else 'vapour'}_{u}_{w}".replace("-", "m"))
    for first in range(0, len(known), 3):  # A, B and the root
        if _same(known[first + 1].expr, given["B"]) and _same(known[first].expr, given["A"]):
            return known[first + 2]
    a, b = _add(known, given["A"]), _add(known, given["B"])
    q, r = map(share, _of_fluid(u, w, a, b))
    return _add(known, _depressed_root(side, q, r, share) + (1 - (u - 1) * b) / 3)


def _of_fluid(u: float, w: float, a: Any, b: Any) -> tuple[Any, Any]:
    """The q and r of an equation of state. A is large and Pyomo walks it at each use, so it occurs once."""
    x = Polynomial([0, 1])
    q, r = _depressed((u - 1) * x - 1, -x * (u + (u - w) * x), -w * x**2 * (1 + x))
    q_rest, r_rest = (reduce(lambda high, low: high * b + low, p.coef.tolist()[::-1]) for p in (q, r))
    return q_rest - a / 3, r_rest + a * ((u + 2) * b - 1) / 6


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
