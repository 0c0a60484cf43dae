"""Pipes at right angles round the units, by A* on a grid. Graphviz's own such routes ignore ports."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from procsyn import ProblemError
from procsyn_plugins.drawing.placing import Cell

_Step = tuple[int, int, int]
"""A cell, and the heading on reaching it."""

_HEADINGS = ((1, 0), (0, 1), (-1, 0), (0, -1))
_SHARED, _FRESH, _BEND, _CROSSING, _OVERLAP, _CLOSE = 3, 4, 16, 24, 240, 2
"""The costs of a step on a line that it may join or off it; and what is added for each flaw."""
_MOST_STEPS = 1_000_000
_ATTEMPTS = ((1, 12_000), (2, 4_000), (8, 4_000), (100, _MOST_STEPS))
"""The haste and the steps of each search for one wire. The first is skipped when half of all are spent."""


@dataclass
class Budget:
    """The steps of search that are left for a drawing: some seconds' worth at first."""

    steps: int = _MOST_STEPS


class Wire(NamedTuple):
    """It leaves its `start` and reaches its `end` heading right. Wires of one port may share their way."""

    start: Cell
    end: Cell
    source: Hashable
    target: Hashable


class Router:
    """The free cells of a section, and the wires that are laid there."""

    def __init__(self, corners: tuple[Cell, Cell], blocked: Iterable[Cell], budget: Budget) -> None:
        self._corners, self._blocked, self._budget = corners, set(blocked), budget
        self._laid = defaultdict[tuple[int, int, int], set[Wire]](set)  # by cell, and 1 if upright

    def route(self, wires: Sequence[Wire]) -> list[list[Cell]]:
        """Every cell of each wire. Straight and short ones choose first, and recycles last."""
        for wire in wires:
            for cell in (wire.start, wire.end):
                self._laid[*cell, 0].add(wire)
        paths = {}
        for wire in sorted(dict.fromkeys(wires), key=_turn):
            paths[wire] = self._way(wire)
            for first, second in pairwise(paths[wire]):
                for cell in (first, second):
                    self._laid[*cell, first[0] == second[0]].add(wire)
        return [paths[wire] for wire in wires]

    def crossings(self, wire: Wire, path: Sequence[Cell]) -> list[Cell]:
        """Where it runs up or down across a line that it does not join."""
        return [
            cell
            for before, cell, after in zip(path, path[1:], path[2:], strict=False)
            if before[0] == after[0]
            and self._laid.get((*cell, 0), set()) - self._laid[*cell, 1]
            and wire not in self._laid[*cell, 0]
        ]

    def mouth(self, wire: Wire, path: Sequence[Cell]) -> list[Cell]:
        """The step by which it turns into a line from elsewhere, if it does."""
        for before, cell, after in zip(
            path, path[1:], [*path[2:], (wire.end[0] + 1, wire.end[1])], strict=False
        ):
            coming, going = before[0] == cell[0], cell[0] == after[0]
            if coming != going and any(other.source != wire.source for other in self._laid[*cell, going]):
                is_alone = all(other.source == wire.source for other in self._laid[*before, coming])
                return [before, cell] if is_alone else []
        return []

    def _way(self, wire: Wire) -> list[Cell]:
        length = abs(wire.end[0] - wire.start[0]) + abs(wire.end[1] - wire.start[1])
        for haste, steps in _ATTEMPTS[self._budget.steps < _MOST_STEPS / 2 :]:
            if path := self._search(wire, haste, min(steps + 2 * length, self._budget.steps)):
                return path
        raise ProblemError(
            "The flowsheet's streams are too tangled to draw. Draw one design with absent=False."
        )

    def _search(self, wire: Wire, haste: int, steps: int) -> list[Cell]:
        """Nothing if the steps run out. More `haste` takes fewer, and may miss the best way."""
        first = (*wire.start, 0)
        costs, before = {first: 0}, dict[_Step, _Step]()
        queue = [(0, 0, first)]
        for _ in range(steps):
            if not queue:
                break
            self._budget.steps -= 1
            _, negative, step = heapq.heappop(queue)
            if step[:2] == wire.end:
                return _traced(step, before)
            if -negative > costs[step]:
                continue
            for following, price in self._moves(step, wire):
                if (cost := price - negative) < costs.get(following, cost + 1):
                    costs[following], before[following] = cost, step
                    heapq.heappush(queue, (cost + haste * _estimate(following, wire.end), -cost, following))
        return []

    def _moves(self, step: _Step, wire: Wire) -> Iterable[tuple[_Step, int]]:
        (left, top), (right, bottom) = self._corners
        laid = self._laid
        for heading in (step[2], (step[2] + 1) % 4, (step[2] - 1) % 4):
            x, y, upright = step[0] + _HEADINGS[heading][0], step[1] + _HEADINGS[heading][1], heading % 2
            if (x, y) in self._blocked or not (left <= x <= right and top <= y <= bottom):
                continue
            price = _FRESH
            if (x, y) == wire.end:
                price += _BEND * bool(heading)
            elif along := laid.get((x, y, upright)):
                price = _SHARED if _may_join(wire, along) else _OVERLAP
            elif (across := laid.get((x, y, 1 - upright))) and not _may_join(wire, across):
                price += _CROSSING
            elif not upright and ((x, y - 1, 0) in laid or (x, y + 1, 0) in laid):
                price += _CLOSE
            if heading != step[2]:
                price += _BEND + _OVERLAP * (not _may_join(wire, laid.get((*step[:2], upright), ())))
            yield (x, y, heading), price


def _may_join(wire: Wire, others: Iterable[Wire]) -> bool:
    return all(o.source == wire.source for o in others) or all(o.target == wire.target for o in others)


def _turn(wire: Wire) -> tuple[bool, bool, int]:
    across, down = wire.end[0] - wire.start[0], wire.end[1] - wire.start[1]
    return across < 0, down != 0, abs(across) + abs(down)


def _estimate(step: _Step, end: Cell) -> int:
    across, down = end[0] - step[0], end[1] - step[1]
    if not across and not down:
        return 0
    bends = (2 * bool(down) if across >= 0 else 4, 1 if across >= 0 else 3, 2)[(0, 1, 2, 1)[step[2]]]
    return _FRESH * (abs(across) + abs(down)) + _BEND * bends


def _traced(step: _Step, before: dict[_Step, _Step]) -> list[Cell]:
    steps = [step]
    while steps[-1] in before:
        steps.append(before[steps[-1]])
    return [(x, y) for x, y, _ in reversed(steps)]
