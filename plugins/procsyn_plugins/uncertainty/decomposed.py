"""A search in which solving a structure means designing it for all scenarios, by decomposition."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from procsyn import Outcome, Run, Solution
from procsyn.search import Structure, Vector
from procsyn.status import tolerance
from procsyn_plugins.engine.history import History
from procsyn_plugins.execution.journal import Journal, as_numbers, as_text
from procsyn_plugins.uncertainty.operating import Operator, Plan
from procsyn_plugins.uncertainty.sizing import Sizing

_ROUNDS_OF_SPARES = 4


class Sized(NamedTuple):
    """What came of a structure. The bound is a proven one."""

    outcome: Outcome
    plan: Plan | None = None
    bound: float = -math.inf


class Decomposed:
    """Stands in for the `Search` of the mean values, which still supplies the master's rows and tangents.

    Attributes:
        plans: That of each structure that has converged.
    """

    def __init__(self, operator: Operator, run: Run) -> None:
        self._operator, self._search, self._run = operator, operator.search, run
        self._journal = run.resource(Journal)
        self._solved: dict[Structure, Solution] = {}
        self._known: dict[Structure, Plan] = {}
        self.plans: dict[Structure, Plan] = {}
        self.history = History(run, operator.sign)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._search, name)

    @property
    def counts(self) -> dict[str, int]:
        """How many structures have each outcome."""
        counted = Counter(solution.outcome for solution in self._solved.values())
        return {outcome.value: counted[outcome] for outcome in Outcome}

    def start_from(self, plan: Plan) -> None:
        """Let its structure start from a plan. That is a design too, should time run out first."""
        structure = self._operator.structure(plan.points[0])
        self._known = {structure: plan}
        self._record(self._search.solve(structure), Sized(Outcome.CONVERGED, plan))

    def solve(self, structure: Structure, *, thorough: bool = False, cold: bool = False) -> Solution:
        if structure not in self._solved or structure in self._known:
            with self._run.showing(None):
                at_mean = self._search.solve(structure)
                key = self._journal.key("plan", *structure)
                if (found := self._journal.recall(key, self._recalled)) is None:
                    found = self._size(at_mean)
                    self._journal.keep(key, lambda: _entry(found))
            if self._known.pop(structure, None) is None or found.plan:
                self._record(at_mean, found)
        return self._solved[structure]

    def solve_all(self, structures: Iterable[Structure]) -> Iterator[Solution]:
        structures = list(structures)
        with self._run.showing(None):
            at_mean = list(self._search.solve_all(structures))
        for solution in sorted(at_mean, key=lambda s: s.objective):  # the likely best tighten the cutoff
            self.solve(solution.structure)
        return map(self.solve, structures)

    def solved(self) -> Sequence[Solution]:
        return list(self._solved.values())

    def ranked(self) -> Sequence[Solution]:
        converged = (self._solved[structure] for structure in self.plans)
        return sorted(converged, key=lambda s: (float(f"{s.objective:.8g}"), sum(s.structure), s.structure))

    def cutoff(self, rank: int | None = None) -> float:
        ranked, rank = self.ranked(), rank or self._search.top
        if len(ranked) < rank:
            return math.inf
        return ranked[rank - 1].objective - 0.5 * tolerance(ranked[rank - 1].objective, self._run.gap, 1.0)

    def size(self, starts: Sequence[Vector], cutoff: float, known: Plan | None = None) -> Sized:
        """Design a structure with the spares that it has, from a start for each scenario."""
        points, foresight = self._served(starts)
        if isinstance(points, Outcome):
            return _without_plan(points)
        sizing = Sizing(self._operator, points, foresight)
        is_out = foresight >= cutoff  # even with sizes of its own for each scenario
        if (plan := sizing.plan(-math.inf if is_out else cutoff, known)) is None:
            return Sized(Outcome.NOT_CONVERGED)
        bound = max(foresight, sizing.bound()) if self._is_convex else -math.inf
        return Sized(Outcome.CONVERGED, plan, min(bound, plan.expected))

    @cached_property
    def _is_convex(self) -> bool:
        """In every scenario. Never with spares, whose availability multiplies."""
        search = self._search
        others = (search.with_parameters(values) for values in self._operator.values)
        return search.traits.convex and all(other.traits.convex for other in others)

    def _size(self, at_mean: Solution) -> Sized:
        first = self._alone(at_mean.structure, 0) if self._operator.may_serve_otherwise(at_mean) else at_mean
        if first.point is None:
            return _without_plan(first.outcome)
        known, starts = self._known.get(first.structure), [first.point] * len(self._operator.scenarios)
        found = self.size(starts, math.inf if known else self.cutoff(), known)
        return found._replace(plan=self._with_best_spares(found.plan)) if found.plan else found

    def _with_best_spares(self, plan: Plan) -> Plan:
        operator = self._operator
        for _ in range(_ROUNDS_OF_SPARES):
            if (points := operator.renested(plan.points)) is None:
                break
            other = Sizing(operator, points, plan.expected).plan(self.cutoff(), operator.plan(points))
            if other is None or other.expected >= plan.expected:
                break
            plan = other
        return plan

    def _served(self, starts: Sequence[Vector]) -> tuple[Any, float]:
        """A point for each scenario by itself, and their expectation; or why one has none."""
        operator, points, expected = self._operator, [], 0.0
        for place, found in enumerate(operator.run_freely(starts)):
            if found.point is None:
                alone = self._alone(operator.structure(starts[0]), place)
                if alone.point is None:
                    return alone.outcome, math.inf
                found = operator.run_one(operator.with_decisions(alone.point, starts[0]), place)
            if found.point is None:
                return Outcome.NOT_CONVERGED, math.inf
            points.append(found.point)
            expected += operator.weights[place] * found.objective
        return points, expected

    def _alone(self, structure: Structure, place: int) -> Solution:
        """By the whole ladder of starts, which may also prove it infeasible."""
        return self._search.with_parameters(self._operator.values[place]).solve(structure)

    def _record(self, at_mean: Solution, found: Sized) -> None:
        objective = found.plan.expected if found.plan else math.inf
        solution = replace(at_mean, outcome=found.outcome, objective=objective, bound=found.bound)
        self._solved[at_mean.structure] = solution if found.plan else replace(solution, point=None)
        if found.plan:
            self.plans[at_mean.structure] = found.plan
        self.history.add(solution)
        best = [self._operator.sign * solution.objective for solution in self.ranked()[:1]]
        self._run.announce("benders", self.counts, *best)

    def _recalled(self, entry: Any) -> Sized | None:
        points = [as_numbers(text, len(self._search.variables)) for text in entry["points"]]
        plan = self._operator.plan([point for point in points if point is not None]) if points else None
        return None if points and not plan else Sized(Outcome(entry["outcome"]), plan, float(entry["bound"]))


def _without_plan(outcome: Outcome) -> Sized:
    return Sized(outcome, None, math.inf if outcome is Outcome.INFEASIBLE else -math.inf)


def _entry(found: Sized) -> dict[str, Any]:
    points = [as_text(point) for point in found.plan.points] if found.plan else []
    return {"outcome": found.outcome, "bound": repr(float(found.bound)), "points": points}
