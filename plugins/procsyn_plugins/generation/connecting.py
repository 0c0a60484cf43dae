"""Drawing every candidate stream (Chen et al., "Pyosyn", section 4, step 2)."""

from collections.abc import Iterator
from itertools import product

from procsyn import Superstructure
from procsyn.graph.elements import End, Removal, Stream
from procsyn_plugins.graphs.annotated import is_annotated

_UNLIKE = "Rule 6: one port carries material and the other energy"


def connect_all(graph: Superstructure) -> None:
    """Join each annotated outlet that has no stream to each such inlet of its section, at every depth."""
    sections = ["", *(node.name for node in graph.nodes if node.unit is None and not node.single_choice)]
    starts, ends = {s.source for s in graph.streams}, {s.target for s in graph.streams}
    for section in sections:
        sources = [end for end in _annotated(graph, section, leaving=True) if end not in starts]
        targets = [end for end in _annotated(graph, section, leaving=False) if end not in ends]
        for source, target in product(sources, targets):
            if _is_energy(graph, source) == _is_energy(graph, target):
                graph.add_stream(Stream(graph.stream_name(source, target), source, target))
            elif (removal := Removal(source, target, (_UNLIKE,))) not in graph.removals:
                graph.removals.append(removal)  # a graph cannot hold such a stream until it is screened


def _annotated(graph: Superstructure, section: str, leaving: bool) -> Iterator[End]:
    """The ports at which streams of a section start, or end. Seen from inside, its own change sides."""
    for node in graph.nodes:
        if section in (node.parent, node.name):
            ports = node.outlets if leaving == (node.parent == section) else node.inlets
            ends = (End(node.name, port.name) for port in ports)
            yield from (end for end in ends if is_annotated(graph, end))


def _is_energy(graph: Superstructure, end: End) -> bool:
    return graph.node(end.unit).port(end.port).energy
