"""What the strategies that claim a bound share: their options, and settling structures globally."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from procsyn import ProblemError, Search
from procsyn.search import Structure


@dataclass(frozen=True)
class Proving:
    """Options of a search that prunes by valid bounds.

    Attributes:
        subproblems: "global" or "local". Local ones prove a structure's optimum only if it is convex.
        seconds_per_structure: The most that one global solve may take.
        give_up_after: How many global solves may run out of time before no more are tried.
        max_iterations: The most structures to solve.
    """

    subproblems: str = "global"
    seconds_per_structure: float = 5.0
    give_up_after: int = 2
    max_iterations: int = 2000

    def __post_init__(self) -> None:
        if self.subproblems not in ("global", "local"):
            raise ProblemError(f"subproblems is 'global' or 'local'; got {self.subproblems!r}.")
        if not (self.seconds_per_structure > 0 and self.give_up_after > 0 and self.max_iterations > 0):
            raise ProblemError("seconds_per_structure, give_up_after and max_iterations must be above zero.")

    def settle(self, search: Search, deadline: float = math.inf) -> None:
        """Solve globally each structure that could still be better than its local solution, best first.

        This comes last, when the cutoff is tightest and most structures need no global solve at all.
        """
        unsettled = 0
        for solution in (
            sorted(search.solved(), key=lambda s: s.objective) if self.subproblems == "global" else ()
        ):
            if search.is_settled(solution):
                continue
            seconds = min(self.seconds_per_structure, deadline - time.monotonic())
            if seconds <= 0 or unsettled >= self.give_up_after:
                search.note(
                    "Some structures were not solved globally in the time allowed, so a gap may remain."
                )
                return
            unsettled += not search.is_settled(search.solve_globally(solution.structure, seconds))


def unsolved(search: Search) -> Iterator[Structure]:
    """The allowed structures that have not been solved."""
    solved = {solution.structure for solution in search.solved()}
    return (structure for structure in search.structures() if structure not in solved)
