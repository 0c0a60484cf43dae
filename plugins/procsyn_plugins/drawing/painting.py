"""From a layout and a design to the figures of a picture."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from procsyn_plugins.drawing.figures import (
    GRID,
    Group,
    Picture,
    Point,
    Stroke,
    Text,
    moved,
    width_of,
    wrapped,
)
from procsyn_plugins.drawing.flowsheet import Block, Flowsheet, Line
from procsyn_plugins.drawing.labels import SIZE, Labels
from procsyn_plugins.drawing.layout import LEADING, NAME_SIZE, Route, Shape, equipment, lay_out, shelved
from procsyn_plugins.drawing.state import State

_INK, _PIPE, _ENERGY, _LABEL, _FRAME = "#1c2733", "#34495e", "#b4431e", "#1a5a96", "#7f8fa0"
_FIXED, _OPTIONAL, _PANELS = "#dfeaf5", "#ffe9b3", ("#f5f8fb", "#ffffff")
_GREY, _GREY_TEXT = "#c3c8ce", "#878e96"
_DASHES, _MARGIN, _LONG = (4.0, 2.5), 8, 120


def paint(sheet: Flowsheet, state: State) -> Picture:
    """Sections lie lowest, then unused lines, those in use, and equipment."""
    whole = lay_out(sheet)
    height = whole.height
    placed = list(_within(whole, (_MARGIN, 0), 0))
    added = [equipment(block, state.duty(block.name)) for block in state.added]
    placed += [
        (s, (_MARGIN + GRID * (x + 1), GRID * (height + 1 + y)), 1)
        for s, (x, y) in shelved(added, whole.width)
    ]
    right = max(x + GRID * shape.width for shape, (x, _), _ in placed) + _MARGIN
    bottom = max(y + GRID * shape.height for shape, (_, y), _ in placed) + _MARGIN
    routes = [
        Route(route.line, *(moved(points, corner) for points in route[1:]))
        for shape, corner, _ in placed
        for route in shape.routes
    ]
    labels = Labels(right, bottom)
    units = [(shape, _unit(shape, corner, depth, state, labels)) for shape, corner, depth in placed[1:]]
    streams = _Streams(sheet, state, labels).groups(routes)
    key, key_width = _key([shape.block for shape, _ in units], sheet.lines, state, bottom + 6)
    sections, symbols = ([g for s, g in units if s.block.is_section == wanted] for wanted in (True, False))
    size = max(right, key_width), bottom + 16 * bool(key.parts)
    return Picture(*size, [*sections, *streams, *symbols, key])


def _within(shape: Shape, corner: Point, depth: int) -> Iterator[tuple[Shape, Point, int]]:
    yield shape, corner, depth
    for member, offset in shape.members:
        yield from _within(member, moved([offset], corner)[0], depth + 1)


def _unit(shape: Shape, corner: Point, depth: int, state: State, labels: Labels) -> Group:
    block, is_there = shape.block, state.has(shape.block)
    (x, y), width, height = corner, GRID * shape.width, GRID * shape.height
    dashes = _DASHES if block.optional and not (state.design and is_there) else ()
    if shape.symbol:
        colour = _INK if is_there else _GREY
        fill = (_OPTIONAL if block.optional else _FIXED) if is_there else "#ffffff"
        strokes = [Stroke(moved(shape.symbol.outline, corner), colour, 1.3, fill, dashes)]
        strokes += [Stroke(moved(mark, corner), colour, 1) for mark in shape.symbol.marks]
        labels.cover([point for stroke in strokes for point in stroke.points])
    else:
        frame = [corner, (x + width, y), (x + width, y + height), (x, y + height)]
        strokes = [Stroke(frame, _FRAME if is_there else _GREY, 0.8, _PANELS[1 - depth % 2], dashes)]
        labels.cover_line([*frame, corner])
    texts = []
    for row, text in enumerate(shape.caption):
        length, baseline = width_of(text, NAME_SIZE), y + shape.baseline + LEADING * row
        left = x + (width - length) / 2 if shape.symbol else x + 6
        at = x + width / 2 if shape.symbol else left, baseline
        texts.append(Text(at, text, NAME_SIZE, _INK if is_there else _GREY_TEXT, bool(shape.symbol)))
        labels.cover([(left, baseline - 9), (left + length, baseline + 2)])
    marks = {"section": block.is_section, "optional": block.optional, "absent": not is_there}
    facts = [
        block.type,
        "refined to a rigorous model" * (block.refined and is_there),
        "optional" * block.optional,
        "absent" * (not is_there),
    ]
    tooltip = f"{block.name}\n{', '.join(filter(None, facts))}".rstrip("\n")
    return Group({"class": _classes("unit", marks), "data-unit": block.name}, tooltip, [*strokes, *texts])


def _classes(kind: str, marks: dict[str, bool]) -> str:
    return " ".join([kind, *(name for name, holds in marks.items() if holds)])


class _Streams:
    def __init__(self, sheet: Flowsheet, state: State, labels: Labels) -> None:
        self._blocks, self._state, self._labels = sheet.named, state, labels
        self._told = defaultdict[object, set[tuple[str, ...]]](set)

    def groups(self, routes: Sequence[Route]) -> list[Group]:
        for route in routes:
            self._labels.cover_line(route.points)
            for arrow in self._arrows(route):
                self._labels.cover(arrow)
        for route in routes:
            if self._state.uses(route.line) and not route.line.is_bypass:
                self._labels.share(route.points)
        pairs = [(self._state.uses(route.line), self._group(route)) for route in routes]
        return [group for _, group in sorted(pairs, key=lambda pair: pair[0])]

    def _group(self, route: Route) -> Group:
        line, is_used = route.line, self._state.uses(route.line)
        colour = (_ENERGY if line.energy else _PIPE) if is_used else _GREY
        dashes = (
            (6.0, 3.0) if line.energy else (1.0, 2.5) if line.is_bypass and not self._state.design else ()
        )
        parts: list[Stroke | Text | Group] = [
            *(Stroke(piece, colour, 1.3 if is_used else 1, "", dashes) for piece in _broken(route)),
            *(Stroke(arrow, colour, 0.5, colour) for arrow in self._arrows(route)),
            *self._label(route),
        ]
        marks = {"energy": line.energy, "absent": not is_used}
        if line.is_bypass:
            return Group({"class": _classes("bypass", marks)}, f"bypass of {line.name}", parts)
        for kind, name in [("stream", line.name), *line.via]:
            tooltip = "\n".join([name, *(self._state.conditions(name) if kind == "stream" else ())])
            group = Group({"class": _classes(kind, marks), f"data-{kind}": name}, tooltip, parts)
            parts = [group]
        return group

    def _arrows(self, route: Route) -> Iterator[list[Point]]:
        """Where it enters a unit or joins a line, and halfway along each long piece that runs back."""
        if not (self._blocks[route.line.target[0]].is_section or route.line.is_bypass):
            yield _arrow(route.points[-1], 1)
        if route.mouth:
            yield _arrow(route.mouth[1], (complex(*route.mouth[1]) - complex(*route.mouth[0])) / GRID)
        for (x0, y), (x1, _) in pairwise(route.points):
            if x0 - x1 > _LONG:
                yield _arrow(((x0 + x1) / 2, y), -1)

    def _label(self, route: Route) -> list[Text]:
        """Its flow, unless that only repeats the one before it; and a name that says something."""
        line, state = route.line, self._state
        if line.is_bypass or not state.uses(line):
            return []
        flow, name = state.flow(line), self._name(line)
        is_repeat = any(flow in self._told[place] for place in self._places(line))
        if is_repeat and self._blocks[line.target[0]].symbol != "product":
            flow = ()
        choices = [[*name, " ".join(flow)], [*name, *flow], [*flow]] if flow else [name]
        found = (self._labels.beside(route.points, texts, _LABEL) for texts in choices if texts)
        label = next(filter(None, found), [])
        if label or is_repeat:
            for place in self._places(line):
                self._told[place].add(state.flow(line))
        return label

    def _places(self, line: Line) -> list[object]:
        """Its ends. A unit with one inlet and one outlet counts as one place."""
        ends = [(self._blocks[end[0]], end) for end in (line.source, line.target)]
        return [block.name if len(block.inlets) == len(block.outlets) == 1 else end for block, end in ends]

    def _name(self, line: Line) -> list[str]:
        """The user's, or that of its outlet where the symbol does not tell the outlets apart."""
        if line.is_named:
            return wrapped(line.name.removeprefix(f"{line.section}."), 20)
        if sections := [name for kind, name in line.via if kind == "unit" and not self._state.design]:
            return wrapped(sections[0].removeprefix(f"{line.section}."), 24)
        block, port = self._blocks[line.source[0]], line.source[1]
        is_plain = block.symbol in ("column", "flash") and len(block.outlets) == 2
        if len(block.outlets) < 2 or is_plain or block.is_section or (port,) in self._told[line.source]:
            return []
        self._told[line.source].add((port,))
        return [] if self._state.design else wrapped(port.replace("_", " "), 14)


