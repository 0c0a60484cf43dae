"""Drawing the feeds' way through the reactors."""

from procsyn import PhaseKind, ProblemError
from procsyn.errors import located
from procsyn.graph.elements import End
from procsyn_plugins.generation.figures import bar, kelvin
from procsyn_plugins.generation.reactors import Reactor, settle
from procsyn_plugins.generation.sketch import Link, Sketch, start
from procsyn_plugins.generation.terminals import Supply
from procsyn_plugins.graphs.library import place


def add_reactors(sketch: Sketch) -> None:
    """One for each step, in series. Each feed goes to the first that needs it."""
    species = sketch.species
    for index, step in enumerate(species.steps):
        before = sketch.reactors[-1] if sketch.reactors else None
        with located(f"Reactor {step.name!r}"):
            reactor = settle(
                step, species.supplies, sketch.balance, sketch.figures, before[0] if before else None
            )
            is_placed = _place(sketch, reactor)
        if not is_placed:
            raise ProblemError(_why_none(sketch, index, reactor))
        node = sketch.graph.node(step.name)
        inlet, outlet = End(node.name, node.inlets[0].name), End(node.name, node.outlets[0].name)
        _annotate(sketch, index, reactor, inlet, outlet)
        sketch.links += [Link(before[2], inlet)] if before else []
        sketch.reactors.append((reactor, inlet, outlet))
    for supply, flow in zip(species.supplies, sketch.balance.feeds, strict=True):
        _annotate_feed(sketch, supply)
        if sketch.reactors:
            first = start(supply.fractions, flow, supply.temperature[0], supply.pressure[0])
            sketch.links.append(Link(supply.end, sketch.reactors[species.step_for(supply)][1], start=first))


def _place(sketch: Sketch, reactor: Reactor) -> bool:
    """Whether a unit can do it. One that the user has given the step's name serves as it is."""
    graph, step = sketch.graph, reactor.step
    if not any(node.name == step.name for node in graph.nodes):
        if not (offers := sketch.library.offers(reactor.task(sketch.figures))):
            return False
        place(graph, step.name, offers)
        kinds = " or ".join(offer.name for offer in offers)
        sketch.note(
            f"Added {step.name!r} ({kinds}): temperature {step.temperature}, pressure {step.pressure}."
        )
    return True


def _annotate(sketch: Sketch, index: int, reactor: Reactor, inlet: End, outlet: End) -> None:
    species, step = sketch.species, reactor.step
    own = [change for change in species.changes if change.step == index]
    arriving = [*species.fed, *(c for change in species.changes if change.step < index for c in change.makes)]
    needed = [c for change in own for c in change.uses if c in arriving]
    needed = [c for c in needed if c not in species.products or c in own[0].uses]
    tolerated = [c for c in arriving if index or c not in species.products]
    sketch.annotate(
        inlet,
        needed,
        [*tolerated, *species.reactants, *sketch.gases],
        temperature=None if reactor.warms_its_feed else step.temperature,
        pressure=step.pressure,
        phase=reactor.phase,
    )
    leaving = [*arriving, *(name for change in own for name in change.makes)]
    is_last = index == len(species.steps) - 1
    sketch.annotate(
        outlet,
        sketch.balance.effluent if is_last else [name for name in leaving if name not in species.spent],
        () if is_last else leaving,
        temperature=kelvin(*reactor.outlet_temperature),
        pressure=bar(*reactor.outlet_pressure) if reactor.drop else step.pressure,
        phase=reactor.phase,
    )


def _annotate_feed(sketch: Sketch, supply: Supply) -> None:
    """Some product in a feed is no reason to send it past the reactor."""
    species = sketch.species
    made = species.products.keys() - species.changes[0].uses.keys() if species.changes else set()
    sketch.annotate(
        supply.end,
        [name for name in supply.fractions if name not in made] or supply.fractions,
        without=(name for name in sketch.graph.material.components if name not in supply.fractions),
        temperature=kelvin(*supply.temperature),
        pressure=bar(*supply.pressure),
        phase=_phase(supply.vapour_fraction),
    )


def _phase(vapour_fraction: float) -> PhaseKind | None:
    return "liquid" if vapour_fraction < 1e-3 else "vapour" if vapour_fraction > 0.999 else None


def _why_none(sketch: Sketch, index: int, reactor: Reactor) -> str:
    for number, change in enumerate(sketch.species.changes, 1):
        given = change.reaction
        if (
            change.step == index
            and given.rate is None
            and given.conversion is None
            and not given.is_reversible
        ):
            return (
                f"Reaction {number}: nothing says how far it goes. Give it a rate_constant "
                "(in Python, a rate) or a conversion, or write it with <=> for equilibrium."
            )
    where = f"Reactor {reactor.step.name!r}:"
    if reactor.phase is None:
        return (
            f"{where} Its contents have two phases, which only a reactor of given conversions allows. "
            "Change its temperature or its pressure, or give each reaction a conversion."
        )
    return (
        f"{where} No unit of the library can carry out its reactions. Give each a rate, or each a "
        "conversion, or write each with <=> for equilibrium. "
        "Reactions of unlike kinds need reactors of their own."
    )
