"""Drawing every candidate stream (Chen et al., "Pyosyn", section 4, step 2)."""

from collections.abc import Iterator
from itertools import product

from procsyn import Superstructure
from procsyn.graph.elements import End, Stream


def connect_all(graph: Superstructure) -> None:
    """Join each annotated outlet that has no stream to each such inlet of its section, at every depth."""
    sections = ["", *(node.name for node in graph.nodes if node.unit is None and not node.single_choice)]
    starts, ends = {s.source for s in graph.streams}, {s.target for s in graph.streams}
    for section in sections:
        sources = [end for end in _annotated(graph, section, leaving=True) if end not in starts]
        targets = [end for end in _annotated(graph, section, leaving=False) if end not in ends]
        for source, target in product(sources, targets):
            if _is_energy(graph, source) == _is_energy(graph, target):  # Rule 6: no other stream can be drawn
                graph.add_stream(Stream(graph.stream_name(source, target), source, target))


def _annotated(graph: Superstructure, section: str, leaving: bool) -> Iterator[End]:
    """The ports at which streams of a section start, or end. Seen from inside, its own change sides."""
    for node in graph.nodes:
        if section in (node.parent, node.name):
            ports = node.outlets if leaving == (node.parent == section) else node.inlets
            yield from (End(node.name, port.name) for port in ports if port.annotation)


def _is_energy(graph: Superstructure, end: End) -> bool:
    return graph.node(end.unit).port(end.port).energy
