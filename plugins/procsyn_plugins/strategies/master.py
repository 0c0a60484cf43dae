"""Mixed-integer linear problems over the structures: set covering, and the outer-approximation master."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from procsyn import Search, Solution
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


class _Tangent(NamedTuple):
    """``sum(coefficient * column) <= limit`` in the model's own scale, and the column that loosens it."""

    row: Row
    size: float
    allowance: int


class Master(StructureProblem):
    """Outer approximation with an augmented penalty (Viswanathan and Grossmann, 1990).

    A tangent of a nonconvex row can cut off good designs. So each is moved out until it admits every
    known solution, and may be violated further at a price of `penalty` times its multiplier. The
    master's objective is then an estimate and not a bound.
    """

    def __init__(self, search: Search, penalty: float) -> None:
        model = search.linear_model()
        super().__init__(search, model)
        self._penalty = penalty
        self._tangents: list[_Tangent] = []
        self._points: list[list[float]] = []
        self.milp.set_option("mip_pool_soft_limit", 1)  # cutting planes do little for big-M rows
        self.milp.set_option("mip_pscost_minreliable", 0)
        self.milp.set_costs({len(model.lower) - 1: 1.0})
        for row in model.rows:
            self.milp.add(self._scaled(row)[0])

    def learn(self, solution: Solution) -> None:
        """Exclude a solved structure, and add its tangents."""
        self.exclude(solution.structure)
        if solution.point is None:
            return
        self._points.append([*solution.point.tolist(), solution.objective])
        self._admit(self._tangents, self._points[-1:])
        new = [self._add(side) for row in self._search.tangents(solution) for side in _upper_limits(row)]
        self._admit(new, self._points)
        self._tangents += new

    def _add(self, tangent: Row) -> _Tangent:
        row, size = self._scaled(tangent)
        price = self._penalty * max(tangent.multiplier * size / self._sizes[-1], 1e-3)
        slack, allowance = self.milp.add_column(0, math.inf, price), self.milp.add_column(0, 0)
        self.milp.add(row._replace(coefficients={**row.coefficients, slack: -1.0, allowance: -1.0}))
        return _Tangent(tangent, size, allowance)

    def _admit(self, tangents: Iterable[_Tangent], points: Sequence[Sequence[float]]) -> None:
        for row, size, allowance in tangents:
            for point in (point for point in points if row.when is None or point[row.when] > 0.5):
                excess = (sum(c * point[column] for column, c in row.coefficients.items()) - row.upper) / size
                if excess > self.milp.upper[allowance] + 1e-9:
                    self.milp.set_bounds(allowance, 0.0, excess)


def _upper_limits(row: Row) -> Iterator[Row]:
    """Each side that a row limits, as an upper limit."""
    if row.upper < math.inf:
        yield row._replace(lower=-math.inf)
    if row.lower > -math.inf:
        negated = {column: -c for column, c in row.coefficients.items()}
        yield row._replace(coefficients=negated, lower=-math.inf, upper=-row.lower)
