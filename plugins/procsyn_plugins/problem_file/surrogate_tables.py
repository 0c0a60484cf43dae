"""The tables of units that surrogates replace, and of those that data drive."""

from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field

from procsyn import ProblemError
from procsyn_plugins.problem_file.faults import fault
from procsyn_plugins.problem_file.kinds import Kind, Table, listed, or_none, spec
from procsyn_plugins.problem_file.vocabulary import RANGE_KEYS, Vocabulary

_TEXT = {"type": "string"}
_TWO_TEXTS = {"type": "array", "items": _TEXT, "minItems": 2, "maxItems": 2}


def _by_place(given: Any) -> Any:
    """Without quotes, TOML takes inlet.temperature for a table inside a table."""
    if not isinstance(given, dict):
        return given
    places = {}
    for key, entry in given.items():
        is_port = isinstance(entry, dict) and entry.keys().isdisjoint(RANGE_KEYS) and entry
        for place, inner in (
            {f"{key}.{k}": v for k, v in entry.items()} if is_port else {key: entry}
        ).items():
            if place in places:
                raise fault(f"It names {place!r} a second time. Remove one.", key)
            places[place] = inner
    return places


def _place(given: Any, _: Vocabulary) -> str | None:
    if not isinstance(given, str):
        raise ProblemError('Name a place in the unit, such as "inlet.total", or write "none".')
    return None if given == "none" else given


def _measured_place(given: Any, words: Vocabulary) -> Any:
    if not isinstance(given, list):
        return _place(given, words)
    if [type(item) for item in given] != [str, str]:
        raise ProblemError('Give a place and a unit of measure, as in ["fixed cost", "kUSD/yr"].')
    return _place(given[0], words), given[1]


_Names: TypeAlias = Annotated[list[str], listed(str)]


class SurrogateTable(Table):
    """How to sample a unit. A place is one of its variables, or a port with a column of the stream table."""

    inputs: Annotated[dict[str, Annotated[Any, spec()]], BeforeValidator(_by_place)]
    """For each place, the range to sample or the value to keep, as in { "inlet.total" = "5 to 9 kmol/h" }."""
    outputs: _Names = Field(default_factory=list)
    """With `equations`, the places that those determine. Otherwise further variables of the unit."""
    equations: _Names = Field(default_factory=list)
    """The names of those to replace. By default the whole unit is."""
    samples: int = Field(0, ge=0)
    """How many to begin with, unless the strategy says. With 0 it is 100."""


class SurrogatesTable(Table):
    """Units that the strategy `surrogate` replaces. Each other key names one; "none" exempts it."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[SurrogateTable | None, or_none(SurrogateTable)]]

    enabled: bool = True
    """Whether it is in force. `--set surrogates=on` or `off` changes that."""


class BlackBoxTable(Table):
    """Data that settle what the unit leaves free."""

    file: str
    """A CSV or .xlsx table, or a saved fit ending in .json, relative to the problem file."""
    inputs: dict[str, Annotated[Any, Kind(_place, _TEXT)]] = Field(min_length=1)
    """For each column its place, such as "inlet.total". With "none" it is a new decision."""
    outputs: dict[str, Annotated[Any, Kind(_measured_place, {"anyOf": [_TEXT, _TWO_TEXTS]})]] = Field(
        min_length=1
    )
    """Likewise, or "capital cost", "fixed cost" or "operating cost"; or [place, unit of measure]."""
