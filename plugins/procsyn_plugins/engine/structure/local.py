"""Local solves of one structure. This is also the `Attempt` that initializers see."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from procsyn import Solution
from procsyn.search import Structure, Vector
from procsyn_plugins.backends.outside import find_solver
from procsyn_plugins.engine.program import Indices, Limits, Mask
from procsyn_plugins.engine.solvers import borrowed
from procsyn_plugins.engine.solvers.ipopt import Ipopt
from procsyn_plugins.engine.structure.duality import duality_gap
from procsyn_plugins.engine.structure.hybrid import Hybrid
from procsyn_plugins.engine.structure.presolve import presolve
from procsyn_plugins.engine.structure.reduced import Optimum, Reduced
from procsyn_plugins.engine.structure.scaling import scaling_at
from procsyn_plugins.engine.structure.species import without_absent_species
from procsyn_plugins.engine.structure.toolkit import Solved, Toolkit

_WIDENINGS, _RESCALINGS = 3, 4
_DIVERGED = 1e18
_STEEP = 100.0
_STUCK = 0.01
_CONTINUATION_SOLVES = 6


class LocalProblem:
    """A structure's presolved problem, and the ways to a local optimum of it."""

    def __init__(
        self,
        toolkit: Toolkit,
        structure: Structure,
        point: Vector,
        solved: Sequence[Solution],
        zero: Sequence[int] = (),
    ) -> None:
        """The columns `zero` are held at zero in local solves."""
        self._zero = zero
        self._toolkit, self._program, self._run, self._point = toolkit, toolkit.program, toolkit.run, point
        self.structure, self.solved = structure, solved

    @cached_property
    def exact(self) -> Reduced:
        """The presolved problem, which proofs are about."""
        return presolve(self._program, self._point)

    @cached_property
    def reach(self) -> Limits:
        """What the specifications leave of each column's bounds. Set it to spare a presolve."""
        return self.exact.reach

    @property
    def variables(self) -> Sequence[Any]:
        return self._program.variables

    @property
    def given(self) -> Solution | None:
        return self._toolkit.given

    @property
    def bounds(self) -> tuple[Vector, Vector]:
        return self._program.box

    @property
    def is_rigorous(self) -> bool:
        return self._program.is_rigorous

    @property
    def handles(self) -> Sequence[int]:
        return self._problem.columns[self._hybrid.handles].tolist()  # type: ignore[no-any-return]

    def simulate(self, point: Vector) -> Vector | None:
        values = self._hybrid.simulate(point[self._problem.columns])
        return None if values is None else self._problem.expand(values)

    def meet_specifications(self, point: Vector) -> Vector:
        return self._problem.expand(self._hybrid.meet_specifications(point[self._problem.columns]))

    def descend(self, point: Vector) -> Vector:
        return self._problem.expand(self._hybrid.descend(point[self._problem.columns], self._ipopt))

    def follow_graph(self, known: Solution | None = None) -> Vector:
        return (
            self._cold.copy() if known is None else self._toolkit.sweep(self._point, known.point, self._box)
        )

    def follow_graph_with(self, handle: int, setting: float) -> Vector:
        box = Limits(*(side.copy() for side in self._box))
        box.lower[handle] = box.upper[handle] = setting
        return self._toolkit.sweep(self._point, None, box)

    def least_violation(self, point: Vector) -> Vector:
        problem = self._problem
        found = self._ipopt.least_violation(point[problem.columns], self._guessed, np.ones(len(problem.rows)))
        return problem.expand(found.values)

    def continuation(self, point: Vector) -> Vector | None:
        problem, (lower, upper) = self._problem, self._problem.limits
        values = self._guessed.clip(point[problem.columns])
        bodies = np.nan_to_num(problem.derivatives(values)[0][:-1], posinf=0.0, neginf=0.0)
        excess, done, stride = bodies - problem.limits.clip(bodies), 0.0, 0.3
        for _ in range(_CONTINUATION_SOLVES):
            if (aim := done + stride) >= 1:
                break
            found = self._ipopt.optimize(
                values, self._guessed, Limits(lower + (1 - aim) * excess, upper + (1 - aim) * excess)
            )
            if found.converged:
                values, done = found.values, aim
            elif (stride := stride / 3) < 0.1:
                return None
        return problem.expand(values)

    def second_opinion(self, point: Vector) -> Vector | None:
        pounce = find_solver("nlp", "pounce")
        pounce.options["max_iter"] = 300
        found = self._borrow(pounce, self._guessed.clip(point[self._problem.columns]), self._guessed)
        return self._problem.expand(found.values) if found.converged else None

    def solve_from(self, point: Vector, warm: bool = False) -> Solved | None:
        """Solve within the guessed bounds, and widen any that the solver ends at.

        A `warm` start is taken to be close to an optimum, and is not first moved into the interior.
        """
        problem, declared = self._problem, self._problem.bounds
        start, best = declared.clip(point[problem.columns]), None
        bounds = Limits(np.minimum(self._guessed.lower, start), np.maximum(self._guessed.upper, start))
        for _ in range(1 + _WIDENINGS):
            optimum, found = self._without_easing(*self._optimize(start, bounds, warm), bounds)
            if (is_huge := abs(optimum.values) > _DIVERGED).any():
                self._run.warn(self._caveat(problem.columns[is_huge]))
            binding = at_guess(optimum.values, bounds, declared)
            if found and binding.any():
                best = replace(found, caveat=self._caveat(problem.columns[binding]))
            elif found:
                return self._with_convex_bound(found, optimum)
            elif not binding.any():
                return best or self._solve_at_zero_size(start, optimum.values)
            start, bounds = optimum.values, _widened(bounds, declared) if optimum.converged else declared
        return best

    def verified(self, problem: Reduced, values: Vector, optimum: Optimum | None = None) -> Solved | None:
        """The solution at these values, if Pyomo agrees that they are feasible."""
        if (found := self._toolkit.verified(self.structure, problem.expand(values))) is None:
            return None
        is_huge = abs(values) > _DIVERGED
        caveat = self._caveat(problem.columns[is_huge]) if is_huge.any() else ""
        return replace(found, multipliers=problem.multipliers(optimum) if optimum else None, caveat=caveat)

    @cached_property
    def _box(self) -> Limits:
        return Limits(*map(self.reach.clip, self._program.box))

    @cached_property
    def _cold(self) -> Vector:
        return self._toolkit.sweep(self._point, box=self._box)

    @cached_property
    def _problem(self) -> Reduced:
        """The same without absent species."""
        return without_absent_species(self.exact, self._zero)

    @cached_property
    def _hybrid(self) -> Hybrid:
        return Hybrid(self._problem, self._guessed, self._run)

    @cached_property
    def _ipopt(self) -> Ipopt:
        return Ipopt(self._problem, self._run)

    @cached_property
    def _guessed(self) -> Limits:
        return self._problem.bounds.within(self._problem.narrow(self._program.guessed))

    def _optimize(self, start: Vector, bounds: Limits, warm: bool) -> tuple[Optimum, Solved | None]:
        """A solve, repeated while it was scaled for a start that proves to be far away."""
        own, best = self._toolkit.solvers.get("nlp"), None
        for attempt in range(_RESCALINGS):
            optimum = self._borrow(own, start, bounds) if own else self._by_ipopt(start, bounds, warm)
            if not optimum.converged:
                break
            if found := self.verified(self._problem, optimum.values, optimum):
                best = optimum, found
                is_precise = optimum.precision < 4e-5 * max(abs(found.solution.objective), 1e-3)
                if (is_precise or attempt) and (abs(optimum.values) < 1e6 * np.maximum(abs(start), 1)).all():
                    break
            start, warm = optimum.values, True
        return best or (optimum, None)

    def _without_easing(
        self, optimum: Optimum, found: Solved | None, bounds: Limits
    ) -> tuple[Optimum, Solved | None]:
        """If a variable that only eases the solve has stuck above zero, the better of two solves."""
        is_easing = self._program.easing[self._problem.columns]
        if found and (optimum.values[is_easing] > _STUCK).any():
            again, sharp = self._optimize(np.where(is_easing, 0.0, optimum.values), bounds, warm=True)
            if sharp and sharp.solution.objective < found.solution.objective:
                return again, sharp
        return optimum, found

    def _by_ipopt(self, start: Vector, bounds: Limits, warm: bool) -> Optimum:
        if warm or not self.is_rigorous:
            return self._ipopt.optimize(start, bounds, kind="warm" if warm else "cold")
        direct = self._ipopt.optimize(start, bounds, kind="brief")
        found = direct if direct.converged else self._ipopt.approach(start, bounds)
        return found if found.converged else direct

    def _solve_at_zero_size(self, start: Vector, end: Vector) -> Solved | None:
        """Finish a solve that stalled on a size near zero, where a power law has no finite slope.

        Held at exactly zero, the size leaves the problem and takes the slope with it.
        """
        problem, derivatives = self._problem, self._problem.derivatives
        sizes, row_sizes = scaling_at(problem, start)
        is_tiny = (problem.bounds.lower == 0) & (end < 1e-4 * sizes)
        slopes = (
            derivatives(np.where(is_tiny, 0.0, end))[1]
            * sizes[derivatives.columns]
            / row_sizes[derivatives.rows]
        )
        steep = np.unique(derivatives.columns[~(abs(slopes) < _STEEP) & is_tiny[derivatives.columns]])
        if self._zero or not len(steep):
            return None
        face = LocalProblem(
            self._toolkit, self.structure, self._point, self.solved, problem.columns[steep].tolist()
        )
        return face.solve_from(problem.expand(end))

    def _borrow(self, solver: Any, start: Vector, bounds: Limits) -> Optimum:
        scaling = scaling_at(self._problem, start)
        return borrowed.solve_locally(solver, self._problem, scaling, start, bounds, self._run)

    def _with_convex_bound(self, found: Solved, optimum: Optimum) -> Solved:
        """A local optimum of a convex problem is global."""
        exact = self.exact
        if self._problem is not exact or not self._toolkit.analysis.convex(
            [*exact.rows, self._program.objective]
        ):
            return found
        return found.with_bound(found.solution.objective - duality_gap(exact, optimum))

    def _caveat(self, at_guess: Indices) -> str:
        label = self._program.model.label(self.variables[at_guess[0]])
        where = f"A variable of {label.owner!r}" if label.owner else label.text
        return (
            f"{where} keeps growing, beyond any limit that was tried. "
            "The objective may be unbounded: limit that quantity, or what drives it."
        )


def at_guess(values: Vector, bounds: Limits, declared: Limits) -> Mask:
    low, high = (
        np.isclose(values, side, rtol=1e-3, atol=0.0) & (side != true)
        for side, true in zip(bounds, declared, strict=True)
    )
    return low | high  # type: ignore[no-any-return]


def _widened(bounds: Limits, declared: Limits) -> Limits:
    lower = np.where(bounds.lower > 0, bounds.lower / 10, bounds.lower * 10)
    upper = np.where(bounds.upper < 0, bounds.upper / 10, bounds.upper * 10)
    return Limits(np.maximum(lower, declared.lower), np.minimum(upper, declared.upper))
