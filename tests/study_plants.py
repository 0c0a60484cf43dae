"""Small plants whose sweeps and fronts have closed forms."""

from dataclasses import dataclass, replace

from procsyn import Objective, Range, Superstructure, Unit
from procsyn_plugins.units import Feed, Product
from support import plain


@dataclass(frozen=True)
class Option(Unit):
    """It passes its flow on. Its `cost` and `dirt` are functions of a setting from 0 to 1."""

    cost: object
    dirt: object

    def build(self, unit):
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))
        setting, dirt = unit.variable("setting", Range(0, 1)), unit.variable("dirt", Range(0, 100))
        unit.equation("dirt", dirt == self.dirt(setting))
        unit.fixed_cost(self.cost(setting), "capital")


def options(**alternatives):
    """A choice of options, each given as its cost and its dirt."""
    plant = Superstructure(["A"])
    choice = plant.choice("option")
    for name, functions in alternatives.items():
        choice.add(name, Option(*functions))
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=1)), choice, plant.add("product", Product(price=50)))
    dirt = Objective(lambda m: sum(m.variable(name, "dirt") for name in alternatives), name="dirt")
    return replace(plain(plant), quantities=[dirt])


def scrubbers():
    """`wet` costs 1 + (10 - dirt)^2 / 4 for a dirt of 4 to 10; `dry` costs 12 - dirt for one of 0 to 4.5."""
    return options(
        wet=(lambda x: 1 + 9 * x**2, lambda x: 10 - 6 * x),
        dry=(lambda x: 7.5 + 4.5 * x, lambda x: 4.5 - 4.5 * x),
    )


def scrubber_cost(dirt):
    return min(1 + (10 - dirt) ** 2 / 4 if dirt >= 4 else 99, 12 - min(dirt, 4.5))


def boilers(names=("cheap", "lean"), price="price"):
    """`cheap` costs 1 and burns twice the demand, and `lean` 31 and once. They tie at price x demand = 30."""
    plant = Superstructure(["A"])
    feed = plant.add("feed", Feed({"A": 1}, flow=Range(0, 40), price=plant.parameter(price, 1)))
    choice = plant.choice("boiler")
    for name, efficiency, cost in zip(names, (0.5, 1.0), (1, 31), strict=True):
        choice.add(name, Boiler(efficiency), fixed_cost=cost)
    plant.connect(feed, choice, plant.add("product", Product(flow=plant.parameter("demand", 10))))
    return replace(
        plain(plant), quantities=[Objective(lambda m: m.port("feed", "outlet").total, name="fuel")]
    )


@dataclass(frozen=True)
class Boiler(Unit):
    efficiency: float

    def build(self, unit):
        unit.equation("yield", unit["outlet"].flow["A"] == self.efficiency * unit["inlet"].flow["A"])


def boiler_cost(price, demand=10):
    return min(1 + 2 * price * demand, 31 + price * demand)
