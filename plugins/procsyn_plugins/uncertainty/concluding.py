"""From what the steps of a run have found, as far as they got, to its result."""

import math
from dataclasses import dataclass, field, replace

from procsyn import Problem, Result, Run, Status, Stop
from procsyn.status import decide
from procsyn_plugins.engine.failures import failure, listed
from procsyn_plugins.uncertainty import summary
from procsyn_plugins.uncertainty.decomposed import Decomposed
from procsyn_plugins.uncertainty.operating import Operator
from procsyn_plugins.uncertainty.reliability import Reliability
from procsyn_plugins.uncertainty.scenarios import Scenario, Scenarios


@dataclass
class Found:
    """What the steps fill in.

    Attributes:
        decomposed: The search, if it went scenario by scenario.
        full: The result of the model of all scenarios, if that was solved instead.
        unserved: The scenarios without a design even by themselves, and whether that is proven.
    """

    problem: Problem
    declared: Scenarios | None
    run: Run
    operator: Operator | None = None
    decomposed: Decomposed | None = None
    full: Result | None = None
    figures: summary.Figures = field(default_factory=summary.Figures)
    unserved: list[tuple[Scenario, bool]] = field(default_factory=list)

    def result(self, at_mean: Result) -> Result:
        """However the steps ended."""
        operator, result = self.operator, at_mean
        if self.declared and not (operator is None and at_mean.status is Status.INFEASIBLE):
            result = self._diagnosed(replace(self.full or self._of_plans(at_mean), stop=at_mean.stop))
        if operator is None or not result.designs:
            return result
        if self.declared:
            self.figures.at_mean = at_mean.designs[0] if at_mean.designs else None
            figures = summary.stochastic(self.problem, self.declared, operator, result, self.figures)
            result = replace(result, stochastic=figures)
        if self.problem.feature(Reliability):
            result = replace(result, reliability=summary.reliability(operator, result, self.figures))
        return result

    def _of_plans(self, at_mean: Result) -> Result:
        decomposed, operator = self.decomposed, self.operator
        counts = dict.fromkeys(at_mean.structures, 0)
        result = replace(
            at_mean,
            status=Status.UNKNOWN,
            objective=None,
            bound=None,
            designs=[],
            structures=counts,
            exhaustive=False,
            history=[],
            failures=[],
        )
        if decomposed is None or operator is None:
            return result
        designs = [
            operator.design(decomposed.plans[s.structure]) for s in decomposed.ranked()[: self.run.top]
        ]
        search = operator.search
        solved = {solution.structure: solution.bound for solution in decomposed.solved()}
        is_all = at_mean.stop is Stop.FINISHED and all(s in solved for s in search.structures())
        best = operator.sign * designs[0].objective if designs else None
        status, bound = decide(
            best, min(solved.values(), default=math.inf) if is_all else -math.inf, self.run.gap
        )
        return replace(
            result,
            status=status,
            objective=designs[0].objective if designs else None,
            bound=None if bound is None else operator.sign * bound,
            designs=designs,
            structures=decomposed.counts,
            exhaustive=is_all,
            history=decomposed.history.entries(),
            failures=[failure(search.choices, search.variables, s) for s in listed(decomposed.solved())],
            conflicts=[f"at the mean values, {line}" for line in at_mean.conflicts if not designs],
        )

    def _diagnosed(self, result: Result) -> Result:
        if not self.unserved or not self.declared:
            return result
        lines = [summary.unserved(self.problem, self.declared, *found) for found in self.unserved]
        is_proven = any(proven for _, proven in self.unserved)
        status = Status.INFEASIBLE if is_proven else result.status
        return replace(result, status=status, conflicts=[*lines, *(self.full.conflicts if self.full else ())])
