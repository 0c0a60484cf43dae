"""Size and cost for units that are priced by their throughput."""

from dataclasses import dataclass

from procsyn import Expression, ProblemError, Unit, UnitModel, Value
from procsyn.errors import located
from procsyn_plugins.units.specs import number

_GUARD = 1e-8


@dataclass(frozen=True)
class PowerLaw:
    """Capital cost C = cost * (S / size) ** exponent for a size S (Chen et al., "Pyosyn", equation A.4).

    It is evaluated as r * (r + 1e-8) ** (exponent - 1) with r = S / size. That is zero at zero size, has
    a finite slope there, and is within one part in a million of the law for r above 0.01.

    Attributes:
        cost: The investment at the reference size, USD.
        size: The reference size.
        exponent: Above zero; about 0.6 for most equipment.
    """

    cost: Value
    size: Value
    exponent: float = 0.6

    def at(self, unit: UnitModel, size: Expression, measure: str) -> Expression:
        """The investment, USD, for a `size` in `measure`."""
        reference = unit.value(self.size, measure)
        if number(reference, otherwise=1) <= 0 or self.exponent <= 0:
            raise ProblemError("The size and the exponent of a PowerLaw must be above zero.")
        ratio = size / reference
        return unit.value(self.cost, "USD") * ratio * (ratio + _GUARD) ** (self.exponent - 1)


@dataclass(frozen=True, kw_only=True)
class PricedByThroughput(Unit):
    """Equipment whose capacity is its inlet flow.

    Attributes:
        capital: The investment: USD, or a `PowerLaw` in the inlet flow (mol/s).
        operating_cost: USD per mol of inlet flow.
    """

    capital: Value | PowerLaw | None = None
    operating_cost: Value | None = None

    def add_costs(self, unit: UnitModel) -> None:
        """State the capacity and both costs."""
        load = unit["inlet"].total
        capacity = unit.capacity("capacity", load, "mol/s")
        with located("capital"):
            if isinstance(self.capital, PowerLaw):
                unit.capital_cost(self.capital.at(unit, capacity, "mol/s"))
            elif self.capital is not None:
                unit.capital_cost(unit.value(self.capital, "USD"))
        if self.operating_cost is not None:
            with located("operating_cost"):
                unit.operating_cost(unit.value(self.operating_cost, "USD/mol") * load)
