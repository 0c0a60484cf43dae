"""The eight-process problem.

Duran and Grossmann (1986), Math. Programming 36, 307, Example 3, with the data of the Pyomo examples.
It has one pseudo-component, and its flows and costs have no unit of measure.
"""

from dataclasses import dataclass

from pyomo.core import exp

from procsyn import (
    Expression,
    Objective,
    PlantModel,
    Problem,
    Range,
    Relations,
    Superstructure,
    Unit,
    UnitModel,
    at_most,
    exactly,
    requires,
)
from procsyn_plugins.units import Feed, Mixer, Product, Splitter, YieldReactor

MATERIAL = "material"
BASE_COST = 122


@dataclass(frozen=True)
class LogarithmicYield(Unit):
    """A process with diminishing returns: out = scale * ln(1 + in)."""

    scale: float

    def build(self, unit: UnitModel) -> None:
        unit.equation("yield", exp(unit["outlet"].total / self.scale) - 1 == unit["inlet"].total)


# Name: model, fixed cost.
PROCESSES: dict[str, tuple[Unit, float]] = {
    "P1": (LogarithmicYield(1), 5),
    "P2": (LogarithmicYield(1.2), 8),
    "P3": (YieldReactor({MATERIAL: 2 / 3}), 6),
    "P4": (YieldReactor({MATERIAL: 1.25}), 10),
    "P5": (YieldReactor({MATERIAL: 0.5}), 6),
    "P6": (LogarithmicYield(1.5), 7),
    "P7": (LogarithmicYield(1), 4),
    "P8": (LogarithmicYield(1), 5),
}

JUNCTIONS: dict[str, Unit] = {
    "raw material": Feed({MATERIAL: 1}),
    "outside supply": Feed({MATERIAL: 1}),
    "feed splitter": Splitter(),
    "header": Mixer(),
    "side-draw splitter": Splitter(),
    "bypass splitter": Splitter(),
    "branch splitter": Splitter(),
    "finishing splitter": Splitter(),
    "finishing mixer": Mixer(),
    "recycle splitter": Splitter(),
    "final mixer": Mixer(),
    "side draw": Product(),
    "finished product": Product(),
    "final product": Product(),
}

# Number: source, target, cost of a unit of flow (negative for income), most flow.
STREAMS: dict[int, tuple[str, str, float | None, float | None]] = {
    1: ("raw material", "feed splitter", None, None),
    2: ("feed splitter", "P1", 1, 10),
    3: ("P1", "header", -10, 2),
    4: ("feed splitter", "P2", 1, 10),
    5: ("P2", "header", -15, 2),
    6: ("header", "side-draw splitter", None, 10),
    7: ("side-draw splitter", "side draw", None, 10),
    8: ("side-draw splitter", "bypass splitter", None, 10),
    9: ("P3", "final mixer", -40, 2),
    10: ("bypass splitter", "P8", 15, 1),
    11: ("header", "branch splitter", None, 10),
    12: ("branch splitter", "P4", None, 10),
    13: ("P4", "finishing splitter", None, 10),
    14: ("recycle splitter", "P4", 15, 1),
    15: ("branch splitter", "P5", None, 10),
    16: ("P5", "final mixer", None, 10),
    17: ("final mixer", "P8", 80, 2),
    18: ("P8", "final product", -65, 10),
    19: ("finishing splitter", "P6", 25, 2),
    20: ("P6", "finishing mixer", -60, 10),
    21: ("finishing splitter", "P7", 35, 2),
    22: ("P7", "finishing mixer", -80, 10),
    23: ("finishing mixer", "recycle splitter", None, 10),
    24: ("recycle splitter", "finished product", None, 10),
    25: ("outside supply", "final mixer", -35, 3),
}


def build() -> Problem:
    """Eight-process problem: which of eight processes to build, at least net cost."""
    plant = Superstructure([MATERIAL])
    for name, (process, fixed_cost) in PROCESSES.items():
        plant.add(name, process, optional=True, fixed_cost=fixed_cost)
    for name, junction in JUNCTIONS.items():
        plant.add(name, junction)
    for number, (source, target, price, most) in STREAMS.items():
        plant.connect(source, target, name=f"x{number}", price=price, flow=Range(high=most))
    plant.connect("bypass splitter", "P3")

    plant.require(exactly(1, "P1", "P2"))
    plant.require(at_most(1, "P4", "P5"))
    plant.require(requires("P4", exactly(1, "P6", "P7")))
    plant.require(requires("P6", "P4") & requires("P7", "P4"))
    plant.require(requires("P3", "P8"))
    plant.constrain("feed ratios", feed_ratios)
    return Problem(plant, Objective(net_cost, name="net cost"), measures=None)


def feed_ratios(model: PlantModel) -> Relations:
    """The two feeds of P8, and those of P4, must stay in proportion."""
    x10, x12, x14, x17 = (model.stream(f"x{number}").total for number in (10, 12, 14, 17))
    return [0.4 * x17 <= x10, x10 <= 0.8 * x17, 2 * x14 <= x12, x12 <= 5 * x14]


def net_cost(model: PlantModel) -> Expression:
    """Fixed costs and stream costs, on top of the source's constant."""
    return BASE_COST + model.cost()
