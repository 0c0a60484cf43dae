"""A linear or mixed-integer program that stays alive in HiGHS while rows are added to it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from typing import Any

import highspy
import numpy as np

from procsyn.search import Row, Vector

# The problems here have few integer columns, so branching closes them sooner than these devices pay off.
_OPTIONS = {
    "output_flag": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Verdict(Enum):
    """How a solve ended."""

    OPTIMAL = 1
    INFEASIBLE = 2
    UNDECIDED = 3


class Milp:
    """A minimization. A conditional row is relaxed by the smallest big-M that the bounds allow."""

    def __init__(self, lower: Iterable[float], upper: Iterable[float], integer: Sequence[int] = ()) -> None:
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self.set_option(name, value)
        self.lower, self.upper = [float(end) for end in lower], [float(end) for end in upper]
        self._highs.addVars(len(self.lower), np.array(self.lower), np.array(self.upper))
        for column in integer:
            self._highs.changeColIntegrality(int(column), highspy.HighsVarType.kInteger)

    def add_column(self, lower: float, upper: float, cost: float = 0.0, integer: bool = False) -> int:
        """Add a variable, and return its column."""
        column = len(self.lower)
        self.lower.append(lower)
        self.upper.append(upper)
        self._highs.addCol(cost, lower, upper, 0, np.empty(0, np.int32), np.empty(0))
        if integer:
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        """Change a column's bounds. Big-M values that were taken from them stay as they are."""
        self.lower[column], self.upper[column] = lower, upper
        self._highs.changeColBounds(column, lower, upper)

    def set_costs(self, costs: Mapping[int, float]) -> None:
        """Change objective coefficients."""
        for column, cost in costs.items():
            self._highs.changeColCost(column, cost)

    def set_option(self, name: str, value: Any) -> None:
        """Set an option of HiGHS."""
        self._highs.setOptionValue(name, value)

    def add(self, row: Row) -> None:
        """Add a row. A side that is conditional needs finite bounds in the direction that would break it."""
        if row.when is None:
            self._add(row.coefficients, row.lower, row.upper)
            return
        for sign, limit in ((1.0, row.upper), (-1.0, -row.lower)):
            terms = {
                column: sign * coefficient for column, coefficient in row.coefficients.items() if coefficient
            }
            most = sum(
                c * (self.upper[column] if c > 0 else self.lower[column]) for column, c in terms.items()
            )
            if math.isfinite(limit) and most > limit:
                terms[row.when] = terms.get(row.when, 0.0) + most - limit
                self._add(terms, -math.inf, most)

    def solve(self, time_left: Callable[[], float]) -> Verdict:
        """Solve, giving up once `time_left` returns zero."""

        def stop_if_due(event: Any) -> None:
            if not time_left():
                event.interrupt()

        highs = self._highs
        callbacks = (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt)
        for callback in callbacks:
            callback.subscribe(stop_if_due)
        try:
            highs.setOptionValue("time_limit", highs.getRunTime() + time_left())
            highs.run()
        finally:
            for callback in callbacks:
                callback.unsubscribe(stop_if_due)
        statuses = highspy.HighsModelStatus
        known = {statuses.kOptimal: Verdict.OPTIMAL, statuses.kInfeasible: Verdict.INFEASIBLE}
        return known.get(highs.getModelStatus(), Verdict.UNDECIDED)

    @property
    def objective(self) -> float:
        """The objective of the last solve."""
        return float(self._highs.getInfo().objective_function_value)

    @property
    def point(self) -> Vector:
        """The value of each column."""
        return np.array(self._highs.getSolution().col_value)

    @property
    def multipliers(self) -> tuple[Vector, Vector]:
        """Those of the rows and of the bounds of a linear program, positive at an upper limit."""
        solution = self._highs.getSolution()
        return -np.array(solution.row_dual), -np.array(solution.col_dual)

    def _add(self, terms: Mapping[int, float], lower: float, upper: float) -> None:
        columns, values = np.fromiter(terms, np.int32), np.fromiter(terms.values(), float)
        if self._highs.addRow(lower, upper, len(terms), columns, values) == highspy.HighsStatus.kError:
            self._highs.addRow(
                -math.inf, math.inf, 0, columns[:0], values[:0]
            )  # out of range: leave it relaxed
