"""One flowsheet with the integers that switch no equation as variables: tray counts, above all.

It is compiled once, and then serves relaxed solves and trials of any whole values alike.
"""

import math
from contextlib import suppress

import numpy as np

from procsyn.search import Relaxed, Structure, Vector
from procsyn_plugins.engine.program import Limits
from procsyn_plugins.engine.solvers.ipopt import Ipopt
from procsyn_plugins.engine.solvers.ipopt_settings import Kind
from procsyn_plugins.engine.structure.local import at_guess
from procsyn_plugins.engine.structure.presolve import InfeasibleError, UndefinedError, presolve
from procsyn_plugins.engine.structure.reduced import Optimum
from procsyn_plugins.engine.structure.species import without_absent_species
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit

FAILED = Relaxed(math.inf)


class RelaxedProblem:
    """The flowsheet of `point`, with a row y (1 - y) <= slack for each 0-1 variable."""

    def __init__(self, toolkit: Toolkit, point: Vector) -> None:
        self._toolkit = toolkit
        program = self._program = toolkit.program
        problem = without_absent_species(presolve(program, point, free=program.relaxable))
        root = problem.substitution.root[program.relaxable]
        self._is_integer = np.isin(problem.columns, root)
        self._is_binary = program.relaxable & (program.declared.lower == 0) & (program.declared.upper == 1)
        binaries = problem.substitution.apply(
            program.x[np.flatnonzero(self._is_binary).tolist(), 0], program.x
        )
        binaries = binaries[
            np.flatnonzero(np.isin(problem.substitution.root[self._is_binary], problem.columns)).tolist(), 0
        ]
        self._own_rows = len(problem.rows)
        self._problem = problem.with_rows(binaries * (1 - binaries))
        self.reach = problem.reach
        self._optima: dict[bytes, Optimum] = {}
        self._ipopt = Ipopt(self._problem, toolkit.run)
        self._guessed = problem.bounds.within(problem.narrow(program.guessed))
        derivatives = self._problem.derivatives
        continuous = np.bincount(
            derivatives.rows, ~self._is_integer[derivatives.columns], len(self._problem.rows) + 1
        )
        self._is_logic = continuous[:-1] == 0

    def relax(self, start: Vector, slack: float) -> Relaxed:
        """A local optimum. The slack has no effect from 0.25 up."""
        lower, upper = (side.copy() for side in self._problem.limits)
        upper[self._own_rows :] = slack if slack < 0.25 else np.inf
        return self._solve(
            start, self._bounds(start), Limits(lower, upper), "rough" if slack >= 0.25 else "tightened"
        )

    def fix(self, start: Vector, whole: Vector, kind: Kind) -> Relaxed:
        """A local optimum with the integers at their values in `whole`."""
        held = whole[self._problem.columns]
        bounds = Limits(*(np.where(self._is_integer, held, side) for side in self._bounds(start)))
        lower, upper = self._problem.limits
        limits = Limits(np.where(self._is_logic, -np.inf, lower), np.where(self._is_logic, np.inf, upper))
        guide = None if kind == "cold" else self._optima.get(start.tobytes())
        return self._solve(np.where(self._program.discrete, whole, start), bounds, limits, kind, guide)

    def design(self, structure: Structure, start: Vector, whole: Vector) -> Solved | None:
        """The same as a rechecked design, unless it leans on a guessed bound."""
        problem, point = self._problem, self.fix(start, whole, "warm").point
        if point is None or at_guess(point[problem.columns], self._bounds(start), problem.bounds).any():
            return None
        return self._toolkit.verified(structure, np.where(self._program.discrete, whole, point))

    def _bounds(self, start: Vector) -> Limits:
        values = self._problem.bounds.clip(start[self._problem.columns])
        return Limits(np.minimum(self._guessed.lower, values), np.maximum(self._guessed.upper, values))

    def _solve(
        self, start: Vector, bounds: Limits, limits: Limits, kind: Kind, guide: Optimum | None = None
    ) -> Relaxed:
        problem = self._problem
        optimum = self._ipopt.optimize(start[problem.columns], bounds, limits, kind, guide)
        if not optimum.converged:
            return FAILED
        bodies = problem.derivatives(optimum.values)[0]
        unused = self._program.relaxable & ~np.isin(problem.substitution.root, [-1, *problem.columns])
        point = np.where(unused, start, problem.expand(optimum.values))
        if kind in ("cold", "trial"):  # its multipliers shorten the next solve from here
            self._optima[point.tobytes()] = optimum
        return Relaxed(float(bodies[-1]), point, float(bodies[self._own_rows : -1].max(initial=0.0)))


class Flowsheets:
    """The relaxed problem of the flowsheet that was last asked for. Each is too large to keep more."""

    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit = toolkit
        self._kept: dict[Structure, RelaxedProblem] = {}
        self.are_all_infeasible = False

    def at_hand(self, structure: Structure) -> RelaxedProblem | None:
        """That of the structure's flowsheet, if it is the one kept."""
        return self._kept.get(self._flowsheet(structure))

    def compiled(self, structure: Structure) -> RelaxedProblem | None:
        """The same, made if need be. None if the logic or presolve rules the flowsheet out."""
        self._toolkit.run.checkpoint()
        if self.at_hand(structure) is None and (point := self._toolkit.logic.point(structure)) is not None:
            try:
                with suppress(UndefinedError):
                    self._kept = {self._flowsheet(structure): RelaxedProblem(self._toolkit, point)}
            except InfeasibleError:  # for any counts, and there may be no other choice
                self.are_all_infeasible = not (
                    self._flowsheet(structure) or self._toolkit.program.nested.any()
                )
        return self.at_hand(structure)

    def _flowsheet(self, structure: Structure) -> Structure:
        program = self._toolkit.program
        pairs = zip(program.choices, structure, strict=True)
        return tuple(number for choice, number in pairs if not program.relaxable[choice.column])
