"""The declaration of scenarios."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

from procsyn import Feature, Problem, Value
from procsyn.quantities import split_quantity


class Scenario(NamedTuple):
    """One outcome: the values of some parameters. A bare number is in the parameter's own measure."""

    name: str
    probability: float
    values: Mapping[str, float | str]


@dataclass(frozen=True)
class Scenarios(Feature):
    """Uncertain parameters. The structure and the sizes serve all scenarios, and the operation adapts.

    Attributes:
        table: The scenarios. Their probabilities sum to one.
        unmet: For a product, the price of each mol (or kg, or J) by which it falls short of its flow.
        shared: Further variables that cannot adapt, as "unit.variable" or a shared variable's name.
        mean: Design for the mean values alone.
    """

    name: ClassVar[str] = "scenarios"

    table: Sequence[Scenario]
    unmet: Mapping[str, Value] = field(default_factory=dict, kw_only=True, hash=False)
    shared: Sequence[str] = field(default=(), kw_only=True)
    mean: bool = field(default=False, kw_only=True)

    @property
    def parameters(self) -> Collection[str]:
        return list(dict.fromkeys(name for scenario in self.table for name in scenario.values))

    def in_numbers(self, problem: Problem) -> list[Scenario]:
        """Each scenario with a bare number for every uncertain parameter, and with exact probabilities."""
        bare, total = replace(problem, features=()), sum(scenario.probability for scenario in self.table)
        return [
            Scenario(
                name, probability / total, {key: split_quantity(given[key])[0] for key in self.parameters}
            )
            for name, probability, values in self.table
            for given in [bare.modified(parameters=values).graph.parameters]
        ]
