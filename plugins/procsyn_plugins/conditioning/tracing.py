"""Following temperature, pressure and phase downstream, from the ports that state them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import networkx as nx

from procsyn import Annotation, Problem, Superstructure
from procsyn.errors import located, unknown_name
from procsyn.graph.elements import End, Node, Stream
from procsyn_plugins.conditioning.planning import Planner
from procsyn_plugins.conditioning.terms import EITHER, PHASES, Arrival, Condition, Inlet, Plan, merged
from procsyn_plugins.graphs.annotated import Reader, Routes, Span, hull
from procsyn_plugins.properties.flashing import flash
from procsyn_plugins.units import Bypass, Feed

_TRACE = 1e-3


class Tracer(Reader):
    """What each port gives, and the plan for each inlet, on the graph before anything is inserted."""

    def __init__(self, problem: Problem, graph: Superstructure) -> None:
        super().__init__(problem, graph)
        self._package = graph.material.properties
        self._as_is = Routes(
            graph, problem.synthesis.unconditioned if problem.synthesis else (), "unconditioned"
        )
        self._paths = nx.DiGraph(map(self._places, graph.streams))
        self._entering: dict[End, Condition | None] = {}

    def check(self, ends: Iterable[End]) -> None:
        """Refuse an annotation that cannot be read, under the name of its port."""
        for end in ends:
            with located(f"Unit {end.unit!r}: port {end.port!r}"):
                wants = self.stated(end)
                self.span(wants.temperature, "K"), self.span(wants.pressure, "Pa")
                if wants.phase not in (None, *PHASES):
                    raise unknown_name("phase", wants.phase, PHASES)

    def unmatched(self) -> list[str]:
        """Warnings of unconditioned streams that do not exist."""
        return self._as_is.unmatched((self._origin(stream), stream.target) for stream in self.graph.streams)

    def stated(self, end: End) -> Annotation:
        """A port's annotation, without the conditions that streams do not have."""
        given, material = self.annotation(end) or Annotation(), self.graph.material
        return replace(
            given,
            temperature=given.temperature if material.temperature else None,
            pressure=given.pressure if material.pressure else None,
        )

    def is_conditioned(self, end: End) -> bool:
        """Whether streams must be brought to this port. A section's outlet takes unannotated ones as is."""
        streams = self.into(end)
        if not streams or not self.annotation(end) or self.graph.node(end.unit).port(end.port).energy:
            return False
        return self.is_inlet(end) or all(self.annotation(self._origin(stream)) for stream in streams)

    def plan(self, end: End) -> Plan:
        """What the streams into a port need."""
        # A first pass finds what enters without its recycles. The second follows that round them.
        self._entering = {}
        self._entering = {end: self._enter(end)}
        return self._plan(end, self._arrivals(end, otherwise=Condition()))

    def _plan(self, end: End, arrivals: list[Arrival]) -> Plan:
        wants = self.stated(end)
        spans = self.span(wants.temperature, "K"), self.span(wants.pressure, "Pa")
        is_sink, limits = not self.graph.node(end.unit).outlets, self.span(self.graph.material.pressure, "Pa")
        inlet = Inlet(end, wants, *spans, self.role(end), is_sink, limits.high)
        return Planner(inlet, arrivals, self._package).plan()

    def _arrivals(self, end: End, otherwise: Condition | None = None) -> list[Arrival]:
        arrivals = []
        for stream in self.into(end):
            if condition := self._carried(stream) or otherwise:
                is_recycle = nx.has_path(self._paths, *reversed(self._places(stream)))
                origin = self._origin(stream)
                as_is = self.is_in_choice(stream) or self._as_is.has(origin, end)
                arrivals.append(Arrival(stream, origin, condition, is_recycle, as_is))
        return arrivals

    def _origin(self, stream: Stream) -> End:
        """Its source, or that of the pipe which stands for it in the logic of a single-stream port."""
        node = self.graph.node(stream.source.unit)
        before = self.into(End(node.name, "inlet")) if isinstance(node.unit, Bypass) else []
        return before[0].source if len(before) == 1 and not self.annotation(stream.source) else stream.source

    def _places(self, stream: Stream) -> tuple[End | str, End | str]:
        source, target = stream.source, stream.target
        return source if self.is_inlet(source) else source.unit, target.unit if self.is_inlet(
            target
        ) else target

    def _carried(self, stream: Stream) -> Condition | None:
        given = self._enter(stream.source) if self.is_inlet(stream.source) else self._leave(stream.source)
        if given is None:
            return None
        with located(f"Stream {stream.name!r}"):
            temperature = given.temperature.within(self.span(stream.temperature, "K"))
            pressure = given.pressure.within(self.span(stream.pressure, "Pa"))
        return replace(given, temperature=temperature, pressure=pressure)

    def _enter(self, end: End) -> Condition | None:
        """What passes a port once it is conditioned. None for a loop that has come round to it again."""
        if end in self._entering:
            return self._entering[end]
        self._entering[end] = self._promised(end)
        arrivals = self._arrivals(end)
        if arrivals and self.is_conditioned(end):
            self._entering[end] = self._plan(end, arrivals).result
        elif arrivals or not self.into(end):
            self._entering[end] = merged([arrival.condition for arrival in arrivals])
        return self._entering[end]

    def _promised(self, end: End) -> Condition | None:
        """What a loop can take an inlet to be at, before its streams are known."""
        wants = self.stated(end)
        if wants.temperature is None and wants.pressure is None:
            return None
        spans = self.span(wants.temperature, "K"), self.span(wants.pressure, "Pa")
        return Condition(*spans, PHASES.get(wants.phase or "", EITHER), end)

    def _leave(self, end: End) -> Condition | None:
        """What an outlet gives: what it states, and otherwise what its unit passes on."""
        node, says = self.graph.node(end.unit), self.stated(end)
        is_complete = says.temperature is not None and says.pressure is not None
        given = Condition() if is_complete and node.inlets else self._passed(node, end)
        if given is None:
            if says.temperature is None and says.pressure is None:
                return None
            given = Condition()
        if says.temperature is not None:
            given = replace(given, temperature=self.span(says.temperature, "K"))
        if says.pressure is not None:
            given = replace(given, pressure=self.span(says.pressure, "Pa"), level=end)
        if says.primary and node.inlets:
            given = replace(given, mixture=dict.fromkeys(says.primary, 1 / len(says.primary)))
        if says.phase or given.vapour == EITHER:
            given = replace(given, vapour=PHASES[says.phase] if says.phase else self._flashed(given))
        around = (self._enter(End(node.name, inlet)) for inlet, out in node.bypass.items() if out == end.port)
        return merged([given, *filter(None, around)])

    def _passed(self, node: Node, end: End) -> Condition | None:
        if isinstance(node.unit, Feed):
            return self._fed(node.unit, end)
        is_pipe = node.unit is not None and node.unit.may_idle and bool(node.inlets)
        if node.unit is None and (not self.annotation(end) or not node.inlets or self.is_conditioned(end)):
            return self._enter(end)
        if not is_pipe and not self.annotation(end):
            return Condition(level=end)
        inlets = _paired(node, end.port)
        found = [condition for port in inlets if (condition := self._enter(End(node.name, port)))]
        if inlets and not found:
            return None
        return merged(found) if is_pipe else replace(merged(found), vapour=EITHER, mixture={})

    def _fed(self, feed: Feed, end: End) -> Condition:
        with located(f"Unit {end.unit!r}"):
            spans = self.span(feed.temperature, "K"), self.span(feed.pressure, "Pa")
            vapour = self.span(feed.vapour_fraction, "").within(EITHER)
            given = Condition(*spans, vapour, end, self._mole_fractions(feed.composition))
            if self._package and vapour.is_fixed and feed.temperature is None and given.pressure.low:
                ends = (given.pressure.low, given.pressure.top)
                boiling = (flash(self._package, given.mixture, p, vapour_fraction=vapour.low) for p in ends)
                return replace(given, temperature=Span(*(state.temperature for state in boiling)))
        return given

    def _mole_fractions(self, composition: Mapping[str, object]) -> dict[str, float]:
        amounts = {}
        for name, share in composition.items() if self._package else ():
            if name not in self.graph.material.components:
                raise unknown_name("component", name, self.graph.material.components)
            written = self.graph.parameters.get(str(share), share)
            mass = self._package.molar_masses[name] if self._package and "wt" in str(written) else None
            amounts[name] = self.span(share, "wt%" if mass else "").top / (mass or 1)  # type: ignore[arg-type]
        return {name: amount / sum(amounts.values()) for name, amount in amounts.items() if amount > 0}

    def _flashed(self, given: Condition) -> Span:
        """The vapour fractions at the two extreme corners of its conditions."""
        temperature, pressure = given.temperature, given.pressure
        is_known = all(span.low > 0 and span.top == span.high for span in (temperature, pressure))
        if not (self._package and given.mixture and is_known):
            return EITHER
        corners = {(temperature.low, pressure.high), (temperature.high, pressure.low)}
        shares = (flash(self._package, given.mixture, p, temperature=t).vapour_fraction for t, p in corners)
        rounded = (0.0 if share < _TRACE else 1.0 if share > 1 - _TRACE else share for share in shares)
        return hull(Span(share, share) for share in rounded)


def _paired(node: Node, outlet: str) -> list[str]:
    """The inlets whose conditions an outlet has: by its bypass, by a name such as "hot_inlet", or all."""
    inlets = [port.name for port in node.inlets if not port.energy]
    twins = (
        name
        for name in inlets
        if node.bypass.get(name) == outlet or name == outlet.replace("outlet", "inlet")
    )
    return list(twins) or inlets
