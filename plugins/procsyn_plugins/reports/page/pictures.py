"""SVG documents, made fit to stand in the page."""

import base64
import re
from collections.abc import Collection
from typing import NamedTuple
from xml.etree import ElementTree

from procsyn import Design, ProblemError, Result
from procsyn_plugins.reports.parts import Flowsheet, Section
from procsyn_plugins.reports.ranking import only_in

_PIXELS = {"": 1.0, "px": 1.0, "pt": 4 / 3, "in": 96.0, "cm": 96 / 2.54, "mm": 96 / 25.4}
_WIDTH = re.compile(r"""<svg\b[^>]*?\swidth=["'](\d+(?:\.\d+)?)(px|pt|in|cm|mm|)["']""")
_USUAL_WIDTH = 640
_LARGE = 60
"""It takes seconds to lay out more units. Other designs than the first then share the superstructure's."""
_NAMESPACE = "http://www.w3.org/2000/svg"


class Image(NamedTuple):
    """A picture as a data URL, and its own width in pixels."""

    url: str
    width: int


def image(svg: str) -> Image:
    """A browser shows an image only if it names its namespace, which SVG written for HTML may lack."""
    if _NAMESPACE not in svg:
        svg = svg.replace("<svg", f'<svg xmlns="{_NAMESPACE}"', 1)
    encoded = base64.b64encode(svg.strip().encode(errors="replace")).decode()
    return Image(f"data:image/svg+xml;base64,{encoded}", width_of(svg))


def width_of(svg: str) -> int:
    """In pixels.

    >>> width_of('<svg height="9pt" width="300pt">'), width_of("<svg>")
    (400, 640)
    """
    found = _WIDTH.search(svg)
    return round(float(found[1]) * _PIXELS[found[2]]) if found else _USUAL_WIDTH


def flowsheet(result: Result, design: Design, other: Design, name: str) -> Section | None:
    """The design alone and on its superstructure. What the `other` design lacks is marked."""
    if (graph := design.superstructure) is None:
        return None
    from procsyn_plugins.drawing.render import render  # Graphviz is not loaded for a Pyomo model

    views = {"Design alone": False}
    if not {unit["name"] for unit in graph["units"]} <= set(design.units):
        views["On the superstructure"] = True
        if design is not other and len(design.units) > _LARGE:
            del views["Design alone"]
    new = set(design.units) - set(other.units)
    try:
        drawn = {
            view: _inline(render(graph, design, absent=absent, measures=result.measures), new)
            for view, absent in views.items()
        }
    except ProblemError as error:
        return Section("Flowsheet", [f"It is not drawn. {error}"], order=10)
    caption = f"A purple outline marks what {name} does not have." if only_in(design, other) else ""
    return Section("Flowsheet", [Flowsheet(drawn, caption)], order=10)


def _inline(svg: bytes, new: Collection[str]) -> str:
    """With the `new` units marked, and without namespaces, which HTML supplies."""
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if element.get("data-unit") in new:
            element.set("data-new", "")
    return ElementTree.tostring(root, encoding="unicode")
