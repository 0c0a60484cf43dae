"""Checking data against a table's definition, in words for an engineer."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from procsyn.errors import unknown_name
from procsyn_plugins.problem_file.faults import FaultsError, Keys, faults_of
from procsyn_plugins.problem_file.kinds import Table
from procsyn_plugins.problem_file.vocabulary import Vocabulary

T = TypeVar("T", bound=Table)

_A_TABLE = "Give a table here: a [heading] with keys below it, or {{ key = value }}."
_WANTED = {
    "dict_type": _A_TABLE,
    "model_type": _A_TABLE,
    "list_type": "Give a list here: [a, b], or for tables a heading in [[double brackets]] above each.",
    "string_type": "Give text here, in quotes.",
    "bool_type": "Give true or false here, without quotes.",
    "int_type": "Give a whole number here, without quotes.",
    "too_short": "It is empty. List at least one.",
    "too_long": "It is too long. List at most {max_length}.",
    "greater_than_equal": "It must be {ge} or more.",
}
_BESIDE_THE_SAMPLE = {("scenarios", "sample", key) for key in ("count", "seed")}
_MOST_FAULTS = 50


def validated(kind: type[T], data: object, words: Vocabulary) -> T:
    """The table, with its names and quantities read."""
    try:
        return kind.model_validate(data, context=words)
    except ValidationError as error:
        details = error.errors(include_url=False)
    # A key that is misspelt is missing too. Once is enough.
    misspelt = {detail["loc"][:-1] for detail in details if detail["type"] == "extra_forbidden"}
    details = [d for d in details if d["type"] != "missing" or d["loc"][:-1] not in misspelt]
    raise FaultsError([found for detail in details[:_MOST_FAULTS] for found in _faults(kind, detail)])


def keys_of(kind: type[Table]) -> dict[str, Any]:
    """Its fields, by their names in the file."""
    return {field.alias or name: field for name, field in kind.model_fields.items()}


def tables_in(annotation: Any) -> Iterator[type[Table]]:
    """The kinds of table that a field's type holds."""
    if isinstance(annotation, type) and issubclass(annotation, Table):
        yield annotation
    for argument in get_args(annotation):
        yield from tables_in(argument)


def _faults(root: type[Table], detail: ErrorDetails) -> Iterator[tuple[Keys, str]]:
    keys, context = detail["loc"], detail.get("ctx", {})
    if "error" in context:
        keys = keys[:-1] if keys[-1:] == ("[key]",) else keys  # how pydantic marks a faulty key
        yield from (((*keys, *inner), text) for inner, text in faults_of(context["error"]))
    elif detail["type"] == "extra_forbidden":
        yield keys, _unknown_key(root, keys)
    elif detail["type"] == "missing":
        meaning = keys_of(_table_at(root, keys[:-1]))[str(keys[-1])].description
        yield keys[:-1], f"The key {keys[-1]!r} is missing. Add it. {meaning}"
    elif keys in _BESIDE_THE_SAMPLE:
        yield keys, "Move it up, under [scenarios]. Here each key is a parameter."
    else:
        yield keys, _WANTED.get(detail["type"], "{msg}.").format(msg=detail["msg"], **context)


def _unknown_key(root: type[Table], keys: Keys) -> str:
    name = str(keys[-1])
    if len(keys) > 1 and name in keys_of(root) and not next(tables_in(keys_of(root)[name].annotation), None):
        return (
            f"Unknown key {name!r} in this table. Move it to the top of the file, above the first [heading]."
        )
    return str(unknown_name("key", name[:100], keys_of(_table_at(root, keys[:-1]))))


def _table_at(kind: type[Table], keys: Keys) -> type[Table]:
    while keys:
        if keys[0] not in keys_of(kind):  # a name of the user's, beside the table's own keys
            kind, keys = next(tables_in(kind.__annotations__["__pydantic_extra__"])), keys[1:]
            continue
        annotation = keys_of(kind)[str(keys[0])].annotation
        is_collection = getattr(annotation, "__origin__", None) is dict or isinstance(
            keys[1:2] and keys[1], int
        )
        kind, keys = next(tables_in(annotation)), keys[1 + is_collection :]
    return kind
