"""Mixed-integer linear problems over the structures: set covering, and the outer-approximation master."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from procsyn import Search
from procsyn.search import LinearModel, Row, Structure
from procsyn_plugins.highs import Milp, Verdict


class Proposal(NamedTuple):
    """A structure, and the objective that the linear problem expects of it."""

    structure: Structure
    objective: float


class StructureProblem:
    """A MILP over the allowed structures, from which structures can be excluded one by one.

    Continuous columns are divided by the size of their bounds, and rows by their largest coefficient.
    """

    def __init__(self, search: Search, model: LinearModel) -> None:
        self._search = search
        sizes = np.maximum(np.abs(model.lower), np.abs(model.upper))
        sizes[list(model.integer)] = 1.0
        self._sizes = np.where(sizes > 0, sizes, 1.0)
        self._sizes[-1] = max([abs(solution.objective) for solution in search.ranked()], default=0.0) or 1.0
        self.milp = Milp(model.lower / self._sizes, model.upper / self._sizes, model.integer)
        for row in model.logic:
            self.milp.add(row)
        self._bits = [
            self._binary_digits(choice.column, choice.lower, choice.upper) for choice in search.choices
        ]

    def exclude(self, structure: Structure) -> None:
        """Add an integer cut: at least one binary digit of one choice must differ."""
        cut = {
            column: -1.0 if (value - (choice.lower if bits != [choice.column] else 0)) >> place & 1 else 1.0
            for choice, value, bits in zip(self._search.choices, structure, self._bits, strict=True)
            for place, column in enumerate(bits)
        }
        self.milp.add(Row(cut, 1 + sum(c for c in cut.values() if c < 0), math.inf))

    def propose(self) -> Proposal | None:
        """The best structure left; None if there is none, or if the solver fails."""
        if self.milp.solve(self._search.time_left) is not Verdict.OPTIMAL:
            return None
        point = self.milp.point
        structure = tuple(round(point[choice.column]) for choice in self._search.choices)
        return Proposal(structure, self.milp.objective * self._sizes[-1])

    def _binary_digits(self, column: int, lower: int, upper: int) -> list[int]:
        if (lower, upper) == (0, 1):
            return [column]
        bits = [self.milp.add_column(0, 1, integer=True) for _ in range((upper - lower).bit_length())]
        self.milp.add(
            Row({column: 1.0} | {bit: -(2.0**place) for place, bit in enumerate(bits)}, lower, lower)
        )
        return bits

    def _scaled(self, row: Row) -> tuple[Row, float]:
        terms = {column: c * self._sizes.item(column) for column, c in row.coefficients.items()}
        size = max(map(abs, terms.values()), default=0.0) or 1.0
        return Row(
            {column: c / size for column, c in terms.items()}, row.lower / size, row.upper / size, row.when
        ), size


class Master(StructureProblem):
    """Outer approximation with an augmented penalty (Viswanathan and Grossmann, 1990).

    A tangent of a nonconvex row can cut off good designs. So each may be violated, at a price of
    `penalty` times its multiplier, and the master's objective is an estimate and not a bound.
    """

    def __init__(self, search: Search, penalty: float) -> None:
        model = search.linear_model()
        super().__init__(search, model)
        self._penalty = penalty
        self.milp.set_costs({len(model.lower) - 1: 1.0})
        for row in model.rows:
            self.milp.add(self._scaled(row)[0])

    def add_tangents(self, tangents: Iterable[Row]) -> None:
        """Add linearizations, each with a slack on each side that it limits."""
        for tangent in tangents:
            row, size = self._scaled(tangent)
            price = self._penalty * max(tangent.multiplier * size / self._sizes[-1], 1e-3)
            if row.upper < math.inf:
                slack = self.milp.add_column(0, math.inf, price)
                self.milp.add(Row({**row.coefficients, slack: -1.0}, -math.inf, row.upper, row.when))
            if row.lower > -math.inf:
                slack = self.milp.add_column(0, math.inf, price)
                self.milp.add(Row({**row.coefficients, slack: 1.0}, row.lower, math.inf, row.when))
