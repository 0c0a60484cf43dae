"""Solving one structure: presolve it, then climb the ladder of starts until a point passes the recheck."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from procsyn import Design, Outcome, Run, Solution
from procsyn.errors import describe_exception
from procsyn.search import Initializer, Structure, Vector
from procsyn.status import MAX_RESIDUAL
from procsyn_plugins.engine.ipopt import Ipopt
from procsyn_plugins.engine.linear import solve_linear
from procsyn_plugins.engine.presolve import InfeasibleError, UndefinedError, presolve
from procsyn_plugins.engine.program import Indices, Limits, Mask, Program
from procsyn_plugins.engine.recheck import Recheck
from procsyn_plugins.engine.reduced import Optimum, Reduced
from procsyn_plugins.engine.scip import find_feasible
from procsyn_plugins.engine.species import absent_columns
from procsyn_plugins.engine.sweep import Sweep

_WIDENINGS = 3
_FAILURES_BEFORE_PROOF = 2


@dataclass(frozen=True)
class Solved:
    """A solution with its evidence, and what to tell the user if it is reported."""

    solution: Solution
    design: Design | None = None
    problem: Reduced | None = None
    optimum: Optimum | None = None
    caveat: str = ""


class Toolkit:
    """What the solves of all structures share."""

    def __init__(self, program: Program, run: Run) -> None:
        self.program, self.run = program, run
        flowsheet, columns = program.model.flowsheet, program.columns
        self.species = [
            np.array(
                [columns[id(variable)] for variable in amounts if id(variable) in columns], dtype=np.int64
            )
            for amounts in (flowsheet.species if flowsheet else ())
        ]
        self.sweep, self.recheck = Sweep(program, run), Recheck(program)
        rungs = sorted(
            run.registry.offered("initializers").values(), key=lambda rung: getattr(rung, "order", 0)
        )
        self.ladder: list[Initializer] = [rung() for rung in rungs]


class Subproblem:
    """One structure. It is also the `Attempt` that initializers see."""

    def __init__(
        self, toolkit: Toolkit, structure: Structure, point: Vector, solved: Sequence[Solution]
    ) -> None:
        self._toolkit, self._program, self._run, self._point = toolkit, toolkit.program, toolkit.run, point
        self.structure, self.solved = structure, solved

    def solve(self, thorough: bool) -> Solved:
        """The first start that converges, or with `thorough` the best of them all."""
        best = None
        try:
            if exact := solve_linear(self._exact, self._run):
                best = self._verified(self._exact, exact, proven=True)
            for found in () if best else self._local_solutions():
                if not best or found.solution.objective < best.solution.objective:
                    best = found
                if not thorough:
                    break
        except InfeasibleError:
            return Solved(Solution(self.structure, Outcome.INFEASIBLE, bound=math.inf))
        except UndefinedError as error:
            self._run.warn(
                f"{error} has no value in some structures. Does it divide by a flow that is zero there?"
            )
        return best or Solved(Solution(self.structure, Outcome.NOT_CONVERGED))

    @property
    def variables(self) -> Sequence[Any]:
        return self._program.variables

    @property
    def bounds(self) -> tuple[Vector, Vector]:
        return self._program.box

    def follow_graph(self, known: Solution | None = None) -> Vector:
        return self._cold.copy() if known is None else self._toolkit.sweep(self._point, known.point)

    def least_violation(self, point: Vector) -> Vector:
        problem = self._problem
        found = self._ipopt.least_violation(point[problem.columns], self._guessed, np.ones(len(problem.rows)))
        return problem.expand(found.values)

    @cached_property
    def _cold(self) -> Vector:
        return self._toolkit.sweep(self._point)

    @cached_property
    def _exact(self) -> Reduced:
        """The presolved problem, which proofs are about."""
        return presolve(self._program, self._point)

    @cached_property
    def _problem(self) -> Reduced:
        """The same without absent species, for local solves."""
        exact = self._exact
        start = exact.bounds.clip(self._point[exact.columns])
        if absent := absent_columns(exact, self._toolkit.species, start):
            with suppress(InfeasibleError, UndefinedError):
                return presolve(self._program, self._point, zero=absent)
        return exact

    @cached_property
    def _ipopt(self) -> Ipopt:
        return Ipopt(self._problem, self._run)

    @cached_property
    def _guessed(self) -> Limits:
        return self._problem.bounds.within(self._problem.narrow(self._program.guessed))

    def _local_solutions(self) -> Iterator[Solved]:
        failures, feasible = 0, False
        for start in self._starts():
            if found := self._solve_from(start):
                feasible = True
                yield found
            elif not feasible and (failures := failures + 1) == _FAILURES_BEFORE_PROOF:
                # More starts are wasted on a structure that is infeasible, so ask now.
                witness = find_feasible(self._exact, self._run)
                if witness is not None and (found := self._solve_from(self._exact.expand(witness))):
                    feasible = True
                    yield found

    def _starts(self) -> Iterator[Vector]:
        for rung in self._toolkit.ladder:
            try:
                for start in rung.starts(self):
                    yield np.asarray(start, dtype=float).reshape(self._point.shape)
            except Exception as error:
                self._run.warn(
                    f"Initializer {type(rung).__name__} failed and was skipped: {describe_exception(error)}."
                )

    def _solve_from(self, point: Vector) -> Solved | None:
        """Solve within the guessed bounds, and widen any that the solver ends at."""
        problem, declared = self._problem, self._problem.bounds
        start, best = declared.clip(point[problem.columns]), None
        bounds = Limits(np.minimum(self._guessed.lower, start), np.maximum(self._guessed.upper, start))
        for _ in range(1 + _WIDENINGS):
            optimum = self._ipopt.optimize(start, bounds)
            if optimum.converged and not (found := self._verified(problem, optimum)):
                optimum = self._ipopt.optimize(optimum.values, bounds)  # now scaled for where it ended
                found = self._verified(problem, optimum)
            binding = _at_guess(optimum.values, bounds, declared)
            if optimum.converged and found:
                best = replace(found, caveat=self._caveat(problem.columns[binding]))
            if not binding.any():
                break
            start, bounds = optimum.values, _widened(bounds, declared) if optimum.converged else declared
        return best

    def _verified(self, problem: Reduced, optimum: Optimum, proven: bool = False) -> Solved | None:
        point = problem.expand(optimum.values)
        design = self._toolkit.recheck(point)
        if design.max_residual > MAX_RESIDUAL:
            return None
        objective = self._program.sign * design.objective
        solution = Solution(
            self.structure, Outcome.CONVERGED, objective, objective if proven else -math.inf, point
        )
        return Solved(solution, design, problem, optimum)

    def _caveat(self, at_guess: Indices) -> str:
        if not len(at_guess):
            return ""
        label = self._program.model.label(self.variables[at_guess[0]])
        return (
            f"{label} has no limit, and ends at a guessed one even after that was widened. "
            "The objective may be unbounded: limit a feed, a product or that quantity."
        )


def _at_guess(values: Vector, bounds: Limits, declared: Limits) -> Mask:
    low, high = (
        np.isclose(values, side, rtol=1e-3, atol=0.0) & (side != true)
        for side, true in zip(bounds, declared, strict=True)
    )
    return low | high  # type: ignore[no-any-return]


def _widened(bounds: Limits, declared: Limits) -> Limits:
    lower = np.where(bounds.lower > 0, bounds.lower / 10, bounds.lower * 10)
    upper = np.where(bounds.upper < 0, bounds.upper / 10, bounds.upper * 10)
    return Limits(np.maximum(lower, declared.lower), np.minimum(upper, declared.upper))
