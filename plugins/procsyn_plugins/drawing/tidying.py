"""Fewer things to draw: one line where a stream only passes through, and nothing that a design lacks."""

from collections import Counter
from dataclasses import dataclass

from procsyn_plugins.drawing.flowsheet import Block, End, Flowsheet, Line
from procsyn_plugins.drawing.state import State

_JUNCTIONS = ("mixer", "splitter", "pipe")
_MOST_JOINED = 40
"""Each thing that a line stands for is a group round it, and readers of XML limit the nesting."""


def without_manifolds(sheet: Flowsheet) -> Flowsheet:
    """With lines in place of each section that holds only several pipes. As a box it would knot them."""
    draft = _Draft(list(sheet.lines), State(sheet, None, {}))
    holders, pipes = {block.parent for block in sheet.blocks}, Counter(line.section for line in sheet.lines)
    blocks = [
        block
        for block in sheet.blocks
        if block.name in holders or pipes[block.name] < 2 or block.bypass or not draft.dissolve(block)
    ]
    return Flowsheet(tuple(blocks), tuple(draft.lines))


def present(sheet: Flowsheet, state: State) -> Flowsheet:
    """The lines in use, the units that are there or are bypassed, and the sections that hold any of these."""
    lines = tuple(filter(state.uses, sheet.lines))
    names = {unit for line in lines for unit, _ in (line.source, line.target)}
    for block in reversed(sheet.blocks):
        if state.has(block) or block.name in names:
            names |= {block.name, block.parent}
    return Flowsheet(tuple(block for block in sheet.blocks if block.name in names), lines)


def tidied(sheet: Flowsheet, state: State) -> Flowsheet:
    """What is `present`, without the junctions and sections that do nothing in this design."""
    lines = list(sheet.lines)
    joined = {unit for line in lines for unit, _ in (line.source, line.target)}
    draft, kept = _Draft(lines, state), list[Block]()
    for block in reversed(sheet.blocks):  # a section's units before the section
        if any(other.parent == block.name for other in kept):
            kept.append(block)
        elif block.name not in joined:
            kept += [block] * (block.symbol not in _JUNCTIONS and not block.is_section)
        elif not draft.dissolve(block):
            kept.append(block)
    return Flowsheet(tuple(reversed(kept)), tuple(draft.lines))


@dataclass
class _Draft:
    lines: list[Line]
    state: State

    def dissolve(self, block: Block) -> bool:
        """Put lines in the place of a unit that changes nothing, if lines can say all that it does."""
        if block.is_section or not self.state.has(block):
            passes = [((block.name, port), (block.name, port)) for port in block.inlets + block.outlets]
        elif block.symbol in _JUNCTIONS:
            inlets = [line.target for line in self.lines if line.target[0] == block.name]
            outlets = [line.source for line in self.lines if line.source[0] == block.name]
            if (len(inlets), len(outlets)) != (1, 1):
                return False
            passes = [(inlets[0], outlets[0])]
        else:
            return False
        lines: list[Line] | None = self.lines
        for inlet, outlet in passes:
            lines = lines and self._spliced(lines, block, inlet, outlet)
        if lines is not None:
            self.lines = lines
        return lines is not None

    def _spliced(self, lines: list[Line], block: Block, inlet: End, outlet: End) -> list[Line] | None:
        coming = [line for line in lines if line.target == inlet]
        going = [line for line in lines if line.source == outlet]
        if not coming and not going:
            return lines
        if min(len(coming), len(going)) != 1 or set(coming) & set(going):
            return None
        if max(len(line.via) for line in coming + going) > _MOST_JOINED:
            return None
        told = {entry for line in lines for entry in line.via}
        told |= set() if self.state.has(block) else {("unit", block.name)}
        rest = [line for line in lines if line not in coming + going]
        for first in coming:
            for second in going:
                is_first = len(coming) > 1 or (len(going) == 1 and self._worth(first) >= self._worth(second))
                main, other = (first, second) if is_first else (second, first)
                new = [("unit", block.name)] + [("stream", other.name)] * (not other.is_bypass)
                via = (*main.via, *(entry for entry in new if entry not in told), *other.via)
                told |= set(new)
                rest.append(
                    main._replace(source=first.source, target=second.target, section=block.parent, via=via)
                )
        return rest

    def _worth(self, line: Line) -> tuple[bool, bool, bool]:
        return not line.is_bypass, bool(self.state.conditions(line.name)), line.is_named
