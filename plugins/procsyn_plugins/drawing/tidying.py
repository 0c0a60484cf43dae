"""A design alone: without what it lacks, and with one line where a stream only passes through."""

from dataclasses import dataclass

from procsyn_plugins.drawing.flowsheet import Block, End, Flowsheet, Line
from procsyn_plugins.drawing.state import State

_JUNCTIONS = ("mixer", "splitter", "pipe")


def tidied(sheet: Flowsheet, state: State) -> Flowsheet:
    """The units that are present, and the lines in use."""
    lines = [line for line in sheet.lines if state.uses(line)]
    joined = {unit for line in lines for unit, _ in (line.source, line.target)}
    draft, kept = _Draft(lines, state), list[Block]()
    for block in reversed(sheet.blocks):  # a section's units before the section
        if any(other.parent == block.name for other in kept):
            kept.append(block)
        elif block.name not in joined:
            kept += [block] * (state.has(block) and block.symbol not in _JUNCTIONS and not block.is_section)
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
