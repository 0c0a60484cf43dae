"""Energy ports, an integer and a unit of your own: how should a site get 5 MW of heat?

Run it with ``procsyn run examples/site_heat.py``, and try ``--set "gas_price=0.02 USD/kWh"``.
All data are made up for the example.
"""

from dataclasses import dataclass

from procsyn import Port, Problem, Range, Superstructure, Unit, Value
from procsyn_plugins.units import EnergyDemand, EnergySupply


@dataclass(frozen=True)
class Converter(Unit):
    """Identical modules that turn one form of energy into heat."""

    efficiency: float
    module_size: Value
    module_cost: Value

    inlets = (Port("inlet", energy=True),)
    outlets = (Port("outlet", energy=True),)

    def build(self, unit):
        modules = unit.variable("modules", Range(1, 4, integer=True))
        heat = unit["outlet"].power
        unit.equation("conversion", heat == self.efficiency * unit["inlet"].power)
        unit.equation("size", heat <= modules * unit.value(self.module_size, "W"))
        unit.capital_cost(modules * unit.value(self.module_cost, "USD"))


def build():
    plant = Superstructure(["none"])
    site = plant.add("site", EnergyDemand(power="5 MW"))
    gas = plant.add("gas", EnergySupply(price=plant.parameter("gas_price", "0.03 USD/kWh")))
    grid = plant.add("grid", EnergySupply(price="0.09 USD/kWh"))
    plant.connect(gas, plant.add("boiler", Converter(0.9, "3 MW", "0.3 MUSD"), optional=True), site)
    plant.connect(grid, plant.add("heat pump", Converter(3.5, "2 MW", "0.5 MUSD"), optional=True), site)
    return Problem(plant)
