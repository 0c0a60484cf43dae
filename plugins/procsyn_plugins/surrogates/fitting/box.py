"""The ranges of a surrogate's inputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from procsyn import ProblemError
from procsyn.search import Vector

MOST_INPUTS = 30


class Input(NamedTuple):
    """An input, and its limits in its `measure`."""

    name: str
    low: float
    high: float
    measure: str = ""


@dataclass(frozen=True)
class Box:
    """Points are rows, with a column for each input."""

    inputs: Sequence[Input]

    def __post_init__(self) -> None:
        if not 1 <= len(self.inputs) <= MOST_INPUTS:
            raise ProblemError(f"Give from 1 to {MOST_INPUTS} inputs a Range; got {len(self.inputs)}.")
        for name, low, high, _ in self.inputs:
            if not -np.inf < low < high < np.inf:
                raise ProblemError(f"Input {name!r}: Its range, from {low:g} to {high:g}, has no room.")

    @cached_property
    def low(self) -> Vector:
        return np.array([entry.low for entry in self.inputs], dtype=float)

    @cached_property
    def high(self) -> Vector:
        return np.array([entry.high for entry in self.inputs], dtype=float)

    @cached_property
    def size(self) -> Vector:
        """The largest magnitude of each input. Formulas divide by it, which keeps their terms near one."""
        return np.maximum(abs(self.low), abs(self.high))

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.inputs]

    def to_cube(self, points: Vector) -> Vector:
        """With each range mapped onto 0 to 1. Distances are measured there."""
        return (points - self.low) / (self.high - self.low)

    def from_cube(self, points: Vector) -> Vector:
        return self.low + points * (self.high - self.low)

    def latin_hypercube(self, count: int, generator: np.random.Generator) -> Vector:
        """One point in each of `count` equal slices of every range."""
        # SciPy's own takes half a second to import.
        slices = generator.permuted(np.tile(np.arange(count), (len(self.inputs), 1)), axis=1).T
        return self.from_cube((slices + generator.random(slices.shape)) / count)

    def describe(self, point: Sequence[float]) -> str:
        """A point for a message."""
        pairs = zip(self.inputs, point, strict=True)
        return ", ".join(f"{entry.name} = {x:.6g} {entry.measure}".rstrip() for entry, x in pairs)
