"""A run with scenarios or spares: the search, and the solves that say what each is worth.

Each step starts from the one before, which is a design for it too. The design for the mean values starts the
two-stage search, and that one's design starts each scenario's own.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from procsyn import Design, Problem, Result, Run, Search, Stop
from procsyn.options import name_of
from procsyn.pipeline import model_for_search
from procsyn.run import Stopped
from procsyn.search import Strategy, Vector
from procsyn_plugins.engine.identity import digest, fingerprint_of_problem
from procsyn_plugins.execution.journal import Journal
from procsyn_plugins.strategies.auto import Auto
from procsyn_plugins.strategies.benders import Benders
from procsyn_plugins.uncertainty import checking
from procsyn_plugins.uncertainty.comparing import as_built, with_foresight, without_spares
from procsyn_plugins.uncertainty.concluding import Found
from procsyn_plugins.uncertainty.decomposed import Decomposed
from procsyn_plugins.uncertainty.extensive import MOST_COPIES, prefix
from procsyn_plugins.uncertainty.operating import Operator, Plan
from procsyn_plugins.uncertainty.recourse import in_scenario, mean_of
from procsyn_plugins.uncertainty.reliability import Reliability
from procsyn_plugins.uncertainty.scenarios import Scenario, Scenarios

_LARGEST_FOR_AUTO = {False: 1500, True: 20_000}
"""With more variables in all scenarios together, `auto` decomposes. Rigorous models gain less by it."""
_AFTER_THE_MEAN, _AFTER_THE_SEARCH = 0.7, 0.2
"""The shares of a time limit that are kept back."""


def study(problem: Problem, strategy: Strategy, run: Run) -> Result:
    """For a problem with scenarios, reliability or both."""
    declared, scenarios, one = problem.feature(Scenarios), [Scenario("", 1.0, {})], problem
    if declared:
        one = in_scenario(problem, declared, mean_of(every := declared.in_numbers(problem)))
        declared, scenarios = (None, scenarios) if declared.mean else (declared, every)
    if problem.is_refined:
        run.note("With scenarios or spares, shortcut units are not replaced by rigorous ones.")
    model = model_for_search(one, run)
    if declared:
        checking.check_parameters(problem, declared, scenarios, model, run)
        if idle := checking.unused(model, list(declared.parameters)):
            run.warn(f"Nothing in the model depends on these uncertain parameters: {idle}.")
        run.resource(Journal).begin(lambda: digest(fingerprint_of_problem(one, run), declared))
    found = Found(problem, declared, run)
    steps = _Steps(found, scenarios, strategy)
    return found.result(run.registry.first("solve", Result, model=model, strategy=steps, run=run))


class _Steps:
    """The strategy that the model of a single scenario is solved with."""

    def __init__(self, found: Found, scenarios: Sequence[Scenario], strategy: Strategy) -> None:
        self.name = name_of(strategy)
        self._problem, self._declared, self._run = found.problem, found.declared, found.run
        self._found, self._scenarios, self._strategy = found, scenarios, strategy
        self._stop: Stop | None = None

    def run(self, search: Search) -> Stop | None:
        operator = self._found.operator = Operator(search, self._scenarios)
        plans = self._two_stages(operator) if self._declared else self._one_stage(operator)
        if plans and self._problem.feature(Reliability):
            self._value_spares(operator, plans)
        if plans and self._declared:
            self._run.announce("wait and see")
            self._found.figures.foresight = with_foresight(operator, plans[0])
        return self._stop

    def _one_stage(self, operator: Operator) -> list[Plan]:
        """Like the next three, it returns the top designs."""
        with self._sparing(_AFTER_THE_SEARCH):
            self._stop = self._strategy.run(operator.search)
        top = operator.search.ranked()[: self._run.top]
        return list(filter(None, (operator.plan([np.array(solution.point)]) for solution in top)))

    def _two_stages(self, operator: Operator) -> list[Plan]:
        search, run, strategy = operator.search, self._run, self._strategy
        is_rigorous = search.model.flowsheet is not None and search.model.flowsheet.is_rigorous
        count, size = len(self._scenarios), len(search.variables)
        if self.name == "auto" and (count * size > _LARGEST_FOR_AUTO[is_rigorous] or count > MOST_COPIES):
            run.note(f"auto chose benders: {count} scenarios of {size} variables.")
            strategy = Benders()
        decomposes = getattr(strategy, "decomposes", False)
        notes = list(run.notes)
        with run.showing("mean values"), self._sparing(_AFTER_THE_MEAN):
            (Auto() if decomposes and is_rigorous else strategy).run(search)
        run.notes[:], self._stop, known = notes, None, None
        for best in search.ranked()[:1]:
            self._found.figures.as_built = as_built(operator, np.array(best.point))
            known = operator.plan(self._found.figures.as_built.points)
        solve = self._decompose if decomposes else self._solve_whole
        plans = solve(operator, strategy, known)
        if not plans and self._stop in (None, Stop.FINISHED):
            run.announce("each scenario alone")
            self._found.unserved.extend(checking.unserved(operator))
        return plans

    def _decompose(self, operator: Operator, strategy: Strategy, known: Plan | None) -> list[Plan]:
        decomposed: Any = Decomposed(operator, self._run)
        self._found.decomposed = decomposed
        if known:
            decomposed.start_from(known)
        with self._sparing(_AFTER_THE_SEARCH):
            list(decomposed.solve_all(s.structure for s in operator.search.ranked()[: self._run.top]))
            self._stop = strategy.run(decomposed)
        return [decomposed.plans[solution.structure] for solution in decomposed.ranked()[: self._run.top]]

    def _solve_whole(self, operator: Operator, strategy: Strategy, known: Plan | None) -> list[Plan]:
        run, names = self._run, [variable.name for variable in operator.search.variables]
        points = known.points if known else [np.array(s.point) for s in operator.search.ranked()[:1]]
        start = {
            prefix(place) + name: number
            for place in range(len(self._scenarios) if points else 0)
            for name, number in zip(names, points[place % len(points)].tolist(), strict=True)
        }
        given, run.start = run.start, {}
        try:
            model = model_for_search(self._problem, run)
            with run.keeping_back(_AFTER_THE_SEARCH):
                full = self._found.full = run.registry.first(
                    "solve", Result, model=model, strategy=_From(start, strategy), run=run
                )
        finally:
            run.start = given
        self._stop = full.stop
        return list(filter(None, (operator.plan(_points(operator, names, d)) for d in full.designs)))

    def _value_spares(self, operator: Operator, plans: Sequence[Plan]) -> None:
        self._run.announce("without spares")
        single = without_spares(self._found.decomposed or Decomposed(operator, self._run), operator, plans)
        self._found.figures.without_spares = single
        if single and not self._declared and single.expected < plans[0].expected:
            operator.search.offer(single.points[0])

    @contextmanager
    def _sparing(self, share: float) -> Iterator[None]:
        """Cut a step short, once it has a design, to leave this share of the time limit."""
        self._stop = Stop.TIME_LIMIT
        with suppress(Stopped), self._run.keeping_back(share):
            yield
        self._run.checkpoint()


@dataclass(frozen=True, eq=False)
class _From:
    """A strategy, after a first solve from a point that is known by its variables' names."""

    start: dict[str, float]
    then: Strategy

    name: ClassVar[str] = "scenarios"

    def run(self, search: Search) -> Stop | None:
        if self.start:
            search.offer(np.array([self.start.get(variable.name, np.nan) for variable in search.variables]))
        return self.then.run(search)


def _points(operator: Operator, names: Sequence[str], design: Design) -> list[Vector]:
    start = operator.search.start.tolist()
    return [
        np.array([inner.point.get(name, usual) for name, usual in zip(names, start, strict=True)])
        for inner in design.scenarios.values()
    ]
