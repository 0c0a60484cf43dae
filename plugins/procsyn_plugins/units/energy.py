"""Where energy enters and leaves the plant."""

from dataclasses import dataclass

from procsyn import Port, Spec, Unit, UnitModel, Value
from procsyn_plugins.units.specs import may_be_zero


@dataclass(frozen=True, kw_only=True)
class _EnergyTerminal(Unit):
    power: Spec = None
    price: Value | None = None

    @property
    def may_idle(self) -> bool:
        return may_be_zero(self.power)


class EnergySupply(_EnergyTerminal):
    """Bought heat or work: its `power` (W, free by default) and `price` (USD/J)."""

    inlets = ()
    outlets = (Port("outlet", energy=True),)

    def build(self, unit: UnitModel) -> None:
        unit.specify("power", unit["outlet"].power, self.power, "W")
        if self.price is not None:
            unit.operating_cost(unit.value(self.price, "USD/J") * unit["outlet"].power, "energy")


class EnergyDemand(_EnergyTerminal):
    """Delivered heat or work: its `power` (W, free by default) and the `price` that it earns (USD/J)."""

    inlets = (Port("inlet", energy=True),)
    outlets = ()

    def build(self, unit: UnitModel) -> None:
        unit.specify("power", unit["inlet"].power, self.power, "W")
        if self.price is not None:
            unit.revenue(unit.value(self.price, "USD/J") * unit["inlet"].power)