def _arrow(tip: Point, heading: complex) -> list[Point]:
    corners = (heading * corner for corner in (0, -6 - 2.6j, -6 + 2.6j))
    return moved([(corner.real, corner.imag) for corner in corners], tip)


def _broken(route: Route) -> Iterator[list[Point]]:
    """The pieces of a line, with a gap where it crosses another without joining it."""
    piece = [route.points[0]]
    for (x0, y0), (x1, y1) in pairwise(route.points):
        gap = math.copysign(3, y1 - y0)
        for x, y in route.crossings:
            if x == x0 == x1 and min(y0, y1) < y < max(y0, y1):
                yield [*piece, (x, y - gap)]
                piece = [(x, y + gap)]
        piece.append((x1, y1))
    yield piece


def _key(blocks: Sequence[Block], lines: Sequence[Line], state: State, y: float) -> tuple[Group, float]:
    """What the colours and dashes of this picture mean, and the width that it takes."""
    patch, dash = [(0, -8), (14, -8), (14, 1), (0, 1)], [(0, -3), (14, -3)]
    entries = {
        "chosen" if state.design else "optional": (
            any(block.optional and state.has(block) and not block.is_section for block in blocks),
            Stroke(patch, _INK, 1, _OPTIONAL, () if state.design else _DASHES),
        ),
        "not used": (not all(map(state.has, blocks)), Stroke(patch, _GREY, 1, "#ffffff", _DASHES)),
        "energy": (any(line.energy for line in lines), Stroke(dash, _ENERGY, 1.3, "", (6, 3))),
        "bypass": (
            not state.design and any(line.is_bypass for line in lines),
            Stroke(dash, _PIPE, 1.3, "", (1, 2.5)),
        ),
    }
    parts: list[Stroke | Text] = []
    x = 2.0 * _MARGIN
    for text, (is_shown, sample) in entries.items():
        if is_shown:
            parts += [
                sample._replace(points=moved(sample.points, (x, y))),
                Text((x + 19, y), text, SIZE, _INK, False),
            ]
            x += 34 + width_of(text, SIZE)
    return Group({"class": "key"}, "", parts), x
