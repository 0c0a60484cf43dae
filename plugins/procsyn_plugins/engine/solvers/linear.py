"""Exact solves of a reduced problem that is linear."""

import numpy as np

from procsyn import Run
from procsyn.search import Row
from procsyn_plugins.backends.highs import Milp, Verdict
from procsyn_plugins.engine.structure.presolve import InfeasibleError
from procsyn_plugins.engine.structure.reduced import Optimum, Reduced
from procsyn_plugins.engine.structure.scaling import scaling_for_proofs


def solve_linear(problem: Reduced, run: Run) -> Optimum | None:
    """The global optimum; None if the problem is not linear, or has no optimum.

    Raises:
        InfeasibleError: HiGHS proves that it is infeasible.
    """
    if problem.affine is None:
        return None
    if not len(problem.columns):
        return Optimum(True, np.empty(0), np.zeros(len(problem.rows)), np.empty(0))
    sizes, row_sizes = scaling_for_proofs(problem, problem.point[problem.columns])
    scaled = [
        {j: c * sizes[j] / size for j, c in body.coefficients.items()}
        for body, size in zip(problem.affine, row_sizes, strict=True)
    ]
    lp = Milp(problem.bounds.lower / sizes, problem.bounds.upper / sizes)
    for option in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
        lp.set_option(option, 1e-9)
    lp.set_costs(scaled[-1])
    for row, (low, high) in enumerate(zip(*problem.limits, strict=True)):
        constant = problem.affine[row].constant
        lp.add(Row(scaled[row], (low - constant) / row_sizes[row], (high - constant) / row_sizes[row]))
    verdict = lp.solve(run.time_left)
    run.checkpoint()
    if verdict is Verdict.INFEASIBLE:
        raise InfeasibleError
    if verdict is not Verdict.OPTIMAL:
        return None
    on_rows, on_bounds = lp.multipliers
    return Optimum(
        True, lp.point * sizes, on_rows * row_sizes[-1] / row_sizes[:-1], on_bounds * row_sizes[-1] / sizes
    )
