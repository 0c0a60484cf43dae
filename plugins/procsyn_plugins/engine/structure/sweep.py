"""Starting values from a pass along the flowsheet, one unit at a time."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from procsyn import Run
from procsyn.errors import describe_exception
from procsyn.model import Step
from procsyn.search import Vector
from procsyn_plugins.engine.program import Derivatives, Mask, Program

_LAPS = 3
"""Passes around a recycle: enough to put flow in every stream, not to converge it."""
_ITERATIONS = 8
_TOLERANCE = 1e-3


class Sweep:
    """Each step estimates its outlets, which are then moved to the nearest point that meets its equations."""

    def __init__(self, program: Program, run: Run) -> None:
        self._program, self._run = program, run
        steps = program.model.flowsheet.steps if program.model.flowsheet else ()
        self._units = [_Unit(step, program) for step in steps]

    def __call__(self, point: Vector, known: Vector | None = None) -> Vector:
        """Start the structure of `point`. Steps that a `known` solution shares with it keep their values."""
        in_force = wanted = self._program.in_force(point)
        if known is None:
            point = point.copy()
        else:
            point = np.where(self._program.discrete, point, known)
            wanted = in_force & ~self._program.in_force(known)
        due = [unit for unit in self._units if wanted[unit.rows].any()]
        for in_recycle, group in groupby(due, key=lambda unit: unit.step.in_recycle):
            for unit in list(group) * (_LAPS if in_recycle and known is None else 1):
                self._run.checkpoint()
                self._estimate(unit, point, in_force)
                unit.project(point, in_force[unit.rows])
        return point

    def _estimate(self, unit: "_Unit", point: Vector, in_force: Mask) -> None:
        variables = self._program.variables
        for column in (*unit.inputs, *unit.unknowns):
            variables[column].set_value(point.item(column), skip_validation=True)
        try:
            unit.step.estimate(lambda constraint: bool(in_force[self._program.rows_of([constraint])].any()))
        except Exception as error:  # only a start is at stake
            cause = describe_exception(error)
            self._run.warn(f"The estimate of unit {unit.step.unit!r} failed and was not used: {cause}.")
            return
        estimated = np.array([variables[column].value for column in unit.unknowns], dtype=float)
        estimated = np.where(np.isfinite(estimated), estimated, point[unit.unknowns])
        point[unit.unknowns] = unit.box.clip(estimated)


class _Unit:
    """A step in terms of rows and columns."""

    def __init__(self, step: Step, program: Program) -> None:
        columns = program.columns

        def continuous(variables: Sequence[object]) -> list[int]:
            found = dict.fromkeys(columns[id(variable)] for variable in variables if id(variable) in columns)
            return [column for column in found if not program.discrete[column]]

        self.step, self._program = step, program
        self.rows = program.rows_of(step.constraints)
        self.inputs, self.unknowns = continuous(step.inputs), continuous(step.unknowns)
        self.box = program.box.at(self.unknowns)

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

    def project(self, point: Vector, in_force: Mask) -> None:
        """Gauss-Newton steps of least relative length on the unknowns, kept within their bounds."""
        count, limits = len(self.unknowns), self._program.limits.at(self.rows)
        values = point[self._columns]
        floor = 1e-3 * np.minimum(np.maximum(abs(self.box.lower), abs(self.box.upper)), 1e6)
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
            moved = self._move(values[:count], sizes, jacobian, shortfall)
            if np.allclose(moved, values[:count], rtol=_TOLERANCE, atol=0.0):
                return
            values[:count] = moved

    def _move(self, values: Vector, sizes: Vector, jacobian: Vector, shortfall: Vector) -> Vector:
        """One step. What it would push out of bounds stops there, and the rest makes up for it."""
        step, free = np.zeros(len(values)), np.ones(len(values), dtype=bool)
        for _ in range(3):
            step[free] = np.linalg.lstsq(
                jacobian[:, free], shortfall - jacobian[:, ~free] @ step[~free], rcond=1e-9
            )[0]
            wanted = values + sizes * step
            moved = self.box.clip(wanted)
            if not (blocked := free & (moved != wanted)).any():
                break
            step[blocked], free = (moved - values)[blocked] / sizes[blocked], free & ~blocked
        return moved
