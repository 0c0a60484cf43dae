"""Faults in the wiring and the names of a graph."""

import math
from collections import defaultdict
from collections.abc import Iterator

import networkx as nx

from procsyn import Finding, ProblemError, Superstructure, hookimpl
from procsyn.errors import listing
from procsyn.graph.elements import End, Stream
from procsyn.graph.logic import Plain, Present, substitute


@hookimpl
def procsyn_check_graph(graph: Superstructure) -> Iterator[Finding]:
    """Dangling ports, units out of reach, impossible splits and unknown names."""
    if not graph.nodes:
        yield Finding("The superstructure has no units. Add feeds, equipment and products.")
    yield from _dangling_ports(graph)
    yield from _out_of_reach(graph)
    yield from _impossible_splits(graph)
    yield from _unknown_names(graph)


def _dangling_ports(graph: Superstructure) -> Iterator[Finding]:
    sources, targets = (
        {stream.source for stream in graph.streams},
        {stream.target for stream in graph.streams},
    )
    parents = {node.parent for node in graph.nodes}
    for node in graph.nodes:
        if node.single_choice and node.name not in parents:
            yield Finding(f"Choice {node.name!r} has no alternatives. Add units to it.")
        for port in (port for port in node.ports if not port.optional):
            end, is_inlet = End(node.name, port.name), port in node.inlets
            outside, inside = (targets, sources) if is_inlet else (sources, targets)
            what = f"Dangling port: {'inlet' if is_inlet else 'outlet'} {str(end)!r}"
            if end not in outside:
                yield Finding(
                    f"{what} has no stream. Connect it to a unit or a {'feed' if is_inlet else 'product'}."
                )
            if node.unit is None and end not in inside:
                yield Finding(f"{what} has no stream inside its section. Connect it to a unit there.")


def _out_of_reach(graph: Superstructure) -> Iterator[Finding]:
    paths = nx.DiGraph((stream.source, stream.target) for stream in graph.streams)
    equipment = [node for node in graph.nodes if node.unit]
    for node in graph.nodes:
        paths.add_edges_from((End(node.name, a), End(node.name, b)) for a, b in node.bypass.items())
    for node in equipment:
        paths.add_edges_from((End(node.name, port.name), node.name) for port in node.inlets)
        paths.add_edges_from((node.name, End(node.name, port.name)) for port in node.outlets)
    feeds = [
        node.name for node in equipment if all(port.optional for port in node.inlets) and node.name in paths
    ]
    products = [
        node.name for node in equipment if all(port.optional for port in node.outlets) and node.name in paths
    ]
    supplied = {item for layer in nx.bfs_layers(paths, feeds) for item in layer}
    drained = {item for layer in nx.bfs_layers(paths.reverse(copy=False), products) for item in layer}
    for node in equipment:
        if node.name in products and node.name not in supplied:
            yield Finding(f"Unreachable product: no path leads from a feed to {node.name!r}. Connect one.")
    for reached, text in ((supplied, "from a feed to"), (drained, "to a product from")):
        if cut_off := [node.name for node in equipment if node.outlets and node.name not in reached]:
            yield Finding(f"No path leads {text}: {listing(cut_off)}. Connect or remove them.")


def _impossible_splits(graph: Superstructure) -> Iterator[Finding]:
    leaving: dict[End, list[Stream]] = defaultdict(list)
    for stream in graph.streams:
        leaving[stream.source].append(stream)
    for port, streams in leaving.items():
        fixed = [stream for stream in streams if isinstance(stream.fraction, int | float)]
        total = sum(stream.fraction for stream in fixed)  # type: ignore[misc]
        certain = not any(graph.node(stream.target.unit).optional for stream in fixed)
        if not math.isclose(total, 1) and (certain if total > 1 else len(fixed) == len(streams)):
            yield Finding(
                f"The fractions leaving {str(port)!r} sum to {total:g}. Leave one out, to take the rest."
            )


def _unknown_names(graph: Superstructure) -> Iterator[Finding]:
    findings: list[Finding] = []
    for rule in graph.rules:

        def looked_up(name: str, section: str = rule.section, where: str = rule.name) -> Plain:
            try:
                graph.find(name, section)
            except ProblemError as error:
                findings.append(Finding(f"Rule {where!r}: {error}"))
            return Present(name)

        substitute(rule.proposition, looked_up)
    return iter(findings)
