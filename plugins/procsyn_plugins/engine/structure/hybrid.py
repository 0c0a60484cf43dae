"""A structure as a simulation, with a small optimization of its handles around it.

After the hybrid steady-state and time-relaxation algorithm that Ma et al. (2021, section 5.1) start with.
Every point on the way is a steady state, which an interior-point solver's iterates are not.
"""

import numpy as np

from procsyn import Run
from procsyn.search import Vector
from procsyn_plugins.engine.program import Limits, Mask
from procsyn_plugins.engine.solvers.ipopt import Ipopt
from procsyn_plugins.engine.structure.reduced import Reduced
from procsyn_plugins.engine.structure.scaling import scaling_at
from procsyn_plugins.engine.structure.simulation import SLUGGISH, Simulation

_OUTER_STEPS, _SMALLEST_RADIUS, _MET = 25, 2e-3, 1e-7
_BOXES = 12
_RESTRAINT = 0.05
"""Keeps a handle that hardly helps from running to the edge of the trust region."""


class Hybrid:
    """The equations of a problem are simulated. Its inequalities and specifications are met by the handles.

    Attributes:
        handles: Their places among the problem's columns.
    """

    def __init__(self, problem: Reduced, bounds: Limits, run: Run) -> None:
        program, self._problem = problem.program, problem
        steps = getattr(program.model.flowsheet, "steps", ())
        root, place = problem.substitution.root, {j: n for n, j in enumerate(problem.columns.tolist())}
        marked = (program.columns.get(id(variable)) for step in steps for variable in step.handles)
        self.handles = sorted({place[root[j]] for j in marked if j is not None and root[j] in place})
        row_place = {row: n for n, row in enumerate(problem.rows)}
        pairs = (pair for step in steps for pair in program.pairs(step.holdups))
        holdups = [
            (row_place[row], place[root[j]]) for row, j in pairs if row in row_place and root[j] in place
        ]
        is_stated = np.array(
            [program.model.label(program.constraints[row]).specification for row in problem.rows]
        )
        self._equations: Mask = (problem.limits.lower == problem.limits.upper) & ~is_stated
        mobility = np.ones(len(place))
        mobility[self.handles] = SLUGGISH
        # Presolve turns some specifications into bounds, which a simulation must be free to cross.
        self._bounds = bounds
        loose = program.declared.within(program.guessed).at(problem.columns)
        box = Limits(
            *(np.where(mobility < 1, tight, wide) for tight, wide in zip(bounds, loose, strict=True))
        )
        self._simulation = Simulation(
            problem.derivatives, problem.limits, self._equations, box, mobility, holdups, run.checkpoint
        )

    def simulate(self, values: Vector) -> Vector | None:
        """The steady state at these handles, with every recycle closed."""
        values, converged = self._simulation.converge(values)
        return values if converged else None

    def meet_specifications(self, values: Vector) -> Vector:
        """Trust-region Gauss-Newton steps on the handles from a steady state, to the least violation."""
        radius, handles = 0.3, self.handles
        for _ in range(_OUTER_STEPS if handles else 0):
            scaling = scaling_at(self._problem, values)
            sizes = np.concatenate([scaling.rows[:-1][~self._equations], scaling.columns])
            levels, limits = self._levels(values), self._limits
            if (violation := _squares(levels, limits, sizes)[0]) < _MET or radius < _SMALLEST_RADIUS:
                break
            shifts = self._simulation.response(values, handles) * scaling.columns[handles, None]
            room = (np.array(self._bounds.at(handles)) - values[handles]) / scaling.columns[handles]
            step = _best_step(
                levels, self._slopes(values, shifts), limits, sizes, np.clip(room, -radius, radius)
            )
            trial = self.simulate(values + step @ shifts)
            if trial is not None and _squares(self._levels(trial), limits, sizes)[0] < 0.99 * violation:
                values, radius = trial, min(1.5 * radius, 0.7)
            else:
                radius = min(radius, abs(step).max()) / 3
        return values

    def descend(self, values: Vector, ipopt: Ipopt) -> Vector:
        """Optimize from a feasible point, with the handles in a box that moves along.

        Left free, Ipopt takes steps so long that trays come out with negative fractions, and may not return.
        """
        radius, handles, bounds = 0.25, self.handles, self._bounds
        for _ in range(_BOXES):
            reach = np.full(len(values), np.inf)
            reach[handles] = radius * scaling_at(self._problem, values).columns[handles]
            centre = bounds.clip(values)
            found = ipopt.optimize(
                values, bounds.within(Limits(centre - reach, centre + reach)), kind="boxed"
            )
            if not found.converged:
                if (radius := radius / 3) < 0.02:
                    break
                continue
            is_inside = (abs(found.values - centre) < 0.95 * reach).all()
            values, radius = found.values, min(1.5 * radius, 0.6)
            if is_inside:
                break
        return values

    @property
    def _limits(self) -> Limits:
        rows = self._problem.limits.at(~self._equations)
        return Limits(*(np.concatenate(sides) for sides in zip(rows, self._bounds, strict=True)))

    def _levels(self, values: Vector) -> Vector:
        """What is limited: the rows that are not simulated, then the columns."""
        return np.concatenate([self._problem.derivatives(values)[0][:-1][~self._equations], values])

    def _slopes(self, values: Vector, shifts: Vector) -> Vector:
        """How each shift changes the levels."""
        derivatives, count = self._problem.derivatives, len(self._equations) + 1
        slopes = np.nan_to_num(derivatives(values)[1], posinf=0.0, neginf=0.0)
        rows = np.array(
            [np.bincount(derivatives.rows, slopes * shift[derivatives.columns], count) for shift in shifts]
        )
        return np.hstack([rows[:, :-1][:, ~self._equations], shifts])


def _best_step(levels: Vector, slopes: Vector, limits: Limits, sizes: Vector, room: Vector) -> Vector:
    """The step within its `room` that leaves the least violation, if the levels are linear in it."""
    from scipy.optimize import minimize

    now = _squares(levels, limits, sizes)[0]

    def predicted(step: Vector) -> tuple[float, Vector]:
        total, gradient = _squares(levels + step @ slopes, limits, sizes)
        return total / now + _RESTRAINT * float(step @ step), slopes @ gradient / now + 2 * _RESTRAINT * step

    return minimize(predicted, np.zeros(len(slopes)), jac=True, bounds=room.T, method="L-BFGS-B").x  # type: ignore[no-any-return]


def _squares(levels: Vector, limits: Limits, sizes: Vector) -> tuple[float, Vector]:
    """The sum of the squared scaled violations, and its gradient."""
    excess = np.nan_to_num(levels - limits.clip(levels)) / sizes
    return float(excess @ excess), 2 * excess / sizes
