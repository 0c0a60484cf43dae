"""A picture as SVG. It has no ids, style sheet, scripts or links, so that any number can share a page."""

from xml.etree.ElementTree import Element, SubElement, tostring

from procsyn_plugins.drawing.figures import FONTS, Group, Picture, Stroke, Text, printable


def as_svg(picture: Picture) -> bytes:
    """In UTF-8, with no XML declaration."""
    size = {"width": _short(picture.width), "height": _short(picture.height)}
    root = Element("svg", size, xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {' '.join(size.values())}")
    root.attrib |= {"class": "procsyn-drawing", "role": "img", "aria-label": "Flowsheet"}
    root.attrib |= {"font-family": ", ".join([*FONTS, "sans-serif"]), "stroke-linejoin": "round"}
    SubElement(root, "rect", size, fill="#ffffff")
    for group in picture.groups:
        _add(root, group).tail = "\n"
    return printable(tostring(root, encoding="unicode")).encode()


def _add(parent: Element, part: Stroke | Text | Group) -> Element:
    if isinstance(part, Group):
        element = SubElement(parent, "g", dict(part.attributes))
        if part.tooltip:
            SubElement(element, "title").text = part.tooltip
        for inner in part.parts:
            _add(element, inner)
    elif isinstance(part, Text):
        element = SubElement(parent, "text", x=_short(part.at[0]), y=_short(part.at[1]), fill=part.colour)
        element.attrib |= {
            "font-size": _short(part.size),
            "text-anchor": "middle" if part.centred else "start",
        }
        element.text = part.text
    else:
        points = " ".join(f"{_short(x)},{_short(y)}" for x, y in part.points)
        element = SubElement(parent, "polygon" if part.fill else "polyline", points=points)
        element.attrib |= {
            "fill": part.fill or "none",
            "stroke": part.colour,
            "stroke-width": _short(part.width),
        }
        if part.dashes:
            element.set("stroke-dasharray", " ".join(map(_short, part.dashes)))
    return element


def _short(number: float) -> str:
    return f"{number:.1f}".removesuffix(".0")
