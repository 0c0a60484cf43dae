"""Benzene by hydrodealkylation (HDA) of toluene, with shortcut unit models.

Kocis and Grossmann (1989), Comput. Chem. Eng. 13, 307, after the process of Douglas (1988), with the data
of GDPlib. A limit of the source is left out here only where the balances and the other limits imply it.
"""

from itertools import pairwise

from procsyn import (
    Connectable,
    Handle,
    Material,
    Measures,
    PlantModel,
    Problem,
    Range,
    Relations,
    Section,
    Spec,
    Superstructure,
    Value,
)
from procsyn_cases.hda_shortcut import data
from procsyn_cases.hda_shortcut.reactors import AdiabaticReactor, IsothermalReactor
from procsyn_cases.hda_shortcut.separators import Absorber, Column, Flash, Membrane
from procsyn_cases.hda_shortcut.units import (
    Blender,
    Compressor,
    Cooler,
    Exchanger,
    Fuel,
    Furnace,
    Heater,
    Pump,
    Quench,
    Valve,
)
from procsyn_plugins.units import Bypass, Feed, Product

# Only the let-down off-gas may be this cold; `pipe` holds every other stream to WARM.
MATERIAL = Material(
    [*data.GASES, *data.AROMATICS],
    temperature=Range("200 K", "1000 K"),
    pressure=Range("0.1 MPa", "4 MPa"),
    max_flow="50 kmol/min",
)
WARM = Range(low="300 K")
MOST_OUTSIDE_LOOP = "10 kmol/min"
SMALL = Range(0, MOST_OUTSIDE_LOOP)

STABILISER = Column(
    light="CH4",
    heavy="benzene",
    to_top=["H2"],
    to_bottom=["toluene", "diphenyl"],
    pressure="1.02 MPa",
    top_temperature=320.0,
    minimum_stages=Range(0, 4),
    minimum_reflux=Range(0.02, 0.1),
    fixed_cost="1.126 kUSD/yr",
    tray_cost="0.375 kUSD/yr",
)
BENZENE_COLUMN = Column(
    light="benzene",
    heavy="toluene",
    to_top=["CH4"],
    to_bottom=["diphenyl"],
    pressure=Range("0.1 MPa", "0.4 MPa"),
    minimum_stages=Range(8, 14),
    minimum_reflux=Range(0.5, 2),
    fixed_cost="16.3 kUSD/yr",
    tray_cost="1.55 kUSD/yr",
)
TOLUENE_COLUMN = Column(
    light="toluene",
    heavy="diphenyl",
    to_top=["benzene"],
    pressure=Range("0.1 MPa", "0.25 MPa"),
    minimum_stages=Range(0, 4),
    minimum_reflux=Range(0.02, 0.1),
    fixed_cost="3.9 kUSD/yr",
    tray_cost="1.12 kUSD/yr",
)


def build() -> Problem:
    """Toluene hydrodealkylation: six choices of reactor, gas recovery and separation, in shortcut models."""
    plant = Superstructure(MATERIAL)
    prices = {name: plant.parameter(f"{name}_price", price) for name, price in data.PRICES.items()}
    mixer = feed_mixer(plant, prices["hydrogen"], prices["toluene"])
    flash, quench = reaction(plant, mixer)
    recycle_gas = gas_loop(plant, flash, mixer, prices["toluene"])

    liquids = {"crude": data.CP_CRUDE, "solvent": data.CP_TOLUENE}
    crude = plant.add("crude_mixer", Blender(liquids, data.CP_CRUDE, optional="solvent"))
    pipe(plant, flash["liquid"], quench["liquid"], name="quench liquid")
    pipe(plant, flash["liquid"], crude["crude"])
    pipe(plant, recycle_gas["solvent"], crude["solvent"])

    lights = light_ends(plant)
    pipe(plant, crude, lights, name="crude", flow=SMALL)
    pipe(plant, lights["top"], plant.add("vent", Fuel()))
    pipe(plant, lights["top"], recycle_gas["off_gas"])
    pipe(plant, lights["vapour"], recycle_gas["off_gas"])

    column = plant.add("benzene_column", BENZENE_COLUMN)
    benzene = Product(
        flow=plant.parameter("production", "2.08 kmol/min"),
        purity={"benzene": plant.parameter("purity", 0.9997)},
        price=prices["benzene"],
    )
    pipe(plant, lights["bottom"], column)
    pipe(plant, column["top"], plant.add("benzene", benzene), name="product")
    recovery, pump = toluene_recovery(plant, prices["diphenyl"]), plant.add("toluene_pump", Pump())
    pipe(plant, column["bottom"], recovery, pump)
    pipe(plant, pump, mixer["recycled_toluene"], name="toluene recycle")

    plant.constrain("stream limits", stream_limits)
    measures = Measures(flow="kmol/min", pressure="MPa", cost="kUSD/yr")
    return Problem(plant, "profit", measures=measures, hours_per_year=8500)


