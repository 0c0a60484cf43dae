"""Moving the unknowns of one unit or junction to the nearest point that meets its equations."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from procsyn import Run
from procsyn.model import Step
from procsyn.search import Vector
from procsyn_plugins.engine.program import Derivatives, Limits, Mask, Program
from procsyn_plugins.engine.structure.simulation import Simulation

_ITERATIONS = 8
_TOLERANCE = 1e-3
_LARGE = 80


class Projection:
    """A step in terms of rows and columns.

    Attributes:
        is_large: It is simulated with sparse matrices, and its values are worth keeping.
    """

    def __init__(self, step: Step, program: Program, run: Run) -> None:
        columns = program.columns

        def continuous(variables: Sequence[object]) -> list[int]:
            found = dict.fromkeys(columns[id(variable)] for variable in variables if id(variable) in columns)
            return [column for column in found if not program.discrete[column]]

        self.step, self._program, self._run = step, program, run
        self.rows = program.rows_of(step.constraints)
        self.unknowns, self.inputs = continuous(step.unknowns), continuous(step.inputs)
        self.handles = continuous(step.handles)
        self.is_large = len(self.unknowns) > _LARGE or bool(step.initialize or (step.unit and step.holdups))

    @cached_property
    def visible(self) -> list[int]:
        """The columns that an estimate may read."""
        switches = self._program.disjuncts
        return [column for column in dict.fromkeys([*self._columns, *self.inputs]) if column not in switches]

    @cached_property
    def _columns(self) -> list[int]:
        """The unknowns, then the other columns of the rows."""
        derivatives = self._program.derivatives
        mentioned = (
            column for row in self.rows for column in derivatives.columns[derivatives.span(row)].tolist()
        )
        return list(dict.fromkeys([*self.unknowns, *mentioned]))

    @cached_property
    def _derivatives(self) -> Derivatives:
        return Derivatives(self._program.rows[self.rows], self._program.x[self._columns])

    def project(self, point: Vector, in_force: Mask, box: Limits) -> None:
        """Move the unknowns to a near point that meets the rows in force, within the box."""
        if self.is_large:
            self.simulate(point, in_force, box)
        else:
            self._approach(point, in_force, box.at(self.unknowns))

    def simulate(self, point: Vector, in_force: Mask, box: Limits) -> bool:
        """Solve the equations, and say whether they converged. Inequalities are left to the optimizer."""
        program, count = self._program, len(self.unknowns)
        limits, box, values = program.limits.at(self.rows), box.at(self._columns), point[self._columns]
        is_free = (np.arange(len(values)) < count) & (box.lower < box.upper)
        row_of, column_of = ({j: place for place, j in enumerate(js)} for js in (self.rows, self._columns))
        holdups = [(row_of[row], column_of[column]) for row, column in program.pairs(self.step.holdups)]
        equations = in_force & (limits.lower == limits.upper)
        is_handle = np.isin(self._columns, self.handles)
        mobility = np.where(is_free, np.where(is_handle, 0.5, 1.0), 0.0)
        # Presolve turns some specifications into bounds. They guide Newton, but a transient must cross them.
        loose = program.declared.within(program.guessed).at(self._columns)
        for is_tight in (np.ones(len(values), dtype=bool), is_handle):
            sides = (
                np.where(is_free, np.where(is_tight, a, b), values) for a, b in zip(box, loose, strict=True)
            )
            system = Simulation(
                self._derivatives, limits, equations, Limits(*sides), mobility, holdups, self._run.checkpoint
            )
            found, converged = system.converge(values, through_time=is_tight is is_handle)
            if converged:
                break
        point[self.unknowns] = found[:count]
        return converged

    def _approach(self, point: Vector, in_force: Mask, box: Limits) -> None:
        """Gauss-Newton steps of least relative length."""
        count, limits = len(self.unknowns), self._program.limits.at(self.rows)
        values = point[self._columns]
        floor = 1e-3 * np.minimum(np.maximum(abs(box.lower), abs(box.upper)), 1e6)
        for _ in range(_ITERATIONS if count else 0):
            bodies, slopes = self._derivatives(values)
            jacobian = np.zeros((len(self.rows), len(values)))
            jacobian[self._derivatives.rows, self._derivatives.columns] = slopes
            if not (np.isfinite(bodies[in_force]).all() and np.isfinite(jacobian[in_force]).all()):
                return
            point[self.unknowns] = values[:count]
            sizes = np.maximum(abs(values[:count]), floor)
            jacobian, shortfall = (
                jacobian[in_force, :count] * sizes,
                limits.at(in_force).clip(bodies[in_force]) - bodies[in_force],
            )
            norms = abs(jacobian).max(axis=1, initial=0.0)
            used = (norms > 0) & ((limits.lower == limits.upper)[in_force] | (shortfall != 0))
            jacobian, shortfall = jacobian[used] / norms[used, None], shortfall[used] / norms[used]
            if abs(shortfall).max(initial=0.0) < _TOLERANCE:
                return
            moved = self._move(values[:count], sizes, jacobian, shortfall, box)
            if np.allclose(moved, values[:count], rtol=_TOLERANCE, atol=0.0):
                return
            values[:count] = moved

    def _move(
        self, values: Vector, sizes: Vector, jacobian: Vector, shortfall: Vector, box: Limits
    ) -> Vector:
        """One step. What it would push out of bounds stops there, and the rest makes up for it."""
        step, free = np.zeros(len(values)), np.ones(len(values), dtype=bool)
        for _ in range(3):
            step[free] = np.linalg.lstsq(
                jacobian[:, free], shortfall - jacobian[:, ~free] @ step[~free], rcond=1e-9
            )[0]
            wanted = values + sizes * step
            moved = box.clip(wanted)
            if not (blocked := free & (moved != wanted)).any():
                break
            step[blocked], free = (moved - values)[blocked] / sizes[blocked], free & ~blocked
        return moved
