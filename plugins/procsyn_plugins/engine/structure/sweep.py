"""Starting values from a pass along the flowsheet, one unit at a time."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from procsyn import Run
from procsyn.errors import describe_exception
from procsyn.search import Vector
from procsyn_plugins.backends.outside import quiet
from procsyn_plugins.engine.program import Limits, Mask, Program
from procsyn_plugins.engine.structure.memory import Memory
from procsyn_plugins.engine.structure.projection import Projection

_LAPS = 3
"""Passes around a recycle: enough to put flow in every stream, not to converge it."""


class Sweep:
    """Each step estimates its outlets, which are then moved to the nearest point that meets its equations."""

    def __init__(self, program: Program, run: Run) -> None:
        self._program, self._run, self._flowsheet = program, run, program.model.flowsheet
        self._units = {
            id(step): Projection(step, program, run) for step in getattr(self._flowsheet, "steps", ())
        }
        self._memories = {unit: Memory(unit) for unit in self._units.values() if unit.step.initialize}

    def __call__(self, point: Vector, known: Vector | None = None, box: Limits | None = None) -> Vector:
        """Start the structure of `point`, within a `box`: by default the tightest bounds of the program.

        Units that a `known` solution passes in the same order keep their values, unless it has NaN for one.
        """
        program = self._program
        in_force, route = program.in_force(point), self._route(point)
        box = box or program.box
        if known is None:
            point = point.copy()
            due = [unit for group in route for unit in group * (_LAPS if len(group) > 1 else 1)]
        else:
            due = self._changed(list(chain(*route)), in_force, known)
            point = np.where(program.discrete | np.isnan(known), point, known)
        point = np.where(program.discrete, point, box.clip(point))
        self._pass(due, point, in_force, box)
        if (
            known is None
            and program.is_rigorous
            and self._resize(order := list(chain(*route)), point, in_force, box)
        ):
            self._pass(order, point, in_force, box)
        return point

    def _pass(self, units: list[Projection], point: Vector, in_force: Mask, box: Limits) -> None:
        for unit in units:
            self._run.checkpoint()
            given = point[unit.inputs]
            if cause := self._call(partial(unit.step.estimate, self._holds(in_force)), unit, point, box):
                self._run.warn(f"The estimate of unit {unit.step.unit!r} failed and was not used: {cause}.")
            if unit.step.initialize is None or not in_force[unit.rows[0]]:
                unit.project(point, in_force[unit.rows], box)
            elif not self._memories[unit].recall(point, in_force[unit.rows], box):
                self._initialize(unit, point, in_force[unit.rows], box, (given == point[unit.inputs]).all())

    def _initialize(
        self, unit: Projection, point: Vector, in_force: Mask, box: Limits, has_true_inlets: bool
    ) -> None:
        assert unit.step.initialize is not None
        if (cause := self._call(unit.step.initialize, unit, point, box)) and has_true_inlets:
            self._run.warn(f"The initializer of unit {unit.step.unit!r} failed: {cause}.")
        self._memories[unit].keep(point, unit.simulate(point, in_force, box))

    def _resize(self, units: list[Projection], point: Vector, in_force: Mask, box: Limits) -> bool:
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

    def _route(self, point: Vector) -> list[list[Projection]]:
        in_force = self._program.in_force(point)
        groups = self._flowsheet.route(self._holds(in_force)) if self._flowsheet else ()
        units = ([self._units[id(step)] for step in group] for group in groups)
        return [[unit for unit in group if in_force[unit.rows].any()] for group in units]

    def _changed(self, order: list[Projection], in_force: Mask, known: Vector) -> list[Projection]:
        """The steps with new equations, and all from the first large unit that now comes in another place."""
        is_new = in_force & ~self._program.in_force(known)
        for unit in order:
            is_new[unit.rows] |= np.isnan(known[unit.unknowns]).any()
        kept = [unit for unit in order if unit.is_large and not is_new[unit.rows].any()]
        before = [unit for unit in chain(*self._route(known)) if unit in kept] if len(kept) > 1 else kept
        moved = next((order.index(a) for a, b in zip(kept, before, strict=False) if a is not b), len(order))
        return [unit for place, unit in enumerate(order) if place >= moved or is_new[unit.rows].any()]

    def _holds(self, in_force: Mask) -> Callable[[Any], bool]:
        rows = self._program.row_numbers
        return lambda constraint: id(constraint) in rows and bool(in_force[rows[id(constraint)]])

    def _call(self, start: Callable[[], None], unit: Projection, point: Vector, box: Limits) -> str:
        """Let a step set values on the Pyomo model, and take them over. Returns why it failed, if it did."""
        variables = self._program.variables
        for column in unit.visible:
            variables[column].set_value(point.item(column), skip_validation=True)
        narrowed = [j for j in unit.unknowns if (box.lower[j], box.upper[j]) != variables[j].bounds]
        stated = [(variables[j], variables[j].bounds) for j in narrowed]
        try:
            for column in narrowed:  # so that an estimate sees what is specified downstream of it
                variables[column].bounds = box.lower.item(column), box.upper.item(column)
            with quiet():  # Pyomo logs each value that is set outside those bounds, which are then enforced
                start()
        except Exception as error:  # only a start is at stake
            return describe_exception(error).rstrip(".")
        finally:
            for variable, bounds in stated:
                variable.bounds = bounds
        columns = unit.unknowns + (unit.inputs if unit.step.initialize else [])
        estimated = np.array([variables[column].value for column in columns], dtype=float)
        point[columns] = box.at(columns).clip(np.where(np.isfinite(estimated), estimated, point[columns]))
        return ""
