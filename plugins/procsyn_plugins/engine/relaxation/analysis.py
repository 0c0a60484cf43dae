"""What can be proven about the whole program without solving it, each part when first needed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from procsyn import Run
from procsyn.search import LinearModel, Row, Traits, Vector
from procsyn_plugins.engine.logic import Logic
from procsyn_plugins.engine.program import Limits, Program
from procsyn_plugins.engine.relaxation.curvature import is_convex
from procsyn_plugins.engine.relaxation.envelopes import envelope, tangent
from procsyn_plugins.engine.relaxation.lifting import Definition, Lifted
from procsyn_plugins.engine.relaxation.propagation import Box, Propagation
from procsyn_plugins.engine.structure.scaling import sizes_for_proofs


class Analysis:
    """Proven bounds, convexity, and a linear relaxation that no feasible point violates."""

    def __init__(self, program: Program, logic: Logic, run: Run) -> None:
        self._program, self._run = program, run
        self.logic = [row for row, _ in logic.rows]
        self._convex: dict[int, bool] = {}

    @cached_property
    def lifted(self) -> Lifted:
        """The factorable form."""
        return Lifted(self._program, self._run)

    @cached_property
    def boxes(self) -> dict[int | None, Box]:
        """See `Propagation.boxes`."""
        return Propagation(self._program, self.lifted, self.logic, self._run).boxes

    @cached_property
    def traits(self) -> Traits:
        """The form and size of the program."""
        program, derivatives = self._program, self._program.derivatives
        curved = [row for row in range(program.objective + 1) if row not in program.affine]
        columns = derivatives.columns[np.isin(derivatives.rows, curved)]
        return Traits(not curved, self.convex(curved), len(set(columns[~program.discrete[columns]].tolist())))

    def convex(self, rows: Iterable[int]) -> bool:
        """Whether each of these rows is known to bound a convex set, or to be a convex objective."""
        program = self._program
        curved = [row for row in rows if row not in program.affine]
        if np.isfinite(
            np.subtract(*program.limits.at(curved))
        ).any():  # spares the analysis for most flowsheets
            return False
        return all(map(self._is_convex, curved))

    def relaxation(self, points: Sequence[Vector]) -> LinearModel:
        """The linear rows, and envelopes of the definitions. `points` only set the columns' typical sizes."""
        program, lifted = self._program, self.lifted
        whole = self.boxes.get(None)
        bounds = self.bounds()
        rows = [Row({}, 1.0, math.inf)]  # propagation has shown that nothing is feasible
        if whole:
            rows = [row for row in lifted.rows if row.when in self.boxes]
            rows += [
                row
                for d in lifted.definitions
                if d.when in self.boxes
                for row in envelope(d, self.boxes[d.when])
            ]
            rows += self._local_bounds(rows, bounds)
        return LinearModel(
            *bounds,
            sizes=self.sizes(points),
            objective=lifted.objective,
            integer=np.flatnonzero(program.discrete).tolist(),
            logic=self.logic,
            rows=rows,
            disjunctions=program.exclusive_groups,
            nonlinear=program.nonlinear_switches,
        )

    def bounds(self) -> Limits:
        """Proven bounds on the lifted columns. A definition's are those within its own Disjunct."""
        lifted, program = self.lifted, self._program
        if None not in self.boxes:
            return Limits(*(np.pad(side, (0, lifted.count - lifted.objective)) for side in program.declared))
        lower, upper = (np.array(side) for side in self.boxes[None])
        for d in lifted.definitions:
            lower[d.result], upper[d.result] = (
                self.boxes[d.when].of(d.result) if d.when in self.boxes else (0, 0)
            )
        upper[[when for when in set(program.when.tolist()) if when >= 0 and when not in self.boxes]] = 0
        return Limits(np.minimum(lower, upper), upper)

    def sizes(self, points: Sequence[Vector]) -> Vector:
        """The typical size of each lifted column. The objective's is the largest seen."""
        program, lifted, bounds = self._program, self.lifted, self.bounds()
        own, reach = np.arange(lifted.objective), np.maximum(*np.abs(bounds))
        seen = np.nan_to_num(
            [abs(lifted.lift(point)) for point in points or [program.start]], posinf=0.0
        ).max(axis=0)
        reference = bounds.at(own).clip(points[0] if points else program.start)
        typical = sizes_for_proofs(program.derivatives, reference, bounds.at(own), program.limits)
        typical = np.where(program.discrete, 1.0, np.maximum(typical, seen[own]))
        sizes = np.maximum(seen, np.nan_to_num(abs(lifted.lift(typical)), posinf=0.0))
        sizes = np.clip(
            np.where(sizes > 0, sizes, 1.0),
            np.where(reach < 1e6, 1e-3 * reach, 0.0),
            np.where(reach > 0, reach, 1.0),
        )
        sizes[own] = typical
        levels = np.nan_to_num(
            [abs(program.derivatives(point)[0][-1]) for point in points or [typical]], posinf=0.0
        )
        sizes[lifted.objective] = levels.max() if levels.max() > 1e-9 else 1.0
        return np.asarray(np.maximum(sizes, 1e-12))

    def cuts(self, point: Vector, when: int | None) -> Iterator[Row]:
        """Valid tangents at a point, for what holds while `when` is one."""
        if when not in self.boxes:
            return
        program, values = self._program, self.lifted.lift(point)
        for definition in self._curves.get(when, ()):
            if math.isfinite(spot := values.item(definition.arguments[0])):
                yield from tangent(definition, self.boxes[when], spot)
        if rows := self._quadratic_forms.get(when):
            own = np.arange(self.lifted.objective)
            inside = Limits(*map(np.array, self.boxes[when])).at(own).clip(point[own])
            bodies, slopes = program.derivatives(inside)
            for row in rows:
                coefficients, constant = program.derivatives.tangent(row, inside, bodies, slopes)
                if math.isfinite(constant) and row == program.objective:
                    yield Row(coefficients | {self.lifted.objective: -1.0}, -math.inf, -constant)
                elif math.isfinite(constant):
                    lower, upper = (side.item(row) - constant for side in program.limits)
                    yield Row(coefficients, lower, upper, when)

    @cached_property
    def _curves(self) -> dict[int | None, list[Definition]]:
        found: dict[int | None, list[Definition]] = {}
        for definition in self.lifted.definitions:
            if definition.kind in ("exp", "log", "pow", "fabs"):
                found.setdefault(definition.when, []).append(definition)
        return found

    @cached_property
    def _quadratic_forms(self) -> dict[int | None, list[int]]:
        """Convex rows with cross terms, whose curvature no single definition has."""
        found: dict[int | None, list[int]] = {}
        crossed = {d.when for d in self.lifted.definitions if d.kind == "mul"}
        for row in range(self._program.objective + 1):
            when = self._program.switch(row)
            if when in crossed and row not in self._program.affine and self.convex([row]):
                found.setdefault(when, []).append(row)
        return found

    def _is_convex(self, row: int) -> bool:
        if row not in self._convex:
            program, box = self._program, self.boxes.get(self._program.switch(row))
            sign = -1 if program.limits.lower[row] > -math.inf else 1
            self._convex[row] = box is None or is_convex(
                self.lifted, self.lifted.bodies[row].coefficients, box, sign
            )
        return self._convex[row]

    def _local_bounds(self, rows: Sequence[Row], bounds: Limits) -> list[Row]:
        """The bounds within a Disjunct that are tighter than the global ones, for the columns that it has."""
        pairs = dict.fromkeys(
            (row.when, column) for row in rows if row.when is not None for column in row.coefficients
        )
        found = []
        for when, column in pairs:
            low, high = self.boxes[when].of(column)
            low, high = (
                low if low > bounds.lower[column] else -math.inf,
                high if high < bounds.upper[column] else math.inf,
            )
            if math.isfinite(low) or math.isfinite(high):
                found.append(Row({column: 1.0}, low, high, when))
        return found
