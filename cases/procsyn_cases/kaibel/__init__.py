"""The Kaibel dividing-wall column, in which each optional slot holds a stage or is bypassed.

Rawlings, Chen, Grossmann and Caballero (2019), Comput. Chem. Eng. 125, 31, with the data of GDPlib. Its
purities are imposed on the stages, and the draws are not tied to them: three products are far from pure.
"""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise

from procsyn import (
    Expression,
    Handle,
    Material,
    Measures,
    Objective,
    PlantModel,
    Problem,
    ProblemError,
    Range,
    Relations,
    Section,
    Superstructure,
    Value,
    at_least,
    exactly,
    requires,
)
from procsyn_cases.kaibel.alcohols import ALCOHOLS
from procsyn_cases.kaibel.layout import FEED_SLOT, LOWER_DRAW, SLOTS, UPPER_DRAW, VAPOUR_SPLIT, expected
from procsyn_cases.kaibel.stages import PRODUCT_FLOW, Condenser, Reboiler, Stage
from procsyn_plugins.units import Feed, Product

MATERIAL = Material(list(ALCOHOLS), temperature=Range("319.70 K", "420.61 K"), max_flow="1000 mol/s")
PUBLISHED = {"bottom": 11, "wall": 15, "top": 20}
"""The stage counts of the published design, for `build(**PUBLISHED)`."""

WALL = ("feed_side", "product_side")
FIRST, LAST = SLOTS[0], SLOTS[-1]
PERMANENT = {
    "bottom": (FIRST, LAST),
    "feed_side": (FIRST, FEED_SLOT, LAST),
    "product_side": (FIRST, LOWER_DRAW, UPPER_DRAW, LAST),
    "top": (FIRST, LAST),
}
PRODUCTS = {
    "methanol": ("top", LAST),
    "ethanol": ("product_side", UPPER_DRAW),
    "propanol": ("product_side", LOWER_DRAW),
    "butanol": ("bottom", FIRST),
}
FEWEST_OPTIONAL, FEWEST_STAGES = 9, 46
STAGE_WEIGHT = 1000.0
"""kW."""

Slots = Mapping[int, Handle]
Ports = Mapping[str, tuple[int, str]]
"""For each port of a section, the slot and the port that it leads to."""


def build(bottom: int | None = None, wall: int | None = None, top: int | None = None) -> Problem:
    """Kaibel column as published, with its flaw: the draws are not tied to their trays' compositions.

    Args:
        bottom: Fixes the number of stages below the wall, with the reboiler.
        wall: Likewise on each side of the wall.
        top: Likewise above the wall, with the condenser.
    """
    plant = Superstructure(MATERIAL)
    special = special_stages()
    stages = {name: {n: special[name].get(n) or Stage(expected(name, n)) for n in SLOTS} for name in special}
    sections = {}
    for name, stack in stages.items():
        inlets, outlets = open_ports(stack)
        sections[name] = plant.section(name, inlets=list(inlets), outlets=list(outlets))
    connect_terminals(plant, sections)  # first, so that the products head the stream table
    connect_wall(plant, sections)
    slots = {name: fill(sections[name], stack) for name, stack in stages.items()}
    add_rules(plant, slots)
    for name, count in (("bottom", bottom), ("feed_side", wall), ("top", top)):
        if count is not None:
            if not isinstance(count, int) or not 0 < count <= len(SLOTS):
                raise ProblemError(f"A section has a whole number of stages, up to {LAST}; got {count!r}.")
            plant.require(exactly(count, *slots[name].values()), f"{name} has {count} stages")
    plant.constrain("purity on the stages", partial(purities, plant.parameter("purity", 0.99)))
    plant.constrain("wall temperatures", wall_temperatures)
    objective = Objective(duties_and_stages, name="duties and stages", measure="kW")
    return Problem(plant, objective, measures=Measures(flow="mol/s"))


def special_stages() -> dict[str, dict[int, Stage]]:
    """For each section, the slots that have more to do than pass liquid down and vapour up."""
    return {
        "bottom": {
            FIRST: Reboiler(expected("bottom", FIRST)),
            LAST: Stage(expected("bottom", LAST), liquids=WALL),
        },
        "feed_side": {FEED_SLOT: Stage(expected("feed_side", FEED_SLOT), liquids=("liquid_in", "feed"))},
        "product_side": {
            slot: Stage(expected("product_side", slot), draws=True) for slot in (LOWER_DRAW, UPPER_DRAW)
        },
        "top": {FIRST: Stage(expected("top", FIRST), vapours=WALL), LAST: Condenser(expected("top", LAST))},
    }


def open_ports(stages: Mapping[int, Stage]) -> tuple[Ports, Ports]:
    """A section's inlets and outlets: those of its stages that no neighbour takes."""
    inlets: dict[str, tuple[int, str]] = {}
    outlets: dict[str, tuple[int, str]] = {}
    for slot, stage in stages.items():
        taken = {"vapour_in", "liquid_out"} if slot > FIRST else set()
        taken |= {"liquid_in", "vapour_out"} if slot < LAST else set()
        inlets |= {port: (slot, port) for port in stage.inlets if port not in taken}
        outlets |= {
            f"draw{slot}" if port == "draw" else port: (slot, port)
            for port in stage.outlets
            if port not in taken
        }
    return inlets, outlets


