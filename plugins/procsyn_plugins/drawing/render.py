"""From a stored superstructure to a picture."""

from collections.abc import Mapping
from typing import Any
from xml.sax.saxutils import escape

import pygraphviz

from procsyn import Design


def render(
    superstructure: Mapping[str, Any],
    design: Design | None = None,
    *,
    kind: str = "svg",
    absent: bool = True,
    measures: Mapping[str, str] | None = None,
) -> bytes:
    """The flowsheet as "svg" or "png"."""
    graph = pygraphviz.AGraph(directed=True, strict=False, rankdir="LR")
    index = {unit["name"]: at for at, unit in enumerate(superstructure["units"])}
    for name, at in index.items():
        is_on = design is None or name in design.units
        if is_on or absent:
            label = escape(name).replace("\\", "\\\\") + " "
            graph.add_node(at, label=label, shape="box", color="black" if is_on else "grey")
    for stream in superstructure["streams"]:
        ends = [index[stream[end][0]] for end in ("source", "target")]
        if all(map(graph.has_node, ends)):
            graph.add_edge(*ends)
    picture: bytes = graph.draw(format=kind, prog="dot")
    return picture[picture.index(b"<svg") :] if kind == "svg" else picture
