"""How equipment is charged for its size."""

from dataclasses import dataclass

from procsyn import Expression, ProblemError, Unit, UnitModel, Value
from procsyn.errors import located
from procsyn_plugins.units.specs import number

_GUARD = 1e-8


def power(size: Expression, exponent: float, small: float) -> Expression:
    """size ** exponent for sizes well above `small`. It is zero at zero, and has a finite slope there."""
    return size if exponent == 1 else size * (size + small) ** (exponent - 1)


@dataclass(frozen=True)
class PowerLaw:
    """Capital cost C = cost * (S / size) ** exponent for a size S (Chen et al., "Pyosyn", equation A.4).

    It is evaluated as r * (r + 1e-8) ** (exponent - 1) with r = S / size. That is zero at zero size, has
    a finite slope there, and is within one part in a million of the law for r above 0.01.

    Attributes:
        cost: The investment at the reference size, USD.
        size: The reference size.
        exponent: Above zero; about 0.6 for most equipment.
        fixed: Added whatever the size, USD.
    """

    cost: Value
    size: Value
    exponent: float = 0.6
    fixed: Value = 0.0

    def at(self, unit: UnitModel, size: Expression, measure: str) -> Expression:
        """The investment, USD, for a `size` in `measure`."""
        reference = unit.value(self.size, measure)
        if number(reference, otherwise=1) <= 0 or self.exponent <= 0:
            raise ProblemError("The size and the exponent of a PowerLaw must be above zero.")
        scaled = unit.value(self.cost, "USD") * power(size / reference, self.exponent, _GUARD)
        return unit.value(self.fixed, "USD") + scaled


@dataclass(frozen=True, kw_only=True)
class Equipment(Unit):
    """A unit whose cost follows from its size.

    Attributes:
        capital: In place of the built-in correlation: USD, or a `PowerLaw` in the unit's main size.
    """

    capital: Value | PowerLaw | None = None

    def invest(self, unit: UnitModel, correlation: Expression, size: Expression, measure: str) -> None:
        """Charge the user's `capital` for this size, or else what the correlation gives (USD)."""
        with located("capital"):
            if isinstance(self.capital, PowerLaw):
                unit.capital_cost(self.capital.at(unit, size, measure))
            elif (
                amount := correlation if self.capital is None else unit.value(self.capital, "USD")
            ) is not None:
                unit.capital_cost(amount)


@dataclass(frozen=True, kw_only=True)
class PricedByThroughput(Equipment):
    """Equipment whose capacity is its inlet flow.

    Attributes:
        capital: The investment: USD, or a `PowerLaw` in the inlet flow (mol/s).
        operating_cost: USD per mol of inlet flow.
    """

    operating_cost: Value | None = None

    def add_costs(self, unit: UnitModel) -> None:
        """State the capacity and both costs."""
        load = unit["inlet"].total
        self.invest(unit, None, unit.capacity("capacity", load, "mol/s"), "mol/s")
        if self.operating_cost is not None:
            with located("operating_cost"):
                unit.operating_cost(unit.value(self.operating_cost, "USD/mol") * load)
