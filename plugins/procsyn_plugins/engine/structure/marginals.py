"""The multipliers of a finished point, whichever solver or strategy it came from.

They are the duals of the model linearized there, within a box. A solver's own are often missing, and
where limits coincide an interior-point method shares them out at will.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from procsyn.search import Row, Vector
from procsyn_plugins.backends.highs import Milp, Verdict
from procsyn_plugins.engine.program import Limits, Mask, Program
from procsyn_plugins.engine.structure.scaling import column_sizes

_TIGHT = 1e-5
"""A limit is met if it is within this share of its row's largest term."""
_SLACK = 1e-4
"""Of the box. Stated limits get it, so that one has a multiplier only if relaxing it gains something."""
_NEGLIGIBLE, _NOT_STATIONARY = 1e-7, 0.05
"""Shares of the objective's largest term: for a multiplier, and for the slope that none of them balances."""


class Linearized:
    """A program at a point, scaled. Its *entries* are its rows, and then each column's own bounds.

    Attributes:
        at_lower: Which entries are in force, can move, and meet their lower limit. Likewise `at_upper`.
    """

    def __init__(self, program: Program, point: Vector) -> None:
        derivatives, count = program.derivatives, program.objective + 1
        bodies, slopes = derivatives(point)
        is_used = program.in_force(point)[derivatives.rows] & ~program.discrete[derivatives.columns]
        # A power law at zero size has no finite slope. That size stays where it is.
        is_held = np.isin(np.arange(len(point)), derivatives.columns[is_used & ~np.isfinite(slopes)])
        slopes = np.where(is_used & ~is_held[derivatives.columns], slopes, 0.0)
        sizes = column_sizes(derivatives, abs(slopes), point, program.box, program.limits)
        terms, row_sizes = slopes * sizes[derivatives.columns], np.zeros(count)
        np.maximum.at(row_sizes, derivatives.rows, abs(terms))
        moves = np.append(row_sizes > 0, np.bincount(derivatives.columns, slopes != 0, len(point)) > 0)
        self._derivatives, self._count = derivatives, count
        self._sizes = np.where(moves, np.append(row_sizes, sizes), 1.0)
        self._terms = terms / self._sizes[derivatives.rows]
        levels = np.where(moves, np.append(bodies, point), 0.0)
        lower, upper = (np.append(*sides) for sides in zip(program.limits, program.declared, strict=True))
        below, above = (
            np.where(moves, gap / self._sizes, np.inf) for gap in (levels - lower, upper - levels)
        )
        self.at_lower, self.at_upper = below < _TIGHT, above < _TIGHT

    def multipliers(self, stated: Mask, time_left: Callable[[], float]) -> "Multipliers | None":
        """Those of all entries. None if the point is no optimum, or if they are not found in time."""
        count, slack = self._count, _SLACK * stated
        room = Limits(np.where(self.at_lower, -slack, -np.inf), np.where(self.at_upper, slack, np.inf))
        rows = np.flatnonzero((self.at_lower | self.at_upper)[:count])
        lp = Milp(np.maximum(room.lower[count:], -1.0), np.minimum(room.upper[count:], 1.0))
        lp.set_option("dual_feasibility_tolerance", 1e-9)
        lp.set_costs(self._row(count - 1))
        for row in rows.tolist():
            lp.add(Row(self._row(row), room.lower[row], room.upper[row]))
        if lp.solve(time_left) is not Verdict.OPTIMAL:
            return None
        scaled = np.zeros(len(self._sizes))
        scaled[rows], scaled[count:] = lp.multipliers
        is_met = np.where(scaled > 0, self.at_upper, self.at_lower)
        if abs(scaled[~is_met]).sum() > _NOT_STATIONARY:
            return None
        scaled[~is_met | (abs(scaled) < _NEGLIGIBLE)] = 0.0
        return Multipliers(scaled * self._sizes[count - 1] / self._sizes, abs(scaled))

    def _row(self, row: int) -> dict[int, float]:
        span = self._derivatives.span(row)
        pairs = zip(self._derivatives.columns[span].tolist(), self._terms[span].tolist(), strict=True)
        return {column: term for column, term in pairs if term}


class Multipliers(NamedTuple):
    """For each entry: how fast the minimized objective falls as its limit rises; and that size, scaled."""

    values: Vector
    weights: Vector
