"""Starting values from a pass along the flowsheet, one unit at a time."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from procsyn import Run
from procsyn.errors import describe_exception
from procsyn.model import Step
from procsyn.search import Vector
from procsyn_plugins.engine.program import Derivatives, Limits, Mask, Program
from procsyn_plugins.engine.structure.simulation import Simulation
from procsyn_plugins.outside import quiet

_LAPS = 3
"""Passes around a recycle: enough to put flow in every stream, not to converge it."""
_ITERATIONS = 8
_TOLERANCE = 1e-3
_LARGE = 80
"""A step with more unknowns is simulated with sparse matrices."""


class Sweep:
    """Each step estimates its outlets, which are then moved to the nearest point that meets its equations."""

    def __init__(self, program: Program, run: Run) -> None:
        self._program, self._run, self._flowsheet = program, run, program.model.flowsheet
        self._units = {id(step): _Unit(step, program, run) for step in getattr(self._flowsheet, "steps", ())}

    def __call__(self, point: Vector, known: Vector | None = None, box: Limits | None = None) -> Vector:
        """Start the structure of `point`, within a `box`: by default the tightest bounds of the program.

        Units that a `known` solution passes in the same order keep their values.
        """
        program = self._program
        in_force, route = program.in_force(point), self._route(point)
        box = box or program.box
        if known is None:
            point = point.copy()
            due = [unit for group in route for unit in group * (_LAPS if len(group) > 1 else 1)]
        else:
            due = self._changed(list(chain(*route)), in_force, known)
            point = np.where(program.discrete, point, known)
        point = np.where(program.discrete, point, box.clip(point))
        self._pass(due, point, in_force, box)
        if (
            known is None
            and program.is_rigorous
            and self._resize(order := list(chain(*route)), point, in_force, box)
        ):
            self._pass(order, point, in_force, box)
        return point

    def _pass(self, units: list["_Unit"], point: Vector, in_force: Mask, box: Limits) -> None:
        for unit in units:
            self._run.checkpoint()
            self._estimate(unit, point, in_force, box)
            unit.project(point, in_force[unit.rows], box)

    def _resize(self, units: list["_Unit"], point: Vector, in_force: Mask, box: Limits) -> bool:
        """Scale the free feeds and all flows to the production that is asked for, if it is far off."""
        program, flows = self._program, np.concatenate(self._program.species)
        feeds = [
            j for unit in units if not unit.step.inputs for j in unit.handles if box.lower[j] < box.upper[j]
        ]
        is_flow, factors = set(flows.tolist()).issuperset, []
        for row, (coefficients, constant) in program.affine.items():
            wanted = program.limits.lower[row] - constant
            if (
                in_force[row]
                and wanted > 0
                and min(coefficients.values(), default=0) > 0
                and is_flow(coefficients)
            ):
                factors.append(
                    wanted / max(sum(c * point[j] for j, c in coefficients.items()), 1e-3 * wanted)
                )
        if not feeds or not factors or 0.7 < max(factors) < 1.4 or (box.upper[flows] <= 1).all():
            return False
        scaled = [*feeds, *flows]
        point[scaled] = box.at(scaled).clip(max(factors) * point[scaled])
        return True

    def _route(self, point: Vector) -> list[list["_Unit"]]:
        in_force = self._program.in_force(point)
        groups = self._flowsheet.route(self._holds(in_force)) if self._flowsheet else ()
        units = ([self._units[id(step)] for step in group] for group in groups)
        return [[unit for unit in group if in_force[unit.rows].any()] for group in units]

    def _changed(self, order: list["_Unit"], in_force: Mask, known: Vector) -> list["_Unit"]:
        """The steps with new equations, and all from the first large unit that now comes in another place."""
        is_new = in_force & ~self._program.in_force(known)
        kept = [unit for unit in order if unit.is_large and not is_new[unit.rows].any()]
        before = [unit for unit in chain(*self._route(known)) if unit in kept] if len(kept) > 1 else kept
        moved = next((order.index(a) for a, b in zip(kept, before, strict=False) if a is not b), len(order))
        return [unit for place, unit in enumerate(order) if place >= moved or is_new[unit.rows].any()]

    def _holds(self, in_force: Mask) -> Callable[[Any], bool]:
        rows = self._program.row_numbers
        return lambda constraint: id(constraint) in rows and bool(in_force[rows[id(constraint)]])

    def _estimate(self, unit: "_Unit", point: Vector, in_force: Mask, box: Limits) -> None:
        variables = self._program.variables
        for column in unit.visible:
            variables[column].set_value(point.item(column), skip_validation=True)
        narrowed = [j for j in unit.unknowns if (box.lower[j], box.upper[j]) != variables[j].bounds]
        stated = [(variables[j], variables[j].lower, variables[j].upper) for j in narrowed]
        try:
            for column in narrowed:  # so that an estimate sees what is specified downstream of it
                variables[column].bounds = box.lower.item(column), box.upper.item(column)
            with quiet():  # Pyomo logs each value that is set outside those bounds, which are then enforced
                unit.step.estimate(self._holds(in_force))
        except Exception as error:  # only a start is at stake
            cause = describe_exception(error)
            self._run.warn(f"The estimate of unit {unit.step.unit!r} failed and was not used: {cause}.")
            return
        finally:
            for variable, *bounds in stated:
                variable.bounds = bounds
        estimated = np.array([variables[column].value for column in unit.unknowns], dtype=float)
        estimated = np.where(np.isfinite(estimated), estimated, point[unit.unknowns])
        point[unit.unknowns] = box.at(unit.unknowns).clip(estimated)


class _Unit:
    """A step in terms of rows and columns."""

    def __init__(self, step: Step, program: Program, run: Run) -> None:
        columns = program.columns

        def continuous(variables: Sequence[object]) -> list[int]:
            found = dict.fromkeys(columns[id(variable)] for variable in variables if id(variable) in columns)
            return [column for column in found if not program.discrete[column]]

        self.step, self._program, self._run = step, program, run
        self.rows = program.rows_of(step.constraints)
        self.unknowns, self._inputs = continuous(step.unknowns), continuous(step.inputs)
        self.handles = continuous(step.handles)
        self.is_large = len(self.unknowns) > _LARGE or bool(step.unit and step.holdups)

    @cached_property
    def visible(self) -> list[int]:
        """The columns that an estimate may read."""
        switches = self._program.disjuncts
        return [column for column in dict.fromkeys([*self._columns, *self._inputs]) if column not in switches]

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
            self._simulate(point, in_force, box)
        else:
            self._approach(point, in_force, box.at(self.unknowns))

    def _simulate(self, point: Vector, in_force: Mask, box: Limits) -> None:
        """The equations alone: inequalities are left to the optimizer."""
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
                self._derivatives, limits, equations, Limits(*sides), mobility, holdups, self._run
            )
            found, converged = system.converge(values, through_time=is_tight is is_handle)
            if converged:
                break
        point[self.unknowns] = found[:count]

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
