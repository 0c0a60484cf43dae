"""Methanol from syngas.

Türkay and Grossmann (1996), Comput. Chem. Eng. 20, 959, Example 3, with the data of GDPlib.
"""

from procsyn import (
    Expression,
    Material,
    Measures,
    Objective,
    PlantModel,
    Problem,
    Range,
    Relations,
    Section,
    Superstructure,
)
from procsyn_cases.methanol.units import Compressor, Cooler, Flash, Heater, Reactor, Valve
from procsyn_plugins.units import Feed, Product

SYNGAS = Material(
    ["H2", "CO", "CH3OH", "CH4"],
    temperature=Range("300 K", "900 K"),
    pressure=Range("0.1 MPa", "15 MPa"),
    max_flow="20 kmol/s",
)

# Name: composition, price.
FEEDS = {
    "cheap": ({"H2": 0.60, "CO": 0.25, "CH4": 0.15}, "0.026 USD/kmol"),
    "expensive": ({"H2": 0.65, "CO": 0.30, "CH4": 0.05}, "0.033 USD/kmol"),
}

# Name: rate constant (1/m3), fixed cost, cost of volume.
REACTORS = {
    "cheap": (0.05, "100 kUSD/yr", "5 kUSD/yr/m^3"),
    "expensive": (0.1, "250 kUSD/yr", "10 kUSD/yr/m^3"),
}


def build() -> Problem:
    """Methanol synthesis: two feeds, two reactors, one or two stages in each of two compressors."""
    plant = Superstructure(SYNGAS)

    feed = add_feeds(plant)
    feed_compression = compression(plant, "feed_compression")
    precooler, preheater = plant.add("precooler", Cooler()), plant.add("preheater", Heater())
    reactor = add_reactors(plant)
    valve, condenser = plant.add("valve", Valve()), plant.add("condenser", Cooler())
    flash = plant.add("flash", Flash())
    recycle_compression = compression(plant, "recycle_compression")
    product_heater, purge_heater = plant.add("product_heater", Heater()), plant.add("purge_heater", Heater())
    product, purge = products(plant)

    plant.connect(feed, feed_compression, precooler, preheater)
    plant.connect(preheater, reactor, temperature=Range("423 K", "873 K"), pressure=Range(low="2.5 MPa"))
    plant.connect(reactor, valve, temperature=Range("523 K", "873 K"))
    plant.connect(valve, condenser, flash)
    plant.connect(flash["liquid"], product_heater, plant.add("product", product))
    plant.connect(flash["vapour"], recycle_compression, name="recycle", fraction=Range(0.01, 0.99))
    plant.connect(recycle_compression, precooler)
    plant.connect(flash["vapour"], purge_heater, plant.add("purge", purge))
    return problem(plant)


def add_feeds(plant: Superstructure) -> Section:
    """A choice of two grades of syngas."""
    feed = plant.choice("feed")
    for name, (composition, price) in FEEDS.items():
        supply = Feed(
            composition,
            flow=Range("0.5 kmol/s", "5 kmol/s"),
            price=plant.parameter(f"{name}_feed_price", price),
            temperature="300 K",
            pressure="1 MPa",
        )
        feed.add(name, supply)
    return feed


def add_reactors(plant: Superstructure) -> Section:
    """A choice of two catalysts."""
    reactor = plant.choice("reactor")
    for name, (rate_constant, fixed_cost, volume_cost) in REACTORS.items():
        reactor.add(
            name, Reactor(rate_constant, volume="100 m^3", volume_cost=volume_cost), fixed_cost=fixed_cost
        )
    return reactor


def products(plant: Superstructure) -> tuple[Product, Product]:
    """Methanol, and the purge."""
    product = Product(
        flow=Range(
            plant.parameter("min_production", "0.1 kmol/s"), plant.parameter("max_production", "1 kmol/s")
        ),
        purity={"CH3OH": plant.parameter("purity", 0.9)},
        price=plant.parameter("product_price", "0.25 USD/kmol"),
        temperature="400 K",
    )
    purge = Product(price=plant.parameter("purge_price", "0.021 USD/kmol"), temperature="400 K")
    return product, purge


def problem(plant: Superstructure) -> Problem:
    """The source's objective and measures."""
    measures = Measures(flow="kmol/s", pressure="MPa", cost="kUSD/yr")
    purged = Objective(purged_carbon, name="purged carbon", measure="kmol/s")
    return Problem(plant, "profit", measures=measures, hours_per_year=8500, quantities=[purged])


def purged_carbon(model: PlantModel) -> Expression:
    """Carbon atoms in the purge, kmol/s. It reads the port, since a generated stream has no set name."""
    flow = model.port("purge", "inlet").flow
    return (flow["CO"] + flow["CH3OH"] + flow["CH4"]) / 1000


def compression(plant: Superstructure, name: str) -> Section:
    """One compressor, or two of equal load with a cooler between them."""
    choice = plant.choice(name)
    choice.add("one_stage", Compressor())
    train = choice.section("two_stage", fixed_cost="50 kUSD/yr")
    stages = (
        train.add("first", Compressor()),
        train.add("intercooler", Cooler()),
        train.add("second", Compressor()),
    )
    train.connect(train["inlet"], *stages, train["outlet"])
    train.constrain("equal loads", equal_loads)
    return choice


def equal_loads(model: PlantModel) -> Relations:
    """Both stages of a train do the same work."""
    return model.variable("first", "load") == model.variable("second", "load")
