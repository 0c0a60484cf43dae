"""Solving one structure: by the ladder of starts, from a point found elsewhere, or globally."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from procsyn import Outcome, Solution
from procsyn.errors import describe_exception
from procsyn.search import Answer, Initializer, Relaxed, Structure, Vector
from procsyn_plugins.engine.solvers import borrowed, scip
from procsyn_plugins.engine.solvers.linear import solve_linear
from procsyn_plugins.engine.structure.contradiction import contradiction
from procsyn_plugins.engine.structure.local import LocalProblem
from procsyn_plugins.engine.structure.presolve import InfeasibleError, UndefinedError
from procsyn_plugins.engine.structure.relaxed import FAILED, RelaxedProblem
from procsyn_plugins.engine.structure.scaling import scaling_for_proofs
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit

_SMALL = 30
"""With no more variables than this, every method is cheap."""
_RUNGS_WITH_A_DESIGN = 3
_CREDIT_FOR_SUCCESS = 4
"""Further tries that a costly method earns each time it decides a hard structure."""
_PROOF = "proof"
_BRIEF_LOOK = scip.Effort(seconds=1.0, nodes=200, feasibility=True)
"""The node limit normally ends it, which keeps it repeatable."""


class Subproblem:
    """One structure. Each method returns what it could find and prove."""

    def __init__(
        self, toolkit: Toolkit, structure: Structure, point: Vector, solved: Sequence[Solution]
    ) -> None:
        self._toolkit, self._run, self._structure, self.point = toolkit, toolkit.run, structure, point
        self._local = LocalProblem(toolkit, structure, point, solved)

    def among(self, solved: Sequence[Solution]) -> "Subproblem":
        """Itself, now that these other structures are solved."""
        self._local.solved = solved
        return self

    def solve(self, thorough: bool) -> Solved:
        """The first start that converges, or with `thorough` the best of them all."""
        return self._outcome(lambda: self._linear() or self._climb(thorough))

    def solve_from(self, point: Vector, compiled: RelaxedProblem | None = None) -> Solved:
        """The optimum near another solver's point. The choices are fixed anew, so nothing leaks."""
        if (
            compiled
            and self._local.is_rigorous
            and (found := compiled.design(self._structure, point, self.point))
        ):
            return found
        return self._outcome(
            lambda: self._linear() or self._polish(point, proven=False) or self._climb(False)
        )

    def polish(self, point: Vector) -> Solved | None:
        """The same without the ladder, if it converges."""
        found = self._outcome(lambda: self._linear() or self._polish(point, proven=False))
        return found if found.design else None

    def attempt(self, relaxed: RelaxedProblem, tried: int, thorough: bool) -> tuple[Relaxed, int]:
        """The first start that converges on the flowsheet's relaxed problem, with the integers held.

        It climbs on from the rungs already `tried`, and also returns how far it came.
        """
        self._local.reach = relaxed.reach
        ladder = self._toolkit.ladder[: _RUNGS_WITH_A_DESIGN if self._local.solved else None]
        for height, rung in enumerate(ladder[tried:], tried + 1):
            for start in self._starts(rung):
                if (found := relaxed.fix(start, self.point, "cold")).point is not None or not thorough:
                    return found, height
        return FAILED, len(ladder)

    def solve_globally(self, known: Solution, cutoff: float, seconds: float) -> Solved:
        """Look for a point below `cutoff`, and for a bound."""

        def search() -> Solved:
            exact, nothing = self._local.exact, Answer(-math.inf, [], finished=False)
            *_, last = nothing, *self._answers(scip.Effort(seconds, cutoff=cutoff), known.point)
            if last.bound == math.inf:
                raise InfeasibleError
            found = self._polish(exact.expand(last.points[0]), last.finished) if last.points else None
            return (found or self._not_converged()).with_bound(last.bound)

        return self._outcome(search)

    def _outcome(self, attempt: Callable[[], Solved | None]) -> Solved:
        try:
            return attempt() or self._not_converged()
        except InfeasibleError as error:
            reasons = contradiction(self._toolkit.program, error)
            return Solved(Solution(self._structure, Outcome.INFEASIBLE, bound=math.inf), reasons=reasons)
        except UndefinedError as error:
            self._run.warn(
                f"{error} has no value in some structures. Does it divide by a flow that is zero there?"
            )
            return replace(self._not_converged(), reasons=[f"{error} has no value in it"])

    def _not_converged(self) -> Solved:
        return Solved(Solution(self._structure, Outcome.NOT_CONVERGED))

    def _linear(self) -> Solved | None:
        exact = self._local.exact
        optimum = solve_linear(exact, self._run)
        found = optimum and self._local.verified(exact, optimum.values, optimum)
        return found.with_bound(found.solution.objective) if found else None

    def _polish(self, point: Vector, proven: bool) -> Solved | None:
        """Converge from a point. One `proven` optimal stands by itself if the local solver does no better."""
        exact = self._local.exact
        found = self._local.solve_from(point, warm=True)
        given = self._local.verified(exact, exact.bounds.clip(point[exact.columns])) if proven else None
        if found and given:
            # The other solver's wider tolerance may gain it this much.
            margin = 1e-5 * max(1e-3, abs(given.solution.objective))
            return found if found.solution.objective <= given.solution.objective + margin else given
        return found or given

    def _climb(self, thorough: bool) -> Solved | None:
        solutions = self._local_solutions(thorough)
        if thorough:
            return min(solutions, key=lambda found: found.solution.objective, default=None)
        return next(solutions, None)

    def _local_solutions(self, thorough: bool) -> Iterator[Solved]:
        has_design = has_failed = has_asked = False
        for rung in self._toolkit.ladder:
            is_rescue = getattr(rung, "rescue", False)
            is_small = len(self._local.exact.columns) <= _SMALL
            if has_failed and not (has_design or has_asked) and (is_rescue or is_small):
                has_asked = True  # more starts are wasted on a structure that is infeasible
                if (is_small or (not self._local.is_rigorous and self._may_try(_PROOF))) and (
                    found := self._ask_for_proof()
                ):
                    has_design = True
                    yield found
            is_rationed = has_asked and not (thorough or is_small) and getattr(rung, "costly", True)
            if (is_rescue and has_design) or (is_rationed and not self._may_try(type(rung).__name__)):
                continue
            for start in self._starts(rung):
                if found := self._local.solve_from(start):
                    self._toolkit.credit[type(rung).__name__] += _CREDIT_FOR_SUCCESS * is_rationed
                    has_design = True
                    yield found
                has_failed |= not found

    def _may_try(self, method: str) -> bool:
        """Whether to spend on a costly method. One that keeps failing is dropped once there is a design."""
        if not self._local.solved:
            return True
        has_credit = self._toolkit.credit[method] >= 0
        self._toolkit.credit[method] -= has_credit
        return has_credit

    def _ask_for_proof(self) -> Solved | None:
        for answer in self._answers(_BRIEF_LOOK, None):
            self._toolkit.credit[_PROOF] += _CREDIT_FOR_SUCCESS * bool(answer.finished or answer.points)
            if answer.bound == math.inf:
                raise InfeasibleError
            if answer.points:
                return self._local.solve_from(self._local.exact.expand(answer.points[0]))
        return None

    def _answers(self, effort: scip.Effort, near: Vector | None) -> Iterator[Answer]:
        exact, own = self._local.exact, self._toolkit.solvers.get("global")
        scaling = scaling_for_proofs(
            exact, (self._local.follow_graph() if near is None else near)[exact.columns]
        )
        if own:
            return borrowed.solve_globally(own, exact, scaling, effort, self._run)
        return scip.solve_globally(exact, scaling, effort, self._run)

    def _starts(self, rung: Initializer) -> Iterator[Vector]:
        try:
            for start in rung.starts(self._local):
                yield np.asarray(start, dtype=float).reshape(self.point.shape)
        except Exception as error:
            cause = describe_exception(error)
            self._run.warn(f"Initializer {type(rung).__name__} failed and was skipped: {cause}.")
