"""A structure that some columns settle, at many values of those: by Newton's method, with no optimizer."""

from collections.abc import Sequence

import numpy as np

from procsyn import Run
from procsyn.search import Vector
from procsyn_plugins.engine.program import Program
from procsyn_plugins.engine.structure.presolve import presolve
from procsyn_plugins.engine.structure.reduced import FIXED
from procsyn_plugins.engine.structure.scaling import scaling_at
from procsyn_plugins.engine.structure.simulation import Simulation
from procsyn_plugins.engine.structure.species import without_absent_species

_TOLERANCE, _SLACK = 1e-10, 1e-7


class Square:
    """The structure of a feasible `point`, with the columns `held`."""

    def __init__(self, program: Program, point: Vector, held: Sequence[int], run: Run) -> None:
        problem = self._problem = without_absent_species(presolve(program, point))
        self._held, self._is_equation = list(held), problem.limits.lower == problem.limits.upper
        mobility = np.where(np.isin(problem.columns, problem.substitution.root[self._held]), 0.0, 1.0)
        self._simulation = Simulation(
            problem.derivatives,
            problem.limits,
            self._is_equation,
            problem.bounds,
            mobility,
            (),
            run.checkpoint,
            _TOLERANCE,
            is_square=True,
        )

    def solve(self, start: Vector, values: Vector) -> Vector | None:
        """The point near `start` that has these values, if it is found and meets the inequalities."""
        problem, start = self._problem, start.copy()
        root, slope, offset = (part[self._held] for part in problem.substitution)
        start[root[root != FIXED]] = (values - offset)[root != FIXED] / slope[root != FIXED]
        found, converged = self._simulation.converge(start[problem.columns])
        if not converged:
            return None
        bodies, point = problem.derivatives(found)[0][:-1], problem.expand(found)
        excess = abs(bodies - problem.limits.clip(bodies))[~self._is_equation]
        if len(excess) and (excess > _SLACK * scaling_at(problem, found).rows[:-1][~self._is_equation]).any():
            return None
        return point if np.allclose(point[self._held], values, rtol=_SLACK, atol=1e-12) else None
