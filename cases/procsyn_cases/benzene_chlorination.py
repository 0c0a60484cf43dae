"""Benzene chlorination: case 1 of Ma et al. (2021), after Kokossis and Floudas (1991).

The rate constants are Fogler's. Chlorine and hydrogen chloride are not modelled: the liquid is saturated
with the one, and the other leaves at no cost. docs/recycle-plants.md says what else is assumed.
"""

from dataclasses import replace

from procsyn import Economics, Material, Measures, Problem, Range, Superstructure, Utility
from procsyn_cases.recycling import Treatment, recycle_of
from procsyn_plugins.properties import Component, Ideal
from procsyn_plugins.templates import column_sequences, reactor_network
from procsyn_plugins.units import CSTR, PFR, Column, Feed, Heater, Product, Reaction

CUTS = ["benzene", "chlorobenzene", "dichlorobenzene"]


def build(recycle: Treatment = "pure") -> Problem:
    """Benzene chlorination: three stages of CSTR or PFR, two columns in either order, a recycle."""
    properties = Ideal([*CUTS[:2], Component("dichlorobenzene", like="1,4-dichlorobenzene")])
    plant = Superstructure(Material(properties=properties, temperature=Range("280 K", "470 K")))
    feed = plant.add("feed", Feed({"benzene": 1}, temperature="298 K", pressure="1.013 bar"))

    reactions = [
        Reaction("benzene -> chlorobenzene", plant.parameter("k1", "0.412 1/h"), heat="-130 kJ/mol"),
        Reaction("chlorobenzene -> dichlorobenzene", plant.parameter("k2", "0.055 1/h"), heat="-121 kJ/mol"),
    ]
    types = {
        kind.__name__: kind(
            reactions,
            phase="liquid",
            temperature="328 K",
            density="11.28 kmol/m^3",
            volume=Range("1 m^3", "100 m^3"),
            length_to_diameter=shape,
        )
        for kind, shape in ((CSTR, 2), (PFR, 10))
    }
    reactors = reactor_network(plant, "reactors", types, stages=3)
    heater = plant.add("heater", Heater(vapour_fraction=0))

    column = Column(
        light_recovery=0.99,
        heavy_recovery=0.99,
        pressure="1.013 bar",
        trays=Range(1, 29),
        above_feed=Range(0, 18),
        below_feed=Range(0, 18),
        reflux_ratio=Range(0.05, 10),
    )
    # Chlorobenzene that goes round with the benzene is not lost, unless the recycle is counted as pure.
    first = replace(column, heavy_recovery=None) if recycle == "optimized" else column
    columns = column_sequences(plant, "columns", CUTS, [first, column], purity=dict.fromkeys(CUTS[1:], 0.99))
    back = plant.add("recycle", recycle_of("benzene", recycle, plant.parameter("recycle_purity", 0.99)))
    product = Product(flow=Range(low=plant.parameter("production", "50 kmol/h")))

    plant.connect(feed, reactors, heater, columns)
    plant.connect(columns["benzene"], back, reactors)
    plant.connect(columns["chlorobenzene"], plant.add("product", product))
    plant.connect(columns["dichlorobenzene"], plant.add("by-product", Product()))

    economics = Economics(
        cost_index=plant.parameter("cost_index", 1650),
        heating=[
            Utility("low-pressure steam", "433 K", plant.parameter("steam_price", "7.78 USD/GJ")),
            Utility(
                "high-pressure steam", "527 K", plant.parameter("high_pressure_steam_price", "9.8 USD/GJ")
            ),
        ],
        cooling=[Utility("cooling water", "303 K", plant.parameter("water_price", "0.354 USD/GJ"))],
    )
    return Problem(plant, measures=Measures(cost="kUSD/yr"), capital_charge=1 / 3, economics=economics)
