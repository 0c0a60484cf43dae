"""Small plants under uncertainty, whose best designs have closed forms."""

from dataclasses import dataclass

from procsyn import Problem, Superstructure, Unit
from procsyn_plugins.uncertainty import Scenarios
from procsyn_plugins.units import Feed, Product

FEED_PRICE, PRICE, PENALTY = 2.0, 10.0, 1.0
DEMANDS = {40: 0.2, 100: 0.5, 180: 0.3}
WORKS = {"small": (5.0, 20.0), "large": (3.0, 170.0)}
"""For each: the cost of a unit of capacity, and the fixed cost."""


@dataclass(frozen=True)
class Works(Unit):
    """Passes its flow on. Its capacity K costs `unit_cost` K^`exponent`."""

    unit_cost: float
    exponent: float = 1

    def build(self, unit):
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))
        size = unit.capacity("capacity", unit["inlet"].total, "mol/s")
        unit.capital_cost(
            self.unit_cost * size**self.exponent if self.exponent != 1 else self.unit_cost * size
        )


def market(*features, works=None, objective="profit"):
    """A feed, one of several works, and a product whose flow is the parameter "demand"."""
    plant = Superstructure(["A"])
    choice = plant.choice("works")
    for name, unit in (works or {}).items():
        choice.add(name, unit)
    for name, (unit_cost, fixed_cost) in ({} if works else WORKS).items():
        choice.add(name, Works(unit_cost), fixed_cost=fixed_cost)
    product = Product(flow=plant.parameter("demand", 100), price=plant.parameter("price", PRICE))
    plant.connect(plant.add("feed", Feed({"A": 1}, price=FEED_PRICE)), choice, plant.add("product", product))
    return Problem(plant, objective, measures=None, capital_charge=1.0, features=features)


def demands(levels=DEMANDS, **options):
    return Scenarios.levels({"demand": levels}, **({"unmet": {"product": PENALTY}} | options))


def profit(works, capacity, demand):
    sold, (unit_cost, fixed_cost) = min(capacity, demand), WORKS[works]
    return (PRICE - FEED_PRICE) * sold - PENALTY * (demand - sold) - unit_cost * capacity - fixed_cost


def expected(works, capacity, levels=DEMANDS):
    return sum(chance * profit(works, capacity, demand) for demand, chance in levels.items())


def best_for(levels):
    """The newsvendor: the profit is piecewise linear in the capacity, so one of the demands is the best."""
    return max((expected(works, capacity, levels), works, capacity) for works in WORKS for capacity in levels)
