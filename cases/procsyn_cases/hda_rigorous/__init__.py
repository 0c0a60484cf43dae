"""Toluene hydrodealkylation with rigorous columns: case 3 of Ma et al. (2021).

The data are those of Kocis and Grossmann (1989), as GDPlib gives them. Unlike there, compression and the
columns' duties are charged in full. docs/recycle-plants.md says what is assumed.
"""

from dataclasses import replace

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
    Utility,
    Value,
)
from procsyn_cases.hda_rigorous.reactor import Reactor
from procsyn_cases.hda_shortcut import data
from procsyn_cases.hda_shortcut.units import Fuel
from procsyn_cases.recycling import Treatment, recycle_of
from procsyn_plugins.properties import Component, Ideal
from procsyn_plugins.templates import column_sequences
from procsyn_plugins.units import (
    Column,
    Compressor,
    Cooler,
    Exchanger,
    Feed,
    Flash,
    Furnace,
    Mixer,
    PowerLaw,
    Product,
    Pump,
)

CUTS = {"lights": data.GASES, **{name: [name] for name in data.AROMATICS}}

# The source prices heat whatever its temperature, so each level only has to reach every duty of its kind.
ECONOMICS = Economics(
    heating=[Utility("steam", "750 K", data.HEATING_PRICE), Utility("fuel", "1300 K", "4 USD/GJ")],
    cooling=[Utility("cooling water", "290 K", data.COOLING_PRICE)],
    electricity="0.04 USD/kWh",
)


def build(recycle: Treatment = "held") -> Problem:
    """HDA of toluene: a choice of reactor, two recycles, three tray-by-tray columns in any order."""
    components = [
        Component(name, antoine=constants, antoine_units=("ln", "mmHg", "K"))
        for name, constants in data.ANTOINE.items()
    ]
    plant = Superstructure(Material(properties=Ideal(components), temperature=Range("280 K", "1000 K")))
    price = {name: plant.parameter(f"{name}_price", stated) for name, stated in data.PRICES.items()}
    preheater = plant.add("preheater", Exchanger(approach="25 K", capital=0))
    for name, composition in (("hydrogen", {"H2": 0.95, "CH4": 0.05}), ("toluene", {"toluene": 1})):
        supply = Feed(composition, price=price[name], temperature="300 K", pressure=data.SUPPLY_PRESSURE)
        plant.connect(plant.add(name, supply), preheater["cold_inlet"])

    furnace = Furnace(
        pressure_drop="0.4826 MPa", capital=PowerLaw("1171.7 kUSD", "1 PJ/yr", 1, fixed="6.2 kUSD")
    )
    reactor = plant.choice("reactor")
    reactor.add("adiabatic", Reactor("1.257 kUSD/yr/m^3"), fixed_cost="74.3 kUSD/yr")
    reactor.add("isothermal", Reactor("1.57125 kUSD/yr/m^3", data.COOLING_PRICE), fixed_cost="92.875 kUSD/yr")
    cooler = plant.add("cooler", Cooler(temperature=Range(*data.FLASH_TEMPERATURES), capital=0))
    flash, quench = plant.add("flash", Flash(capital=0)), plant.add("quench", Mixer())
    compressor = Compressor(efficiency=0.75, capital=PowerLaw("0.815 kUSD", "1 kW", 1, fixed="7.155 kUSD"))
    columns = _columns(plant, recycle)
    back = plant.add("recycle", recycle_of("toluene", recycle, plant.parameter("recycle_purity", 0.99)))
    benzene = Product(flow=plant.parameter("production", "124.8 kmol/h"), price=price["benzene"])

    plant.connect(preheater["cold_outlet"], plant.add("furnace", furnace), reactor, quench)
    plant.connect(quench, preheater["hot_inlet"], temperature=Range(high="894.3 K"))
    plant.connect(preheater["hot_outlet"], cooler, flash)
    plant.connect(flash["vapour"], plant.add("purge", Fuel()))
    plant.connect(
        flash["vapour"],
        plant.add("compressor", compressor),
        name="gas recycle",
        flow=Range(high="50 kmol/min"),
    )
    plant.connect("compressor", preheater["cold_inlet"])
    plant.connect(flash["liquid"], columns)
    plant.connect(flash["liquid"], quench, name="quench liquid")
    plant.connect(columns["lights"], plant.add("off-gas", Fuel()))
    plant.connect(columns["benzene"], plant.add("benzene", benzene))
    plant.connect(columns["toluene"], back, plant.add("pump", Pump(capital=0)), preheater["cold_inlet"])
    plant.connect(columns["diphenyl"], plant.add("diphenyl", Product(price=price["diphenyl"])))
    # The source's costs of equipment are yearly ones.
    measures = Measures(cost="kUSD/yr")
    return Problem(
        plant, "profit", measures=measures, hours_per_year=8500, capital_charge=1, economics=ECONOMICS
    )


def _columns(plant: Superstructure, recycle: Treatment) -> Section:
    """Each is priced by its keys. Any may meet the gases, and so has a condenser that can vent them."""

    def column(trays: int, sides: tuple[int, int], fixed: float, per_tray: float) -> Column:
        return Column(
            light_recovery=0.99,
            heavy_recovery=0.99,
            pressure=Range("0.1 MPa", "1.02 MPa"),
            condenser="mixed",
            efficiency=0.5,
            trays=Range(1, trays),
            above_feed=Range(0, sides[0]),
            below_feed=Range(0, sides[1]),
            capital=PowerLaw(f"{per_tray} kUSD", 1, 1, fixed=f"{fixed} kUSD"),
        )

    stabiliser = replace(
        column(20, (6, 14), 1.126, 0.375),
        pressure="1.02 MPa",
        condenser="partial",
        condenser_temperature=Range(high="320 K"),
    )
    benzene, toluene = column(60, (44, 28), 16.3, 1.55), column(20, (8, 14), 3.9, 1.12)
    if recycle == "optimized":  # what goes round with the toluene is not lost
        benzene, toluene = replace(benzene, light_recovery=None), replace(toluene, heavy_recovery=None)
    purity: dict[str, Value] = {"benzene": plant.parameter("purity", 0.9997), "diphenyl": 0.99}
    columns = column_sequences(plant, "columns", CUTS, [stabiliser, benzene, toluene], purity)
    columns.constrain("only gases are vented", _vent_only_gases)
    return columns


def _vent_only_gases(model: PlantModel) -> Relations:
    """The condenser is total unless the column's task includes the lights."""
    with_lights = {
        "benzene|toluene": ["lights, benzene / toluene", "lights, benzene / toluene, diphenyl"],
        "toluene|diphenyl": ["lights, benzene, toluene / diphenyl"],
    }
    return [
        model.variable(column, "vapour in distillate") <= sum(map(model.present, tasks))
        for column, tasks in with_lights.items()
    ]
