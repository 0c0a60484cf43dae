"""Costs, kept by unit and by kind."""

from collections.abc import Iterator

from procsyn import Expression, Problem
from procsyn.errors import located
from procsyn.graph.elements import Charge
from procsyn.quantities import conversion

REVENUE, CAPITAL = "revenue", "capital"
UTILITIES = ("heating", "cooling")
"""These kinds are costs of running however they are stated, as capital is always a fixed one."""


class Ledger:
    """Every cost of the plant.

    Attributes:
        per_year: Turns USD/yr into the problem's cost measure.
        per_second: Turns USD/s into it.
        capital_charge: The share of an investment that is charged each year.
    """

    def __init__(self, problem: Problem) -> None:
        measure = problem.measures.cost if problem.measures else "USD/yr"
        with located("The measure of cost"):
            self.per_year = 1 / conversion(measure, "USD/yr", problem.seconds_per_year)[0]
        self.per_second = self.per_year * problem.seconds_per_year
        is_discounted = problem.objective == "net present value"
        self.capital_charge = 1 / problem.economics.annuity if is_discounted else problem.capital_charge
        self.entries: list[Charge] = []

    def amounts(self, owner: str | None = None, kind: str | None = None) -> Iterator[Expression]:
        """The amounts of one kind, or of every kind but revenue, for the plant or within one unit."""
        for entry in self.entries:
            within = owner is None or f"{entry.owner}.".startswith(f"{owner}.")
            if within and (entry.kind != REVENUE if kind is None else entry.kind == kind):
                yield entry.amount
