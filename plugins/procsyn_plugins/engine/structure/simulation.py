"""Steady states of large sparse systems: by Newton's method, or through pseudo-time where that fails."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from procsyn import Run
from procsyn.search import Vector
from procsyn_plugins.engine.program import Derivatives, Limits, Mask
from procsyn_plugins.engine.structure.scaling import column_sizes

TOLERANCE = 1e-7
_NEWTON_STEPS, _TIME_STEPS = 25, 120
_LONGEST_STEP = 1e9
"""In residence times. From here on a step through time is one of Newton's."""


class Simulation:
    """Some rows as equations. They may leave freedom, so each step is the shortest that meets them.

    Args:
        equations: Which bodies are held at their lower limits.
        mobility: For each column, how readily it moves: 1 as a rule, and 0 for not at all.
        holdups: Rows, each with the column that it would fill up or drain.
    """

    def __init__(
        self,
        derivatives: Derivatives,
        limits: Limits,
        equations: Mask,
        box: Limits,
        mobility: Vector,
        holdups: Sequence[tuple[int, int]],
        run: Run,
    ) -> None:
        self._derivatives, self._limits, self._box, self._run = derivatives, limits, box, run
        self._rows, self._mobility = np.flatnonzero(equations), mobility
        self._entries = np.isin(derivatives.rows, self._rows)
        self._columns = derivatives.columns[self._entries]
        self._positions = np.searchsorted(self._rows, derivatives.rows[self._entries])
        count = len(mobility)
        codes = derivatives.rows[self._entries] * count + self._columns
        self._stored = np.isin(codes, [row * count + column for row, column in holdups])

    def converge(self, start: Vector) -> tuple[Vector, bool]:
        """A steady state and True; or the nearest point found and False."""
        start = self._box.clip(start)
        values, error = self._newton(start)
        if error > TOLERANCE and self._stored.any():
            values, error = min((values, error), self._through_time(start), key=lambda found: found[1])
        return values, error <= TOLERANCE

    def response(self, values: Vector, columns: Sequence[int]) -> Vector:
        """How a steady state shifts for a unit change of each of these columns: one row for each."""
        linear = _Linearization(self, values)
        changes = np.zeros((len(columns), len(values)))
        changes[range(len(columns)), columns] = 1.0
        return np.array([change + linear.step(linear.jacobian @ change) for change in changes])

    def _newton(self, values: Vector) -> tuple[Vector, float]:
        """Damped so that the next correction is shorter (Deuflhard's test), whatever the rows' scale."""
        best = values, np.inf
        for _ in range(_NEWTON_STEPS):
            linear = _Linearization(self, values)
            best = min(best, (values, linear.error), key=lambda found: found[1])
            if not TOLERANCE < linear.error < np.inf:
                break
            step = linear.bounded_step()
            for damping in 0.4 ** np.arange(6):
                trial = self._moved(values, damping * step)
                if linear.length(linear.step(self._residuals(trial))) < (1 - damping / 4) * linear.length(
                    step
                ):
                    break
            else:
                break
            values = trial
        return best

    def _through_time(self, values: Vector) -> tuple[Vector, float]:
        """Implicit Euler steps, ever longer: pseudo-transient continuation (Kelley and Keyes, 1998)."""
        stride = 1.0
        for _ in range(_TIME_STEPS):
            linear = _Linearization(self, values, stride)
            if linear.error == np.inf or stride < 1e-3:
                return values, np.inf
            if linear.error <= TOLERANCE or stride > _LONGEST_STEP:
                break
            step = linear.bounded_step()
            trial = self._moved(values, step)
            # What the linear step did not foresee says whether it was too long.
            stored = linear.jacobian @ step - linear.steady @ step
            missed = linear.length(linear.step(self._residuals(trial) + stored)) / max(
                linear.length(step), 1e-12
            )
            if missed < 0.6:
                values, stride = trial, stride * (4.0 if missed < 0.1 else 1.5 if missed < 0.3 else 1.0)
            elif stride > 0.1:
                stride /= 4
            else:  # so it is the algebraic rows that are far from holding
                values = self._moved(values, 0.3 * step)
        return self._newton(values)

    def _moved(self, values: Vector, step: Vector) -> Vector:
        """A step that goes at most nine tenths of the way to a bound."""
        lower, upper = self._box
        return np.clip(values + step, values - 0.9 * (values - lower), values + 0.9 * (upper - values))

    def _residuals(self, values: Vector) -> Vector:
        return self._derivatives(values)[0][self._rows] - self._limits.lower[self._rows]


class _Linearization:
    """The equations at a point, factorized. With a `stride` of time, holdups resist change."""

    def __init__(self, system: Simulation, values: Vector, stride: float = np.inf) -> None:
        from scipy import sparse

        system._run.checkpoint()
        self._values, self._box = values, system._box
        bodies, slopes = system._derivatives(values)
        self.residuals = bodies[system._rows] - system._limits.lower[system._rows]
        magnitudes = abs(np.nan_to_num(slopes, posinf=0.0, neginf=0.0))
        self._sizes = column_sizes(system._derivatives, magnitudes, values, system._box, system._limits)
        slopes, place = slopes[system._entries], (system._positions, system._columns)
        shape = len(system._rows), len(values)
        self.steady = sparse.csr_array((slopes, place), shape)
        self.jacobian = sparse.csr_array((slopes * (1 + system._stored / stride), place), shape)
        self._norms = np.full(shape[0], 1e-30)
        np.maximum.at(self._norms, place[0], magnitudes[system._entries] * self._sizes[place[1]])
        self._reach = self._sizes * system._mobility
        is_defined = np.isfinite(self.residuals).all() and np.isfinite(slopes).all()
        self.error = float(abs(self.residuals / self._norms).max(initial=0.0)) if is_defined else np.inf
        self._solve: Callable[[Vector], Any] | None = None

    def step(self, residuals: Vector) -> Vector:
        """The shortest move that cancels these residuals."""
        count = len(self._sizes)
        if not np.isfinite(residuals).all():
            return np.full(count, np.inf)
        self._solve = self._solve or self._factorize()
        return self._reach * self._solve(np.concatenate([np.zeros(count), -residuals / self._norms]))[:count]  # type: ignore[no-any-return]

    def bounded_step(self) -> Vector:
        """Newton's step. What it would push out of bounds is made sluggish, so that the rest moves instead."""
        step = self.step(self.residuals)
        for _ in range(2):
            is_blocked = abs(self._box.clip(self._values + step) - self._values - step) > 1e-6 * self._sizes
            if not is_blocked.any():
                break
            self._reach, self._solve = np.where(is_blocked, 1e-3, 1.0) * self._reach, None
            step = self.step(self.residuals)
        return step

    def length(self, step: Vector) -> float:
        """Of a move, relative to the variables' sizes."""
        return float(np.linalg.norm(np.minimum(abs(step / self._sizes), 1e100)))

    def _factorize(self) -> Callable[[Vector], Any]:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        scaled = sparse.diags(1 / self._norms) @ self.jacobian @ sparse.diags(self._reach)
        rows, columns = scaled.shape
        # The product of the two small diagonals is what regularizes a repeated or an empty row.
        blocks = [[1e-6 * sparse.eye(columns), scaled.T], [scaled, -1e-10 * sparse.eye(rows)]]
        return splu(sparse.bmat(blocks, format="csc")).solve  # type: ignore[no-any-return]
