"""Where the units of one section stand: in layers from left to right, by Graphviz's dot.

Graphviz gets numbers only. It never sees a name, so it cannot take one for markup, and it needs no font.
Lengths are in cells of the grid.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

import networkx as nx
import pygraphviz

from procsyn_plugins.drawing.figures import GRID

Cell = tuple[int, int]

_MOST_SPAN = 2000
"""dot's time grows fast with the layers that its edges cross in all. Past this it gets only short ones."""
_LEAST_GAP, _WIDEST_GAP = 4, 16


class Box(NamedTuple):
    """The room for a unit. A "source" is in the first layer and a "sink" in the last."""

    width: int
    height: int
    rank: Literal["source", "sink", ""] = ""


class Link(NamedTuple):
    """From a box to a box, each with the depth of the port below its top."""

    source: tuple[int, int]
    target: tuple[int, int]


def place(boxes: Sequence[Box], links: Sequence[Link]) -> list[Cell]:
    """The top left corner of each box."""
    links = list(dict.fromkeys(links))
    recycles = _recycles(boxes, links)
    graph = pygraphviz.AGraph(string=_dot(boxes, _affordable(boxes, links, recycles), recycles))
    graph.layout("dot")
    centres = [[float(x) for x in graph.get_node(at).attr["pos"].split(",")] for at in range(len(boxes))]
    graph.close()
    tops = [math.floor(-y / GRID - box.height / 2 + 0.51) for (_, y), box in zip(centres, boxes, strict=True)]
    columns = sorted({round(x) for x, _ in centres})
    lefts = _lefts(boxes, links, [columns.index(round(x)) for x, _ in centres], tops)
    highest = min(tops)
    return [(left, top - highest) for left, top in zip(lefts, tops, strict=True)]


def _recycles(boxes: Sequence[Box], links: Sequence[Link]) -> set[Link]:
    """The links that lead back to where the flow has been, on a walk from the feeds."""
    graph = nx.DiGraph()
    graph.add_nodes_from(sorted(range(len(boxes)), key=lambda at: boxes[at].rank != "source"))
    graph.add_edges_from((link.source[0], link.target[0]) for link in links)
    finished = {at: turn for turn, at in enumerate(nx.dfs_postorder_nodes(graph))}
    return {link for link in links if finished[link.target[0]] >= finished[link.source[0]]}


def _affordable(boxes: Sequence[Box], links: Sequence[Link], recycles: set[Link]) -> list[Link]:
    graph = nx.DiGraph((link.source[0], link.target[0]) for link in links if link not in recycles)
    generations = list(nx.topological_generations(graph))
    layer = defaultdict(int, {at: depth for depth, members in enumerate(generations) for at in members})
    layer.update({at: len(generations) for at, box in enumerate(boxes) if box.rank == "sink"})
    spans = {link: abs(layer[link.target[0]] - layer[link.source[0]]) for link in links}
    kept, total = set(), 0
    for link in sorted(links, key=spans.__getitem__):
        total += spans[link]
        if spans[link] and total <= _MOST_SPAN:
            kept.add(link)
    return [link for link in links if link in kept]


def _dot(boxes: Sequence[Box], links: Sequence[Link], recycles: set[Link]) -> str:
    ports = defaultdict[int, set[int]](set)
    edges = []
    for link in links:
        (source, start), (target, end) = link
        if link in recycles:  # it needs a lane, but should not pull its ends into line
            edges.append(f"{target} -> {source} [weight=1]")
        else:
            ports[source].add(start)
            ports[target].add(end)
            weight = 4 if boxes[source].rank or boxes[target].rank else 8
            edges.append(f"{source}:p{start} -> {target}:p{end} [weight={weight}]")
    nodes = [f"{at} [label=<{_table(box, sorted(ports[at]))}>]" for at, box in enumerate(boxes)]
    ranks = [
        f"{{rank={rank}; {' '.join(members)}}}"
        for rank in ("source", "sink")
        if (members := [str(at) for at, box in enumerate(boxes) if box.rank == rank])
    ]
    settings = f"rankdir=LR; splines=none; nodesep={2 * GRID / 72:.4f}; nslimit=20; nslimit1=20"
    return "\n".join(["digraph {", settings, "node [shape=plain]", *nodes, *ranks, *edges, "}"])


def _table(box: Box, depths: Sequence[int]) -> str:
    """A table is the one way to tell dot the height of a port, so that it can make a line straight."""
    rows, reached = [], 0
    for depth in depths:
        rows += [(GRID * depth - 1 - reached, ""), (2, f' port="p{depth}"')]
        reached = GRID * depth + 1
    rows.append((GRID * box.height - reached, ""))
    cells = "".join(f'<tr><td width="8" height="{min(tall, 60000)}"{port}></td></tr>' for tall, port in rows)
    return f'<table border="0" cellspacing="0" cellpadding="0">{cells}</table>'


def _lefts(
    boxes: Sequence[Box], links: Sequence[Link], layers: Sequence[int], tops: Sequence[int]
) -> list[int]:
    """Between two layers there is a track for each line that may have to rise or fall there."""
    tracks = defaultdict[int, set[tuple[int, int]]](set)
    for (source, start), (target, end) in links:
        is_short = layers[target] == layers[source] + 1
        if tops[source] + start != tops[target] + end or layers[target] <= layers[source]:
            tracks[layers[source]].add((source, start))
            if not is_short:
                tracks[layers[target] - 1].add((target, end))
    lefts, reached = [0] * len(boxes), 0
    for layer in range(max(layers) + 1):
        members = [at for at in range(len(boxes)) if layers[at] == layer]
        width = max(boxes[at].width for at in members)
        for at in members:
            lefts[at] = reached + (0 if boxes[at].rank == "source" else (width - boxes[at].width) // 2)
        reached += width + min(max(len(tracks[layer]) + 2, _LEAST_GAP), _WIDEST_GAP)
    return lefts
