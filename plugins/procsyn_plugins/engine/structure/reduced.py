"""The reduced problem of one structure, and the way back from it to the whole program."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import casadi
import numpy as np

from procsyn.search import Vector
from procsyn_plugins.engine.program import (
    Affine,
    Derivatives,
    Indices,
    Limits,
    Mask,
    Program,
    affine_rows,
    curved_rows,
)

FIXED = -1


class Substitution(NamedTuple):
    """Each column as ``slope * root + offset``. A fixed column has the root `FIXED`."""

    root: Indices
    slope: Vector
    offset: Vector

    def apply(self, expressions: Any, x: Any) -> Any:
        """The expressions over the roots alone. CasADi folds the constants as it goes."""
        if not x.numel():
            return expressions
        roots = x[np.maximum(self.root, 0).tolist()]
        return casadi.substitute(expressions, x, casadi.DM(self.slope) * roots + casadi.DM(self.offset))


class Optimum(NamedTuple):
    """Where a solver ended on a reduced problem. Multipliers are positive at an upper limit.

    `precision` estimates how far the objective may be from that of the exact optimum.
    """

    converged: bool
    values: Vector
    row_multipliers: Vector
    bound_multipliers: Vector
    precision: float = 0.0


class Reduced:
    """Minimize `bodies[-1]` over the `columns` within `bounds`, with the other bodies within `limits`."""

    def __init__(
        self,
        program: Program,
        point: Vector,
        substitution: Substitution,
        rows: Sequence[int],
        bounds: Limits,
        sources: Indices,
        free: Mask | None = None,
        ready: Mapping[int, Any] | None = None,
    ) -> None:
        """`ready` has the bodies of rows that are known to be nonlinear, with the substitution made."""
        self.free, self._is_curved = free, bool(ready)
        self.program, self.point, self.substitution, self.rows = program, point, substitution, list(rows)
        self.bodies = self._substituted([*rows, program.objective], ready or {})
        used = casadi.which_depends(self.bodies, program.x, 1, False) if len(point) else []
        self.columns: Indices = np.flatnonzero(used)
        self.x = program.x[self.columns.tolist(), 0] if len(point) else program.x
        self.bounds = bounds.at(self.columns)
        self.limits = program.limits.at(self.rows)
        self._all_bounds, self._sources = bounds, sources

    def _substituted(self, rows: list[int], ready: Mapping[int, Any]) -> Any:
        others = [row for row in rows if row not in ready]
        made = self.substitution.apply(self.program.rows[others], self.program.x)
        if not ready:
            return made
        bodies = {**ready, **dict(zip(others, casadi.vertsplit(made), strict=True))}
        return casadi.vcat([bodies[row] for row in rows])

    @cached_property
    def derivatives(self) -> Derivatives:
        """Those of the bodies."""
        return Derivatives(self.bodies, self.x)

    @cached_property
    def affine(self) -> list[Affine] | None:
        """The bodies, if every one is linear."""
        branches = self.program.branches[[*self.rows, self.program.objective]]
        if self._is_curved or curved_rows(self.bodies, self.x, branches).any():
            return None
        return list(affine_rows(self.bodies, self.x, branches, self.derivatives).values())

    @cached_property
    def box(self) -> Limits:
        """The tightest bounds known, guesses included."""
        return self.bounds.within(self.narrow(self.program.box))

    @cached_property
    def reach(self) -> Limits:
        """What presolve has left of the bounds of every column of the program."""
        root, slope, offset = self.substitution
        with np.errstate(invalid="ignore"):
            ends = [np.where(root == FIXED, 0.0, slope * side[root]) + offset for side in self._all_bounds]
        return Limits(*np.sort(ends, axis=0))

    def with_rows(self, bodies: Any) -> "Reduced":
        """A copy with further rows, as yet unlimited. It cannot map multipliers back."""
        other, open_ = copy(self), np.full(bodies.numel(), np.inf)
        other.rows = [*self.rows, *[self.program.objective] * bodies.numel()]
        other.bodies = casadi.vertcat(self.bodies[:-1, 0], bodies, self.bodies[-1])
        other.limits = Limits(np.append(self.limits.lower, -open_), np.append(self.limits.upper, open_))
        for cached in ("derivatives", "affine"):
            vars(other).pop(cached, None)
        return other

    def narrow(self, limits: Limits) -> Limits:
        """What limits on all columns imply for the columns that remain."""
        root, slope, offset = self.substitution
        free = root != FIXED
        ends = np.sort([(side[free] - offset[free]) / slope[free] for side in limits], axis=0)
        lower, upper = np.full(len(root), -np.inf), np.full(len(root), np.inf)
        np.maximum.at(lower, root[free], ends[0])
        np.minimum.at(upper, root[free], ends[1])
        return Limits(lower, upper).at(self.columns)

    def expand(self, values: Vector) -> Vector:
        """The value of every column. One that no row mentions keeps its starting value."""
        roots = self._all_bounds.clip(self.point)
        roots[self.columns] = values
        root, slope, offset = self.substitution
        return self.program.declared.clip(slope * roots[np.maximum(root, 0)] + offset)

    def multipliers(self, optimum: Optimum) -> Vector:
        """The multiplier of each row of the program, then of each column's own bounds.

        The removed rows and bounds get theirs from the stationarity conditions of the whole program:
        each column has one source that determines or limits it, so the system is square.
        """
        program, count = self.program, len(self.point)
        first_bound = program.objective + 1
        found = np.zeros(first_bound + count)
        found[self.rows], found[program.objective] = optimum.row_multipliers, 1.0
        if not count:
            return found
        derivatives = program.derivatives
        slopes = np.nan_to_num(derivatives(self.expand(optimum.values))[1], posinf=0.0, neginf=0.0)
        pull = np.bincount(derivatives.columns, found[derivatives.rows] * slopes, count)
        side = np.zeros(count, dtype=np.int64)
        side[self.columns] = optimum.bound_multipliers > 0
        sources = self._sources[np.arange(count), side]
        unknown = np.full(len(found), -1)
        unknown[sources] = np.arange(count)
        entries, own = unknown[derivatives.rows] >= 0, sources >= first_bound
        matrix = casadi.DM.triplet(
            [*derivatives.columns[entries].tolist(), *(sources[own] - first_bound).tolist()],
            [*unknown[derivatives.rows[entries]].tolist(), *np.flatnonzero(own).tolist()],
            casadi.DM(np.concatenate([slopes[entries], np.ones(own.sum())])),
            count,
            count,
        )
        try:
            found[sources] = casadi.solve(matrix, -pull, "csparse").full().ravel()
        except RuntimeError:  # a derivative is undefined here: the removed rows then have no multiplier
            return found
        return np.nan_to_num(found)
