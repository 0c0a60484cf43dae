"""The geometry of a flowsheet. No stream crosses the edge of a section, so each is laid out alone, from the
innermost outwards, and is one large unit to the section that holds it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from typing import Literal, NamedTuple

from procsyn_plugins.drawing.figures import GRID, Point, moved, width_of, wrapped
from procsyn_plugins.drawing.flowsheet import Block, End, Flowsheet, Line
from procsyn_plugins.drawing.placing import Box, Cell, Link, place
from procsyn_plugins.drawing.routing import Budget, Router, Wire
from procsyn_plugins.drawing.symbols import Symbol, fitted

NAME_SIZE, LEADING = 11, 12
_SHELF = 110
"""Units without streams stand in rows of at least this many cells."""
_LANES = 12
"""The cells round a section's units in which its lines may run."""


class Route(NamedTuple):
    """The corners of a line, the points at which it crosses another, and the step by which it joins one."""

    line: Line
    points: Sequence[Point]
    crossings: Sequence[Point]
    mouth: Sequence[Point]


@dataclass
class Shape:
    """A unit, a section or the whole. Its size is in cells, and all else in pixels from its top left corner.

    Attributes:
        leads: For each port, the pipe from the symbol to the edge of the room.
        baseline: That of the first line of the `caption`.
    """

    block: Block
    width: int
    height: int
    caption: Sequence[str] = ()
    baseline: float = 0
    symbol: Symbol | None = None
    leads: dict[str, list[Point]] = field(default_factory=dict)
    members: "list[tuple[Shape, Point]]" = field(default_factory=list)
    routes: list[Route] = field(default_factory=list)


@lru_cache(maxsize=8)
def lay_out(sheet: Flowsheet) -> Shape:
    """The whole flowsheet. The designs of a result share it, so it must not be changed."""
    shapes: dict[str, Shape] = {}
    budget = Budget()
    for block in [*reversed(sheet.blocks), Block("", "", "section")]:
        if block.is_section:
            members = [shapes[inner.name] for inner in sheet.blocks if inner.parent == block.name]
            lines = [line for line in sheet.lines if line.section == block.name]
            shapes[block.name] = _Section(block, members, lines).shape(budget)
        else:
            shapes[block.name] = equipment(block)
    return shapes[""]


def equipment(block: Block, note: str = "") -> Shape:
    """A symbol above its name."""
    symbol, nozzles = fitted(block)
    caption = wrapped(block.title, 14) + [note] * bool(note)
    points = [point for part in (symbol.outline, *symbol.marks, *nozzles.values()) for point in part]
    widths = [width_of(text, NAME_SIZE) / 2 for text in caption]
    half = _cells(max(abs(x) for x, _ in points) + 2, *widths)
    above, below = _cells(2 - min(y for _, y in points)), max(y for _, y in points)
    centre = GRID * half, GRID * above
    outline, *marks = (moved(part, centre) for part in (symbol.outline, *symbol.marks))
    leads = {
        port: moved([*nozzle, (GRID * half * (-1 if port in block.inlets else 1), nozzle[-1][1])], centre)
        for port, nozzle in nozzles.items()
    }
    height = above + _cells(below + LEADING * len(caption) + 2)
    return Shape(block, 2 * half, height, caption, centre[1] + below + LEADING, Symbol(outline, marks), leads)


def shelved(shapes: Sequence[Shape], width: int) -> Iterator[tuple[Shape, Cell]]:
    """In rows, for units that have no streams."""
    x = y = tallest = 0
    for shape in shapes:
        if x and x + shape.width > max(width, _SHELF):
            x, y, tallest = 0, y + tallest + 2, 0
        yield shape, (x, y)
        x, tallest = x + shape.width + 3, max(tallest, shape.height)


def _cells(*lengths: float) -> int:
    return math.ceil(max(lengths) / GRID)


