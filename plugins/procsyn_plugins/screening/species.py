"""The connectivity rules on species (Chen et al., "Pyosyn", equations 1 to 5 and 7)."""

from collections.abc import Iterator
from typing import NamedTuple

from procsyn import ProblemError
from procsyn.errors import listing, located, unknown_name
from procsyn.graph.elements import End, Stream
from procsyn_plugins.graphs.annotated import Reader
from procsyn_plugins.screening.pruning import Fault


class Species(NamedTuple):
    """The classes of a port. Each holds the one before."""

    primary: frozenset[str]
    useful: frozenset[str]
    feasible: frozenset[str]


def species_at(reader: Reader, end: End) -> Species | None:
    """None where any species will do."""
    given = reader.annotation(end)
    if given is None or all(names is None for names in (given.primary, given.secondary, given.residual)):
        return None
    primary = frozenset(given.primary or ())
    useful = primary.union(given.secondary or ())
    return Species(primary, useful, useful.union(given.residual or ()))


def check_names(reader: Reader) -> None:
    """Refuse an annotation with a species that the plant does not have."""
    known = reader.graph.material.components
    stated = [(node, port, port.annotation) for node in reader.graph.nodes for port in node.ports]
    for node, port, given in reversed(stated):  # an alternative before the choice that has copied it
        with located(f"Unit {node.name!r}: port {port.name!r}"):
            for names in (given.primary, given.secondary, given.residual, given.flows) if given else ():
                if isinstance(names, str):
                    raise ProblemError(f"Give species as a list, such as [{names!r}].")
                for name in (name for name in names or () if name not in known):
                    raise unknown_name("component", name, known)


def broken_by(reader: Reader, stream: Stream) -> Iterator[str]:
    """Every rule that a stream breaks, in words."""
    source, target = species_at(reader, stream.source), species_at(reader, stream.target)
    if source is None or target is None:
        return
    role, lacking = reader.role(stream.target), target.primary - source.useful
    if names := source.feasible - target.feasible:
        yield f"Rule 1: the inlet cannot take {_named(reader, names)}"
    if lacking and getattr(reader.annotation(stream.target), "single", False):
        yield f"Rule 2: the inlet takes one stream only, and this lacks {_named(reader, lacking)}"
    if role == "reaction" and lacking and lacking == target.primary:
        yield f"Rule 3: it brings the reactor none of {_named(reader, lacking)}"
    if role == "separation" and lacking:
        yield f"Rule 4: it does not bring the separator {_named(reader, lacking)}"
    if names := source.primary - target.useful:
        yield f"Rule 5: the inlet has no use for {_named(reader, names)}"


def faults(reader: Reader) -> Iterator[Fault]:
    """The ports that break Rule 7 or Rule 2."""
    for end in reader.annotated():
        own, port = species_at(reader, end), reader.graph.node(end.unit).port(end.port)
        streams = reader.into(end)
        if own is None or port.energy or (port.optional and not streams and not reader.out_of(end)):
            continue
        if not own.useful:
            yield Fault(end, f"Rule 7: {end} has no useful species", "Give it a primary or a secondary one.")
        sources = [species_at(reader, stream.source) for stream in streams]
        lacking = own.primary.difference(*(source.useful for source in sources if source))
        if lacking and (streams or reader.is_inlet(end)) and None not in sources:
            text = f"Rule 2: no stream brings {_named(reader, lacking)} to {end}"
            yield Fault(end, text, "Add a feed or a unit that does, or change the species of the ports.")


def _named(reader: Reader, names: frozenset[str]) -> str:
    return listing(name for name in reader.graph.material.components if name in names)
