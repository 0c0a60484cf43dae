"""Reading an annotated graph: what screening and conditioning share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from procsyn import Annotation, Problem, ProblemError, Range, Spec, Superstructure, Value
from procsyn.errors import located, unknown_name
from procsyn.graph.elements import End, Stream
from procsyn.graph.values import Symbol
from procsyn.quantities import conversion, split_quantity


class Span(NamedTuple):
    """An interval of a quantity that is never negative, in SI units. By default nothing is known."""

    low: float = 0.0
    high: float = math.inf

    @property
    def is_fixed(self) -> bool:
        """Whether it is one value."""
        return not exceeds(self.high, self.low)

    @property
    def top(self) -> float:
        """The greatest end that is stated."""
        return self.high if math.isfinite(self.high) else self.low

    def within(self, other: Span) -> Span:
        """The part that both share. It may be empty."""
        return Span(max(self.low, other.low), min(self.high, other.high))

    def is_same(self, other: Span) -> bool:
        """Equal but for the rounding of a conversion."""
        return all(math.isclose(mine, theirs) for mine, theirs in zip(self, other, strict=True))


def hull(spans: Iterable[Span]) -> Span:
    """The least span that holds all of them. Of none, nothing is known."""
    lows, highs = zip(*(list(spans) or [Span()]), strict=True)
    return Span(min(lows), max(highs))


def exceeds(first: float, second: float) -> bool:
    """Greater by more than rounding."""
    return first > second and not math.isclose(first, second)


def alternatives_at(graph: Superstructure, end: End) -> list[End]:
    """For the port of a choice, the same port of each alternative that has it."""
    options = (
        (node for node in graph.nodes if node.parent == end.unit)
        if graph.node(end.unit).single_choice
        else ()
    )
    return [End(node.name, port.name) for node in options for port in node.ports if port.name == end.port]


def is_annotated(graph: Superstructure, end: End) -> bool:
    """Whether a port has an annotation, or all alternatives have one there."""
    inner = [is_annotated(graph, other) for other in alternatives_at(graph, end)]
    return graph.node(end.unit).port(end.port).annotation is not None or (bool(inner) and all(inner))


class Reader:
    """The ports and streams of a graph, with specifications as numbers."""

    def __init__(self, problem: Problem, graph: Superstructure) -> None:
        self.graph, self._problem = graph, problem

    def annotation(self, end: End) -> Annotation | None:
        """Of a port. A choice that has none of its own takes what covers those of its alternatives."""
        own = self.graph.node(end.unit).port(end.port).annotation
        inner = [self.annotation(other) for other in alternatives_at(self.graph, end)]
        known = [given for given in inner if given]
        if not known or len(known) < len(inner) or own not in (None, known[0]):
            return own
        return known[0] if all(given == known[0] for given in known) else self._covering(known)

    def annotated(self) -> list[End]:
        """The ports that have an annotation."""
        ends = (End(node.name, port.name) for node in self.graph.nodes for port in node.ports)
        return [end for end in ends if is_annotated(self.graph, end)]

    def into(self, end: End) -> list[Stream]:
        """The streams that end at a port."""
        return [stream for stream in self.graph.streams if stream.target == end]

    def out_of(self, end: End) -> list[Stream]:
        """The streams that start at a port."""
        return [stream for stream in self.graph.streams if stream.source == end]

    def is_inlet(self, end: End) -> bool:
        """Seen from outside its unit."""
        return any(port.name == end.port for port in self.graph.node(end.unit).inlets)

    def section_of(self, stream: Stream) -> str:
        """The section that a stream runs in; "" at the top."""
        unit = stream.source.unit
        return unit if self.is_inlet(stream.source) else self.graph.node(unit).parent

    def is_in_choice(self, stream: Stream) -> bool:
        """Whether it joins a choice to an alternative. Nothing can be put into such a stream."""
        section = self.section_of(stream)
        return bool(section) and self.graph.node(section).single_choice

    def is_partial(self, end: End) -> bool:
        """Whether it is the port of a choice that only some alternatives have."""
        options = sum(node.parent == end.unit for node in self.graph.nodes)
        return self.graph.node(end.unit).single_choice and len(alternatives_at(self.graph, end)) < options

    def role(self, end: End) -> str:
        """Of the unit that an inlet leads into. A section has that of its units, reaction first."""
        inside = (node for node in self.graph.nodes if f"{node.name}.".startswith(f"{end.unit}."))
        roles = {node.unit.role for node in inside if node.unit} if self.is_inlet(end) else set()
        return next((role for role in ("reaction", "separation") if role in roles), "")

    def span(self, spec: Spec, measure: str) -> Span:
        """A parameter counts with its present value, and a shared variable with its limits."""
        if spec is None:
            return Span()
        if not isinstance(spec, Range):
            return self._value(spec, measure)
        span = Span(self.span(spec.low, measure).low, self.span(spec.high, measure).high)
        if exceeds(span.low, span.high):
            raise ProblemError(f"The range {spec} is empty: its low end is above its high end.")
        return span

    def _covering(self, known: Sequence[Annotation]) -> Annotation:
        phases = {given.phase for given in known}
        covering = Annotation(
            temperature=self._widest([given.temperature for given in known], "K"),
            pressure=self._widest([given.pressure for given in known], "Pa"),
            phase=phases.pop() if len(phases) == 1 else None,
        )
        if any((given.primary, given.secondary, given.residual) == (None,) * 3 for given in known):
            return covering
        names = self.graph.material.components
        return replace(
            covering,
            primary=[c for c in names if all(c in (given.primary or ()) for given in known)],
            secondary=[c for given in known for c in (*(given.primary or ()), *(given.secondary or ()))],
            residual=[c for given in known for c in given.residual or ()],
        )

    def _widest(self, specs: Sequence[Spec], measure: str) -> Spec:
        """In the words of the ends that it takes."""
        if all(spec == specs[0] for spec in specs):
            return specs[0]
        ranges = [spec if isinstance(spec, Range) else Range(spec, spec) for spec in specs]
        lowest = min(ranges, key=lambda spec: self.span(spec, measure).low)
        return Range(lowest.low, max(ranges, key=lambda spec: self.span(spec, measure).high).high)

    def _value(self, given: Value, measure: str) -> Span:
        if isinstance(given, Symbol):
            known: dict[str, Spec] = {**self.graph.parameters, **self.graph.variables}
            if given.name not in known:
                raise unknown_name("parameter or variable", given.name, known)
            return self.span(known[given.name], measure)
        number, source = split_quantity(given)
        factor, offset = conversion(source or measure, measure, self._problem.seconds_per_year)
        return Span(factor * number + offset, factor * number + offset)


class Routes:
    """Streams that the user names by their two ends, each a unit or a port, unless that is dropped."""

    def __init__(self, graph: Superstructure, pairs: Sequence[tuple[str, str]], what: str) -> None:
        self._what, self._pairs = what, {}
        present = {node.name for node in graph.nodes}
        gone = [end for r in graph.removals for end in (r.source, r.target) if end.unit not in present]
        for pair in pairs:
            with located(f"The {what} stream {pair!r}"):
                if isinstance(pair, str) or len(pair) != 2 or not all(isinstance(end, str) for end in pair):
                    raise ProblemError("Name its two ends, as in ('feed', 'purge').")
                if not any(
                    f".{whole}".endswith(f".{n}") for n in pair for e in gone for whole in (e, e.unit)
                ):
                    self._pairs[pair[0], pair[1]] = graph.find_end(pair[0]), graph.find_end(pair[1])

    def has(self, source: End, target: End) -> bool:
        """Whether a stream between these ports is among them."""
        return any(_joins(pair, source, target) for pair in self._pairs.values())

    def unmatched(self, streams: Iterable[tuple[End, End]]) -> list[str]:
        """A warning for each pair that is none of these streams."""
        streams = list(streams)
        return [
            f"There is no stream from {first!r} to {second!r}, so listing it as {self._what} has no effect."
            for (first, second), pair in self._pairs.items()
            if not any(_joins(pair, *ends) for ends in streams)
        ]


def _joins(pair: tuple[End | str, End | str], source: End, target: End) -> bool:
    return pair[0] in (source, source.unit) and pair[1] in (target, target.unit)


def label(end: End) -> str:
    """The last part of its unit's name, from which inserted units are named."""
    return end.unit.rpartition(".")[2]


def free_name(graph: Superstructure, section: str, name: str) -> str:
    """The name, with a number if the section has a unit of that name."""
    taken = {node.name.rpartition(".")[2] for node in graph.nodes if node.parent == section}
    return next(n for n in (name, *(f"{name} {i + 2}" for i in range(len(taken)))) if n not in taken)


def redraw(graph: Superstructure, old: Stream, source: End, target: End) -> Stream:
    """Move a stream's ends. It keeps its specifications, and its name if that is the user's."""
    is_default = old.name == graph.stream_name(old.source, old.target)
    graph.disconnect(old.name)
    name = free_stream_name(graph, source, target) if is_default else old.name
    new = replace(old, name=name, source=source, target=target)
    graph.add_stream(new)
    return new


def free_stream_name(graph: Superstructure, source: End, target: End) -> str:
    """The default name, with a number if a stream has that name."""
    name, taken = graph.stream_name(source, target), {stream.name for stream in graph.streams}
    return next(n for n in (name, *(f"{name} {i + 2}" for i in range(len(taken)))) if n not in taken)
