"""The tables of scenarios, reliability, a retrofit and quantities."""

from typing import Annotated, Any, TypeAlias

from pydantic import Field

from procsyn import ProblemError
from procsyn_plugins.problem_file.kinds import (
    ByComponent,
    Constant,
    Kind,
    Number,
    Table,
    YearlyCost,
    listed,
    value,
    word,
)
from procsyn_plugins.problem_file.vocabulary import Vocabulary
from procsyn_plugins.uncertainty.levels import levels_of
from procsyn_plugins.uncertainty.probabilities import probability_of

_SCALAR = {"type": ["number", "string"]}
_LEVELS = {
    "anyOf": [{"type": "array", "items": _SCALAR}, {"type": "object", "additionalProperties": _SCALAR}]
}


def _levels(given: Any, _: Vocabulary) -> Any:
    if isinstance(given, dict) and any(isinstance(entry, dict) for entry in given.values()):
        raise ProblemError('Put each level in quotes, as in { "0.8" = 0.25, "1.2" = 0.75 }.')
    levels_of(given)
    return given


_Names: TypeAlias = Annotated[list[str], listed(str)]
_Money: TypeAlias = Annotated[Any, value("USD")]
_Probability: TypeAlias = Annotated[
    Any, Kind(lambda given, _: probability_of(given), {**_SCALAR, "x-kind": "number"})
]


class _Switched(Table):
    enabled: bool = True
    """Whether it is in force. `--set` with this table's name and `on` or `off` changes that."""


class ScenarioTable(Table):
    """One scenario."""

    name: str | None = None
    """By default "scenario 1" and so on."""
    probability: _Probability = None
    """Such as 0.25, "25 %" or "1/4". If no scenario has one, they are equally likely."""
    values: dict[str, Constant] = Field(default_factory=dict)
    """By parameter. A bare number is in its measure, and one that is left out keeps its value."""


class DistributionTable(Table):
    """The distribution of one parameter."""

    distribution: Annotated[str, word("normal", "uniform", "triangular")]
    """Normal takes `mean` and `deviation`, uniform `low` and `high`, and triangular also `mode`."""
    mean: Constant = None
    """Before any cutting."""
    deviation: Constant = None
    """The standard deviation, likewise."""
    low: Constant = None
    """The least value. It may cut off a normal distribution."""
    mode: Constant = None
    """The likeliest value."""
    high: Constant = None
    """The greatest value, like `low`."""


class ScenariosTable(_Switched):
    """[Uncertain parameters](scenario-tables.md). Give one of `file`, `table`, `levels` and `sample`."""

    file: str | None = None
    """A CSV or .xlsx table, relative to the problem file."""
    sheet: str | None = None
    """Of that workbook, if several hold a table."""
    decimal: Annotated[Any, word("point", "comma")] = None
    """Its decimal mark, if it does not settle what 1,000 means."""
    table: list[ScenarioTable] = Field(default_factory=list)
    """The scenarios, one by one."""
    levels: dict[str, Annotated[Any, Kind(_levels, _LEVELS)]] = Field(default_factory=dict)
    """For each parameter, a list of equally likely values, or a table like { "80 kmol/h" = 0.25, ... }."""
    sample: dict[str, DistributionTable] = Field(default_factory=dict)
    """For each parameter, the distribution of which a Latin hypercube is drawn."""
    count: int = Field(30, ge=1)
    """The size of the sample."""
    seed: int = Field(0, ge=0)
    """The same one gives the same sample."""
    unmet: dict[str, Annotated[Any, value("USD/mol", "USD/kg", "USD/J")]] = Field(default_factory=dict)
    """For a product, the price of what it falls short of its flow."""
    shared: _Names = Field(default_factory=list)
    """Variables besides the sizes that cannot adapt: "unit.variable", or a name under `[variables]`."""
    mean: bool = False
    """Whether to design for the mean values alone."""


class SpareTable(Table):
    """One of a stage's different units. Each has the full capacity."""

    availability: Number | None = None
    """The share of the time for which it works."""
    failure_rate: Constant = None
    """In place of that, with the next: such as "2 1/yr", by the calendar."""
    repair_rate: Constant = None
    """One over the mean time to repair, such as "0.05 1/h"."""
    cost_ratio: Number = 1.0
    """Its capital and fixed costs, as a multiple of those that the unit states."""
    fixed_cost: YearlyCost = 0
    """Added to those."""
    repair_cost: YearlyCost = 0
    """Such as "2 kUSD/yr"."""


class StageTable(SpareTable):
    """A unit or a section that fails. Describe one of its identical units here, or give only `units`."""

    most: int = 3
    """How many identical units there may be, the running one included."""
    units: list[SpareTable] = Field(default_factory=list, min_length=1)
    """Different units, of which any may be chosen."""


class ReliabilityTable(_Switched):
    """[Equipment that fails](reliability.md), and the spares that it may have."""

    stages: dict[str, StageTable] = Field(min_length=1)
    """By the name of a unit or a section."""
    downtime_cost: YearlyCost = None
    """Paid while the plant is down, beside the sales that are lost."""
    least: Number | None = None
    """The least availability of the plant."""


class ExistingTable(Table):
    """A unit that is paid for."""

    sizes: dict[str, Annotated[Any, value()]] = Field(default_factory=dict)
    """What is installed, by the names under which designs report the unit's sizes."""
    expansion: _Money = None
    """The investment to enlarge it at all. Without one it cannot be enlarged."""
    expansion_factor: Number = 1.0
    """The added size costs this many times the rise in the unit's own capital cost."""
    removal: _Money = None
    """The investment to take it out, if it is optional."""
    paid: _Names = Field(default_factory=list)
    """The kinds of its costs that are no longer due. By default "capital"."""


class RetrofitTable(_Switched):
    """[A plant that stands already](retrofit.md)."""

    existing: dict[str, ExistingTable] = Field(default_factory=dict)
    """By the name of a unit."""
    pipes: dict[str, _Money] = Field(default_factory=dict)
    """For each stream that is not piped yet, the investment in it."""


class QuantityTable(Table):
    """A weighted sum of flows, which designs report and which can be [traded off](trade-offs.md)."""

    products: _Names = Field(default_factory=list)
    """What flows into these counts."""
    streams: _Names = Field(default_factory=list)
    """So does what flows in these."""
    weights: ByComponent[Annotated[Any, value("")]] | None = Field(None, min_length=1)
    """By component, such as its carbon atoms. One that is left out counts 0. By default all count 1."""
    measure: str | None = None
    """By moles, or with a property package by mass, such as "t/yr". By default that of flows in results."""
    sense: Annotated[str, word("min", "max", minimize="min", maximize="max")] = "min"
    """Whether less or more is better."""
