"""The declaration of scenarios."""

import math
import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar, Self, TypedDict, Unpack

from procsyn import Feature, Problem, ProblemError, Value
from procsyn.errors import located
from procsyn.graph.values import Symbol
from procsyn.quantities import split_quantity
from procsyn_plugins.uncertainty.levels import Levels, combined
from procsyn_plugins.uncertainty.rows import Scenario, checked
from procsyn_plugins.uncertainty.sampling import Distribution, sampled

__all__ = ["Scenario", "Scenarios"]

_LIKE_A_FILE = re.compile(r"[/\\]|\.[^\W\d]\w*$")


class _Options(TypedDict, total=False):
    unmet: Mapping[str, Value]
    shared: Sequence[str]
    mean: bool
    enabled: bool


@dataclass(frozen=True)
class Scenarios(Feature):
    """Uncertain parameters. The structure and the sizes serve all scenarios, and the operation adapts.

    Attributes:
        table: The scenarios. Their probabilities sum to one.
        unmet: For a product, the price of each mol (or kg, or J) by which it falls short of its flow.
        shared: Further variables that cannot adapt, as "unit.variable" or a shared variable's name.
        mean: Design for the mean values alone.

    >>> Scenarios([("low", 0.4, {"demand": 80}), ("high", 0.6, {"demand": 120})]).parameters
    ['demand']
    """

    name: ClassVar[str] = "scenarios"

    table: Sequence[Scenario]
    unmet: Mapping[str, Value] = field(default_factory=dict, kw_only=True, hash=False)
    shared: Sequence[str] = field(default=(), kw_only=True)
    mean: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        with located("Scenarios"):
            object.__setattr__(self, "table", checked(self.table))
            object.__setattr__(self, "shared", _names(self.shared))
            _check_prices(self.unmet)

    @classmethod
    def levels(cls, levels: Mapping[str, Levels], **options: Unpack[_Options]) -> Self:
        """Every combination of independent levels. Those in a list are equally likely.

        >>> Scenarios.levels({"demand": {"1 kmol/s": 0.4, "2 kmol/s": 0.6}, "price": [3, 4]}).table[0][:2]
        ('demand 1 kmol/s, price 3', 0.2)
        """
        with located("Scenarios"):
            table = combined(levels)
        return cls(table, **options)

    @classmethod
    def sample(
        cls,
        distributions: Mapping[str, Distribution],
        count: int = 30,
        seed: int = 0,
        **options: Unpack[_Options],
    ) -> Self:
        """A Latin hypercube of `count` equally likely scenarios. The same seed gives the same ones.

        >>> from procsyn_plugins.uncertainty import Uniform
        >>> sorted(int(row.values["price"]) for row in Scenarios.sample({"price": Uniform(0, 4)}, 4).table)
        [0, 1, 2, 3]
        """
        with located("Scenarios"):
            table = sampled(distributions, count, seed)
        return cls(table, **options)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        sheet: str | None = None,
        decimal: str | None = None,
        *,
        parameters: Collection[str] = (),
        **options: Unpack[_Options],
    ) -> Self:
        """From a CSV, text or .xlsx table. docs/scenario-tables.md says what is accepted.

        Args:
            path: A row for each scenario, and a column for each parameter; optionally name and probability.
            sheet: The worksheet, if several hold a table.
            decimal: "point" or "comma", if the file does not settle what 1,000 means.
            parameters: The problem's, so that a column "Product price" is read as `product_price`.

        Raises:
            ProblemError: With the row, the column and the remedy of each fault.
        """
        from procsyn_plugins.uncertainty.reading import read_table

        return cls(read_table(Path(path), sheet, decimal, parameters), **options)

    @classmethod
    def setting(cls, declared: Self | None, text: str, problem: Problem) -> Self:
        """Besides on and off: "mean", or a file whose table takes the place of the declared one."""
        text = text.strip()
        if _LIKE_A_FILE.search(text):
            if declared is None:
                return cls.read(text, parameters=problem.graph.parameters)
            return cls.read(
                text, parameters=problem.graph.parameters, unmet=declared.unmet, shared=declared.shared
            )
        if declared is None:
            raise ProblemError("The problem declares no scenarios. Name a .csv or .xlsx table of them.")
        if text.lower() == "mean":
            return replace(declared, mean=True, enabled=True)
        try:
            return super().setting(declared, text, problem)
        except ProblemError:
            raise ProblemError(f"Write on, off, mean, or a .csv or .xlsx file; got {text!r}.") from None

    @property
    def parameters(self) -> Collection[str]:
        return list(dict.fromkeys(name for scenario in self.table for name in scenario.values))

    def in_numbers(self, problem: Problem) -> list[Scenario]:
        """Each scenario with a bare number for every uncertain parameter, and with exact probabilities.

        A parameter that a scenario leaves out keeps the problem's value. Impossible scenarios are dropped.
        """
        declared, total = problem.graph.parameters, math.fsum(row.probability for row in self.table)
        usual = {key: problem.number_for(key, declared[key]) for key in self.parameters if key in declared}
        found = []
        for name, probability, values in self.table:
            with located(f"Scenarios: Scenario {name!r}"):
                numbers = {key: problem.number_for(key, given) for key, given in values.items()}
            if probability:
                found.append(Scenario(name, probability / total, usual | numbers))
        return found


def _names(shared: object) -> tuple[str, ...]:
    names = tuple(shared) if isinstance(shared, Iterable) and not isinstance(shared, str) else (shared,)
    if not all(isinstance(name, str | Symbol) for name in names):
        raise ProblemError(f"shared is a list of names, such as ['reactor.temperature']; got {shared!r:.80}.")
    return tuple(map(str, names))


def _check_prices(unmet: object) -> None:
    if not isinstance(unmet, Mapping) or not all(isinstance(name, str) for name in unmet):
        raise ProblemError("unmet gives prices by the names of products, as in {'methanol': '2 USD/kmol'}.")
    for name, price in unmet.items():
        with located(f"unmet of {name!r}"):
            if not isinstance(price, Symbol) and split_quantity(price)[0] < 0:
                raise ProblemError("It is negative. Give what each unit of shortfall costs, 0 or more.")