def fill(section: Section, stages: Mapping[int, Stage]) -> Slots:
    """Stack the slots from the bottom up. Liquid and vapour flow around an optional stage that is absent."""
    inlets, outlets = open_ports(stages)
    around = {"liquid_in": "liquid_out", "vapour_in": "vapour_out"}
    slots = {
        slot: section.add(f"tray{slot}", stage, bypass=slot not in PERMANENT[section.name] and around)
        for slot, stage in stages.items()
    }
    for lower, upper in pairwise(SLOTS):
        section.connect(slots[upper]["liquid_out"], slots[lower]["liquid_in"], name=f"liquid{upper}")
        section.connect(slots[lower]["vapour_out"], slots[upper]["vapour_in"], name=f"vapour{lower}")
    for outer, (slot, port) in inlets.items():
        section.connect(section[outer], slots[slot][port])
    for outer, (slot, port) in outlets.items():
        section.connect(slots[slot][port], section[outer])
    return slots


def connect_wall(plant: Superstructure, sections: Mapping[str, Section]) -> None:
    """The vapour split below the wall is fixed, and the liquid split above it is a decision."""
    bottom, top = sections["bottom"], sections["top"]
    for name, vapour, liquid in zip(WALL, (VAPOUR_SPLIT, None), (Range(0.2, 0.8), None), strict=True):
        side = sections[name]
        plant.connect(bottom["vapour_out"], side["vapour_in"], name=f"vapour to {name}", fraction=vapour)
        plant.connect(top["liquid_out"], side["liquid_in"], name=f"liquid to {name}", fraction=liquid)
        plant.connect(side["liquid_out"], bottom[name], name=f"liquid from {name}")
        plant.connect(side["vapour_out"], top[name], name=f"vapour from {name}")


def connect_terminals(plant: Superstructure, sections: Mapping[str, Section]) -> None:
    """Each product must be at least a quarter of the feed, and so is exactly that."""
    feed = Feed(dict.fromkeys(ALCOHOLS, 0.25), flow=4 * PRODUCT_FLOW, temperature="358 K")
    plant.connect(plant.add("feed", feed), sections["feed_side"]["feed"], name="feed")
    for name, (section, slot) in PRODUCTS.items():
        # The balance gives the last flow.
        port, flow = ("liquid_out", None) if section == "bottom" else (f"draw{slot}", PRODUCT_FLOW)
        plant.connect(sections[section][port], plant.add(name, Product()), name=f"{name} product", flow=flow)


def add_rules(plant: Superstructure, slots: Mapping[str, Slots]) -> None:
    """The order in which slots fill, the match of the two sides of the wall, and the fewest stages."""
    for name, section in slots.items():
        optional = [slot for slot in SLOTS if slot not in PERMANENT[name]]
        for slot in optional:
            towards = slot - 1 if name == "feed_side" and slot > FEED_SLOT else slot + 1
            plant.require(requires(section[slot], section[towards]))
        enough = at_least(FEWEST_OPTIONAL, *(section[slot] for slot in optional))
        plant.require(enough, f"{name} fills at least {FEWEST_OPTIONAL} optional slots")
    for slot in SLOTS:
        left, right = (slots[name][slot] for name in WALL)
        plant.require(requires(left, right) & requires(right, left), f"both sides match at slot {slot}")
    height = [stage for name in ("bottom", "feed_side", "top") for stage in slots[name].values()]
    plant.require(at_least(FEWEST_STAGES, *height), f"the column has at least {FEWEST_STAGES} stages")


def purities(least: Value, model: PlantModel) -> Relations:
    """The source's flaw: this holds for the liquid on each product's stage, and not for what is drawn."""
    liquids = {
        name: model.port(f"{part}.tray{slot}", "liquid_out") for name, (part, slot) in PRODUCTS.items()
    }
    return {name: liquid.flow[name] >= model.value(least) * liquid.total for name, liquid in liquids.items()}


def wall_temperatures(model: PlantModel) -> Relations:
    """No slot beside the wall is hotter than the stage below it."""
    below = model.port("bottom", "vapour_out").temperature
    leaving = [f"liquid from {name}" for name in WALL]
    leaving += [f"{name}.liquid{slot}" for name in WALL for slot in SLOTS[1:]]
    return {name: model.stream(name).temperature <= below for name in leaving}


def duties_and_stages(model: PlantModel) -> Expression:
    """Both duties in kW, and a weight for each optional stage and one more."""
    duties = model.variable(f"bottom.tray{FIRST}", "duty") + model.variable(f"top.tray{LAST}", "duty")
    optional = [f"{name}.tray{slot}" for name in PERMANENT for slot in SLOTS if slot not in PERMANENT[name]]
    return duties / 1000 + STAGE_WEIGHT * (1 + sum(map(model.present, optional)))
