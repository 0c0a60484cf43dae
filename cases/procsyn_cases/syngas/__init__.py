"""Syngas from methane.

Medrano-García, Ruiz-Femenia and Caballero (2017), J. CO2 Util. 22, 355, with the data of GDPlib.
"""

from functools import partial
from typing import NamedTuple

from procsyn import (
    Expression,
    Measures,
    Objective,
    PlantModel,
    Problem,
    Range,
    Relations,
    Section,
    Superstructure,
    Value,
    at_most,
)
from procsyn_cases.syngas import data, units
from procsyn_cases.syngas.units import HOUR, KMOL
from procsyn_plugins.units import Bypass, Feed, Mixer, Product, Splitter

# The streams by their limit on the flow of each component.
LIMITED_STREAMS = {
    data.MAX_PROCESS_FLOW: (
        *(f"{name}.reformer feed" for name in data.TECHNOLOGIES),
        *("raw syngas", "shift feed", "first absorber feed", "first bypass feed", "shifted gas"),
        *("first absorber gas", "first bypass gas", "wet gas", "PSA feed", "gas around the PSA"),
        *("tail gas", "suction", "discharge", "second absorber feed", "final bypass feed"),
        *("second absorber gas", "final bypass gas", "dry gas"),
    ),
    data.MAX_OTHER_FLOW: (
        *("forward tail gas", "recycled tail gas", "purge", "hydrogen", "syngas"),
        *("shift steam", "condensate", "injected CO2", "first CO2 vent", "second CO2 vent"),
    ),
}


class Pressures(NamedTuple):
    """What the compressors share: the pressures of conditioning and delivery, and the exponent."""

    conditioning: Value
    delivery: Value
    exponent: Value


def build() -> Problem:
    """Syngas of a set composition from one of seven reformers, with optional steps to condition it."""
    plant = Superstructure(data.COMPONENTS)
    delivery = plant.parameter("delivery_pressure", "1 bar")
    conditioning = plant.variable("conditioning_pressure", Range("1 bar", delivery))
    exponent = plant.parameter("compression_exponent", data.COMPRESSION_EXPONENT)
    pressures = Pressures(conditioning, delivery, exponent)

    reformer = plant.choice("reformer")
    for name, technology in data.TECHNOLOGIES.items():
        add_reformer(reformer.section(name, inlets=()), technology, pressures)
    plant.connect(reformer, plant.add("raw_header", Splitter()), name="raw syngas")
    add_first_stage(plant)
    plant.add("final_header", units.FreeSplitter())
    add_hydrogen_removal(plant, pressures)
    add_compression(plant, pressures)
    add_last_stage(plant)
    plant.require(at_most(1, "first_absorber", "second_absorber"))
    plant.constrain("flow limits", flow_limits)

    return Problem(
        plant,
        Objective(cost, name="cost", measure="USD/h"),
        measures=Measures(flow="kmol/s", cost="USD/h"),
        hours_per_year=data.HOURS_PER_YEAR,
        capital_charge=data.CAPITAL_CHARGE,
        quantities=[Objective(emissions, name="emissions", measure="kg/h")],
    )


def add_reformer(train: Section, technology: data.Technology, pressures: Pressures) -> None:
    """A reformer with its raw materials and an optional booster."""
    supply = train.add("supply", units.raw_materials(technology.feed))
    reactor = train.add("reactor", units.Reformer(technology))
    booster = units.Compressor(technology.pressure, Range(technology.pressure, "100 bar"), pressures.exponent)
    train.connect(supply, reactor, name="reformer feed")
    train.connect(reactor, train.add("booster", booster, bypass=True), train["outlet"])
    train.constrain("enough pressure", partial(enough_pressure, technology, pressures))


def add_first_stage(plant: Superstructure) -> None:
    """A shift reactor, an absorber and a bypass in parallel, and then a flash that dries the gas."""
    shift = plant.section("shift", optional=True)
    reactor = shift.add("converter", units.ShiftReactor())
    shift.connect(shift["inlet"], reactor["inlet"])
    shift.connect(shift.add("boiler", units.raw_materials({"H2O": 1})), reactor["steam"], name="shift steam")
    shift.connect(reactor, shift["outlet"])
    shift.constrain("inlet temperature", shift_inlet_temperature)
    absorber = plant.add("first_absorber", units.Remover("CO2", 0.96), optional=True)
    bypass = plant.add("first_bypass", Bypass(), optional=True)
    mixer, flash = plant.add("flash_mixer", Mixer()), plant.add("flash", units.Remover("H2O", 1))

    share = Range(low=data.MIN_SHARE)
    plant.connect("raw_header", shift, name="shift feed", fraction=share)
    plant.connect("raw_header", absorber, name="first absorber feed", fraction=share)
    plant.connect("raw_header", bypass, name="first bypass feed", fraction=share)
    plant.connect(shift, mixer, name="shifted gas")
    plant.connect(absorber["top"], mixer, name="first absorber gas")
    plant.connect(absorber["bottom"], plant.add("first_vent", Product()), name="first CO2 vent")
    plant.connect(bypass, mixer, name="first bypass gas")
    plant.connect(mixer, flash, name="wet gas")
    plant.connect(flash["bottom"], plant.add("waste_water", Product()), name="condensate")
    plant.connect(flash["top"], plant.add("dry_header", Splitter()), name="dry gas")


