"""The rungs of the ladder of starting points."""

from collections.abc import Iterator
from itertools import product
from typing import ClassVar

import numpy as np

from procsyn import hookimpl
from procsyn.search import Attempt, Initializer, Vector

_RESTARTS = 3
_MAGNITUDES = np.geomspace(1e2, 1e8, 13)
_MOST_TO_HAND_OVER = 500
"""With more variables, writing out property equations for another solver takes a minute."""


class Nearest:
    """The solved structure that differs in the fewest choices, with its new units started from the graph."""

    name: ClassVar[str] = "nearest"
    order: ClassVar[float] = 10.0

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        if known := [*filter(None, [attempt.given]), *attempt.solved]:
            distances = np.abs(np.array([solution.structure for solution in known]) - attempt.structure)
            yield attempt.follow_graph(known[int(distances.sum(axis=1).argmin())])


class AlongGraph:
    """A pass from the feeds to the products. A model without a graph starts from its own values."""

    name: ClassVar[str] = "graph"
    order: ClassVar[float] = 20.0

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        yield attempt.follow_graph()


class Staged:
    """The stages of Ma et al. (2021, section 5.1), for rigorous models.

    The pass along the graph solves the reactors and flashes, then each column, with the recycles open. A
    simulation closes them, and a small optimization around it moves the handles to meet the specifications.
    From there the objective is lowered in short steps.
    """

    name: ClassVar[str] = "staged"
    order: ClassVar[float] = 25.0
    costly: ClassVar[bool] = False
    rescue: ClassVar[bool] = True

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        if attempt.is_rigorous and (steady := attempt.simulate(attempt.follow_graph())) is not None:
            yield attempt.descend(attempt.meet_specifications(steady))


class Magnitudes:
    """A handle with neither a value nor limits, tried at rising sizes. A little heat boils no cold liquid."""

    name: ClassVar[str] = "magnitudes"
    order: ClassVar[float] = 27.0
    costly: ClassVar[bool] = False
    rescue: ClassVar[bool] = True

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        point, (lower, upper) = attempt.follow_graph(), attempt.bounds
        unset = [j for j in attempt.handles if abs(point[j]) < 1e-6 and upper[j] - lower[j] > _MAGNITUDES[-1]]
        unset = [j for j in unset if attempt.is_rigorous or lower[j] < 0]
        for size, column, sign in product(_MAGNITUDES, unset, (1, -1)):
            if not lower[column] < sign * size < upper[column]:
                continue
            if (steady := attempt.simulate(attempt.follow_graph_with(column, sign * size))) is not None:
                yield attempt.meet_specifications(steady)


class Continuation:
    """The end of a path on which the equations are brought, step by step, from where the graph left them."""

    name: ClassVar[str] = "continuation"
    order: ClassVar[float] = 30.0
    rescue: ClassVar[bool] = True

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        if (point := attempt.continuation(attempt.follow_graph())) is not None:
            yield point


class Elastic:
    """The point of least violation near the pass along the graph."""

    name: ClassVar[str] = "elastic"
    order: ClassVar[float] = 40.0
    costly: ClassVar[bool] = False
    rescue: ClassVar[bool] = True

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        yield attempt.least_violation(attempt.follow_graph())


class Restarts:
    """Random points, seeded by the structure: anywhere in a modest range, else near the graph's value."""

    name: ClassVar[str] = "restarts"
    order: ClassVar[float] = 50.0

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        centre, (lower, upper) = attempt.follow_graph(), attempt.bounds
        generator = np.random.default_rng([len(centre), *map(abs, attempt.structure)])
        if attempt.is_rigorous:  # only the handles are random, and the rest is simulated
            centre[attempt.handles] *= generator.lognormal(sigma=0.3, size=len(attempt.handles))
            if (steady := attempt.simulate(np.clip(centre, lower, upper))) is not None:
                yield steady
            return
        reach = 10 * np.maximum(np.abs(centre), 1.0)
        for _ in range(_RESTARTS):
            yield generator.uniform(np.maximum(lower, centre - reach), np.minimum(upper, centre + reach))


class SecondSolver:
    """Where POUNCE, a second interior-point solver, ends from the pass along the graph."""

    name: ClassVar[str] = "second-solver"
    order: ClassVar[float] = 60.0
    rescue: ClassVar[bool] = True

    def starts(self, attempt: Attempt) -> Iterator[Vector]:
        if attempt.is_rigorous and len(attempt.variables) > _MOST_TO_HAND_OVER:
            return
        if (point := attempt.second_opinion(attempt.follow_graph())) is not None:
            yield point


@hookimpl
def procsyn_initializers() -> list[type[Initializer]]:
    """The built-in rungs."""
    return [Nearest, AlongGraph, Staged, Magnitudes, Continuation, Elastic, Restarts, SecondSolver]
