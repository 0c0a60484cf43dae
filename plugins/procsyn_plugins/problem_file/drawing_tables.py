"""The tables that draw a superstructure by hand."""

from dataclasses import replace
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field

from procsyn import ProblemError
from procsyn.graph.elements import End
from procsyn_plugins.problem_file.faults import at
from procsyn_plugins.problem_file.kinds import (
    ByComponent,
    ComponentName,
    Fraction,
    Kind,
    PhaseName,
    Pressure,
    Table,
    Temperature,
    YearlyCost,
    limits,
    or_none,
    spec,
    value,
)
from procsyn_plugins.problem_file.surrogate_tables import BlackBoxTable
from procsyn_plugins.problem_file.vocabulary import Vocabulary

_CONDITIONS = {"temperature": "K", "pressure": "Pa"}
_TEXT = {"type": "string"}
_TWO_TEXTS = {"type": "array", "items": _TEXT, "minItems": 2, "maxItems": 2}


def _two_names(given: Any) -> bool:
    return isinstance(given, list) and [type(item) for item in given] == [str, str]


def _end(given: Any, _: object) -> End | str:
    if not isinstance(given, str) and not _two_names(given):
        raise ProblemError('Name a unit or a port, as in "flash" or "flash.vapour".')
    return given if isinstance(given, str) else End(*given)


def _link(given: Any, _: object) -> tuple[str, str]:
    ends = [end.strip() for end in given.replace("→", "->").split("->")] if isinstance(given, str) else given
    if not _two_names(ends) or not all(ends):
        raise ProblemError('Name the two ends of a stream, as in "flash.vapour -> reactor".')
    return ends[0], ends[1]


def _bypass(given: Any, _: object) -> Any:
    if isinstance(given, bool) or (isinstance(given, dict) and all(type(v) is str for v in given.values())):
        return given
    raise ProblemError('Write true, or lead each inlet to an outlet, as in { inlet = "top" }.')


def _start(given: Any, words: Vocabulary) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise ProblemError('Give a table, as in { water = "5 kmol/h", temperature = "300 K" }.')
    found, guesses = {}, replace(words, si_numbers=True)  # generation writes them bare
    for key, entry in given.items():
        with at(key):
            name = key if key in _CONDITIONS else words.component(key)
            found[name] = guesses.value(entry, _CONDITIONS.get(key, "mol/s"))
    return found


EndName: TypeAlias = Annotated[Any, Kind(_end, {"anyOf": [_TEXT, _TWO_TEXTS], "x-kind": "unit or port"})]
Link: TypeAlias = Annotated[Any, Kind(_link, {"anyOf": [_TEXT, _TWO_TEXTS], "x-kind": '"from -> to"'})]


class AnnotationTable(Table):
    """What a port wants or gives. Streams are screened and conditioned by it."""

    primary: list[ComponentName] | None = None
    """Species that must be there."""
    secondary: list[ComponentName] | None = None
    """Species that may be there in quantity."""
    residual: list[ComponentName] | None = None
    """Species that may be there in traces."""
    flows: ByComponent[Annotated[Any, limits("mol/s")]] = Field(default_factory=dict)
    """Limits on the flow of each component."""
    temperature: Temperature = None
    """By default an inlet takes any, and an outlet has its unit's inlet's."""
    pressure: Pressure = None
    """Likewise."""
    phase: PhaseName = None
    """What an inlet needs, or an outlet is sure to have."""
    single: bool = False
    """Only one of its streams may be in use."""


class UnitTable(Table):
    """A unit. Its other keys are its type's arguments, or in a section or a choice the units inside it."""

    model_config = ConfigDict(extra="allow")

    type: str
    """A unit type that `procsyn plugins` lists, or "section" or "choice"."""
    optional: bool = False
    """The optimizer decides whether to build it."""
    bypass: Annotated[Any, Kind(_bypass, {"type": ["boolean", "object"], "x-kind": "true, or table"})] = False
    """Optional, and while it is absent its inlet flows on to its outlet. A table leads inlets to outlets."""
    fixed_cost: YearlyCost = None
    """Charged while it is present, as in "50 kUSD/yr"."""
    inlets: list[str] | None = None
    """Of a section. By default one, "inlet"."""
    outlets: list[str] | None = None
    """Of a section. By default one, "outlet"."""
    energy_ports: list[str] = Field(default_factory=list)
    """Those of a section's ports that carry power."""
    optional_ports: list[str] | None = None
    """The ports that may be left unconnected. By default its type says."""
    annotations: dict[str, Annotated[AnnotationTable | None, or_none(AnnotationTable)]] = Field(
        default_factory=dict
    )
    """For each port, what it wants or gives."""
    black_box: BlackBoxTable | None = None
    """A table of data or a saved fit that drives it."""
    arguments: dict[str, Any] = Field(default_factory=dict)
    """Arguments of its type that are named like one of the keys above."""


class StreamTable(Table):
    """A stream, or with `path` several. What is specified holds while it is in use."""

    source: EndName = Field(None, alias="from")
    """Such as "flash.vapour", or a unit with one outlet. ["flash", "vapour"] is never taken for a unit."""
    target: EndName = Field(None, alias="to")
    """Likewise."""
    path: list[EndName] | None = None
    """In place of those: a stream from each of these to the next."""
    section: str = ""
    """The section in which to look first for these names."""
    name: str | None = None
    """Its name in results. By default "from -> to"."""
    flow: Annotated[Any, spec("mol/s", "W")] = None
    """Its total molar flow, or its power."""
    temperature: Temperature = None
    """Its temperature."""
    pressure: Pressure = None
    """Its pressure."""
    fraction: Fraction = None
    """Its share of what leaves the port."""
    price: Annotated[Any, value("USD/mol", "USD/J")] = None
    """A cost for each mol or joule."""
    start: Annotated[Any, Kind(_start, {"type": "object"})] = None
    """Where the solver begins: flows by component, `temperature` and `pressure`. Seldom needed."""


class TermTable(Table):
    """A statement about which units are present. A term is a unit's name, or another such table."""

    present: str | None = None
    """This unit is."""
    negated: "Term | None" = Field(None, alias="not")
    """This term does not hold."""
    premise: "Term | None" = Field(None, alias="if")
    """If this term holds, so does `then`."""
    then: "Term | None" = None
    """Goes with `if`."""
    all: "list[Term] | None" = None
    """Every one of these terms holds."""
    any: "list[Term] | None" = None
    """At least one does."""
    of: "list[Term] | None" = None
    """Terms to count, with `at_least`, `at_most` or `exactly`."""
    at_least: int | None = Field(None, ge=0)
    """So many of them hold, or more."""
    at_most: int | None = Field(None, ge=0)
    """So many, or fewer."""
    exactly: int | None = Field(None, ge=0)
    """Just so many."""


Term: TypeAlias = Annotated[
    TermTable,
    BeforeValidator(
        lambda given: {"present": given} if isinstance(given, str) else given,
        json_schema_input_type=str | TermTable,
    ),
]
TermTable.model_rebuild()  # it refers to itself


class RuleTable(TermTable):
    """A rule of logic. A term is a unit's name, or a table like this one without `name` and `section`."""

    name: str | None = None
    """Its name in messages."""
    section: str = ""
    """It holds only while this section is present."""
