"""The selective hydrogenation of the butene feed."""

import math
from dataclasses import dataclass

from procsyn import Unit, UnitModel, Value
from procsyn_plugins.units import vessel_cost

_HYDROGEN = 2.016e-3  # kg/mol
_HEAT_RELEASED = 110e3  # J per mol of butadiene
_LIQUID = 1e4  # mol/m^3


@dataclass(frozen=True)
class Hydrogenation(Unit):
    """An adiabatic bed, twice as tall as it is wide, in which butadiene + H2 -> 1-butene is complete.

    Neither reactant gets any further, so neither is a component: the feed counts its butadiene as 1-butene.
    This unit adds the hydrogen's cost, the heat of reaction and the vessel.

    Attributes:
        butadiene: Its mole fraction in the feed.
        hydrogen_price: USD/kg.
        space_time: Of the liquid, s.
    """

    butadiene: Value
    hydrogen_price: Value
    space_time: Value

    role = "reaction"

    def build(self, unit: UnitModel) -> None:
        inlet, outlet, share = unit["inlet"], unit["outlet"], unit.value(self.butadiene)
        unit.equation("balance", {name: outlet.flow[name] == flow for name, flow in inlet.flow.items()})
        unit.equation("pressure", outlet.pressure == inlet.pressure)
        unit.equation("energy", outlet.enthalpy == inlet.enthalpy + _HEAT_RELEASED * share)
        hydrogen = unit.define("hydrogen", share * inlet.total, "mol/s")
        unit.operating_cost(unit.value(self.hydrogen_price, "USD/kg") * _HYDROGEN * hydrogen, "raw materials")
        volume = unit.capacity("volume", unit.value(self.space_time, "s") * inlet.total / _LIQUID, "m^3")
        diameter = (2 * volume / math.pi) ** (1 / 3)
        unit.capital_cost(vessel_cost(unit, diameter, 2 * diameter, inlet.pressure))