class _Section:
    """Its own ports are placed like units, and then moved out to its edges."""

    def __init__(self, block: Block, members: Sequence[Shape], lines: Sequence[Line]) -> None:
        self._block, self._lines = block, lines
        self._members = {shape.block.name: shape for shape in members}
        self._corners: dict[str, Cell] = {}
        self._ports: dict[str, Cell] = {}

    def shape(self, budget: Budget) -> Shape:
        self._place()
        blocked = set(self._taken())
        wires = [self._wire(line) for line in self._lines]
        router = Router(self._room(blocked), blocked, budget)
        paths = router.route(wires)
        cells = [*blocked, *self._ports.values(), *(cell for path in paths for cell in path)]
        shape, origin = self._framed(cells or [(0, 0)])

        def pixels(cell: Cell) -> Point:
            return GRID * (cell[0] - origin[0]), GRID * (cell[1] - origin[1])

        shape.members = [(self._members[name], pixels(corner)) for name, corner in self._corners.items()]
        corners = {member.block.name: corner for member, corner in shape.members}
        self._add_leads(shape, {port: pixels(cell)[1] for port, cell in self._ports.items()})
        for line, wire, path in zip(self._lines, wires, paths, strict=True):
            start, end = (self._lead(e, shape, corners) for e in (line.source, line.target))
            points = list(map(pixels, path)) if line.is_bypass else [*start, *map(pixels, path), *end[::-1]]
            crossings, mouth = (
                list(map(pixels, find(wire, path))) for find in (router.crossings, router.mouth)
            )
            shape.routes.append(Route(line, _corners_of(points), crossings, mouth))
        return shape

    def _place(self) -> None:
        ends = dict.fromkeys(end for line in self._lines for end in (line.source, line.target))
        own = [port for unit, port in ends if unit == self._block.name]
        joined = [name for name in self._members if any(unit == name for unit, _ in ends)]
        boxes = [Box(s.width, s.height, self._rank(s.block)) for s in map(self._members.__getitem__, joined)]
        boxes += [Box(0, 2, "source" if port in self._block.inlets else "sink") for port in own]

        def anchor(end: End) -> tuple[int, int]:
            if end[0] == self._block.name:
                return len(joined) + own.index(end[1]), 1
            return joined.index(end[0]), round(self._members[end[0]].leads[end[1]][-1][1] / GRID)

        links = [Link(anchor(line.source), anchor(line.target)) for line in self._lines if not line.is_bypass]
        corners = place(boxes, links) if boxes else []
        self._corners = dict(zip(joined, corners, strict=False))
        for port, (x, y) in zip(own, corners[len(joined) :], strict=True):
            self._ports[port] = x + (2 if port in self._block.inlets else -2), y + 1
        right = max((x + box.width for box, (x, _) in zip(boxes, corners, strict=True)), default=0)
        below = max((y + box.height + 3 for box, (_, y) in zip(boxes, corners, strict=True)), default=0)
        loose = [shape for name, shape in self._members.items() if name not in self._corners]
        left = 4 * bool(own)
        self._corners |= {shape.block.name: (left + x, below + y) for shape, (x, y) in shelved(loose, right)}

    def _rank(self, block: Block) -> Literal["source", "sink", ""]:
        if self._block.name or bool(block.inlets) == bool(block.outlets):
            return ""
        return "sink" if block.inlets else "source"

    def _taken(self) -> Iterator[Cell]:
        for name, (x, y) in self._corners.items():
            width, height = self._members[name].width, self._members[name].height
            yield from product(range(x, x + width + 1), (y, y + height))  # a wall is enough
            yield from product((x, x + width), range(y, y + height + 1))

    def _room(self, blocked: set[Cell]) -> tuple[Cell, Cell]:
        xs, ys = zip(*blocked, *self._ports.values(), (0, 0), strict=True)
        inlets = [x for port, (x, _) in self._ports.items() if port in self._block.inlets]
        outlets = [x for port, (x, _) in self._ports.items() if port in self._block.outlets]
        left, right = min(inlets, default=min(xs) - _LANES), max(outlets, default=max(xs) + _LANES)
        return (left, min(ys) - _LANES), (right, max(ys) + _LANES)

    def _wire(self, line: Line) -> Wire:
        return Wire(self._gate(line.source), self._gate(line.target), line.source, line.target)

    def _gate(self, end: End) -> Cell:
        """The free cell before a port."""
        unit, port = end
        if unit == self._block.name:
            return self._ports[port]
        shape, (x, y) = self._members[unit], self._corners[unit]
        across = -1 if port in shape.block.inlets else shape.width + 1
        return x + across, y + round(shape.leads[port][-1][1] / GRID)

    def _framed(self, cells: Sequence[Cell]) -> tuple[Shape, Cell]:
        """The frame round these cells, with room for a title, and its top left corner."""
        block, (xs, ys) = self._block, zip(*cells, strict=True)
        width = max(xs) - min(xs) + 2
        caption = wrapped(block.title, max(20, width)) if block.name else []
        if block.symbol == "choice" and len(self._members) > 1:
            caption = [*caption[:-1], f"{''.join(caption[-1:])}: one of"]
        head = _cells(LEADING * len(caption) + 6) + 1
        width = max(width, _cells(0, *(width_of(text, NAME_SIZE) + 12 for text in caption)))
        height = head + max(ys) - min(ys) + 1 + bool(self._ports)
        return Shape(block, width, height, caption, LEADING + 2), (min(xs) - 1, min(ys) - head)

    def _add_leads(self, shape: Shape, depths: Mapping[str, float]) -> None:
        """A port with no stream inside comes below the others."""
        for ports, x in ((self._block.inlets, 0), (self._block.outlets, GRID * shape.width)):
            lowest = max((depths[port] for port in ports if port in depths), default=GRID)
            for port in ports:
                lowest += 2 * GRID * (port not in depths)
                shape.leads[port] = [(x, depths.get(port, lowest))]
            shape.height = max(shape.height, _cells(lowest) + 1)

    def _lead(self, end: End, shape: Shape, corners: Mapping[str, Point]) -> list[Point]:
        unit, port = end
        if unit == self._block.name:
            return shape.leads[port]
        return moved(self._members[unit].leads[port], corners[unit])


def _corners_of(points: Sequence[Point]) -> list[Point]:
    kept = list(points[:1])
    for point in points[1:]:
        if len(kept) > 1 and any(kept[-2][axis] == kept[-1][axis] == point[axis] for axis in (0, 1)):
            kept.pop()
        if point != kept[-1]:
            kept.append(point)
    return kept
