"""Which designs are refined how far, and the result that comes of it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from procsyn import Design, Problem, Result, Run, Status, Unit
from procsyn.run import Stopped
from procsyn_plugins.refinement.replacing import replacements
from procsyn_plugins.refinement.solving import solve_again


@dataclass
class _Candidate:
    """A design of the search, and what has become of it."""

    rank: int
    shortcut: Design
    units: dict[str, Unit]
    rigorous: Design | None = None
    has_failed: bool = False


def refined(problem: Problem, result: Result, run: Run) -> Result:
    """The result with rigorous designs, and without what was proven of the shortcut model."""
    result = replace(result, status=Status.FEASIBLE if result.designs else Status.UNKNOWN, bound=None)
    candidates = [
        _Candidate(rank, design, replacements(problem, design))
        for rank, design in enumerate(result.designs, 1)
    ]
    if not any(candidate.units for candidate in candidates):
        return result
    refinement = _Refinement(problem, result, candidates, run)
    with suppress(Stopped, KeyboardInterrupt):
        refinement.carry_out()
        return refinement.result()
    return replace(refinement.result(), stop=run.stop_reason)


class _Refinement:
    def __init__(self, problem: Problem, result: Result, candidates: list[_Candidate], run: Run) -> None:
        self._problem, self._result, self._candidates, self._run = problem, result, candidates, run

    def carry_out(self) -> None:
        """In the order of the shortcut ranking, so that a time limit costs the least promising."""
        for candidate in self._candidates:
            if not candidate.units:
                candidate.rigorous = candidate.shortcut
        for candidate in self._candidates:
            if candidate.units:
                self._solve(candidate)

    def result(self) -> Result:
        """What is known so far."""
        ranked = self._ranked()
        designs = [c.rigorous for c in ranked if c.rigorous] or self._result.designs
        failed = sum(candidate.has_failed for candidate in self._candidates)
        counts = dict(self._result.structures)
        counts["converged"] -= failed
        counts["not_converged"] += failed
        if not ranked:
            self._run.warn("No design was solved with rigorous units: these are the shortcut designs.")
        order = [candidate.rank for candidate in ranked]
        return replace(
            self._result,
            objective=designs[0].objective,
            designs=designs,
            structures=counts,
            exhaustive=False,
            refinement={
                "designs": [_entry(candidate, order) for candidate in self._candidates],
                "ranking_changed": order != sorted(order),
            },
        )

    def _solve(self, candidate: _Candidate) -> None:
        def show() -> None:
            self._run.announce(f"refine design {candidate.rank}", {"converged": len(self._ranked())})

        show()
        candidate.rigorous = solve_again(self._problem, candidate.shortcut, candidate.units, self._run, show)
        self._run.checkpoint()
        candidate.has_failed = candidate.rigorous is None

    def _ranked(self) -> list[_Candidate]:
        costs = {c.rank: self._cost(c.rigorous) for c in self._candidates if c.rigorous}
        return [self._candidates[rank - 1] for rank in sorted(costs, key=costs.__getitem__)]

    def _cost(self, design: Design) -> float:
        return design.objective if self._result.sense == "min" else -design.objective


def _entry(candidate: _Candidate, order: list[int]) -> dict[str, Any]:
    rigorous = candidate.rigorous
    return {
        "shortcut_rank": candidate.rank,
        "shortcut_objective": candidate.shortcut.objective,
        "rigorous_rank": order.index(candidate.rank) + 1 if rigorous else None,
        "rigorous_objective": rigorous.objective if rigorous else None,
        "outcome": "converged" if rigorous else "not_converged" if candidate.has_failed else "not_tried",
        "selected": list(candidate.shortcut.selected),
    }
