"""The search context: it solves, caches and ranks structures for a strategy, and assembles the result."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from procsyn import Outcome, ProblemError, Result, Solution, Stop
from procsyn.errors import describe_exception, unknown_name
from procsyn.model import Model
from procsyn.options import name_of
from procsyn.run import Run, Stopped
from procsyn.search import Choice, LinearModel, Row, Strategy, Structure
from procsyn.status import decide
from procsyn_plugins.engine import approximation, conflicts
from procsyn_plugins.engine.logic import Logic
from procsyn_plugins.engine.program import Program
from procsyn_plugins.engine.subproblem import Solved, Subproblem, Toolkit

_STRUCTURES_EXPLAINED = 4


class SearchContext:
    """The `Search` that strategies receive."""

    def __init__(self, program: Program, run: Run) -> None:
        self._program, self._run = program, run
        self._logic, self._toolkit = Logic(program, run), Toolkit(program, run)
        self._solved: dict[Structure, Solved] = {}
        self._thorough: set[Structure] = set()
        self._bound_on_rest = -math.inf

    @property
    def model(self) -> Model:
        return self._program.model

    @property
    def choices(self) -> Sequence[Choice]:
        return self._program.choices

    @property
    def top(self) -> int:
        return self._run.top

    def structures(self, fixed: Mapping[str, int] | None = None) -> Iterator[Structure]:
        columns = {choice.name: choice.column for choice in self.choices}
        for name in fixed or {}:
            if name not in columns:
                raise unknown_name("choice", name, columns)
        return self._logic.structures({columns[name]: int(value) for name, value in (fixed or {}).items()})

    def neighbours(self, structure: Structure) -> Iterator[Structure]:
        return self._logic.neighbours(structure)

    def solve(self, structure: Structure, *, thorough: bool = False) -> Solution:
        self._run.checkpoint()
        structure = tuple(map(int, structure))
        known = self._solved.get(structure)
        if known and not (thorough and self._may_improve(known.solution)):
            return known.solution
        point = self._logic.point(structure)
        if point is None:  # not a structure of this problem, so it is not counted
            return Solution(structure, Outcome.INFEASIBLE, bound=math.inf)
        others = [solution for solution in self.ranked() if solution.structure != structure]
        found = Subproblem(self._toolkit, structure, point, others).solve(thorough)
        if thorough:
            self._thorough.add(structure)
        if not known or found.solution.objective < known.solution.objective:
            self._solved[structure] = found
        best = min(solved.solution.objective for solved in self._solved.values())
        self._run.announce("solve", self._counts(), self._program.sign * best if best < math.inf else None)
        return self._solved[structure].solution

    def solve_all(self, structures: Iterable[Structure]) -> Iterator[Solution]:
        return map(self.solve, structures)

    def ranked(self) -> Sequence[Solution]:
        converged = (solved.solution for solved in self._solved.values() if solved.design)
        # Structures that tie but for rounding are listed simplest first.
        return sorted(
            converged, key=lambda solution: (float(f"{solution.objective:.8g}"), sum(solution.structure))
        )

    def linear_model(self) -> LinearModel:
        points = [solution.point for solution in self.ranked() if solution.point is not None]
        return approximation.linear_model(self._program, self._logic, points)

    def tangents(self, solution: Solution) -> Sequence[Row]:
        solved = self._solved.get(solution.structure)
        if not solved or not solved.problem or not solved.optimum:
            return []
        return list(approximation.tangents(solved.problem, solved.optimum))

    def report_bound(self, bound: float) -> None:
        self._bound_on_rest = max(self._bound_on_rest, bound)

    def note(self, text: str) -> None:
        self._run.note(text)

    def time_left(self) -> float:
        return self._run.time_left()

    def conduct(self, strategy: Strategy) -> Result:
        """Run the strategy. However it ends, the designs found so far are returned."""
        exhaustive, reasons = False, [str(label) for label in self._logic.conflict()]
        try:
            stop = Stop.FINISHED if reasons else self._run_strategy(strategy)
            exhaustive = all(structure in self._solved for structure in self.structures())
            if not exhaustive:
                self._run.checkpoint()  # a strategy may return by itself when no time is left
        except (Stopped, KeyboardInterrupt):
            stop = self._run.stop_reason
        if self._solved and not self.ranked():
            with suppress(Stopped, KeyboardInterrupt):
                reasons = self._explain()
        return self._result(stop, exhaustive, reasons)

    def _run_strategy(self, strategy: Strategy) -> Stop:
        try:
            return Stop(strategy.run(self) or Stop.FINISHED)
        except ProblemError:
            raise
        except Exception as error:
            self._run.warn(f"Strategy {name_of(strategy)!r} failed: {describe_exception(error)}.")
            return Stop.ERROR

    def _may_improve(self, solution: Solution) -> bool:
        is_open = solution.outcome is Outcome.CONVERGED and solution.bound < solution.objective
        return is_open and solution.structure not in self._thorough

    def _explain(self) -> list[str]:
        failed = list(self._solved)
        sample = failed[:: math.ceil(len(failed) / _STRUCTURES_EXPLAINED)]
        points = [point for point in map(self._logic.point, sample) if point is not None]
        return conflicts.explain(self._toolkit, points)

    def _counts(self) -> dict[str, int]:
        counts = Counter(solved.solution.outcome for solved in self._solved.values())
        return {outcome.value: counts[outcome] for outcome in Outcome}

    def _result(self, stop: Stop, exhaustive: bool, reasons: list[str]) -> Result:
        sign, designs = self._program.sign, []
        for solution in self.ranked()[: self.top]:
            solved = self._solved[solution.structure]
            assert solved.design
            assert solution.point is not None
            designs.append(self._toolkit.recheck.describe(solution.point, solved.design))
            if solved.caveat:
                self._run.warn(solved.caveat)
        bounds = [solved.solution.bound for solved in self._solved.values()]
        bound = min([math.inf if exhaustive else self._bound_on_rest, *bounds])
        status, valid = decide(sign * designs[0].objective if designs else None, bound, self._run.gap)
        return Result(
            status=status,
            stop=stop,
            sense="min" if sign > 0 else "max",
            objective=designs[0].objective if designs else None,
            bound=None if valid is None else sign * valid,
            designs=designs,
            structures=self._counts(),
            exhaustive=exhaustive,
            conflicts=reasons,
            objective_name=self.model.objective_name,
            measures=self.model.measures,
        )
