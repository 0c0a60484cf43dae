"""Cyclohexane oxidation to KA oil: case 2 of Ma et al. (2021).

The paper gives the layout and the specifications. The kinetics, the throughput, the Wilson constants and the
costs are assumed, and air and water are not modelled: see docs/recycle-plants.md.
"""

from dataclasses import replace

from procsyn import Material, Measures, Problem, Range, Superstructure
from procsyn_cases.recycling import Treatment, recycle_of
from procsyn_plugins.properties import Component, Wilson
from procsyn_plugins.templates import column_sequences, reactor_network
from procsyn_plugins.units import CSTR, Column, Feed, Heater, Product, Pump, Reaction, Valve

CUTS = ["cyclohexane", "KA oil", "adipic acid"]
PURITY = 0.9995

# Fitted to UNIFAC at 400 K.
WILSON = {
    ("cyclohexane", "KA oil"): (0.958, 0.504),
    ("cyclohexane", "adipic acid"): (0.359, 0.022),
    ("KA oil", "adipic acid"): (1.488, 0.246),
}


def build(recycle: Treatment = "pure") -> Problem:
    """Cyclohexane oxidation: up to five tanks, two tray-by-tray columns in either order, a large recycle."""
    acid = Component(
        "adipic acid",
        antoine=(27.758, 9862.4, 0),
        antoine_units=("ln", "Pa", "K"),
        heat_of_vaporization="77.1 kJ/mol",
        liquid_heat_capacity="281 J/(mol K)",
    )
    properties = Wilson(["cyclohexane", Component("KA oil", like="cyclohexanone"), acid], pairs=WILSON)
    plant = Superstructure(Material(properties=properties, temperature=Range("280 K", "630 K")))
    feed = plant.add("feed", Feed({"cyclohexane": 1}, temperature="298 K", pressure="10 bar"))
    heater = plant.add("heater", Heater(temperature="433 K"))

    reactions = [
        Reaction("cyclohexane -> KA oil", plant.parameter("k1", "0.25 1/h"), heat="-275 kJ/mol"),
        Reaction("KA oil -> adipic acid", plant.parameter("k2", "1.85 1/h"), heat="-770 kJ/mol"),
    ]
    tank = CSTR(
        reactions,
        phase="liquid",
        density="7.5 kmol/m^3",
        volume=Range("1 m^3", "200 m^3"),
        length_to_diameter=2,
    )
    reactors = reactor_network(plant, "reactors", {"CSTR": tank}, stages=5, bypasses=False)
    valve = plant.add("valve", Valve(pressure="1.013 bar"))

    column = Column(
        light_recovery=PURITY,
        heavy_recovery=PURITY,
        pressure="1.013 bar",
        trays=Range(1, 29),
        above_feed=Range(0, 26),
        below_feed=Range(0, 14),
        reflux_ratio=Range(0.01, 10),
    )
    # KA oil that goes round with the cyclohexane is not lost, unless the recycle is counted as pure.
    first = replace(column, heavy_recovery=None) if recycle == "optimized" else column
    columns = column_sequences(
        plant, "columns", CUTS, [first, column], purity=dict.fromkeys(CUTS[1:], PURITY)
    )
    back = plant.add("recycle", recycle_of("cyclohexane", recycle, plant.parameter("recycle_purity", PURITY)))
    product = Product(flow=Range(low=plant.parameter("production", "100 kmol/h")))

    plant.connect(feed, heater, reactors, valve, columns)
    plant.connect(columns["cyclohexane"], back, plant.add("pump", Pump()), heater)
    plant.connect(columns["KA oil"], plant.add("product", product))
    plant.connect(columns["adipic acid"], plant.add("by-product", Product()))
    return Problem(plant, measures=Measures(cost="kUSD/yr"), capital_charge=1 / 3)
