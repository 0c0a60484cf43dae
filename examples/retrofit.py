"""A plant must make a quarter more. Is its old stirred tank worth keeping?

A new plant would take the tubular reactor: run this with ``--set retrofit=off`` to see. All data are assumed.
"""

from procsyn import Problem, Range, Superstructure
from procsyn_plugins.retrofit import Existing, Retrofit
from procsyn_plugins.units import ComponentSeparator, ConversionReactor, Feed, PowerLaw, Product

REACTORS = {"tank": (0.6, "2 MUSD"), "tubular": (0.8, "2.5 MUSD")}  # conversion, cost for 100 kmol/h


def build() -> Problem:
    plant = Superstructure(["A", "B"])
    feed = plant.add("feed", Feed({"A": 1}, price="20 USD/kmol"))
    reactor = plant.choice("reactor")
    for name, (conversion, cost) in REACTORS.items():
        capital = PowerLaw(cost, "100 kmol/h")
        reactor.add(name, ConversionReactor({"A": -1, "B": 1}, conversion, capital=capital))
    separator = plant.add("separator", ComponentSeparator({"A": 1}, operating_cost="0.5 USD/kmol"))
    product = Product(flow=plant.parameter("production", "125 kmol/h"), price="25 USD/kmol")

    plant.connect(feed, reactor, separator)
    plant.connect(separator["bottom"], plant.add("product", product))
    plant.connect(separator["top"], reactor, name="recycle", fraction=Range(0, 0.99))
    plant.connect(separator["top"], plant.add("purge", Product()))

    tank = Existing(
        {"capacity": "170 kmol/h"}, expansion="150 kUSD", expansion_factor=1.3, removal="100 kUSD"
    )
    return Problem(plant, "profit", features=[Retrofit({"tank": tank})])