def pipe(
    section: Section,
    *ends: Connectable,
    name: str | None = None,
    flow: Spec = None,
    temperature: Spec = WARM,
    pressure: Spec = None,
) -> None:
    """Connect each end to the next, at 300 K or more."""
    for source, target in pairwise(ends):
        section.connect(source, target, name=name, flow=flow, temperature=temperature, pressure=pressure)


def feed_mixer(plant: Superstructure, hydrogen_price: Value, toluene_price: Value) -> Handle:
    """The two feeds, and the mixer in which the recycles join them."""
    pressure = data.SUPPLY_PRESSURE
    hydrogen = Feed(
        {"H2": 0.95, "CH4": 0.05}, flow=SMALL, price=hydrogen_price, temperature="300 K", pressure=pressure
    )
    toluene = Feed({"toluene": 1}, flow=SMALL, price=toluene_price, temperature=WARM, pressure=pressure)
    treatment = plant.choice("hydrogen_treatment")
    treatment.add("none", Bypass())
    hydrogen_membrane(treatment)
    entering = {
        "hydrogen": data.CP_HYDROGEN,
        "toluene": data.CP_TOLUENE,
        "recycled_gas": data.CP_LOOP_GAS,
        "recycled_toluene": data.CP_TOLUENE,
    }
    mixer = plant.add("feed_mixer", Blender(entering, data.CP_REACTOR_FEED))
    pipe(plant, plant.add("hydrogen_feed", hydrogen), treatment, mixer["hydrogen"])
    pipe(plant, plant.add("toluene_feed", toluene), mixer["toluene"])
    return mixer


def hydrogen_membrane(choice: Section) -> None:
    """An alternative that recovers and recompresses hydrogen, and burns the rest."""
    section = choice.section("membrane")
    membrane = section.add("module", Membrane())
    pipe(section, section["inlet"], membrane)
    pipe(section, membrane["permeate"], section.add("compressor", Compressor()), section["outlet"])
    pipe(section, membrane["retentate"], section.add("fuel", Fuel()), flow=SMALL)


def reaction(plant: Superstructure, mixer: Handle) -> tuple[Handle, Handle]:
    """From the mixed feed to the main flash. Returns the flash, and the quench that its liquid feeds."""
    exchanger = plant.add("exchanger", Exchanger())
    furnace = plant.add("furnace", Furnace(data.CP_REACTOR_FEED), fixed_cost="6.2 kUSD/yr")
    reactor = plant.choice("reactor")
    reactor.add("adiabatic", AdiabaticReactor(), fixed_cost="74.3 kUSD/yr")
    reactor.add("isothermal", IsothermalReactor(), fixed_cost="92.875 kUSD/yr")
    valve, quench = plant.add("effluent_valve", Valve()), plant.add("quench", Quench())
    cooler = plant.add("effluent_cooler", Cooler(data.CP_QUENCHED))
    flash = plant.add("main_flash", Flash(data.MAIN_FLASH))

    pipe(plant, mixer, exchanger["cold_inlet"], name="mixed feed")
    pipe(plant, exchanger["cold_outlet"], furnace, reactor, valve, quench["gas"])
    pipe(plant, quench, exchanger["hot_inlet"], name="quenched effluent", temperature=Range(300, 894.3))
    pipe(plant, exchanger["hot_outlet"], cooler)
    pipe(
        plant,
        cooler,
        flash,
        temperature=Range(*data.FLASH_TEMPERATURES),
        pressure=Range("2.5 MPa", "3.25 MPa"),
    )
    return flash, quench


def gas_loop(plant: Superstructure, flash: Handle, mixer: Handle, solvent_price: Value) -> Section:
    """The purge and the recycle of the flash's vapour. Returns the choice of how to recycle it."""
    purge = plant.choice("purge")
    hydrogen_membrane(purge)
    burnt = purge.section("burnt", outlets=())
    pipe(burnt, burnt["inlet"], burnt.add("fuel", Fuel()), flow=SMALL)

    recycle = plant.choice("recycle_gas")
    recycle.add("direct", Compressor())
    scrubber(recycle, solvent_price)

    gases = {"gas": data.CP_LOOP_GAS, "permeate": data.CP_PERMEATE}
    junction = plant.add("recycle_mixer", Blender(gases, data.CP_LOOP_GAS, optional="permeate"))
    pipe(plant, flash["vapour"], purge, junction["permeate"])
    pipe(plant, flash["vapour"], recycle["inlet"])
    pipe(plant, recycle["outlet"], junction["gas"])
    pipe(plant, junction, mixer["recycled_gas"], name="gas recycle")
    return recycle


