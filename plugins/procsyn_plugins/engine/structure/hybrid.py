"""A structure as a simulation, with a small optimization of its handles around it.

After the hybrid steady-state and time-relaxation algorithm that Ma et al. (2021, section 5.1) start with.
Every point on the way is a steady state, which an interior-point solver's iterates are not.
"""

import numpy as np

from procsyn import Run
from procsyn.search import Vector
from procsyn_plugins.engine.program import Limits, Mask
from procsyn_plugins.engine.structure.reduced import Reduced
from procsyn_plugins.engine.structure.scaling import scaling_at
from procsyn_plugins.engine.structure.simulation import Simulation

_SLUGGISH = 1e-3
"""A handle moves in a simulation only where the equations leave it no choice."""
_OUTER_STEPS, _SMALLEST_RADIUS = 25, 2e-3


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
        mobility[self.handles] = _SLUGGISH
        # Presolve turns some specifications into bounds, which a simulation must be free to cross.
        self._bounds = bounds
        loose = program.declared.within(program.guessed).at(problem.columns)
        box = Limits(
            *(np.where(mobility < 1, tight, wide) for tight, wide in zip(bounds, loose, strict=True))
        )
        self._simulation = Simulation(
            problem.derivatives, problem.limits, self._equations, box, mobility, holdups, run
        )

    def simulate(self, values: Vector) -> Vector | None:
        """The steady state at these handles, with every recycle closed."""
        values, converged = self._simulation.converge(values)
        return values if converged else None

    def meet_specifications(self, values: Vector) -> Vector:
        """Trust-region Gauss-Newton steps on the handles from a steady state, to the least violation."""
        from scipy.optimize import minimize

        radius, handles = 0.3, self.handles
        for _ in range(_OUTER_STEPS if handles else 0):
            scaling = scaling_at(self._problem, values)
            sizes = np.concatenate([scaling.rows[:-1][~self._equations], scaling.columns])
            levels, limits = self._levels(values), self._limits
            if (violation := _squares(levels, limits, sizes)[0]) < 1e-12 or radius < _SMALLEST_RADIUS:
                break
            shifts = self._simulation.response(values, handles) * scaling.columns[handles, None]
            slopes = np.array([self._change(values, shift) for shift in shifts])

            def predicted(
                step: Vector,
                at: Vector = levels,
                by: Vector = slopes,
                per: Vector = sizes,
                now: float = violation,
            ) -> tuple[float, Vector]:
                total, gradient = _squares(at + step @ by, self._limits, per)
                return total / now, by @ gradient / now

            room = np.clip(
                (np.array(self._bounds.at(handles)) - values[handles]) / scaling.columns[handles],
                -radius,
                radius,
            )
            step = minimize(predicted, np.zeros(len(handles)), jac=True, bounds=room.T, method="L-BFGS-B").x
            trial = self.simulate(values + step @ shifts)
            if trial is not None and _squares(self._levels(trial), limits, sizes)[0] < 0.99 * violation:
                values, radius = trial, min(1.5 * radius, 0.7)
            else:
                radius /= 4
        return values

    @property
    def _limits(self) -> Limits:
        rows = self._problem.limits.at(~self._equations)
        return Limits(*(np.concatenate(sides) for sides in zip(rows, self._bounds, strict=True)))

    def _levels(self, values: Vector) -> Vector:
        """What is limited: the rows that are not simulated, then the columns."""
        return np.concatenate([self._problem.derivatives(values)[0][:-1][~self._equations], values])

    def _change(self, values: Vector, shift: Vector) -> Vector:
        derivatives = self._problem.derivatives
        slopes = np.nan_to_num(derivatives(values)[1], posinf=0.0, neginf=0.0)
        rows = np.bincount(derivatives.rows, slopes * shift[derivatives.columns], len(self._equations) + 1)
        return np.concatenate([rows[:-1][~self._equations], shift])


def _squares(levels: Vector, limits: Limits, sizes: Vector) -> tuple[float, Vector]:
    """The sum of the squared scaled violations, and its gradient."""
    excess = np.nan_to_num(levels - limits.clip(levels)) / sizes
    return float(excess @ excess), 2 * excess / sizes
