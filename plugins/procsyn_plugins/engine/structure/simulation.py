"""Steady states of large sparse systems: by Newton's method, or through pseudo-time where that fails."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.engine.program import Derivatives, Indices, Limits, Mask
from procsyn_plugins.engine.structure.scaling import column_sizes

TOLERANCE = 1e-7
SLUGGISH = 1e-3
"""The mobility of a column that moves only where the equations leave no other way."""
_NEWTON_STEPS, _TIME_STEPS, _STALLS = 25, 80, 3
_SHORTEST_STEP, _LONGEST_STEP = 1.0, 1e6
"""In residence times. A shorter one makes the flows jump, and a longer one is Newton's."""


class Simulation:
    """Some rows as equations. They may leave freedom, so each step is the shortest that meets them.

    Args:
        equations: Which bodies are held at their lower limits.
        mobility: For each column, how readily it moves: 1 as a rule, less for a handle, and 0 for not at all.
        holdups: Rows, each with the column that it would fill up or drain.
        is_square: They leave none, so a step that meets a bound has no other way to try.
    """

    def __init__(
        self,
        derivatives: Derivatives,
        limits: Limits,
        equations: Mask,
        box: Limits,
        mobility: Vector,
        holdups: Sequence[tuple[int, int]],
        checkpoint: Callable[[], None],
        tolerance: float = TOLERANCE,
        is_square: bool = False,
    ) -> None:
        self._is_square = is_square
        self._derivatives, self._limits, self._box = derivatives, limits, box
        self._checkpoint, self._tolerance = checkpoint, tolerance
        self._rows, self._mobility = np.flatnonzero(equations), mobility
        self._entries = np.isin(derivatives.rows, self._rows)
        self._columns = derivatives.columns[self._entries]
        self._positions = np.searchsorted(self._rows, derivatives.rows[self._entries])
        count = len(mobility)
        self._pattern = _Pattern(self._positions, self._columns, len(self._rows), count)
        codes = derivatives.rows[self._entries] * count + self._columns
        self._stored = np.isin(codes, [row * count + column for row, column in holdups])

    def converge(self, start: Vector, through_time: bool = True) -> tuple[Vector, bool]:
        """A steady state and True; or the nearest point found and False."""
        start = self._box.clip(start)
        values, error = self._newton(start)
        if error > self._tolerance and through_time and self._stored.any():
            values, error = min((values, error), self._through_time(start), key=lambda found: found[1])
        return values, error <= self._tolerance

    def response(self, values: Vector, columns: Sequence[int]) -> Vector:
        """How a steady state shifts for a unit change of each of these columns: one row for each."""
        linear = _Linearization(self, values)
        changes = np.zeros((len(columns), len(values)))
        changes[range(len(columns)), columns] = 1.0
        return np.array([change + linear.step(linear.effect(change)) for change in changes])

    def _newton(self, values: Vector) -> tuple[Vector, float]:
        best, stalls = (values, np.inf), 0
        for _ in range(_NEWTON_STEPS):
            linear = _Linearization(self, values)
            best = min(best, (values, linear.error), key=lambda found: found[1])
            if not self._tolerance < linear.error < np.inf:
                break
            values, damping = self._damped_step(values, linear)
            if (stalls := stalls + (damping < 0.1)) > _STALLS:
                break
        return best

    def _through_time(self, values: Vector) -> tuple[Vector, float]:
        """Implicit Euler steps, ever longer: pseudo-transient continuation (Kelley and Keyes, 1998)."""
        stride, stalls = _SHORTEST_STEP, 0
        for _ in range(_TIME_STEPS):
            linear = _Linearization(self, values, stride)
            if linear.error == np.inf or stalls > 3 * _STALLS:
                return values, linear.error
            if linear.error <= self._tolerance or stride > _LONGEST_STEP:
                break
            values, damping = self._damped_step(values, linear)
            stride = max(_SHORTEST_STEP, stride * (2.0 if damping == 1 else damping))
            stalls += damping < 0.1
        return self._newton(values)

    def _damped_step(self, values: Vector, linear: "_Linearization") -> tuple[Vector, float]:
        """Shortened until the next correction is shorter still: Deuflhard's test."""
        step = linear.step(linear.residuals) if self._is_square else linear.bounded_step()
        for damping in 0.4 ** np.arange(5):
            trial = self._moved(values, damping * step)
            stored = linear.effect(trial - values, stored_only=True)
            if linear.length(linear.step(self._residuals(trial) + stored)) < (
                1 - damping / 2
            ) * linear.length(step):
                break
        return trial, float(damping)

    def _moved(self, values: Vector, step: Vector) -> Vector:
        """A step that goes at most nine tenths of the way to a bound."""
        lower, upper = self._box
        return np.clip(values + step, values - 0.9 * (values - lower), values + 0.9 * (upper - values))

    def _residuals(self, values: Vector) -> Vector:
        return self._derivatives(values)[0][self._rows] - self._limits.lower[self._rows]