def scrubber(choice: Section, solvent_price: Value) -> None:
    """An alternative that washes the loop gas, and the off-gas of the light ends, with fresh toluene."""
    section = choice.section("scrubbed", inlets=("inlet", "off_gas"), outlets=("outlet", "solvent"))
    heater, valve = section.add("heater", Heater(data.CP_MISSING)), section.add("valve", Valve())
    # The source has one such valve for each of the two off-gases, which exclude each other.
    off_gas_valve = section.add("off_gas_valve", Valve())
    gases = {"gas": data.CP_LOOP_GAS, "off_gas": data.CP_OFF_GAS}
    mixer = section.add("mixer", Blender(gases, data.CP_ABSORBER_FEED))
    toluene = Feed({"toluene": 1}, flow=SMALL, price=solvent_price, temperature="300 K", pressure=Range())
    absorber, compressor = section.add("absorber", Absorber()), section.add("compressor", Compressor())

    pipe(section, section["inlet"], heater, valve, mixer["gas"])
    pipe(section, section["off_gas"], off_gas_valve)
    section.connect(off_gas_valve, mixer["off_gas"])
    pipe(section, mixer, absorber["gas"], flow=SMALL)
    pipe(section, section.add("toluene", toluene), absorber["solvent"])
    pipe(section, absorber["top"], compressor, flow=SMALL)
    pipe(section, compressor, section["outlet"])
    pipe(section, absorber["bottom"], section.add("pump", Pump()), section["solvent"])


def light_ends(plant: Superstructure) -> Section:
    """A stabiliser column or a flash. Their gases leave by different ports: only `top` may be vented."""
    choice = plant.choice("light_ends")
    section = choice.section("column", outlets=("top", "bottom"))
    column = section.add("stabiliser", STABILISER)
    pipe(section, section["inlet"], section.add("heater", Heater(data.CP_CRUDE)), column)
    pipe(section, column["top"], section["top"])
    pipe(section, column["bottom"], section["bottom"])

    section = choice.section("flash", outlets=("vapour", "bottom"))
    heater = section.add("heater", Heater(data.CP_CRUDE, inlet_heat_capacity=data.CP_MISSING))
    valve, cooler = section.add("valve", Valve()), section.add("cooler", Cooler(data.CP_CRUDE))
    drum = section.add("drum", Flash(data.DEGASSER_FLASH))
    pipe(section, section["inlet"], heater, valve, cooler)
    pipe(section, cooler, drum, temperature=Range(*data.FLASH_TEMPERATURES), pressure=Range(high="3.25 MPa"))
    pipe(section, drum["vapour"], section["vapour"])
    pipe(section, drum["liquid"], section["bottom"])
    return choice


def toluene_recovery(plant: Superstructure, diphenyl_price: Value) -> Section:
    """A column whose bottoms sell as diphenyl at any purity, or a flash whose liquid is worth nothing."""
    choice = plant.choice("toluene_recovery")
    section = choice.section("column")
    column = section.add("toluene_column", TOLUENE_COLUMN)
    pipe(section, section["inlet"], column)
    pipe(section, column["top"], section["outlet"])
    pipe(section, column["bottom"], section.add("diphenyl", Product(price=diphenyl_price)))

    section = choice.section("flash")
    heater, valve = section.add("heater", Heater(data.CP_TOLUENE)), section.add("valve", Valve())
    drum = section.add("drum", Flash(data.TOLUENE_FLASH))
    pipe(section, section["inlet"], heater, valve)
    pipe(section, valve, drum, temperature=Range("383.313 K", "650 K"), pressure=Range(high="3.25 MPa"))
    pipe(section, drum["vapour"], section["outlet"])
    pipe(section, drum["liquid"], section.add("residue", Product()))
    return choice


def stream_limits(model: PlantModel) -> Relations:
    """The limits that `connect` cannot state. Each component's flow peaks in one of the two streams here."""
    recycle, most = model.stream("gas recycle"), model.value("30 kmol/min", "mol/s")
    limits = {
        f"{component} in {stream}": flow <= most
        for stream in ("mixed feed", "quenched effluent")
        for component, flow in model.stream(stream).flow.items()
    }
    return limits | {
        "hydrogen in the recycle": recycle.flow["H2"] >= 0.5 * recycle.total,
        "flash liquid": model.port("main_flash", "liquid").total <= model.value(MOST_OUTSIDE_LOOP, "mol/s"),
    }
