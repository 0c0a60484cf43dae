"""What strategies and initializers work with. Objectives here are always minimized."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from procsyn.model import Model
from procsyn.result import Stop

Vector: TypeAlias = NDArray[np.float64]

Structure: TypeAlias = tuple[int, ...]
"""The value of every discrete decision, in the order of `Search.choices`."""


class Choice(NamedTuple):
    """A discrete decision: its name, its limits (0 and 1 for a unit) and its column in linear models."""

    name: str
    lower: int
    upper: int
    column: int


class Outcome(StrEnum):
    """How the solve of one structure ended. Only a proof makes it infeasible."""

    CONVERGED = "converged"
    INFEASIBLE = "infeasible"
    NOT_CONVERGED = "not_converged"


@dataclass(frozen=True)
class Solution:
    """A solved structure.

    Attributes:
        objective: Infinite unless it converged. The negative of an objective that the user maximizes.
        bound: A proven lower bound on the objective of this structure.
        point: The value of every column, if it converged.
    """

    structure: Structure
    outcome: Outcome
    objective: float = math.inf
    bound: float = -math.inf
    point: Vector | None = field(default=None, compare=False, repr=False)


class Row(NamedTuple):
    """``lower <= sum(coefficient * column) <= upper``, in force while the 0-1 column `when` is one.

    A tangent carries the size of its constraint's multiplier.
    """

    coefficients: Mapping[int, float]
    lower: float
    upper: float
    when: int | None = None
    multiplier: float = 0.0


@dataclass(frozen=True)
class LinearModel:
    """The linear part of a model. Its last column is the objective, which a row or tangents bound below.

    Attributes:
        lower: Finite for every column but the last. Some may be guesses, so they support no proof.
        upper: Likewise.
        integer: The columns that take whole values.
        logic: Rows over integer columns alone, which define the allowed structures.
        rows: The other linear rows.
        nonlinear: The 0-1 columns that switch nonlinear rows on.
    """

    lower: Vector
    upper: Vector
    integer: Sequence[int]
    logic: Sequence[Row]
    rows: Sequence[Row]
    nonlinear: Sequence[int]


class Search(Protocol):
    """A strategy's view of a run. It caches, verifies and ranks whatever is solved through it.

    When time runs out or the user interrupts, its methods end the strategy and the designs are kept.
    """

    @property
    def model(self) -> Model:
        """The model being solved. Leave it unchanged."""

    @property
    def choices(self) -> Sequence[Choice]:
        """The discrete decisions."""

    @property
    def top(self) -> int:
        """How many designs the user asked for."""

    def structures(self, fixed: Mapping[str, int] | None = None) -> Iterator[Structure]:
        """Lazily yield each structure that the logic allows, with the named choices fixed."""

    def neighbours(self, structure: Structure) -> Iterator[Structure]:
        """Yield the allowed structures that change one choice by one, and what the logic then forces."""

    def solve(self, structure: Structure, *, thorough: bool = False) -> Solution:
        """Optimize one structure. `thorough` tries every start and keeps the best, not the first."""

    def solve_all(self, structures: Iterable[Structure]) -> Iterator[Solution]:
        """Optimize independent structures, yielding their solutions in order."""

    def ranked(self) -> Sequence[Solution]:
        """The converged solutions so far, best first."""

    def linear_model(self) -> LinearModel:
        """The logic and the linear constraints. Missing bounds are guessed from the solutions so far."""

    def tangents(self, solution: Solution) -> Sequence[Row]:
        """The nonlinear rows and objective linearized at a solution, each on the side of its multiplier."""

    def report_bound(self, bound: float) -> None:
        """Hand in a proven lower bound for all structures not yet solved; +inf if none is feasible."""

    def note(self, text: str) -> None:
        """Tell the user something about the search."""

    def time_left(self) -> float:
        """Seconds that remain: infinite without a limit, and zero once the user has interrupted."""


class Strategy(Protocol):
    """A way to search. As a dataclass, its fields are its options.

    It may set a class attribute `form` to ask the reformulate stage for something other than "gdp".
    """

    name: ClassVar[str]

    def run(self, search: Search) -> Stop | None:
        """Search. Return `Stop.ITERATION_LIMIT` if that is what ended it."""


class Attempt(Protocol):
    """An initializer's view of the structure to be started. Points have one value for each column."""

    @property
    def structure(self) -> Structure:
        """The structure."""

    @property
    def variables(self) -> Sequence[Any]:
        """The Pyomo variable of each column."""

    @property
    def solved(self) -> Sequence[Solution]:
        """The converged solutions of other structures."""

    @property
    def bounds(self) -> tuple[Vector, Vector]:
        """Lower and upper bounds, guesses included. They may be infinite."""

    def follow_graph(self, known: Solution | None = None) -> Vector:
        """A point from a pass along the flowsheet, keeping `known` for the units that it has."""

    def least_violation(self, point: Vector) -> Vector:
        """The point that an elastic problem reaches from this one."""


class Initializer(Protocol):
    """One rung of the ladder of starts. Rungs are tried by rising `order` until a start converges."""

    name: ClassVar[str]
    order: ClassVar[float]

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        """Yield starting points, the most promising first."""
