"""Heating and cooling by the utility whose temperature level suits the duty."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from pyomo.core import sqrt, value

from procsyn import Expression, ProblemError, Range, UnitModel
from procsyn.errors import located
from procsyn.graph.unit import Side
from procsyn_plugins.properties.maths import logistic

_GRACE, _WIDTH = 2.0, 0.4
"""The step to the next level is smooth: centred this far beyond the approach, and about this wide, K."""
_SMALL_DUTY = 10.0  # W


class _Level(NamedTuple):
    """A utility. Its `reach` is its temperature if it heats, and minus that if it cools."""

    name: str
    reach: Expression
    price: Expression


def serve(
    unit: UnitModel, name: str, side: Side, duty: Expression, supply: Expression, target: Expression
) -> Expression:
    """Pay for a duty (W, not negative) that takes the process from `supply` to `target` (K).

    Returns:
        The mean temperature difference to the utility, which is taken to be isothermal, K.
    """
    _declare(unit, name, side, duty, supply, target)
    difference, chosen = _charge(unit, side, duty, supply, target)
    _name_utility(unit, name, lambda: chosen() or "none")
    return difference


def fire(unit: UnitModel, name: str, duty: Expression, supply: Expression, target: Expression) -> None:
    """Like `serve`, at the price of the hottest utility whatever the temperature."""
    hottest = _declare(unit, name, "heating", duty, supply, target)
    unit.operating_cost(hottest.price * duty, "heating")
    _name_utility(unit, name, lambda: hottest.name)


def serve_either_way(
    unit: UnitModel, name: str, duty: Expression, temperature: Expression, supply: Expression = None
) -> Expression:
    """Pay for heat taken in (W; negative if given off) at one temperature (K), or from `supply` to it.

    Returns:
        The duty divided by its temperature difference to the utility: U A, in W/K.
    """
    unit.heat(name, duty, temperature if supply is None else supply, temperature)
    size, conductance = sqrt(duty**2 + _SMALL_DUTY**2), 0
    sides: tuple[Side, Side] = ("heating", "cooling")
    choices = []
    for side in sides:
        sign, levels = _levels(unit, side)
        part, shortfall = (size + sign * duty) / 2, sign * temperature + _approach(unit) - levels[-1].reach
        what = f"{side} at a temperature that {levels[-1].name} cannot reach, in kW K,"
        unit.specify(what, part * shortfall / 1e3, Range(high=_SMALL_DUTY))
        difference, chosen = _charge(unit, side, part, temperature, temperature)
        conductance += part / difference
        choices.append(chosen)
    _name_utility(unit, name, lambda: choices[0]() or choices[1]() or "none")
    return conductance


def buys_exchanger(unit: UnitModel, name: str) -> bool:
    """Whether the unit pays for the exchanger of this heat itself, and no network does."""
    return unit.integration(name) not in ("network", "areas")


def buy_power(unit: UnitModel, power: Expression) -> None:
    """Pay for electricity, W. What is negative is credited."""
    with located("The price of electricity"):
        unit.operating_cost(unit.value(unit.economics.electricity, "USD/J") * power, "electricity")


def mean_difference(first: Expression, second: Expression) -> Expression:
    """The logarithmic mean of two positive temperature differences, within 1 % up to a ratio of 30.

    Chen (1987), Chem. Eng. Sci. 42, 2488, second form. Unlike the logarithm it has a value if they are equal.
    """
    return ((first**0.3275 + second**0.3275) / 2) ** (1 / 0.3275)


def above(difference: Expression, floor: float) -> Expression:
    """The greater of a temperature difference and a floor, with the corner rounded over 0.1 K."""
    excess = difference - floor
    return floor + (excess + sqrt(excess**2 + 0.01)) / 2


def _name_utility(unit: UnitModel, name: str, read: Callable[[], str]) -> None:
    if unit.integration(name) == "none":
        unit.report(f"{name} utility", read)


def _declare(
    unit: UnitModel, name: str, side: Side, duty: Expression, supply: Expression, target: Expression
) -> _Level:
    """Declare the heat, and keep its target within reach of the last utility, which is returned."""
    sign, levels = _levels(unit, side)
    unit.heat(name, sign * duty, supply, target, side=side)
    limit = f"{value(sign * (levels[-1].reach - _approach(unit))):g} K"
    reach = Range(high=limit) if sign > 0 else Range(low=limit)
    unit.specify(f"for {levels[-1].name}, its temperature", target, reach, "K")
    return levels[-1]


def _charge(
    unit: UnitModel, side: Side, duty: Expression, supply: Expression, target: Expression
) -> tuple[Expression, Callable[[], str]]:
    """The mean temperature difference, and what names the utility of a solved design, if any."""
    sign, levels = _levels(unit, side)
    needed = sign * target + _approach(unit) - _GRACE
    price, reach = levels[0].price, levels[0].reach
    for lower, upper in pairwise(levels):
        step = logistic(2 * (needed - lower.reach) / _WIDTH)
        price, reach = price + step * (upper.price - lower.price), reach + step * (upper.reach - lower.reach)
    unit.operating_cost(price * duty, side)

    def chosen() -> str:
        suitable = (level for level in levels if value(level.reach) >= value(needed))
        return next(suitable, levels[-1]).name if value(duty) > _SMALL_DUTY else ""

    # The floor acts only where the approach is broken. It lets a solver come back from there.
    ends = [above(reach - sign * end, 1.0) for end in ((target,) if supply is target else (supply, target))]
    return mean_difference(*ends) if len(ends) > 1 else ends[0], chosen


def _levels(unit: UnitModel, side: Side) -> tuple[int, Sequence[_Level]]:
    """The sign of the heat taken in, and the utilities from the mildest on."""
    sign, levels = 1 if side == "heating" else -1, []
    for utility in getattr(unit.economics, side):
        with located(f"Utility {utility.name!r}"):
            temperature, price = unit.value(utility.temperature, "K"), unit.value(utility.price, "USD/J")
        levels.append(_Level(utility.name, sign * temperature, price))
    if not levels:
        raise ProblemError(
            f"It needs {side}, and there is no such utility. Add one: Economics({side}=[...])."
        )
    return sign, sorted(levels, key=lambda level: value(level.reach))


def _approach(unit: UnitModel) -> Expression:
    with located("The utilities' approach"):
        approach = unit.value(unit.economics.approach, "delta_degC")
        if not value(approach) >= 2 * _GRACE:
            raise ProblemError(f"It must be {2 * _GRACE:g} K or more.")
    return approach
