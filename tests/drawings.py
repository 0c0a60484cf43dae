"""Reading drawings, and making graphs to draw."""

from dataclasses import dataclass
from itertools import pairwise
from xml.etree import ElementTree

from procsyn import Unit

SVG = "{http://www.w3.org/2000/svg}"


@dataclass(frozen=True)
class Ports(Unit):
    """A unit that is only ever drawn."""

    inlets: tuple = ("inlet",)
    outlets: tuple = ("outlet",)

    def build(self, unit):
        raise NotImplementedError


class Drawing:
    def __init__(self, svg):
        self.root = ElementTree.fromstring(svg)
        groups = list(self.root.iter(f"{SVG}g"))
        self.units = {g.get("data-unit"): g for g in groups if "data-unit" in g.attrib}
        self.streams = {g.get("data-stream"): g for g in groups if "data-stream" in g.attrib}
        self.bypasses = [g for g in groups if "bypass" in classes(g)]

    @classmethod
    def of(cls, subject, folder, **options):
        subject.draw(folder / "drawing.svg", **options)
        return cls((folder / "drawing.svg").read_bytes())

    def box(self, unit):
        """Left, top, right and bottom of a unit's outline."""
        xs, ys = zip(*points(self.units[unit].find(f"{SVG}polygon")), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def faults(self):
        """Whatever is off the paper, slants, runs through equipment or lies on other equipment."""
        width, height = (float(self.root.get(key)) for key in ("width", "height"))
        found = [
            f"{(x, y)} is off the paper"
            for element in self.root.iter()
            for x, y in points(element)
            if not (0 <= x <= width and 0 <= y <= height)
        ]
        boxes = {
            name: self.box(name)
            for name, group in self.units.items()
            if group.find(f"{SVG}polygon") is not None and "section" not in classes(group)
        }
        found += [f"{a} is on {b}" for a in boxes for b in boxes if a < b and meet(boxes[a], boxes[b])]
        for name, group in self.streams.items():
            for (x0, y0), (x1, y1) in pieces(group):
                span = min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)
                found += [f"{name} slants"] * (x0 != x1 and y0 != y1)
                for unit, (left, top, right, bottom) in boxes.items():
                    if span[0] < left < right < span[2] and top < y0 < bottom:
                        found.append(f"{name} runs across {unit}")
                    if left < x0 < right and span[1] < (top + bottom) / 2 < span[3]:
                        found.append(f"{name} runs down {unit}")
        return found


def meet(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def classes(group):
    return set(group.get("class").split())


def points(element):
    return [tuple(map(float, pair.split(","))) for pair in element.get("points", "").split()]


def pieces(group):
    return [piece for line in group.iter(f"{SVG}polyline") for piece in pairwise(points(line))]


def text(group):
    return " ".join(element.text for element in group.iter(f"{SVG}text"))


def tooltip(group):
    return group.find(f"{SVG}title").text


def greyed(groups):
    return {name for name, group in groups.items() if "absent" in classes(group)}
