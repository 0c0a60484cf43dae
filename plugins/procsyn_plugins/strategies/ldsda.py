"""Logic-based discrete steepest descent (Liñán et al., 2020; Bernal et al., 2022)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import ClassVar, NamedTuple

from procsyn import Outcome, ProblemError, Search, Solution, Stop
from procsyn.search import Choice, Structure

Move = Mapping[int, int]
"""A step along each of some axes."""

_MOST_AXES_FOR_DIAGONALS = 12


class Axis(NamedTuple):
    """An ordered choice: one integer, or 0-1 choices of which exactly one is taken, in the order declared."""

    places: tuple[int, ...]

    def moved(self, structure: Structure, step: int, choices: Sequence[Choice]) -> dict[str, int] | None:
        """The choices to fix for a step; None if it leaves the range."""
        values = [structure[place] for place in self.places]
        if len(values) == 1:
            choice = choices[self.places[0]]
            return (
                {choice.name: values[0] + step} if choice.lower <= values[0] + step <= choice.upper else None
            )
        position = values.index(1) + step if 1 in values else (0 if step > 0 else len(values) - 1)
        return {choices[self.places[position]].name: 1} if 0 <= position < len(values) else None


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
            move, current = found
            while further := _steepest(search, axes, current, [move]):  # the line search
                current = further[1]
        return Stop.ITERATION_LIMIT


def ordered_choices(search: Search) -> list[Axis]:
    """The axes of a model, read from its logic."""
    places = {choice.column: place for place, choice in enumerate(search.choices)}
    binary = {choice.column for choice in search.choices if choice.lower >= 0 and choice.upper <= 1}
    taken: set[int] = set()
    axes = []
    for row in search.linear_model().logic:
        members = [column for column, c in row.coefficients.items() if c == 1]
        parents = [c for c in row.coefficients.values() if c != 1]
        is_one_of = row.lower == row.upper == 1 - len(parents) and parents in ([], [-1]) and row.when is None
        if is_one_of and len(members) > 1 and binary.issuperset(members) and taken.isdisjoint(members):
            axes.append(Axis(tuple(places[column] for column in members)))
            taken.update(members)
    rest = (choice for choice in search.choices if choice.column not in taken and choice.lower < choice.upper)
    return axes + [Axis((places[choice.column],)) for choice in rest]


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


def _jumps(axes: Sequence[Axis]) -> Iterator[Move]:
    for index, axis in enumerate(axes):
        yield from ({index: sign * step} for step in range(2, min(len(axis.places), 8)) for sign in (1, -1))


def _steepest(
    search: Search, axes: Sequence[Axis], current: Solution, moves: Sequence[Move]
) -> tuple[Move, Solution] | None:
    """The move that improves most, if any does."""
    reached: dict[Structure, Move] = {}
    for move in moves:
        parts = [axes[index].moved(current.structure, step, search.choices) for index, step in move.items()]
        if None not in parts:
            fixed = {name: value for part in parts if part for name, value in part.items()}
            if (structure := next(search.structures(fixed, near=current.structure), None)) is not None:
                reached.setdefault(structure, move)
    best = min(search.solve_all(reached), key=lambda solution: solution.objective, default=current)
    improves = best.objective < current.objective - 1e-8 * abs(current.objective)
    return (reached[best.structure], best) if improves else None
