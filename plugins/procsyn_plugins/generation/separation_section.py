"""Drawing the separation, and the way of each of its streams to a product, a recycle or the waste."""

from collections.abc import Mapping, Sequence

from procsyn import ProblemError, Range, Spec, Task
from procsyn.errors import listing
from procsyn.graph.elements import End
from procsyn_plugins.generation.cuts import Cut, Cuts
from procsyn_plugins.generation.figures import bar, kelvin
from procsyn_plugins.generation.gases import Drum, drum_for
from procsyn_plugins.generation.sketch import Link, Sketch, start
from procsyn_plugins.generation.terminals import Demand
from procsyn_plugins.generation.train import VENT, Train, draw_train, is_trace, share_of
from procsyn_plugins.graphs.library import place
from procsyn_plugins.units import Product

_PURGED = Range(0.001, 0.95)
_FIRST_LIQUID_PURGE = 0.05
_BOILING_RANGE = 80.0
"""How far impurities may move a cut from its boiling point, K."""


def add_separation(sketch: Sketch) -> None:
    """For the last reactor's effluent, or with no reaction for the feeds."""
    species, gases, liquid = sketch.species, sketch.gases, sketch.balance.effluent
    sources = [sketch.reactors[-1][2]] if sketch.reactors else [supply.end for supply in species.supplies]
    pressures = (
        [sketch.reactors[-1][0].outlet_pressure]
        if sketch.reactors
        else [s.pressure for s in species.supplies]
    )
    pressure = min(low for low, _ in pressures)
    meeting = bar(pressure, pressure) if len(sources) > 1 else None
    liquids = [name for name in liquid if name not in gases]
    if drum := drum_for(species, liquid, gases, pressure, sketch.figures):
        pressure = drum.pressure or pressure
        sources = [
            _add_drum(sketch, sources, drum, bar(pressure, pressure) if drum.pressure else meeting, pressure)
        ]
        liquid, meeting = drum.liquid, None
    if not liquids:
        _send_gas(sketch, sources[0], sketch.figures.coldest[0], pressure)
    else:
        cuts = Cuts(
            species, sketch.balance, liquids, sketch.figures, has_gases=not is_trace(share_of(gases, liquid))
        )
        if train := draw_train(sketch, cuts, liquid, pressure):
            inlet = train.section["inlet"]
            sketch.annotate(
                inlet, liquids, () if drum else gases, phase=None if gases else "liquid", pressure=meeting
            )
            sketch.links += [Link(source, inlet) for source in sources]
            _send_cuts(sketch, train, cuts)
        else:
            for source in sources:
                _send_cut(sketch, source, cuts.all[0], (), pressure)
    for demand in (d for d in sketch.demands if all(link.target != d.end for link in sketch.links)):
        raise ProblemError(f"Product {demand.name!r}: no stream has anything for it. Remove it.")


def _add_drum(sketch: Sketch, sources: Sequence[End], drum: Drum, wanted: Spec, pressure: float) -> End:
    """Returns its outlet for the liquid."""
    gases, temperature = sketch.gases, kelvin(*drum.temperature)
    if not (offers := sketch.library.offers(Task("flash", properties=sketch.figures.package))):
        raise ProblemError(
            f"No unit of the library can take off the gases, {listing(gases)}. Add Flash to it."
        )
    unit = place(sketch.graph, "flash", offers, ("vapour", "liquid"))
    sketch.annotate(unit["inlet"], drum.liquid, temperature=temperature, pressure=wanted)
    sketch.annotate(unit["vapour"], gases, temperature=temperature, phase="vapour")
    sketch.annotate(
        unit["liquid"], [c for c in drum.liquid if c not in gases], temperature=temperature, phase="liquid"
    )
    sketch.links += [Link(source, unit["inlet"]) for source in sources]
    sketch.note(f"Added 'flash': {temperature}, to take off {listing(gases)}.")
    _send_gas(sketch, unit["vapour"], drum.temperature[1], pressure)
    return unit["liquid"]


def _send_gas(sketch: Sketch, source: End, temperature: float, pressure: float) -> None:
    """Back to the reactor if it holds a reactant, with a purge unless it holds nothing else."""
    species, gases, balance = sketch.species, sketch.gases, sketch.balance
    steps = [species.reactants[gas] for gas in gases if gas in species.reactants]
    takers = [species.products[gas] for gas in gases if gas in species.products]
    fraction, first, flows = None, None, {gas: balance.effluent[gas] for gas in gases}
    if steps and not takers:
        back = start(flows, 1 - balance.purged, temperature, pressure)
        sketch.links.append(Link(source, sketch.reactors[min(steps)][1], "gas recycle", start=back))
        sketch.note(f"The gas is recycled{', with a purge' * (len(gases) > 1)}.")
        if len(gases) == 1:
            return
        fraction, first = _PURGED, start(flows, balance.purged, temperature, pressure)
    if demand := next(iter(takers or [d for d in sketch.demands if not d.purities]), None):
        _annotate_product(sketch, demand, gases, ())
        sketch.links.append(Link(source, demand.end, None, fraction, first, settled=not takers))
    else:
        _waste(sketch, source, "purge" if fraction else "vent", fraction, first)


def _send_cuts(sketch: Sketch, train: Train, cuts: Cuts) -> None:
    if train.is_vented:
        _waste(sketch, train.section[VENT], VENT)
    for cut in cuts.all:
        low, high = (sketch.figures.bubble_point({cut.main[n]: 1.0}, train.pressure[n]) for n in (0, -1))
        span, end = kelvin(max(low - _BOILING_RANGE, low / 2), high + _BOILING_RANGE), train.section[cut.name]
        sketch.annotate(
            end,
            cut.main,
            without=sketch.gases,
            temperature=span,
            pressure=bar(*train.pressure),
            phase="liquid",
        )
        _send_cut(sketch, end, cut, sketch.gases, train.pressure[0])


def _send_cut(sketch: Sketch, source: End, cut: Cut, lacking: Sequence[str], pressure: float) -> None:
    if isinstance(cut.destination, Demand):
        _annotate_product(sketch, cut.destination, cut.components, lacking)
        sketch.links.append(Link(source, cut.destination.end))
    elif cut.destination is None:
        _waste(sketch, source, f"{cut.name} waste")
    else:
        flows, purged = (
            {c: sketch.balance.effluent[c] for c in cut.components},
            _FIRST_LIQUID_PURGE * cut.purged,
        )
        conditions = sketch.figures.bubble_point(flows, pressure) - 1, pressure
        inlet = sketch.reactors[cut.destination][1]
        sketch.links.append(
            Link(source, inlet, f"{cut.name} recycle", start=start(flows, 1 - purged, *conditions))
        )
        sketch.note(f"{cut.name} is recycled{', with a purge' * cut.purged}.")
        if cut.purged:
            _waste(sketch, source, f"{cut.name} purge", _PURGED, start(flows, purged, *conditions))


def _annotate_product(sketch: Sketch, demand: Demand, others: Sequence[str], lacking: Sequence[str]) -> None:
    wanted = {"temperature": demand.unit.temperature, "pressure": demand.unit.pressure}
    sketch.annotate(demand.end, demand.purities, others, lacking, **wanted)


def _waste(
    sketch: Sketch, source: End, name: str, fraction: Spec = None, first: Mapping[str, float] | None = None
) -> None:
    while any(node.name == name for node in sketch.graph.nodes):
        name += "'"
    sketch.links.append(Link(source, sketch.graph.add(name, Product())["inlet"], None, fraction, first, True))
