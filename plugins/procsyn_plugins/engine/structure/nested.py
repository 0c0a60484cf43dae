"""A flowsheet whose subproblem is a small MINLP, as with spares (Chen et al., 2022, section 4).

As in DICOPT, a solve for the 0-1 variables alternates with one for all others, until that no longer pays.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import casadi
import numpy as np

from procsyn import Outcome, Solution
from procsyn.search import Answer, Structure, Variant, Vector
from procsyn_plugins.engine.logic import is_logic
from procsyn_plugins.engine.program import Limits, Program
from procsyn_plugins.engine.solvers import scip
from procsyn_plugins.engine.structure.presolve import InfeasibleError, presolve
from procsyn_plugins.engine.structure.reduced import FIXED, Reduced, Substitution
from procsyn_plugins.engine.structure.relaxed import RelaxedProblem
from procsyn_plugins.engine.structure.scaling import Scaling, scaling_for_proofs
from procsyn_plugins.engine.structure.subproblem import Subproblem
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit

_PATIENCE = {False: 1, True: 4}
"""How many proposals in a row may prove worse; with a thorough solve, and without."""
_MOST_PROPOSALS = 20
_HOPELESS = 0.02
"""A proposal that is worse by this share as the plant stands is not worth resizing the plant for."""
_BRIEF = 3.0  # seconds
_EFFORT = scip.Effort(seconds=20.0, nodes=5000)


def subproblem_of(
    toolkit: Toolkit, structure: Structure, solved: Sequence[Solution], near: Vector | None = None
) -> Subproblem | None:
    """None if the logic rules the structure out. Nested columns begin as at `near`, or as in the best."""
    if not toolkit.program.nested.any():
        point = toolkit.logic.point(structure)
        return None if point is None else Subproblem(toolkit, structure, point, solved)
    point = toolkit.logic.point(structure, solved[0].point if near is None and solved else near)
    return None if point is None else NestedSubproblem(toolkit, structure, point, solved)


class NestedSubproblem(Subproblem):
    """What is proven for one setting of the nested columns says nothing of the others, and is dropped."""

    def solve(self, thorough: bool) -> Solved:
        return self._improved(super().solve(thorough), _PATIENCE[thorough])

    def solve_from(self, point: Vector, compiled: RelaxedProblem | None = None) -> Solved:
        return self._improved(super().solve_from(point, compiled), _PATIENCE[False])

    def solve_globally(self, known: Solution, cutoff: float, seconds: float) -> Solved:
        def search() -> Solved:
            program = self._toolkit.program
            whole = presolve(program, self.point, free=program.nested)
            near = self._toolkit.sweep(self.point) if known.point is None else known.point
            sizes, rows = scaling_for_proofs(whole, near[whole.columns])
            scaling = Scaling(np.where(program.nested[whole.columns], 1.0, sizes), rows)
            answers = scip.solve_globally(whole, scaling, scip.Effort(seconds, cutoff=cutoff), self._run)
            *_, last = Answer(-math.inf, [], finished=False), *answers
            if last.bound == math.inf:
                raise InfeasibleError
            found = self._from(whole.expand(last.points[0])) if last.points else self._not_converged()
            return (found if found.design else self._not_converged()).with_bound(last.bound)

        return self._outcome(search)

    def _improved(self, first: Solved, patience: int) -> Solved:
        if first.solution.point is None and self._may_matter:
            first = self._otherwise(first.solution)
        if first.solution.point is None:
            return first
        best, tried, misses = first, [first.solution.point], 0
        while misses < patience and len(tried) < _MOST_PROPOSALS:
            start = np.array(best.solution.point)
            if not (proposal := best_nested(self._toolkit, [Variant(start, {})], [1.0], tried)):
                break
            start[list(proposal)] = list(proposal.values())
            loss = self._toolkit.program.derivatives(start)[0][-1] - best.solution.objective
            if patience == 1 and loss > _HOPELESS * abs(best.solution.objective):
                break
            tried.append(start)
            found = self._from(start)
            is_better = found.solution.objective < best.solution.objective
            best, misses = (found, 0) if is_better else (best, misses + 1)
        return best.with_bound(-math.inf)

    def _otherwise(self, failed: Solution) -> Solved:
        """After a failure at one setting: the opposite extreme, and then a brief look at them all."""
        other = self._toolkit.logic.point(self._structure, np.ones(len(self.point)))
        found = Subproblem(self._toolkit, self._structure, np.array(other), self._local.solved).solve(False)
        return found if found.design else self.solve_globally(failed, math.inf, _BRIEF)

    def _from(self, start: Vector) -> Solved:
        """The optimum near a point, at its own nested columns."""
        nested = self._toolkit.program.nested
        point = np.where(nested, np.round(start), self.point)
        plain = Subproblem(self._toolkit, self._structure, point, self._local.solved)
        as_it_is = self._toolkit.verified(self._structure, np.where(nested, point, start))
        return plain.polish(start) or as_it_is or Solved(Solution(self._structure, Outcome.NOT_CONVERGED))

    @cached_property
    def _may_matter(self) -> bool:
        """Whether they are in rows beside their logic, such as a budget, and so bear on feasibility."""
        program = self._toolkit.program
        return not all(is_logic(program, row) for row in _rows_with_nested(program, self.point))


def best_nested(
    toolkit: Toolkit, variants: Sequence[Variant], weights: Sequence[float], tried: Sequence[Vector]
) -> Mapping[int, float]:
    """The nested columns that are best with all others held, and are not as in a point `tried`."""
    program, point = toolkit.program, variants[0].start
    if not program.nested.any():
        return {}
    problem = _alone(program, point)
    x = problem.x
    objective = sum(w * _objective(program, v) for v, w in zip(variants, weights, strict=True))
    flags = [np.round(other[problem.columns]) for other in tried]
    cuts = casadi.vcat([casadi.SX(0, 1), *(casadi.dot(casadi.DM(1 - 2 * z), x) + z.sum() for z in flags)])
    count, problem = len(problem.rows), problem.with_rows(cuts)
    problem.limits.lower[count:] = 1.0
    problem.bodies[-1] = objective
    rows = scaling_for_proofs(problem, point[problem.columns]).rows
    scaling = Scaling(np.ones(len(problem.columns)), rows)
    for answer in reversed(list(scip.solve_globally(problem, scaling, _EFFORT, toolkit.run))):
        for found in answer.points:
            return dict(zip(problem.columns.tolist(), (np.round(found) + 0.0).tolist(), strict=True))
    return {}


def _rows_with_nested(program: Program, point: Vector) -> list[int]:
    derivatives = program.derivatives
    rows = np.unique(derivatives.rows[program.nested[derivatives.columns]])
    return [row for row in rows[program.in_force(point)[rows]].tolist() if row != program.objective]


def _held(program: Program, point: Vector) -> Substitution:
    nested = program.nested
    return Substitution(
        np.where(nested, np.arange(len(point)), FIXED), nested.astype(float), np.where(nested, 0, point)
    )


def _alone(program: Program, point: Vector) -> Reduced:
    """The problem of the nested columns, with all others as they are at this point."""
    sources, rows = np.zeros((len(point), 2), dtype=np.int64), _rows_with_nested(program, point)
    return Reduced(program, point, _held(program, point), rows, Limits(*program.declared), sources)


def _objective(program: Program, variant: Variant) -> casadi.SX:
    x = _held(program, variant.start).apply(program.x, program.x)
    return program.symbolic(x, program.values_at(variant.parameters))[0][-1]
