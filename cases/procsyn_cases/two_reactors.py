"""The choice between two reactors.

Kocis and Grossmann (1989), Comput. Chem. Eng. 13, 797, with the data of the TOMLAB MINLP test set.
The data of `build_two_feeds` are assumed: they come from no publication.
"""

from dataclasses import dataclass

from pyomo.core import exp

from procsyn import Expression, Measures, Problem, Range, Superstructure, Unit, UnitModel, Value
from procsyn_plugins.units import ComponentSeparator, Feed, Product

# Name: highest conversion, rate constant, fixed cost, cost of volume. None has a unit of measure.
REACTORS = {"I": (0.9, 0.5, 7.5, 7), "II": (0.8, 0.4, 5.5, 6)}

# Assumed. Name: share of A, price.
ASSUMED_FEEDS = {"lean": (0.7, "17 USD/kmol"), "rich": (0.9, "20 USD/kmol")}
ASSUMED_REACTORS = {
    "cheap": (0.8, "4 kmol/h/m^3", "55 kUSD/yr", "60 kUSD/yr/m^3"),
    "efficient": (0.9, "5 kmol/h/m^3", "75 kUSD/yr", "70 kUSD/yr/m^3"),
}


@dataclass(frozen=True)
class Reactor(Unit):
    """A -> B, with a conversion that approaches its limit as the volume grows, whatever the flow."""

    limit: float
    rate_constant: Value
    volume_cost: Value
    max_volume: Value

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        volume = unit.variable("volume", Range(0, self.max_volume), "m^3")
        conversion = unit.variable("conversion", Range(0, self.limit))
        unit.equation("kinetics", conversion == self.limit * (1 - exp(-self.damkoehler(unit, volume))))
        change = {"A": -conversion * inlet.flow["A"], "B": conversion * inlet.flow["A"]}
        unit.equation(
            "balance", {c: outlet.flow[c] == inlet.flow[c] + change.get(c, 0) for c in unit.components}
        )
        size = unit.capacity("size", volume, "m^3")
        unit.fixed_cost(unit.value(self.volume_cost, "USD/yr/m^3") * size, "capital")

    def damkoehler(self, unit: UnitModel, volume: Expression) -> Expression:
        """The exponent of the approach to the limit."""
        return unit.value(self.rate_constant, "1/m^3") * volume


class FlowReactor(Reactor):
    """The conversion depends on the volume for each unit of flow."""

    def damkoehler(self, unit: UnitModel, volume: Expression) -> Expression:
        # A quotient has no bound at zero flow, and so no big-M. Past 20, more volume gains nothing.
        number = unit.variable("Damkoehler number", Range(0, 20))
        rate = unit.value(self.rate_constant, "mol/s/m^3") * volume
        unit.equation("residence", number * unit["inlet"].total == rate)
        return number


def build() -> Problem:
    """Ten units of product from one of two reactors, at least cost."""
    plant = Superstructure(["A", "B"])
    feed = plant.add("feed", Feed({"A": 1}, flow=Range(0, 20), price=plant.parameter("feed_price", 5)))
    reactor = plant.choice("reactor")
    for name, (limit, rate_constant, fixed_cost, volume_cost) in REACTORS.items():
        reactor.add(name, Reactor(limit, rate_constant, volume_cost, max_volume=10), fixed_cost=fixed_cost)
    plant.connect(feed, reactor)
    add_recovery(plant, Product(flow=plant.parameter("demand", 10)))
    return Problem(plant, measures=None)


def build_two_feeds() -> Problem:
    """One of two feeds and one of two reactors, for most profit. All its data are assumed."""
    plant = Superstructure(["A", "B", "inert"])
    feed = plant.choice("feed")
    for name, (share, price) in ASSUMED_FEEDS.items():
        feed.add(name, Feed({"A": share, "inert": 1 - share}, flow=Range(0, "30 kmol/h"), price=price))
    reactor = plant.choice("reactor")
    for name, (limit, rate_constant, fixed_cost, volume_cost) in ASSUMED_REACTORS.items():
        reactor.add(name, FlowReactor(limit, rate_constant, volume_cost, "20 m^3"), fixed_cost=fixed_cost)
    plant.connect(feed, reactor)
    add_recovery(plant, Product(flow=Range(0, "10 kmol/h"), price="50 USD/kmol"))
    return Problem(plant, "profit", measures=Measures(cost="kUSD/yr"), hours_per_year=8000)


def add_recovery(plant: Superstructure, product: Product) -> None:
    """B is recovered in full and at no cost. Nothing is recycled."""
    separator = plant.add("separator", ComponentSeparator({"B": 1}))
    plant.connect("reactor", separator)
    plant.connect(separator["top"], plant.add("product", product))
    plant.connect(separator["bottom"], plant.add("waste", Product()))
