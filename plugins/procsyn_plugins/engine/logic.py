"""The structures that the logic allows, found by search with propagation and never listed in full."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from procsyn import Run
from procsyn.model import Label
from procsyn.search import UNLIMITED, Row, Structure, Vector
from procsyn_plugins.backends.highs import Milp, Verdict
from procsyn_plugins.engine.program import Mask, Program
from procsyn_plugins.engine.translation.propositions import LogicRow

_TOLERANCE = 1e-7
_WIDE = 1000
_DEAD_ENDS = 50
"""After this many failures in a row, HiGHS says whether a branch is worth entering."""

Domains = tuple[dict[int, int], dict[int, int]]


class Logic:
    """The rows over discrete columns alone, and their solutions."""

    def __init__(self, program: Program, run: Run, rows: Sequence[LogicRow] | None = None) -> None:
        self._program, self._run = program, run
        self.rows = [*program.logic, *_discrete_rows(program), *_pins(program)] if rows is None else rows
        chosen = [choice.column for choice in program.choices]
        self._chosen = set(chosen)
        self._order = list(dict.fromkeys([*chosen, *np.flatnonzero(program.discrete).tolist()]))
        self._watching: dict[int, list[Row]] = defaultdict(list)
        for row, _ in self.rows:
            for column in (*row.coefficients, *([] if row.when is None else [row.when])):
                self._watching[column].append(row)
        lower, upper = np.clip(program.declared, -UNLIMITED, UNLIMITED)
        self._root: Domains = (
            {column: math.ceil(lower[column] - _TOLERANCE) for column in self._order},
            {column: math.floor(upper[column] + _TOLERANCE) for column in self._order},
        )
        self._consistent = all(self._root[0][j] <= self._root[1][j] for j in self._order) and self._propagate(
            self._root, [row for row, _ in self.rows]
        )

    def structures(
        self, fixed: Mapping[int, int], prefer: Mapping[int, int] | None = None
    ) -> Iterator[Structure]:
        """Each allowed structure with the given columns fixed, starting with one near `prefer`."""
        for values in self._walk(fixed, prefer or {}):
            yield tuple(values[choice.column] for choice in self._program.choices)

    def point(self, structure: Structure, near: Vector | None = None) -> Vector | None:
        """The starting point with every discrete column set for this structure; None if it is not allowed.

        Nested columns that are on at the point `near` stay on, where they can.
        """
        fixed = {choice.column: value for choice, value in zip(self._program.choices, structure, strict=True)}
        kept = {} if near is None else self._still_allowed(fixed, self._program.nested & (near > 0.5))
        values = next(chain(self._walk(fixed | kept, {}), self._walk(fixed, {}) if kept else ()), None)
        if values is None:
            return None
        point = self._program.start.copy()
        point[list(values)] = list(values.values())
        return point

    def neighbours(self, structure: Structure) -> Iterator[Structure]:
        """For each choice and each step up or down, an allowed structure that keeps the rest where it can."""
        current = {
            choice.column: value for choice, value in zip(self._program.choices, structure, strict=True)
        }
        seen = {structure}
        for step in (1, -1):
            for column, value in current.items():
                if (found := next(self.structures({column: value + step}, current), structure)) not in seen:
                    seen.add(found)
                    yield found

    def conflict(self) -> list[Label]:
        """Rules that cannot all hold, of which none can be left out. Empty if the logic has a solution."""

        def solvable(labels: Iterable[Label]) -> bool:
            kept = {None, *labels}
            trial = Logic(self._program, self._run, [rule for rule in self.rows if rule.label in kept])
            return next(trial._walk({}, {}), None) is not None

        if next(self._walk({}, {}), None) is not None:
            return []
        suspects = list(dict.fromkeys(label for _, label in self.rows if label))
        size = len(suspects)
        while size := size // 2:  # drop them in ever smaller batches
            for first in reversed(range(0, len(suspects), size)):
                if not solvable(rest := suspects[:first] + suspects[first + size :]):
                    suspects = rest
        return suspects or [Label("", "the fixed values and limits of the discrete variables")]

    def _still_allowed(self, fixed: Mapping[int, int], wished: Mask) -> dict[int, int]:
        """As many of these 0-1 columns at one as propagation allows, the last ones first."""
        domains = self._narrowed(self._root, {j: (n, n) for j, n in fixed.items()}) if wished.any() else None
        kept = {}
        for column in np.flatnonzero(wished)[::-1].tolist():
            if domains and (narrower := self._narrowed(domains, {column: (1, 1)})):
                domains, kept[column] = narrower, 1
        return kept

    def _walk(self, fixed: Mapping[int, int], prefer: Mapping[int, int]) -> Iterator[dict[int, int]]:
        stack = [(self._root, {column: (value, value) for column, value in fixed.items()})] * self._consistent
        dead_ends = 0
        while stack:
            self._run.checkpoint()
            domains = self._narrowed(*stack.pop())
            if domains and dead_ends > _DEAD_ENDS:
                if (witness := self._witness(domains)) is None:
                    continue
                prefer, dead_ends = witness, 0
            if not domains:
                dead_ends += 1
                continue
            lower, upper = domains
            column = next((column for column in self._order if lower[column] < upper[column]), None)
            if column is None:
                dead_ends = 0
                yield lower
                while stack and self._chosen.isdisjoint(stack[-1][1]):  # the same structure again
                    stack.pop()
                continue
            low, high = lower[column], upper[column]
            middle = (low + high + 1) // 2 if high - low < _WIDE else round(self._program.start[column])
            first = min(max(prefer.get(column, middle), low), high)
            parts = ((low, first - 1), (first + 1, high), (first, first))
            stack += [(domains, {column: part}) for part in parts if part[0] <= part[1]]

    def _narrowed(self, domains: Domains, ranges: Mapping[int, tuple[int, int]]) -> Domains | None:
        lower, upper = dict(domains[0]), dict(domains[1])
        for column, (low, high) in ranges.items():
            if low < lower[column] or high > upper[column]:
                return None
            lower[column], upper[column] = low, high
        touched = [row for column in ranges for row in self._watching[column]]
        return (lower, upper) if self._propagate((lower, upper), touched) else None

    def _propagate(self, domains: Domains, queue: list[Row]) -> bool:
        """Narrow the domains in place by what each row implies. False if one cannot hold."""
        lower, upper = domains
        while queue:
            row = queue.pop()
            if row.when is not None and upper[row.when] == 0:
                continue
            terms = row.coefficients.items()
            room_up = row.upper - sum(c * (lower[j] if c > 0 else upper[j]) for j, c in terms) + _TOLERANCE
            room_down = sum(c * (upper[j] if c > 0 else lower[j]) for j, c in terms) - row.lower + _TOLERANCE
            if row.when is not None and lower[row.when] == 0:
                if min(room_up, room_down) < 0:
                    upper[row.when] = 0
                    queue += self._watching[row.when]
            elif min(room_up, room_down) < 0:
                return False
            else:
                for column, c in terms:
                    rise, fall = (room_up / c, room_down / c) if c > 0 else (room_down / -c, room_up / -c)
                    low, high = lower[column], upper[column]
                    # A wide range is narrowed only in large steps, or two rows could take turns for ever.
                    if min(rise, fall) < (high - low) * (1 if high - low < _WIDE else 0.5):
                        upper[column] = low + int(min(rise, high - low))
                        lower[column] = high - int(min(fall, high - low))
                        if lower[column] > upper[column]:
                            return False
                        queue += self._watching[column]
        return True

    def _witness(self, domains: Domains) -> dict[int, int] | None:
        """Values that meet every row; None only if there are none."""
        columns = range(len(self._program.variables))
        lower, upper = ([side.get(column, 0) for column in columns] for side in domains)
        milp = Milp(lower, upper, self._order)
        for row, _ in self.rows:
            milp.add(row)
        verdict = milp.solve(self._run.time_left)
        if verdict is not Verdict.OPTIMAL:
            return None if verdict is Verdict.INFEASIBLE else {}
        point = milp.point
        return {column: round(point[column]) for column in self._order}


def is_logic(program: Program, row: int) -> bool:
    """Whether a row is linear and has discrete columns only."""
    affine = program.affine.get(row)
    if affine is None or row == program.objective or not math.isfinite(affine.constant):
        return False
    return all(program.discrete[column] for column in affine.coefficients)


def linear_row(program: Program, row: int) -> Row:
    """One of the program's linear rows."""
    coefficients, constant = program.affine[row]
    lower, upper = (side.item(row) - constant for side in program.limits)
    return Row(coefficients, lower, upper, program.switch(row))


def _discrete_rows(program: Program) -> Iterator[LogicRow]:
    for row in program.affine:
        if is_logic(program, row):
            label = program.model.label(program.constraints[row])
            yield LogicRow(linear_row(program, row), label if label.text else None)


def _pins(program: Program) -> Iterator[LogicRow]:
    """Hold an integer at its lower limit while no row that has it is in force, or designs would repeat."""
    derivatives = program.derivatives
    switches: dict[int, set[int]] = defaultdict(set)
    entries = program.discrete[derivatives.columns]
    for column, when in zip(
        derivatives.columns[entries], program.when[derivatives.rows[entries]], strict=True
    ):
        switches[int(column)].add(int(when))
    in_logic = {column for row, _ in program.logic for column in row.coefficients} | set(program.disjuncts)
    for _, low, high, column in program.choices:
        if column not in in_logic and -1 not in switches[column] and 0 < high - low < _WIDE:
            yield LogicRow(Row({column: 1.0} | dict.fromkeys(switches[column], low - high), -math.inf, low))
