"""Logic-based discrete steepest descent (Liñán et al., 2020; Bernal et al., 2022)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import ClassVar

from procsyn import Outcome, ProblemError, Search, Solution, Stop
from procsyn.search import Structure
from procsyn_plugins.strategies.axes import Axis, ordered_choices

Move = Mapping[int, int]
"""A step along each of some axes."""

_MOST_AXES_FOR_DIAGONALS = 12


@dataclass(frozen=True)
class Ldsda:
    """Descend over ordered choices, such as stage counts and feed positions, to a discrete local optimum.

    Attributes:
        diagonals: When no step along one axis improves, try steps along two at once.
        max_iterations: The most descents.
    """

    name: ClassVar[str] = "ldsda"
    diagonals: bool = True
    max_iterations: int = 500

    def __post_init__(self) -> None:
        if self.max_iterations < 1:
            raise ProblemError("max_iterations must be 1 or more.")

    def run(self, search: Search) -> Stop | None:
        axes = ordered_choices(search)
        search.note(f"ldsda found {len(axes)} ordered choice{'s' * (len(axes) != 1)}.")
        single = [{index: step} for index in range(len(axes)) for step in (1, -1)]
        pairs = (
            combinations(range(len(axes)), 2)
            if self.diagonals and len(axes) <= _MOST_AXES_FOR_DIAGONALS
            else ()
        )
        double = [
            dict(zip(pair, steps, strict=True)) for pair in pairs for steps in product((1, -1), repeat=2)
        ]
        current = _first_design(search, self.max_iterations)
        for _ in range(self.max_iterations):
            if current is None:
                return None
            # A failed structure or a ridge can hide a better one further along an axis, so those come last.
            found = _steepest(search, axes, current, single) or _steepest(search, axes, current, double)
            found = found or _steepest(search, axes, current, list(_jumps(axes)))
            if found is None:
                return None
            current = _line_search(search, axes, *found)
        return Stop.ITERATION_LIMIT


def _first_design(search: Search, most: int) -> Solution | None:
    """Start from the first allowed structure, and spread out from it until one converges."""
    queue = [next(search.structures())]
    seen = set(queue)
    for structure in queue:
        if (solution := search.solve(structure)).outcome is Outcome.CONVERGED:
            return solution
        fresh = [other for other in search.neighbours(structure) if other not in seen]
        if not fresh and structure == queue[-1]:
            fresh = [
                other for other in [next((s for s in search.structures() if s not in seen), None)] if other
            ]
        queue += fresh[: max(0, most - len(queue))]
        seen.update(fresh)
    return None


def _line_search(search: Search, axes: Sequence[Axis], move: Move, current: Solution) -> Solution:
    """Go on in a direction, in strides that double while they improve and halve when they do not."""
    stride, growth = 1, 2
    while stride:
        longer = {index: stride * step for index, step in move.items()}
        if further := _steepest(search, axes, current, [longer]):
            current, stride = further[1], stride * growth
        else:
            stride, growth = stride // 2, 1
    return current


def _jumps(axes: Sequence[Axis]) -> Iterator[Move]:
    for index, axis in enumerate(axes):
        yield from ({index: sign * step} for step in range(2, min(axis.alternatives, 8)) for sign in (1, -1))


def _steepest(
    search: Search, axes: Sequence[Axis], current: Solution, moves: Sequence[Move]
) -> tuple[Move, Solution] | None:
    """The move that improves most, if any does."""
    reached: dict[Structure, Move] = {}
    for move in moves:
        parts = [axes[index].moved(current.structure, step) for index, step in move.items()]
        if None not in parts:
            fixed = {name: value for part in parts if part for name, value in part.items()}
            if (structure := next(search.structures(fixed, near=current.structure), None)) is not None:
                reached.setdefault(structure, move)
    best = min(search.solve_all(reached), key=lambda solution: solution.objective, default=current)
    improves = best.objective < current.objective - 1e-8 * abs(current.objective)
    return (reached[best.structure], best) if improves else None