class _Linearization:
    """The equations at a point, factorized. With a `stride` of time, holdups resist change."""

    def __init__(self, system: Simulation, values: Vector, stride: float = np.inf) -> None:
        system._checkpoint()
        self._values, self._box, self._pattern = values, system._box, system._pattern
        bodies, slopes = system._derivatives(values)
        self.residuals = bodies[system._rows] - system._limits.lower[system._rows]
        magnitudes = abs(np.nan_to_num(slopes, posinf=0.0, neginf=0.0))
        self._sizes = column_sizes(system._derivatives, magnitudes, values, system._box, system._limits)
        slopes, place = slopes[system._entries], (system._positions, system._columns)
        self._place, self._slopes = place, slopes * (1 + system._stored / stride)
        self._storing = np.nan_to_num(slopes, posinf=0.0, neginf=0.0) * system._stored / stride
        self._norms = np.full(len(system._rows), 1e-30)
        np.maximum.at(self._norms, place[0], magnitudes[system._entries] * self._sizes[place[1]])
        # Through time the handles are held: it is the plant that settles, not its settings.
        is_held = (system._mobility < 1) & (stride < np.inf)
        self._reach = self._sizes * np.where(
            is_held, np.minimum(system._mobility, SLUGGISH), system._mobility
        )
        is_defined = np.isfinite(self.residuals).all() and np.isfinite(slopes).all()
        self.error = float(abs(self.residuals / self._norms).max(initial=0.0)) if is_defined else np.inf
        self._solve: Callable[[Vector], Any] | None = None

    def effect(self, move: Vector, stored_only: bool = False) -> Vector:
        """What a move does to the residuals, or the part of that which the holdups take."""
        (rows, columns), slopes = self._place, self._storing if stored_only else self._slopes
        return np.bincount(rows, slopes * move[columns], len(self._norms)).astype(float)

    def step(self, residuals: Vector) -> Vector:
        """The shortest move that cancels these residuals."""
        count = len(self._sizes)
        if not np.isfinite(residuals).all():
            return np.full(count, np.inf)
        self._solve = self._solve or self._factorize()
        return self._reach * self._solve(np.concatenate([np.zeros(count), -residuals / self._norms]))[:count]  # type: ignore[no-any-return]

    def bounded_step(self) -> Vector:
        """Newton's step. What it would push out of bounds is made sluggish, so that the rest moves."""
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
        rows, columns = self._place
        return self._pattern.factorize(1 / self._norms[rows] * self._slopes * self._reach[columns])


class _Pattern:
    """Where slopes go in the matrix of a shortest step. Sorting them costs as much as the factors do."""

    def __init__(self, rows: Indices, columns: Indices, row_count: int, column_count: int) -> None:
        # The product of the two small diagonals is what regularizes a repeated or an empty row.
        self._diagonal = np.repeat([1e-6, -1e-10], [column_count, row_count])
        along, rows = np.arange(len(self._diagonal)), column_count + rows
        down, across = np.concatenate([along, rows, columns]), np.concatenate([along, columns, rows])
        self._order = np.lexsort((down, across))
        self._down = down[self._order].astype(np.int32)
        self._starts = np.searchsorted(across[self._order], np.arange(len(along) + 1))

    def factorize(self, slopes: Vector) -> Callable[[Vector], Any]:
        """The function that solves with the matrix of these slopes."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        entries = np.concatenate([self._diagonal, slopes, slopes])[self._order]
        kept, size = np.flatnonzero(entries), len(self._diagonal)
        starts = np.searchsorted(kept, self._starts).astype(np.int32)
        return splu(sparse.csc_array((entries[kept], self._down[kept], starts), (size, size))).solve  # type: ignore[no-any-return]
