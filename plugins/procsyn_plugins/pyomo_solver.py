"""``SolverFactory("procsyn")``: procsyn as an ordinary Pyomo solver."""

from collections.abc import Mapping
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.opt import ProblemSense, SolverResults, SolverStatus, TerminationCondition

from procsyn import Result, Status, Stop, hookimpl, solve

_SETTINGS = ("strategy", "top", "time_limit", "workers", "gap", "solvers", "plugins")
_ENDINGS = {
    Stop.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Stop.ITERATION_LIMIT: TerminationCondition.maxIterations,
    Stop.INTERRUPTED: TerminationCondition.userInterrupt,
    Stop.ERROR: TerminationCondition.error,
}


class ProcsynSolver:
    """Solves any GDP, MINLP or NLP, and loads the best design into it.

    The arguments of `procsyn.solve` and the strategy's options can be keywords of the factory or of
    `solve`, or entries of `options`.

    Attributes:
        result: The full result of the last solve.
    """

    name = "procsyn"

    def __init__(self, options: Mapping[str, Any] | None = None, **settings: Any) -> None:
        self.options = Bunch(**(options or {}), **settings)
        self.result: Result | None = None

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> Any:
        """Solve, and return Pyomo's results. The termination is optimal or infeasible only if proven."""
        given = {"top": 1, "time_limit": timelimit, **self.options, **(options or {}), **settings}
        for harmless in ("keepfiles", "symbolic_solver_labels", "report_timing"):
            given.pop(harmless, None)
        own = {key: given.pop(key) for key in _SETTINGS if key in given}
        self.result = result = solve(model, options=given, **own)
        if load_solutions and result.designs:
            result.designs[0].load(model)
        if tee:
            print(f"procsyn: {result.status}, objective {result.objective}, bound {result.bound}")
            print(*result.notes, *result.conflicts, *result.warnings, sep="\n")
        return _as_pyomo(result)

    def available(self, exception_flag: bool = True) -> bool:
        """Always: every solver that it needs is installed with it."""
        return True

    def license_is_valid(self) -> bool:
        """Always: there is no licence."""
        return True

    def __enter__(self) -> "ProcsynSolver":
        return self

    def __exit__(self, *_: object) -> None:
        pass


@hookimpl
def procsyn_pyomo_solver(settings: Mapping[str, Any]) -> ProcsynSolver:
    """A solver with these default settings."""
    return ProcsynSolver(**settings)


def _as_pyomo(result: Result) -> Any:
    results = SolverResults()
    ending = {
        Status.OPTIMAL: TerminationCondition.optimal,
        Status.INFEASIBLE: TerminationCondition.infeasible,
        Status.FEASIBLE: _ENDINGS.get(result.stop, TerminationCondition.feasible),
        Status.UNKNOWN: _ENDINGS.get(result.stop, TerminationCondition.noSolution),
    }[result.status]
    solver, problem = results.solver, results.problem
    solver.name, solver.termination_condition, solver.wallclock_time = "procsyn", ending, result.seconds
    solver.status = SolverStatus.ok if result.designs else SolverStatus.warning
    solver.message = " ".join([*result.notes, *result.conflicts, *result.warnings])
    is_min = result.sense == "min"
    problem.sense = ProblemSense.minimize if is_min else ProblemSense.maximize
    lower, upper = (result.bound, result.objective) if is_min else (result.objective, result.bound)
    problem.lower_bound = -float("inf") if lower is None else lower
    problem.upper_bound = float("inf") if upper is None else upper
    return results
