"""Screening by the limits on each component's flow: port against port, then over the mass balances."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from procsyn import ProblemError
from procsyn.errors import located
from procsyn.graph.elements import End, Node, Stream
from procsyn_plugins.graphs.annotated import Reader, Span, exceeds
from procsyn_plugins.screening.pruning import Fault
from procsyn_plugins.screening.species import species_at
from procsyn_plugins.units import Feed

_REMEDY = "Change the limits on the flows, or add a unit that takes or brings the difference."
_TOLERANCE = 1e-6


def interval_faults(reader: Reader) -> Iterator[Fault]:
    """The tests (8) and (9) of Chen et al.

    In (9) a neighbour's least flow counts only if it is sure to be there and has nowhere else to go.
    """
    for name, end in product(_limited(reader), _in_use(reader)):
        own, (least, most) = _limits(reader, end, name), _exchanged(reader, end, name)
        if exceeds(own.low, most):
            text = f"{_needs(end, name, own)}, and its neighbours allow {most:.4g}"
            yield Fault(end, f"Test (8): {text}", _REMEDY)
        if exceeds(least, own.high):
            text = f"{end} allows {own.high:.4g} mol/s of {name}, and its neighbours need {least:.4g}"
            yield Fault(end, f"Test (9): {text}", _REMEDY)


def _exchanged(reader: Reader, end: End, name: str) -> Span:
    """How much of a component a port's neighbours can exchange with it."""
    least, highs = 0.0, []
    for stream in _outside(reader, end):
        other = stream.source if stream.target == end else stream.target
        theirs = _limits(reader, other, name)
        highs.append(theirs.high)
        if _is_sure(reader, other, end) and _is_only_stream(reader, stream, other):
            least += theirs.low
    return Span(least, max(highs) if getattr(reader.annotation(end), "single", False) else sum(highs))


def balance_faults(reader: Reader) -> Iterator[Fault]:
    """Tighten the upper bound at each port that has a least flow, by a linear program for each component.

    Separators, junctions and the ports of sections conserve it; nothing is assumed of other units. Unlike
    the passing on of intervals, this sees through recycles. It takes one program a port and component.
    """
    for name in _limited(reader):
        limits = {end: _limits(reader, end, name) for end in _in_use(reader)}
        met: list[End] = []
        for end in sorted(
            (e for e in limits if limits[e].low > 0), key=lambda e: len(_guards(reader, e.unit))
        ):
            floors = [other for other in met if _is_sure(reader, other, end)]
            most = _most(reader, end, limits, floors)
            if limits[end].low > most + _TOLERANCE * limits[end].low:
                text = f"{_needs(end, name, limits[end])}, and the mass balances allow {most:.4g}"
                yield Fault(end, f"Bound tightening: {text}", _REMEDY)
            met.append(end)


def _most(reader: Reader, end: End, limits: dict[End, Span], floors: Sequence[End]) -> float:
    """The greatest flow at a port, under all upper limits and the lower limits of `floors`."""
    from scipy.optimize import LinearConstraint, milp

    streams = reader.graph.streams

    def row(plus: Sequence[Stream], minus: Sequence[Stream] = ()) -> list[int]:
        return [(stream in plus) - (stream in minus) for stream in streams]

    rows = [
        (row(_outside(reader, e)), span.low if e in floors else 0.0, span.high) for e, span in limits.items()
    ]
    rows += [(row(*sides), 0.0, 0.0) for node in reader.graph.nodes for sides in _balances(reader, node)]
    found = milp(row((), _outside(reader, end)), constraints=LinearConstraint(*zip(*rows, strict=True)))
    return abs(found.fun) if found.success else math.inf


def _balances(reader: Reader, node: Node) -> Iterator[tuple[list[Stream], list[Stream]]]:
    """Streams in and out, between which each component is conserved."""
    ends = [End(node.name, port.name) for port in node.ports if not port.energy]
    if node.unit is None and not node.bypass:
        yield from ((reader.into(end), reader.out_of(end)) for end in ends)
    elif node.unit and (
        node.unit.role == "separation" or (node.unit.may_idle and node.inlets and node.outlets)
    ):
        yield [s for end in ends for s in reader.into(end)], [s for end in ends for s in reader.out_of(end)]


def _limited(reader: Reader) -> list[str]:
    """The components whose flow some annotation limits."""
    named = {name for end in reader.annotated() for name in getattr(reader.annotation(end), "flows", ())}
    return [name for name in reader.graph.material.components if name in named]


def _in_use(reader: Reader) -> list[End]:
    ports = (
        End(node.name, port.name) for node in reader.graph.nodes for port in node.ports if not port.energy
    )
    return [end for end in ports if _outside(reader, end)]


def _limits(reader: Reader, end: End, name: str) -> Span:
    """Of a component's flow at a port that is in use, mol/s. What goes round a unit is under no limit."""
    node, given, species = reader.graph.node(end.unit), reader.annotation(end), species_at(reader, end)
    if end.port in (*node.bypass, *node.bypass.values()):
        return Span()
    if given and name in given.flows:
        with located(f"Unit {end.unit!r}: port {end.port!r}: the flow of {name}"):
            return reader.span(given.flows[name], "mol/s")
    if isinstance(node.unit, Feed):
        return _fed(reader, node.unit, name)
    return Span(0, 0) if species and name not in species.feasible else Span()


def _fed(reader: Reader, feed: Feed, name: str) -> Span:
    try:
        share, flow = reader.span(feed.composition.get(name, 0), ""), reader.span(feed.flow, "mol/s")
    except ProblemError:  # it is by mass, or it is wrong, which the model will say
        return Span()
    return Span(share.low * flow.low, min(share.high, 1) * flow.high if share.high else 0)


def _outside(reader: Reader, end: End) -> list[Stream]:
    return reader.into(end) if reader.is_inlet(end) else reader.out_of(end)


def _is_only_stream(reader: Reader, stream: Stream, end: End) -> bool:
    return len(reader.into(end) if stream.target == end else reader.out_of(end)) == 1


def _is_sure(reader: Reader, end: End, given: End) -> bool:
    """Whether a port is in use whenever the `given` one is."""
    node = reader.graph.node(end.unit)
    is_present = _guards(reader, end.unit) <= _guards(reader, given.unit)
    return is_present and not reader.is_partial(end) and not node.port(end.port).optional


def _guards(reader: Reader, unit: str) -> set[str]:
    """The optional units among this one and those around it."""
    return {n.name for n in reader.graph.nodes if n.optional and f"{unit}.".startswith(f"{n.name}.")}


def _needs(end: End, name: str, own: Span) -> str:
    return f"{end} needs {own.low:.4g} mol/s of {name}"
