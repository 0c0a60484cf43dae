"""Drawing the major units that the chemistry calls for, and the streams that Douglas's levels imply."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from procsyn import Annotation, PhaseKind, Problem, ProblemError, Range, Run, Spec, Synthesis, Task
from procsyn.errors import listing, located
from procsyn.graph.elements import End
from procsyn_plugins.generation.cuts import Cut, Cuts
from procsyn_plugins.generation.figures import Figures, bar, kelvin
from procsyn_plugins.generation.gases import drum_for, gases_of
from procsyn_plugins.generation.reactors import Reactor, settle
from procsyn_plugins.generation.species import Species
from procsyn_plugins.generation.terminals import Demand, demands, supplies
from procsyn_plugins.generation.train import VENT, draw_train
from procsyn_plugins.library import Library, place
from procsyn_plugins.units import Product

_PURGED = Range(0.001, 0.95)
_BOILING_RANGE = 80.0
"""How far impurities may move a cut from its boiling point, K."""


@dataclass(frozen=True)
class Link:
    """A stream. One that is `settled` leads to an outlet that was made for it, and is no candidate."""

    source: End
    target: End
    name: str | None = None
    fraction: Spec = None
    settled: bool = False


class Plant:
    """Adds the units to a copy of the graph, and annotates their ports. It draws no stream between them.

    Attributes:
        links: The streams that an engineer would draw.
        reactors: Each with its inlet and its outlet.
    """

    def __init__(self, problem: Problem, synthesis: Synthesis, run: Run) -> None:
        self.graph, self.figures = problem.graph.copy(), Figures(problem)
        self._library, self._demands = Library(problem, run), list(demands(self.graph, self.figures))
        feeds = list(supplies(self.graph, self.figures))
        self._species = species = Species(feeds, self._demands, synthesis.steps, self.figures)
        self._gases = gases_of(species, self.figures)
        self.links: list[Link] = []
        self.reactors: list[tuple[Reactor, End, End]] = []
        self._annotate_terminals()
        for index, step in enumerate(synthesis.steps):
            with located(f"Reactor {step.name!r}"):
                self._add_reactor(index, settle(step, species, self.figures, self._last))
        self.links += [Link(s.end, self.reactors[species.step_for(s)][1]) for s in feeds if self.reactors]
        self._separate([self.reactors[-1][2]] if self.reactors else [supply.end for supply in feeds])
        for demand in (demand for demand in self._demands if all(k.target != demand.end for k in self.links)):
            raise ProblemError(f"Product {demand.name!r}: no stream has anything for it. Remove it.")

    @property
    def _last(self) -> Reactor | None:
        return self.reactors[-1][0] if self.reactors else None

    def _annotate(
        self,
        end: End,
        primary: Iterable[str],
        secondary: Iterable[str] = (),
        without: Iterable[str] = (),
        **conditions: object,
    ) -> None:
        """Any other species may be there in traces, except those that it is `without`. The user's word stands."""
        first = tuple(dict.fromkeys(primary))
        second = tuple(name for name in dict.fromkeys(secondary) if name not in first)
        rest = tuple(c for c in self.graph.material.components if c not in {*first, *second, *without})
        if self.graph.node(end.unit).port(end.port).annotation is None:
            self.graph.annotate(end, Annotation(primary=first, secondary=second, residual=rest, **conditions))  # type: ignore[arg-type]

    def _annotate_terminals(self) -> None:
        species, everything = self._species, self.graph.material.components
        for supply in species.supplies:
            bulk = [
                c
                for c in supply.fractions
                if not (species.changes and c in species.products and c not in species.changes[0].uses)
            ]
            self._annotate(
                supply.end,
                bulk or supply.fractions,
                without=(name for name in everything if name not in supply.fractions),
                temperature=kelvin(*supply.temperature),
                pressure=bar(*supply.pressure),
                phase=_phase(supply.vapour_fraction),
            )

    def _add_reactor(self, index: int, reactor: Reactor) -> None:
        species, step = self._species, reactor.step
        if not any(node.name == step.name for node in self.graph.nodes):
            if not (offers := self._library.offers(reactor.task(self.figures))):
                raise ProblemError(_why_no_reactor(reactor))
            place(self.graph, step.name, offers)
            self.graph.notes.append(
                f"{step.name} is {' or '.join(o.name for o in offers)}, at {step.temperature} and {step.pressure}."
            )
        node = self.graph.node(step.name)
        inlet, outlet = End(node.name, node.inlets[0].name), End(node.name, node.outlets[0].name)
        own = [change for change in species.changes if change.step == index]
        earlier = [name for change in species.changes if change.step < index for name in change.makes]
        made = [*earlier, *(name for change in own for name in change.makes)]
        later = [name for change in species.changes if change.step > index for name in change.makes]
        needed = [c for change in own for c in change.uses if c in species.fed or c in earlier]
        needed = [c for c in needed if c not in species.products or c in own[0].uses]
        tolerated = [
            *earlier,
            *species.reactants,
            *self._gases,
            *(c for c in species.fed if c not in species.products),
        ]
        temperature = None if reactor.warms_its_feed else step.temperature
        self._annotate(
            inlet, needed, tolerated, temperature=temperature, pressure=step.pressure, phase=reactor.phase
        )
        self._annotate(
            outlet,
            [
                c
                for c in (*species.fed, *made, *species.reactants)
                if (c in species.effluent or (index < len(species.changes) and later))
                and (c not in later or c in made)
            ],
            temperature=kelvin(*reactor.outlet_temperature),
            pressure=bar(*reactor.outlet_pressure) if reactor.drop else step.pressure,
            phase=reactor.phase,
        )
        self.links += [Link(self.reactors[-1][2], inlet)] if self.reactors else []
        self.reactors.append((reactor, inlet, outlet))

    def _separate(self, sources: Sequence[End]) -> None:
        species, gases, figures = self._species, self._gases, self.figures
        arriving = self._last.outlet_pressure if self._last else min(s.pressure for s in species.supplies)
        meeting = bar(arriving[0], arriving[0]) if len(sources) > 1 else None
        liquids, liquid = [name for name in species.effluent if name not in gases], species.effluent
        if not liquids:
            self._send_gas(sources[0], "purge")
            return
        if drum := drum_for(species, gases, arriving[0], figures):
            meeting, arriving = (
                (bar(drum.pressure, drum.pressure), (drum.pressure,) * 2)
                if drum.pressure
                else (meeting, arriving)
            )
            sources, liquid = (
                [self._add_drum(sources, kelvin(*drum.temperature), meeting, liquids)],
                drum.liquid,
            )
        cuts = Cuts(species, liquids, figures, bool(gases))
        train = draw_train(self.graph, cuts, liquid, gases, arriving[0], (self._library, figures))
        if train is None:
            self._send_cut(sources[0], cuts.all[0], ())
            self.links += [replace(self.links[-1], source=source) for source in sources[1:]]
            return
        inlet = train.section["inlet"]
        self._annotate(
            inlet,
            liquids,
            () if drum else gases,
            phase=None if gases else "liquid",
            pressure=None if drum else meeting,
        )
        self.links += [Link(source, inlet) for source in sources]
        if train.is_vented:
            self._waste(train.section[VENT], VENT)
        for cut in cuts.all:
            low, high = (figures.bubble_point({cut.main[n]: 1.0}, train.pressure[n]) for n in (0, -1))
            span = kelvin(max(low - _BOILING_RANGE, 0.5 * low), high + _BOILING_RANGE)
            end = train.section[cut.name]
            self._annotate(
                end, cut.main, without=gases, temperature=span, pressure=bar(*train.pressure), phase="liquid"
            )
            self._send_cut(end, cut, gases)

    def _add_drum(
        self, sources: Sequence[End], temperature: Spec, pressure: Spec, liquids: Sequence[str]
    ) -> End:
        if not (offers := self._library.offers(Task("flash", properties=self.figures.package))):
            raise ProblemError(
                f"No unit of the library can part the gases, {listing(self._gases)}. Add Flash."
            )
        drum = place(self.graph, "flash", offers, ("vapour", "liquid"))
        self._annotate(drum["inlet"], self._species.effluent, temperature=temperature, pressure=pressure)
        self._annotate(drum["vapour"], self._gases, temperature=temperature, phase="vapour")
        self._annotate(drum["liquid"], liquids, temperature=temperature, phase="liquid")
        self.links += [Link(source, drum["inlet"]) for source in sources]
        self.graph.notes.append(
            f"A flash at {temperature} parts the gases, {listing(self._gases)}, from the liquids."
        )
        self._send_gas(drum["vapour"], "purge")
        return drum["liquid"]

    def _send_gas(self, source: End, name: str) -> None:
        """Back to the reactor if it holds a reactant, with a purge unless it holds nothing else."""
        species, gases = self._species, self._gases
        steps = [species.reactants[gas] for gas in gases if gas in species.reactants]
        if steps and not species.products.keys() & set(gases):
            self.links.append(Link(source, self.reactors[min(steps)][1], "gas recycle"))
            self.graph.notes.append(f"The gas is recycled{', with a purge' * (len(gases) > 1)}.")
            if len(gases) == 1:
                return
        fraction = _PURGED if self.links and self.links[-1].name == "gas recycle" else None
        takers = [species.products[gas] for gas in gases if gas in species.products]
        if demand := next(iter(takers or [d for d in self._demands if not d.purities]), None):
            self._annotate_product(demand, (), gases, ())
            self.links.append(Link(source, demand.end, fraction=fraction, settled=not takers))
        else:
            self._waste(source, name if fraction else "vent", fraction)

    def _send_cut(self, source: End, cut: Cut, gases: Sequence[str]) -> None:
        if isinstance(cut.destination, Demand):
            self._annotate_product(cut.destination, cut.main, cut.components, gases)
            self.links.append(Link(source, cut.destination.end))
        elif cut.destination is None:
            self._waste(source, f"{cut.name} waste")
        else:
            self.links.append(Link(source, self.reactors[cut.destination][1], f"{cut.name} recycle"))
            self.graph.notes.append(f"{cut.name} is recycled{', with a purge' * cut.purged}.")
            if cut.purged:
                self._waste(source, f"{cut.name} purge", _PURGED)

    def _annotate_product(
        self, demand: Demand, main: Sequence[str], others: Sequence[str], without: Sequence[str]
    ) -> None:
        wanted = {"temperature": demand.unit.temperature, "pressure": demand.unit.pressure}
        self._annotate(demand.end, demand.purities or main, others, without, **wanted)

    def _waste(self, source: End, name: str, fraction: Spec = None) -> None:
        while any(node.name == name for node in self.graph.nodes):
            name += "'"
        self.links.append(
            Link(source, self.graph.add(name, Product())["inlet"], None, fraction, settled=True)
        )


def _phase(vapour_fraction: float) -> PhaseKind | None:
    return "liquid" if vapour_fraction < 1e-3 else "vapour" if vapour_fraction > 0.999 else None


def _why_no_reactor(reactor: Reactor) -> str:
    if reactor.phase is None:
        return (
            f"At {reactor.step.temperature} and {reactor.step.pressure} its contents have two phases, and only "
            "a reactor of given conversions allows that. Change the conditions, or give each reaction a conversion."
        )
    return (
        "No unit of the library can carry out its reactions. Give each a rate, or each a conversion, or write "
        "each with <=> for equilibrium. Reactions of unlike kinds need reactors of their own."
    )
