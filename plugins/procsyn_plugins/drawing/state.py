"""What a design makes of a flowsheet: which units are there, and what flows where."""

import math
from collections.abc import Mapping
from typing import Any

from procsyn import Design
from procsyn_plugins.drawing.flowsheet import Block, End, Flowsheet, Line

_NEGLIGIBLE = 1e-7
"""A stream with no more than this share of the largest flow carries only a solver's tolerance."""
_CONDITIONS = {"total": "flow", "power": "power", "temperature": "temperature", "pressure": "pressure"}


class State:
    """With no design, everything is there and no flow is known."""

    def __init__(self, sheet: Flowsheet, design: Design | None, measures: Mapping[str, str]) -> None:
        self.design, self._measures = design, measures
        self._rows = design.stream_rows if design else {}
        self._units = set(design.units if design else sheet.named)
        self._largest = {
            key: max((abs(_number(row.get(key)) or 0) for row in self._rows.values()), default=0)
            for key in ("total", "power")
        }
        self._used = set(map(_key, self._lines_in_use(sheet) if design else sheet.lines))
        self.added = [
            self._added(name) for name in (design.units if design else ()) if name not in sheet.named
        ]
        self._units |= {block.name for block in self.added}

    def has(self, block: Block) -> bool:
        """Whether the unit is present."""
        return block.name in self._units

    def uses(self, line: Line) -> bool:
        """Whether something flows there."""
        return _key(line) in self._used

    def flow(self, line: Line) -> tuple[str, ...]:
        """The number and its unit of measure, as far as they are known."""
        key = "power" if line.energy else "total"
        number = None if line.is_bypass else _number(self._rows.get(line.name, {}).get(key))
        if number is None or not self.uses(line):
            return ()
        return tuple(filter(None, (_rounded(number), self._measures.get(_CONDITIONS[key], ""))))

    def conditions(self, stream: str) -> list[str]:
        """The lines of a stream's tooltip."""
        row, measures = self._rows.get(stream, {}), _CONDITIONS | {"vapour_fraction": ""}
        return [
            f"{kind or 'vapour fraction'}: {_rounded(number)} {self._measures.get(kind, '')}".rstrip()
            for key, kind in measures.items()
            if (number := _number(row.get(key))) is not None
        ]

    def duty(self, unit: str) -> str:
        """With its unit of measure; "" if the unit has none."""
        entry = self.design.variables.get(unit, {}).get("duty", {}) if self.design else {}
        number = _number(entry.get("value"))
        return "" if number is None else f"{_rounded(number)} {entry.get('measure', '')}".rstrip()

    def _added(self, name: str) -> Block:
        """A unit that a plugin has put beside the graph, such as an exchanger of a network."""
        parent = name.partition(".")[0] if self.duty(name) else ""
        return Block(name, "", "exchanger" if self.duty(name) else "box", parent, optional=True)

    def _lines_in_use(self, sheet: Flowsheet) -> set[Line]:
        """A design lists neither bypasses nor the lines inside a choice. They follow from those outside."""
        used: set[Line] = set()
        wet: set[End] = set()
        order = {block.name: at for at, block in enumerate(sheet.blocks)}
        for line in sorted(sheet.lines, key=lambda line: (order.get(line.section, -1), line.is_bypass)):
            if line.is_bypass:
                flows = line.name not in self._units and line.source in wet
            elif line.name in self._rows:
                flows = self._carries(line)
            else:
                ends = line.source, line.target
                flows = any(e[0] == line.section and e in wet for e in ends)
                flows &= all(unit in self._units for unit, _ in ends) and " => " in line.name
            if flows:
                used.add(line)
                wet |= {line.source, line.target}
        return used

    def _carries(self, line: Line) -> bool:
        key = "power" if line.energy else "total"
        number = _number(self._rows[line.name].get(key))
        return number is None or abs(number) > _NEGLIGIBLE * self._largest[key]


def _key(line: Line) -> str | End:
    """It stays the same when a line is joined to others."""
    return line.source if line.is_bypass else line.name


def _number(entry: Any) -> float | None:
    return entry if isinstance(entry, int | float) and math.isfinite(entry) else None


def _rounded(number: float) -> str:
    """To four digits or so.

    >>> [_rounded(number) for number in (12345.6, 308.15, 0.012345, 2.5e9)]
    ['12,346', '308.1', '0.01235', '2.5e+09']
    """
    return f"{number:,.0f}" if 1e3 <= abs(number) < 1e7 else f"{number:.4g}"
