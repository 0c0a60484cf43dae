"""Propylene by olefin metathesis: case 2 of Pedrozo et al., on hybrid models for superstructures.

The layout and the prices are theirs. docs/propylene.md says what is assumed.
"""

from collections.abc import Mapping

from procsyn import (
    Economics,
    Material,
    Measures,
    PlantModel,
    Problem,
    Range,
    Relations,
    Section,
    Superstructure,
    Value,
    exactly,
)
from procsyn_cases.propylene_metathesis.hydrogenation import Hydrogenation
from procsyn_cases.propylene_metathesis.sampling import columns
from procsyn_cases.propylene_metathesis.separation import debutaniser, light_ends
from procsyn_plugins.properties import Component, Ideal
from procsyn_plugins.units import (
    Compressor,
    EquilibriumReactor,
    Feed,
    Heater,
    Product,
    Pump,
    Reaction,
    StoichiometricReactor,
)

COMPONENTS = (
    "ethylene",
    "propylene",
    "1-butene",
    Component("2-butene", like="trans-2-butene"),
    "n-butane",
    Component("C5+", like="trans-2-pentene"),
)
PRICES = {"ethylene": 1138, "butenes": 978, "hydrogen": 429, "propylene": 1205, "butane": 550, "c5": 906}
"""USD/t."""

_ISOMERISATION = Reaction("1-butene <=> 2-butene")
_METATHESIS = (
    Reaction("ethylene + 2-butene <=> 2 propylene"),
    Reaction("1-butene + 2-butene <=> propylene + C5+"),
    _ISOMERISATION,
)
_TO_BUTENE, _TO_HEAVIES = 0.85 * 0.95, 0.85 * 0.05
"""Shares of the ethylene that enters the dimerisation."""


def build() -> Problem:
    """Propylene by metathesis: bought or dimerised butenes, two recycles, three tray-by-tray columns."""
    plant = Superstructure(Material(properties=Ideal(COMPONENTS), temperature=Range("230 K", "650 K")))
    price = {name: plant.parameter(f"{name}_price", f"{usd} USD/t") for name, usd in PRICES.items()}
    # It comes at 30 bar, and an ideal gas is let down without a change of temperature.
    supply = Feed(
        {"ethylene": 1}, price=price["ethylene"], temperature="298 K", pressure=Range("25 bar", "30 bar")
    )
    ethylene = plant.add("ethylene", supply)
    heater = plant.add("heater", Heater(temperature=Range("480 K", "620 K"), heat_transfer_coefficient=280))
    metathesis = EquilibriumReactor(_METATHESIS, thermal="adiabatic", residence_time="16 s")
    plant.connect(ethylene, heater, plant.add("metathesis", metathesis), separation := light_ends(plant))
    plant.connect(ethylene, dimerisation := _dimerisation(plant), heater)
    plant.connect(butenes := _butene_feed(plant, price), heater)
    # Materials cost in proportion and equipment less than that, so a blend of the two does not pay.
    plant.require(exactly(1, butenes, dimerisation))

    propylene = Product(
        flow=plant.parameter("production", "417 mol/s"), purity={"propylene": 0.995}, price=price["propylene"]
    )
    plant.connect(separation["propylene"], plant.add("propylene", propylene))
    plant.connect(separation["ethylene"], plant.add("recycle compressor", Compressor()), heater)
    plant.connect(separation["heavies"], last := plant.add("debutaniser", debutaniser()))
    plant.connect(last["top"], plant.add("recycle pump", Pump()), heater)
    purge = plant.add("C4 purge", Product(price=price["butane"]))
    plant.connect(last["top"], purge, name="purge", fraction=Range(0.01, 0.9))
    plant.connect(last["bottom"], plant.add("C5+", Product(price=price["c5"])))
    plant.constrain("ethylene to butenes", _excess_of_ethylene)

    economics = Economics(electricity="41 USD/MWh")
    measures = Measures(cost="MUSD/yr", flow="mol/s", power="MW")
    return Problem(plant, "net present value", measures=measures, economics=economics, features=[columns()])


def _excess_of_ethylene(model: PlantModel) -> Relations:
    feed = model.port("metathesis", "inlet").flow
    butenes = feed["1-butene"] + feed["2-butene"]
    return [butenes <= feed["ethylene"], feed["ethylene"] <= 4 * butenes]


def _dimerisation(plant: Superstructure) -> Section:
    reactions = [
        Reaction("2 ethylene -> 1-butene", conversion=_TO_BUTENE),
        Reaction("5 ethylene -> 2 C5+", conversion=_TO_HEAVIES / (1 - _TO_BUTENE)),
    ]
    reactor = StoichiometricReactor(reactions, two_phase=True, utility="cooling", residence_time="1 h")
    section = plant.section("dimerisation", optional=True)
    preheater = section.add("preheater", Heater(temperature="328 K", heat_transfer_coefficient=280))
    section.connect(section["inlet"], preheater, section.add("reactor", reactor), section["outlet"])
    return section


def _butene_feed(plant: Superstructure, price: Mapping[str, Value]) -> Section:
    composition = {"1-butene": 0.36, "2-butene": 0.59, "n-butane": 0.05}
    feed = Feed(composition, price=price["butenes"], temperature="298 K", pressure="6 bar")
    isomerisation = EquilibriumReactor(
        _ISOMERISATION, phase="liquid", temperature="350 K", residence_time="0.25 h"
    )
    section = plant.section("butene feed", inlets=(), optional=True)
    section.connect(
        section.add("butenes", feed),
        section.add("pump", Pump()),
        section.add("hydrogenation", Hydrogenation(0.01, price["hydrogen"], "0.25 h")),
        section.add("isomerisation", isomerisation),
        section["outlet"],
    )
    return section
