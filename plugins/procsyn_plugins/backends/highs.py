"""A linear or mixed-integer program that stays alive in HiGHS while rows are added to it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from typing import Any

import highspy
import numpy as np
from pyomo.core import Objective

from procsyn.search import Row, Vector
from procsyn_plugins.backends.outside import Reply, add_row, ask, new_model

# The problems here have few integer columns, so branching closes them sooner than these devices pay off.
_OPTIONS = {
    "output_flag": False,
    "small_matrix_value": 1e-12,
    "mip_rel_gap": 1e-6,
    "mip_abs_gap": 1e-9,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_INFINITE = 1e20


class Verdict(Enum):
    """How a solve ended."""

    OPTIMAL = 1
    INFEASIBLE = 2
    UNDECIDED = 3


class Milp:
    """A minimization. A conditional row is relaxed by the smallest big-M that the bounds allow."""

    def __init__(
        self, lower: Iterable[float], upper: Iterable[float], integer: Sequence[int] = (), solver: Any = None
    ) -> None:
        """`solver` is a Pyomo solver to use in place of HiGHS, which then only stores the problem."""
        self._solver, self._is_mixed = solver, len(integer) > 0
        self._reply: Reply | None = None
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self.set_option(name, value)
        self.lower, self.upper = [float(end) for end in lower], [float(end) for end in upper]
        self._highs.addVars(len(self.lower), *_in_range(self.lower, self.upper))
        for column in integer:
            self._highs.changeColIntegrality(int(column), highspy.HighsVarType.kInteger)

    def add_column(self, lower: float, upper: float, cost: float = 0.0, integer: bool = False) -> int:
        """Add a variable, and return its column."""
        column = len(self.lower)
        self.lower.append(lower)
        self.upper.append(upper)
        self._highs.addCol(cost, *_in_range(lower, upper), 0, np.empty(0, np.int32), np.empty(0))
        if integer:
            self._is_mixed = True
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        """Change a column's bounds. Big-M values that were taken from them stay as they are."""
        self.lower[column], self.upper[column] = lower, upper
        self._highs.changeColBounds(column, *_in_range(lower, upper))

    def set_costs(self, costs: Mapping[int, float]) -> None:
        """Change objective coefficients."""
        for column, cost in costs.items():
            self._highs.changeColCost(column, cost)

    def set_option(self, name: str, value: Any) -> None:
        """Set an option of HiGHS."""
        self._highs.setOptionValue(name, value)

    def add(self, row: Row) -> None:
        """Add a row. A conditional side is left out unless the bounds limit how far it can be broken."""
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
            if math.isfinite(limit) and limit < most < math.inf:
                terms[row.when] = terms.get(row.when, 0.0) + most - limit
                self._add(terms, -math.inf, most)

    def solve(self, time_left: Callable[[], float]) -> Verdict:
        """Solve, giving up once `time_left` returns zero."""
        if self._solver is not None:
            return self._solve_outside(time_left())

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
        return (
            float(np.dot(self._highs.getLp().col_cost_, self.point))
            if self._reply
            else float(self._highs.getInfo().objective_function_value)
        )

    @property
    def bound(self) -> float:
        """A proven lower bound from the last solve, which may have been cut short."""
        if self._reply:
            return self._reply.bound
        status, statuses = self._highs.getModelStatus(), highspy.HighsModelStatus
        if status == statuses.kInfeasible:
            return math.inf
        if self._is_mixed and status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
            info = self._highs.getInfo()
            return (
                float(info.mip_dual_bound)
                if status == statuses.kOptimal or info.mip_node_count > 0
                else -math.inf
            )
        return self.objective if status == statuses.kOptimal else -math.inf

    @property
    def point(self) -> Vector:
        """The value of each column."""
        if self._reply and self._reply.point is not None:
            return self._reply.point
        return np.array(self._highs.getSolution().col_value)

    @property
    def multipliers(self) -> tuple[Vector, Vector]:
        """Those of the rows and of the bounds of a linear program, positive at an upper limit."""
        solution = self._highs.getSolution()
        return -np.array(solution.row_dual), -np.array(solution.col_dual)

    def _solve_outside(self, seconds: float) -> Verdict:
        self._highs.ensureRowwise()
        lp = self._highs.getLp()
        integer = [
            column for column, kind in enumerate(lp.integrality_) if kind == highspy.HighsVarType.kInteger
        ]
        model = new_model(self.lower, self.upper, integer)
        x, starts, columns, values = model.x, lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
        model.objective = Objective(expr=sum(float(c) * x[column] for column, c in enumerate(lp.col_cost_)))
        for row, (low, high) in enumerate(zip(lp.row_lower_, lp.row_upper_, strict=True)):
            if starts[row] == starts[row + 1] and not low <= 1e-9 >= -high:
                self._reply = Reply(False, math.inf, None)
                return Verdict.INFEASIBLE
            add_row(
                model, sum(values[k] * x[columns[k]] for k in range(starts[row], starts[row + 1])), low, high
            )
        self._reply = ask(self._solver, model, seconds)
        if self._reply.bound == math.inf:
            return Verdict.INFEASIBLE
        return Verdict.OPTIMAL if self._reply.optimal else Verdict.UNDECIDED

    def _add(self, terms: Mapping[int, float], lower: float, upper: float) -> None:
        columns, values = np.fromiter(terms, np.int32), np.fromiter(terms.values(), float)
        if self._highs.addRow(lower, upper, len(terms), columns, values) == highspy.HighsStatus.kError:
            # Out of range: leave it relaxed.
            self._highs.addRow(-math.inf, math.inf, 0, columns[:0], values[:0])


def _in_range(lower: Any, upper: Any) -> tuple[Any, Any]:
    """Bounds, opened where HiGHS would refuse them. It would then add no column, and miscount the rest."""
    return (
        np.where(np.less(lower, _INFINITE), lower, -np.inf),
        np.where(np.greater(upper, -_INFINITE), upper, np.inf),
    )
