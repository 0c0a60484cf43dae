"""The kinds of value that the tables are made of. Each reads itself, and describes itself for the schema."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo, WrapValidator
from pydantic_core import CoreSchema, core_schema

from procsyn import ProblemError, Range
from procsyn.errors import unknown_name
from procsyn_plugins.problem_file.vocabulary import Vocabulary, quantity

T = TypeVar("T")

_SCALAR = [{"type": "number"}, {"type": "string"}]
_RANGE = {
    "type": "object",
    "properties": {"low": {"anyOf": _SCALAR}, "high": {"anyOf": _SCALAR}, "integer": {"type": "boolean"}},
    "additionalProperties": False,
}


class Table(BaseModel):
    """A table of the file. Its fields' docstrings are the reference."""

    model_config = ConfigDict(extra="forbid", strict=True, use_attribute_docstrings=True, defer_build=True)

    def given(self, *names: str) -> dict[str, Any]:
        """Those of its keys, or of these, that the file states."""
        keys = names or type(self).model_fields
        return {name: getattr(self, name) for name in keys if name in self.model_fields_set}


@dataclass(frozen=True, eq=False)
class Kind:
    """An annotation: a function that reads a value, and the JSON Schema of what it takes."""

    read: Callable[[Any, Vocabulary], Any]
    schema: dict[str, Any]

    def __get_pydantic_core_schema__(self, *_: Any) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return dict(self.schema)

    def _validate(self, given: Any, info: Any) -> Any:
        return self.read(given, info.context)


def value(*measures: str) -> Kind:
    """A quantity in any of these measures, or a parameter."""
    return Kind(lambda given, words: words.value(given, *measures), {"anyOf": _SCALAR, "x-kind": "value"})


def spec(*measures: str) -> Kind:
    """The same, or a range."""
    schema = {"anyOf": [*_SCALAR, _RANGE], "x-kind": "value or range"}
    return Kind(lambda given, words: words.spec(given, *measures), schema)


def limits(*measures: str) -> Kind:
    """Only a range."""

    def read(given: Any, words: Vocabulary) -> Range:
        if not isinstance(found := words.spec(given, *measures), Range):
            raise ProblemError('Give a range, such as "1 to 5", ">= 1" or "free".')
        return found

    return Kind(read, {"anyOf": [{"type": "string"}, _RANGE], "x-kind": "range"})


def word(*choices: str, **synonyms: str) -> Kind:
    """One of some words, in any letter case."""

    def read(given: Any, _: Vocabulary) -> str:
        known = {squeezed(text): text for text in choices} | synonyms
        if not isinstance(given, str) or squeezed(given) not in known:
            raise unknown_name("value", str(given)[:100], choices)
        return known[squeezed(given)]

    return Kind(read, {"enum": [*choices, *synonyms]})


def squeezed(text: str) -> str:
    """Without what people vary in a name: "Peng-Robinson" is "PengRobinson"."""
    return re.sub(r"[-_\s]", "", text).casefold()


def _number(given: Any, words: Vocabulary) -> float:
    if not isinstance(found := quantity(given), str):
        return found
    if not found.endswith("%"):
        raise ProblemError(f"{given!r} must be a plain number or a percentage.")
    return words.number(found, "") or 0.0


def _component(name: str, info: ValidationInfo) -> str:
    assert info.context
    return str(info.context.component(name))


def _pair(text: str, info: ValidationInfo) -> tuple[str, str]:
    assert info.context
    first, second = info.context.pair(text)
    return first, second


def _each_once(given: Any, validate: Callable[[Any], Any]) -> Any:
    if len(found := validate(given)) < len(given):
        raise ProblemError("It names a component twice, in different letter case. Remove one.")
    return found


def listed(kind: Any) -> BeforeValidator:
    """Lets a single item stand for a list of one."""
    return BeforeValidator(
        lambda given: given if isinstance(given, list) else [given], json_schema_input_type=kind | list[kind]
    )


def or_none(kind: Any) -> BeforeValidator:
    """Lets the word "none" stand for no table at all."""
    return BeforeValidator(
        lambda given: None if given == "none" else given,
        json_schema_input_type=Annotated[str, word("none")] | kind,
    )


Number: TypeAlias = Annotated[float, Kind(_number, {"anyOf": _SCALAR, "x-kind": "number"})]
Constant: TypeAlias = Annotated[
    Any, Kind(lambda given, _: quantity(given), {"anyOf": _SCALAR, "x-kind": "value"})
]
ComponentName: TypeAlias = Annotated[str, AfterValidator(_component)]
ByComponent: TypeAlias = Annotated[dict[ComponentName, T], WrapValidator(_each_once)]
ByPair: TypeAlias = Annotated[dict[Annotated[str, AfterValidator(_pair)], T], WrapValidator(_each_once)]
PhaseName: TypeAlias = Annotated[Any, word("liquid", "vapour", vapor="vapour", gas="vapour")]
Temperature: TypeAlias = Annotated[Any, spec("K")]
Pressure: TypeAlias = Annotated[Any, spec("Pa")]
Fraction: TypeAlias = Annotated[Any, spec("")]
Share: TypeAlias = Annotated[Any, spec("", "wt%")]
Price: TypeAlias = Annotated[Any, value("USD/mol", "USD/kg")]
MolarEnergy: TypeAlias = Annotated[Any, value("J/mol")]
YearlyCost: TypeAlias = Annotated[Any, value("USD/s")]
