"""Reducing the program to the nonlinear program of one structure.

Fixed variables, copies and duplicate rows are removed. Absent units and streams go with them, because
their rows are not in force and their flows are fixed at zero.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import casadi
import numpy as np

from procsyn.search import Vector
from procsyn.status import MAX_RESIDUAL
from procsyn_plugins.engine.program import Affine, Limits, Mask, Program, affine_rows
from procsyn_plugins.engine.structure.reduced import FIXED, Reduced, Substitution

_ROUNDING, _UNDERFLOW = 1e-12, 1e-100


class InfeasibleError(Exception):
    """The rows of the structure provably contradict each other.

    Attributes:
        row: That at which presolve found it, if it did. `sources` then has those of each column so far.
    """

    row: int | None = None
    sources: Sequence[Sequence[int]] = ()


class UndefinedError(Exception):
    """A row has no value in this structure, as when it divides by a flow that is zero."""


def presolve(program: Program, point: Vector, zero: Iterable[int] = (), free: Mask | None = None) -> Reduced:
    """The reduced problem at the discrete values of `point`.

    The columns `zero` are held at zero, and the discrete ones that are `free` stay as variables.
    """
    presolver = _Presolver(program, point, free)
    for column in zero:
        presolver.limit(column, 0.0, 0.0, source=presolver.bound_of(column))
    presolver.run()
    return presolver.reduced()


def unreduced(program: Program, point: Vector, only_linear: bool = False) -> Reduced:
    """The structure's problem with every row in force kept, so that each can be blamed."""
    return _Presolver(program, point).reduced(only_linear)


def whole(program: Program) -> Reduced:
    """An algebraic program as it stands, with its discrete columns free."""
    columns = np.arange(len(program.variables))
    identity = Substitution(columns, np.ones(len(columns)), np.zeros(len(columns)))
    sources = np.repeat(program.objective + 1 + columns[:, None], 2, axis=1)
    return Reduced(program, program.start, identity, range(program.objective), program.declared, sources)