def add_hydrogen_removal(plant: Superstructure, pressures: Pressures) -> None:
    """An optional PSA, whose hydrogen earns nothing. Its tail gas goes on, goes back or is purged."""
    psa = plant.section("psa", outlets=("forward", "recycle"), optional=True)
    adsorber = psa.add("adsorber", units.Adsorber(pressures.conditioning, pressures.exponent))
    splitter = psa.add("splitter", units.TailGasSplitter())
    psa.connect(psa["inlet"], adsorber)
    psa.connect(adsorber["top"], psa.add("hydrogen_sink", Product()), name="hydrogen")
    psa.connect(adsorber["bottom"], splitter, name="tail gas")
    psa.connect(splitter["purge"], psa.add("purge_vent", Product()), name="purge")
    psa.connect(splitter["forward"], psa["forward"])
    psa.connect(splitter["recycle"], psa["recycle"])

    plant.connect("dry_header", psa, name="PSA feed", fraction=Range(low=data.MIN_SHARE))
    plant.connect(psa["forward"], "final_header", name="forward tail gas")
    plant.connect(psa["recycle"], "raw_header", name="recycled tail gas")


def add_compression(plant: Superstructure, pressures: Pressures) -> None:
    """The gas that passes the PSA by takes up free CO2, and is brought to the delivery pressure."""
    injection = plant.add("injection", Mixer())
    compression = plant.choice("compression")
    stage = compression.section("compressed")
    compressor = stage.add("compressor", units.Compressor(*pressures, cost_index=data.COST_INDEX))
    stage.connect(stage["inlet"], compressor, stage["outlet"])
    stage.constrain("least load", least_compressor_load)
    compression.add("none", units.LetDown(pressures.conditioning, pressures.delivery))

    plant.connect("dry_header", injection, name="gas around the PSA")
    plant.connect(plant.add("CO2_supply", Feed({"CO2": 1})), injection, name="injected CO2")
    plant.connect(injection, compression, name="suction")
    plant.connect(compression, "final_header", name="discharge")


def add_last_stage(plant: Superstructure) -> None:
    """An absorber, a bypass or both, and then the customer."""
    absorber = plant.add("second_absorber", units.Remover("CO2", 0.96), optional=True)
    bypass = plant.add("final_bypass", Bypass(), optional=True)
    mixer = plant.add("product_mixer", Mixer())
    plant.connect("final_header.first", absorber, name="second absorber feed")
    plant.connect("final_header.second", bypass, name="final bypass feed")
    plant.connect(absorber["top"], mixer, name="second absorber gas")
    plant.connect(absorber["bottom"], plant.add("second_vent", Product()), name="second CO2 vent")
    plant.connect(bypass, mixer, name="final bypass gas")
    plant.connect(mixer, plant.add("product", units.Syngas()), name="syngas")


def enough_pressure(technology: data.Technology, pressures: Pressures, model: PlantModel) -> Relations:
    """Gas can only be let down into the conditioning steps, from the booster or else from the reformer."""
    unboosted = technology.pressure * (1 - model.present("booster"))
    available = model.variable("booster", "discharge pressure") + unboosted
    return model.value(pressures.conditioning, "bar") <= available


def shift_inlet_temperature(model: PlantModel) -> Relations:
    """The source puts the heat of all the raw gas, at 250 degC, and of the recycle, at 40, into this feed."""
    heat = 250 * model.stream("raw syngas").total + 40 * model.stream("recycled tail gas").total
    temperature = model.variable("converter", "inlet temperature")
    return temperature * model.stream("shift feed").total / KMOL == heat / KMOL


def least_compressor_load(model: PlantModel) -> Relations:
    """The compressor takes its least share of the dry gas."""
    return model.stream("suction").total >= data.MIN_SHARE * model.stream("dry gas").total


def flow_limits(model: PlantModel) -> Relations:
    """The source limits each component, which `Material.max_flow`, a limit on the total, cannot say."""
    return {
        f"{name} {component}": flow <= model.value(limit, "mol/s")
        for limit, names in LIMITED_STREAMS.items()
        for name in names
        for component, flow in model.stream(name).flow.items()
    }


def cost(model: PlantModel) -> Expression:
    """Capital charges, raw materials and utilities, USD/h."""
    return model.cost()


def emissions(model: PlantModel) -> Expression:
    """Net CO2, kg/h. What the plant takes in is a credit, and what its absorbers remove is emitted."""
    vented = sum(model.stream(name).flow["CO2"] for name in ("first CO2 vent", "second CO2 vent", "purge"))
    direct = data.CO2_MOLAR_MASS * (vented - model.stream("injected CO2").total) * HOUR / KMOL
    machines = ["adsorber", "compressor", *(f"{name}.booster" for name in data.TECHNOLOGIES)]
    power = data.UTILITIES["electricity"].emission * sum(model.variable(name, "power") for name in machines)
    preheating = data.UTILITIES["preheating"].emission * model.variable("converter", "duty")
    return direct + power + preheating + sum(reformer_emissions(model, name) for name in data.TECHNOLOGIES)


def reformer_emissions(model: PlantModel, name: str) -> Expression:
    """Those of one reformer's raw materials and utilities, kg/h."""
    feed, uses = model.stream(f"{name}.reformer feed").flow, data.TECHNOLOGIES[name].utilities
    materials = sum(material.emission * feed[c] for c, material in data.RAW_MATERIALS.items())
    utilities = sum(data.UTILITIES[utility].emission * use for utility, use in uses.items()) * feed["CH4"]
    return (materials + utilities) * HOUR / KMOL
