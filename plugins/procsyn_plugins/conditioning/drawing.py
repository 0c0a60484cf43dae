"""Putting a plan into the graph, with what the library offers."""

from collections.abc import Sequence
from dataclasses import replace

from procsyn import (
    Handle,
    Offer,
    Problem,
    ProblemError,
    Range,
    Section,
    Spec,
    Superstructure,
    all_of,
    any_of,
    requires,
)
from procsyn.graph.elements import End, Stream
from procsyn.graph.logic import Term
from procsyn_plugins.conditioning.terms import Plan, Step
from procsyn_plugins.graphs.annotated import (
    Reader,
    alternatives_at,
    exceeds,
    free_name,
    free_stream_name,
    label,
    redraw,
)
from procsyn_plugins.graphs.library import Library, place
from procsyn_plugins.units import Mixer

_NOUNS = {
    "heat": "heater",
    "cool": "cooler",
    "heat or cool": "heater or cooler",
    "pump": "pump",
    "compress": "compressor",
    "let down": "valve",
}
_MEASURES = {"temperature": "K", "pressure": "Pa"}


class Drawing(Reader):
    """The graph that is being conditioned."""

    def __init__(self, problem: Problem, graph: Superstructure, library: Library) -> None:
        super().__init__(problem, graph)
        self._library = library

    def specify_outlet(self, end: End) -> None:
        """Hold the streams that leave an outlet to its ranges, unless they may come by a bypass."""
        node, gives = self.graph.node(end.unit), self.annotation(end)
        if (
            gives
            and not node.inlets
            and not any(isinstance(s, Range) for s in (gives.temperature, gives.pressure))
        ):
            return  # a feed states its own, and a user who edits it should not find them twice
        if not self.is_inlet(end) and end.port not in node.bypass.values():
            for stream in self.out_of(end):
                self._specify(stream, end)

    def draw(self, end: End, plan: Plan) -> None:
        """Insert a plan's units ahead of an inlet, and hold what then enters to its ranges."""
        current = {stream.name: stream for stream in self.into(end)}
        streams = [current[arrival.stream.name] for arrival, _ in plan.own]
        section = Section(self.graph, self.section_of(streams[0]))
        conditioned, users = [], []
        for stream, (arrival, steps) in zip(streams, plan.own, strict=True):
            name = f"{label(arrival.origin)} to {label(end)}" if len(streams) > 1 else label(end)
            last = self._insert(section, name, stream, steps, self._in_use(stream.source), stream.name)
            if not arrival.as_is:
                conditioned.append(last)
                users.append(self._in_use(stream.source))
        if plan.shared:
            may_be_dry = all(users) and (len(users) < len(streams) or self._may_idle(end))
            when = [any_of(*map(_all, users))] if may_be_dry else []
            mixed = self._join(section, conditioned)
            self._insert(section, label(end), mixed, plan.shared, when, " and ".join(current))
        entering, wants = self.into(end), self.annotation(end)
        if wants and wants.temperature is not None and not self.is_in_choice(entering[0]):
            entering = [self._join(section, entering)]
        for stream in entering:
            self._specify(stream, end)

    def _in_use(self, end: End) -> list[Term]:
        """What must be present, beside the section around it, for a port to have flow."""
        node = self.graph.node(end.unit)
        is_bypassed = end.port in (*node.bypass, *node.bypass.values())
        if self.is_partial(end):
            return [any_of(*(other.unit for other in alternatives_at(self.graph, end)))]
        return [node.name] if node.optional and not is_bypassed else []

    def _may_idle(self, end: End) -> bool:
        """Whether a port may be without flow while its unit is present."""
        node = self.graph.node(end.unit)
        is_idle = not node.single_choice if node.unit is None else node.unit.may_idle
        return is_idle or bool(node.bypass) or node.port(end.port).optional

    def _join(self, section: Section, streams: Sequence[Stream]) -> Stream:
        """The one stream that these become."""
        if len(streams) == 1:
            return streams[0]
        end = streams[0].target
        mixer = section.add(free_name(self.graph, section.name, f"{label(end)} mixer"), Mixer())
        self.graph.notes.append(f"Added {mixer.name!r}: {len(streams)} streams meet at {end}.")
        for stream in streams:
            redraw(self.graph, stream, stream.source, mixer["inlet"])
        return self._connect(mixer["outlet"], end)

    def _insert(
        self,
        section: Section,
        name: str,
        stream: Stream,
        steps: Sequence[Step],
        when: Sequence[Term],
        what: str,
    ) -> Stream:
        """Put units into a stream, and return its last piece. They are present `when` it can flow."""
        end, first = stream.target, stream.source
        when = [
            term for term in (*when, *self._in_use(end)) if not isinstance(term, str) or term != section.name
        ]
        is_spare = any(self.graph.node(port.unit).port(port.port).optional for port in (first, end))
        for step, offers in (found for wanted in steps for found in self._offers(wanted, what)):
            unit = place(
                section, free_name(self.graph, section.name, f"{name} {_NOUNS[step.task.kind]}"), offers
            )
            ways = f" ({' or '.join(offer.name for offer in offers)})" if len(offers) > 1 else ""
            self.graph.notes.append(f"Added {unit.name!r}{ways}: {step.reason}.")
            if when or is_spare:
                self._tie(section, unit, when, is_spare)
            redraw(self.graph, stream, stream.source, unit["inlet"])
            stream = self._connect(unit["outlet"], end)
        return stream

    def _tie(self, section: Section, unit: Handle, when: Sequence[Term], is_spare: bool) -> None:
        """Let a unit come and go with its stream. At an optional port, the optimizer may leave both out."""
        self.graph.replace_node(replace(self.graph.node(unit.name), optional=True))
        if when:
            section.require(requires(unit, _all(when)), f"{unit.name} needs its stream")
        if when and not is_spare:
            section.require(requires(_all(when), unit), f"{unit.name} is needed by its stream")

    def _offers(self, step: Step, stream: str) -> list[tuple[Step, list[Offer]]]:
        task = step.task
        offers = self._library.offers(task)
        if step.staged:
            simple = {offer.name for offer in self._library.offers(replace(task, reach=1.0))}
            offers = [offer for offer in offers if offer.name not in simple] or offers
        if offers:
            return [(step, offers)]
        if task.kind == "heat or cool":
            cool = replace(task, kind="cool", temperature=None, vapour_fraction=None, reach=0.0)
            series = (step._replace(task=cool), step._replace(task=replace(task, kind="heat")))
            return [found for part in series for found in self._offers(part, stream)]
        remedy = (
            "Add one to the library" if task.properties else "Give the plant a property package, or add one"
        )
        raise ProblemError(
            f"Stream {stream!r}: no unit of the library offers to {task.kind} it ({step.reason}). "
            f"{remedy}, change the ports' ranges, or list the stream as unconditioned."
        )

    def _connect(self, source: End, target: End) -> Stream:
        stream = Stream(free_stream_name(self.graph, source, target), source, target)
        self.graph.add_stream(stream)
        return stream

    def _specify(self, stream: Stream, end: End) -> None:
        wants, specs = self.annotation(end), {}
        for name in _MEASURES:
            spec = getattr(wants, name) if getattr(self.graph.material, name) else None
            if spec is not None and not self.graph.node(end.unit).port(end.port).energy:
                specs[name] = self._both(stream, name, spec)
        if specs:
            self.graph.disconnect(stream.name)
            self.graph.add_stream(replace(stream, **specs))  # type: ignore[arg-type]

    def _both(self, stream: Stream, name: str, spec: Spec) -> Spec:
        """A stream's own specification and a port's as one, in the words of whichever is tighter."""
        own: Spec = getattr(stream, name)
        mine, theirs = (self.span(given, _MEASURES[name]) for given in (own, spec))
        if exceeds(*mine.within(theirs)):
            raise ProblemError(
                f"Stream {stream.name!r}: its {name} cannot be both {own} and {spec}. "
                "Let it be conditioned, or change one of these."
            )
        if not isinstance(spec, Range) or own is None:
            return spec
        if not isinstance(own, Range):
            return own
        return Range(
            (own if mine.low > theirs.low else spec).low, (own if mine.high < theirs.high else spec).high
        )


def _all(terms: Sequence[Term]) -> Term:
    return terms[0] if len(terms) == 1 else all_of(*terms)
