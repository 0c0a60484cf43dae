"""What is asked of a true model, and what it answers."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Literal, NamedTuple, Protocol, TypeAlias

from procsyn import Run
from procsyn_plugins.surrogates.fitting.box import Box

Point: TypeAlias = tuple[float, ...]


class Request(NamedTuple):
    """The outputs "at" a point, or at the feasible point that is "nearest" to it."""

    kind: Literal["at", "nearest"]
    point: Point


class Sample(NamedTuple):
    """The values at a point, or else why there are none."""

    point: Point
    values: Mapping[str, float]
    failure: str = ""


Evaluate: TypeAlias = Callable[[Request], Sample]


class Truth(Protocol):
    """A model that can be sampled. What it answers depends on the request alone."""

    @property
    def box(self) -> Box: ...

    @property
    def identity(self) -> str | None:
        """A digest that changes with the model or its ranges. With None its samples are not kept."""

    @property
    def has_equations(self) -> bool:
        """Whether it can find the nearest feasible point itself, and `identity` has seen all of it."""

    @property
    def precision(self) -> float:
        """The relative difference within which two of its answers are the same."""

    @property
    def recipe(self) -> Callable[[Run], Evaluate]:
        """Makes the evaluating function on a worker. It is pickled."""

    def evaluating(self, run: Run) -> AbstractContextManager[Evaluate]:
        """The same for this process."""


def rounded(point: object) -> Point:
    """To twelve digits, so that a point that is computed again is found among the kept ones."""
    return tuple(float(f"{x:.12g}") for x in point)  # type: ignore[attr-defined]