class _Presolver:
    """Each column is ``slope * root + offset``, where the root is a column that remains, or is `FIXED`.

    A *source* is a row, or a column's own bounds numbered after the rows. Every column has one that
    determines or limits it, which is what maps multipliers back.
    """

    def __init__(self, program: Program, point: Vector, free: Mask | None = None) -> None:
        self._program, self._point, self._free = program, point, free
        count = len(point)
        self._root, self._slope, self._offset = list(range(count)), [1.0] * count, [0.0] * count
        self._lower, self._upper = (side.tolist() for side in program.declared)
        self._trace = program.trace.tolist()
        self._sources = [[self.bound_of(column)] * 2 for column in range(count)]
        self._row_lower, self._row_upper = (side.tolist() for side in program.limits)
        rows = np.flatnonzero(program.in_force(point)[:-1]).tolist()
        self._linear = {row: program.affine[row] for row in rows if row in program.affine}
        self._curved = [row for row in rows if row not in program.affine]
        self._bodies: dict[int, Any] = {}
        self._rows_with: dict[int, set[int]] = defaultdict(set)
        self._queue = dict.fromkeys(reversed(self._linear))
        is_held = program.discrete if free is None else program.discrete & ~free
        for column in np.flatnonzero(is_held | (program.declared.lower == program.declared.upper)).tolist():
            self._eliminate(column, FIXED, 0.0, point.item(column), self.bound_of(column))

    def bound_of(self, column: int) -> int:
        """The source number of a column's own bounds."""
        return self._program.objective + 1 + column

    def run(self) -> None:
        """Work through the linear rows, then through those that this has made linear, and so on."""
        if (self._program.declared.lower > self._program.declared.upper + MAX_RESIDUAL).any():
            raise InfeasibleError
        while True:
            while self._queue:
                if (row := self._queue.popitem()[0]) in self._linear:
                    try:
                        self._simplify(row)
                    except InfeasibleError as error:
                        error.row, error.sources = row, self._sources
                        raise
            if not (self._drop_absent_species() or self._straighten()):
                break
        self._drop_duplicates()

    def reduced(self, only_linear: bool = False) -> Reduced:
        """What remains."""
        bounds = Limits(np.array(self._lower), np.array(self._upper))
        rows = sorted([*self._linear, *([] if only_linear else self._curved)])
        return Reduced(
            self._program,
            self._point,
            self._substitution(),
            rows,
            bounds,
            np.array(self._sources),
            self._free,
            self._bodies,
        )

    def limit(self, column: int, low: float, high: float, source: int) -> None:
        """Tighten the bounds of a column, and fix it if they meet."""
        root, slope, offset = self._resolve(column)
        if root == FIXED:
            _require(low, offset, offset, high, self._trace[column])
            return
        low, high = sorted(((low - offset) / slope, (high - offset) / slope))
        _require(
            low * abs(slope),
            self._lower[root] * abs(slope),
            self._upper[root] * abs(slope),
            high * abs(slope),
            max(self._trace[column], abs(slope) * self._trace[root]),
        )
        if low == high:
            self._eliminate(root, FIXED, 0.0, min(max(low, self._lower[root]), self._upper[root]), source)
            return
        if low > self._lower[root]:
            self._lower[root], self._sources[root][0] = min(low, self._upper[root]), source
        if high < self._upper[root]:
            self._upper[root], self._sources[root][1] = max(high, self._lower[root]), source
        if math.isclose(self._lower[root], self._upper[root], rel_tol=_ROUNDING):
            self._eliminate(root, FIXED, 0.0, self._lower[root], self._sources[root][0])

    def _resolve(self, column: int) -> tuple[int, float, float]:
        root, slope, offset = self._root[column], self._slope[column], self._offset[column]
        while root != FIXED and self._root[root] != root:
            root, slope, offset = (
                self._root[root],
                slope * self._slope[root],
                offset + slope * self._offset[root],
            )
        self._root[column], self._slope[column], self._offset[column] = root, slope, offset
        return root, slope, offset

    def _eliminate(self, column: int, root: int, slope: float, offset: float, source: int) -> None:
        self._root[column], self._slope[column], self._offset[column] = root, slope, offset
        self._sources[column] = [source, source]
        self._queue.update(dict.fromkeys(self._rows_with.pop(column, ())))

    def _terms(self, row: int) -> tuple[dict[int, float], float, float, float]:
        """A linear row over the roots: its coefficients, its limits, and the size of its constant terms."""
        coefficients, constant = self._linear[row]
        terms: dict[int, float] = {}
        size, floor = abs(constant), 0.0
        for column, coefficient in coefficients.items():
            root, slope, offset = self._resolve(column)
            constant += coefficient * offset
            size = max(size, abs(coefficient * offset))
            floor = max(floor, abs(coefficient) * self._trace[column])
            if root != FIXED:
                terms[root] = terms.get(root, 0.0) + coefficient * slope
                if abs(terms[root]) <= max(_ROUNDING * abs(coefficient * slope), _UNDERFLOW):
                    del terms[root]
        if not math.isfinite(constant + sum(terms.values())):
            raise UndefinedError(self._program.model.label(self._program.constraints[row]))
        low, high = (
            _without_noise(side[row] - constant, size) for side in (self._row_lower, self._row_upper)
        )
        return terms, low, high, max(size, min(floor, 1.0) or 1.0)

    def _simplify(self, row: int) -> None:
        terms, low, high, size = self._terms(row)
        least = sum(c * (self._lower[j] if c > 0 else self._upper[j]) for j, c in terms.items())
        most = sum(c * (self._upper[j] if c > 0 else self._lower[j]) for j, c in terms.items())
        _require(low, least, most, high, size)
        if len(terms) == 1 and (low == high or (low < most and least < high)):
            ((column, c),) = terms.items()
            low, high = min(max(low, least), most), max(min(high, most), least)
            self.limit(column, min(low / c, high / c), max(low / c, high / c), source=row)
        elif least >= high or most <= low:  # only the bounds themselves meet the row
            for column, c in terms.items():
                side = int((c > 0) != (least >= high))
                bound = (self._lower, self._upper)[side][column]
                self._eliminate(column, FIXED, 0.0, bound, self._sources[column][side])
        elif len(terms) == 2 and low == high:
            self._copy(row, terms, low)
        elif terms:
            for column in terms:
                self._rows_with[column].add(row)
            return
        del self._linear[row]

    def _copy(self, row: int, terms: dict[int, float], level: float) -> None:
        """Express one of the two columns of an equation through the other, and hand over its bounds."""
        pivot = 1e-8 * max(map(abs, terms.values()))  # never divide by much the smaller coefficient
        gone, kept = sorted(terms, key=lambda j: (abs(terms[j]) < pivot, len(self._rows_with[j]), -j))
        low, high, sources = self._lower[gone], self._upper[gone], self._sources[gone]
        self._eliminate(gone, kept, -terms[kept] / terms[gone], level / terms[gone], row)
        self.limit(gone, low, math.inf, sources[0])
        self.limit(gone, -math.inf, high, sources[1])

    def _substitution(self) -> Substitution:
        for column in range(len(self._root)):
            self._resolve(column)
        return Substitution(
            np.array(self._root, dtype=np.int64), np.array(self._slope), np.array(self._offset)
        )

    def _drop_absent_species(self) -> bool:
        """Say whether any fractions were set to zero. Left in, an absent gas's K of 1e6 spoils the solve."""

        def is_zero(column: int) -> bool:
            root, _, offset = self._resolve(column)
            return root == FIXED and offset == 0

        due = []
        for group in self._program.absences:
            absent = [implied for sources, implied in group if all(map(is_zero, sources))]
            if len(absent) < len(group):  # an empty stream still needs some composition
                due += [j for implied in absent for j in implied if self._resolve(j)[0] != FIXED]
        for column in due:
            self.limit(column, 0.0, 0.0, source=self.bound_of(column))
        return bool(due)

    def _straighten(self) -> bool:
        """Hand the rows that have become linear to the queue, and say whether there were any."""
        program = self._program
        if not self._curved:
            return False
        bodies = self._substitution().apply(program.rows[self._curved], program.x)
        straight: dict[int, Affine] = affine_rows(bodies, program.x, program.branches[self._curved])
        for position, affine in straight.items():
            self._linear[self._curved[position]] = affine
            self._queue[self._curved[position]] = None
        if not straight:
            # Joined streams repeat each other's properties. Sharing them halves the work of differentiating.
            self._bodies = dict(zip(self._curved, casadi.vertsplit(casadi.cse(bodies)), strict=True))
            keys = [
                (body.element_hash(), self._row_lower[row], self._row_upper[row])
                for row, body in self._bodies.items()
            ]
            self._curved = sorted(dict(zip(keys, self._curved, strict=True)).values())
            return False
        self._curved = [row for position, row in enumerate(self._curved) if position not in straight]
        return True

    def _drop_duplicates(self) -> None:
        """Of linear rows that are multiples of each other, keep those that the others do not imply."""
        parallel: dict[tuple[tuple[int, str], ...], list[tuple[float, float, int]]] = defaultdict(list)
        for row in self._linear:
            terms, low, high, _ = self._terms(row)
            lead = terms[min(terms)]
            low, high = sorted((low / lead, high / lead))
            parallel[tuple((j, f"{terms[j] / lead:.12g}") for j in sorted(terms))].append((low, high, row))
        for rows in parallel.values():
            tightest = (
                max(rows, key=lambda r: (r[0], -r[1], -r[2])),
                min(rows, key=lambda r: (r[1], -r[0], r[2])),
            )
            for _, _, row in set(rows).difference(tightest):
                del self._linear[row]


def _without_noise(number: float, size: float) -> float:
    return 0.0 if abs(number) <= _ROUNDING * size else number


def _require(low: float, least: float, most: float, high: float, size: float) -> None:
    """Raise unless what lies in [least, most] can come within the accepted residual of [low, high]."""
    for small, large in ((low, most), (least, high)):
        if small > large and small - large > MAX_RESIDUAL * max(size, abs(small), abs(large)):
            raise InfeasibleError
