"""Local solves of a reduced problem, with the Ipopt inside CasADi."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import casadi
import numpy as np

from procsyn import Run
from procsyn.search import Vector
from procsyn_plugins.engine.program import Limits
from procsyn_plugins.engine.reduced import Optimum, Reduced
from procsyn_plugins.engine.scaling import Scaling, scaling_at

_OPTIONS = {
    "print_time": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "no_nlp_grad": True,
    "ipopt": {
        "print_level": 0,
        "sb": "yes",
        "option_file_name": "",  # a stray ipopt.opt in the working folder must not change results
        "max_iter": 300,
        "tol": 1e-9,
        "acceptable_tol": 1e-7,
        "acceptable_constr_viol_tol": 1e-7,
        "bound_relax_factor": 1e-10,
        "honor_original_bounds": "yes",
        "nlp_scaling_method": "none",
    },
}
_CONVERGED = ("Solve_Succeeded", "Solved_To_Acceptable_Level")


class Ipopt:
    """The problem and its elastic form, each compiled once. Scale factors are parameters of both."""

    def __init__(self, problem: Reduced, run: Run) -> None:
        self._problem, self._run = problem, run
        self._box = problem.bounds.within(problem.narrow(problem.program.box))
        self._watch = _Watch(run.time_left)
        count, rows = len(problem.columns), len(problem.rows)
        self._scaled = casadi.SX.sym("u", count)
        self._column_sizes, self._row_sizes = casadi.SX.sym("s", count), casadi.SX.sym("r", rows + 1)
        self._bodies = (
            casadi.substitute(problem.bodies, problem.x, self._column_sizes * self._scaled) / self._row_sizes
        )
        # Ipopt refuses more equations than variables, and ignores the objective if there are as many.
        # Either may be only redundancy, so idle variables keep the count on the safe side.
        self._padding = max(0, int((problem.limits.lower == problem.limits.upper).sum()) - count + 1)

    def optimize(self, start: Vector, bounds: Limits) -> Optimum:
        """A local optimum, or the point where the solver gave up."""
        idle = np.zeros(self._padding)
        return self._solve(
            lambda: self._optimizer, start, bounds, idle, Limits(idle - np.inf, idle + np.inf), idle[:0]
        )

    def least_violation(self, start: Vector, bounds: Limits, weights: Vector) -> Optimum:
        """A local minimum of the weighted sum of the rows' scaled violations. Multipliers stay scaled."""
        slacks = np.zeros(2 * len(weights))
        return self._solve(
            lambda: self._elastic, start, bounds, slacks, Limits(slacks, slacks + np.inf), weights
        )

    @cached_property
    def _optimizer(self) -> Any:
        idle = casadi.SX.sym("idle", self._padding)
        return self._compile(
            idle, casadi.SX(0, 1), self._bodies[-1] + casadi.sumsqr(idle), self._bodies[:-1, 0]
        )

    @cached_property
    def _elastic(self) -> Any:
        above, below, weights = (
            casadi.SX.sym(name, len(self._problem.rows)) for name in ("above", "below", "w")
        )
        slacks = casadi.vertcat(above, below)
        return self._compile(
            slacks, weights, casadi.dot(weights, above + below), self._bodies[:-1, 0] - above + below
        )

    def _compile(self, extra: Any, weights: Any, objective: Any, rows: Any) -> Any:
        nlp = {
            "x": casadi.vertcat(self._scaled, extra),
            "p": casadi.vertcat(self._column_sizes, self._row_sizes, weights),
            "f": objective,
            "g": rows,
        }
        return casadi.nlpsol("nlp", "ipopt", nlp, _OPTIONS | {"iteration_callback": self._watch})

    def _solve(
        self,
        solver: Callable[[], Any],
        start: Vector,
        bounds: Limits,
        extra: Vector,
        extra_bounds: Limits,
        weights: Vector,
    ) -> Optimum:
        start = bounds.clip(start)
        scaling = scaling_at(self._problem, start, self._box)
        sizes, row_sizes = scaling.columns, scaling.rows[:-1]
        arguments = {
            "x0": np.concatenate([start / sizes, extra]),
            "p": np.concatenate([sizes, scaling.rows, weights]),
            "lbx": np.concatenate([bounds.lower / sizes, extra_bounds.lower]),
            "ubx": np.concatenate([bounds.upper / sizes, extra_bounds.upper]),
            "lbg": self._problem.limits.lower / row_sizes,
            "ubg": self._problem.limits.upper / row_sizes,
        }
        found = self._run.wait_for(lambda: solver()(**arguments))
        self._run.checkpoint()
        values, on_rows, on_bounds = (found[key].full().ravel() for key in ("x", "lam_g", "lam_x"))
        values = bounds.clip(np.where(np.isfinite(values[: len(sizes)]), values[: len(sizes)] * sizes, start))
        optimum = Optimum(
            solver().stats()["return_status"] in _CONVERGED, values, on_rows, on_bounds[: len(sizes)]
        )
        return optimum if len(weights) else _unscaled(optimum, scaling)


def _unscaled(optimum: Optimum, scaling: Scaling) -> Optimum:
    return optimum._replace(
        row_multipliers=optimum.row_multipliers * scaling.rows[-1] / scaling.rows[:-1],
        bound_multipliers=optimum.bound_multipliers * scaling.rows[-1] / scaling.columns,
    )


class _Watch(casadi.Callback):  # type: ignore[misc]
    """Stops Ipopt between iterations once no time is left."""

    def __init__(self, time_left: Callable[[], float]) -> None:
        super().__init__()
        self._time_left = time_left
        self.construct("watch", {})

    def get_n_in(self) -> int:
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, _index: int) -> Any:
        return casadi.Sparsity(0, 0)

    def eval(self, _arguments: Any) -> list[int]:
        return [int(not self._time_left())]
