"""Methanol and HDA under uncertain demand and electricity price, with equipment that fails.

After Chen, Ye, Yuan, Grossmann and Chen (2022), Comput. Chem. Eng. 157, 107616, section 5. The paper gives no
data for scenarios or failures: every number here is assumed. The mean values are those of the plain cases.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from procsyn import Problem, Superstructure, Unit
from procsyn_cases import hda_shortcut, methanol
from procsyn_cases.hda_shortcut import units as hda_units
from procsyn_cases.methanol import units as methanol_units
from procsyn_plugins.uncertainty import Reliability, Scenarios, Spare, Stage

CHANCES = (0.25, 0.5, 0.25)  # of low, medium and high

# The sources price only their compressors, so the other equipment is given a cost here.
COMPRESSOR = Spare(0.98, repair_cost="5 kUSD/yr")
EXCHANGER = Spare(0.995, fixed_cost="10 kUSD/yr", repair_cost="1 kUSD/yr")
VALVE = Spare(0.99, fixed_cost="2 kUSD/yr", repair_cost="0.5 kUSD/yr")
PUMP = Spare(0.985, fixed_cost="3 kUSD/yr", repair_cost="0.5 kUSD/yr")


def build_methanol() -> Problem:
    """Methanol for three demands by three electricity prices; with --set reliability=on, with spares."""
    problem, units = methanol.build(), methanol_units
    plant = problem.graph
    del plant.parameters["min_production"], plant.parameters["max_production"]
    change(plant, "product", flow=plant.parameter("demand", "1 kmol/s"))
    price_electricity(plant, units.Compressor, "0.255 kUSD/yr")
    levels = {"demand": three(0.8, 1.0, 1.2), "electricity_price": three(0.1785, 0.255, 0.3315)}
    failing = {
        units.Compressor: COMPRESSOR,
        units.Heater: EXCHANGER,
        units.Cooler: EXCHANGER,
        units.Valve: VALVE,
    }
    scenarios = Scenarios.levels(levels, unmet={"product": "0.05 USD/kmol"})
    return replace(problem, features=[scenarios, reliability(plant, failing)])


def build_hda() -> Problem:
    """HDA for three demands by three electricity prices; with --set reliability=on, with spares."""
    problem, units = hda_shortcut.build(), hda_units
    plant = problem.graph
    change(plant, "benzene", flow=plant.parameter("demand", plant.parameters.pop("production")))
    price_electricity(plant, units.Compressor, "350.4 USD/yr/kW")
    levels = {"demand": three(1.78, 2.08, 2.38), "electricity_price": three(245.4, 350.4, 455.4)}
    exchangers = dict.fromkeys((units.Heater, units.Cooler, units.Exchanger), EXCHANGER)
    failing = {units.Compressor: COMPRESSOR, units.Valve: VALVE, units.Pump: PUMP, **exchangers}
    scenarios = Scenarios.levels(levels, unmet={"benzene": "4 USD/kmol"})
    return replace(problem, features=[scenarios, reliability(plant, failing)])


def three(*levels: float) -> dict[float | str, float]:
    """Low, medium and high, in the parameter's own measure."""
    return dict(zip(levels, CHANCES, strict=True))


def reliability(plant: Superstructure, failing: Mapping[Any, Spare]) -> Reliability:
    """Up to three parallel units for each piece of equipment of these types. It is off until it is set."""
    kinds = {node.name: type(node.unit) for node in plant.nodes if node.unit}
    stages = {name: Stage(failing[kind], most=3) for name, kind in kinds.items() if kind in failing}
    return Reliability(stages, enabled=False)


def price_electricity(plant: Superstructure, compressor: type[Unit], price: str) -> None:
    """Make the source's price a parameter."""
    parameter = plant.parameter("electricity_price", price)
    for node in plant.nodes:
        if isinstance(node.unit, compressor):
            change(plant, node.name, electricity=parameter)


def change(plant: Superstructure, name: str, **arguments: Any) -> None:
    """Give a unit other arguments."""
    node = plant.node(name)
    unit: Any = node.unit
    plant.replace_node(replace(node, unit=replace(unit, **arguments)))
