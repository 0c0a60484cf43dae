"""From a table to an instance of any type, led by the annotations of its constructor."""

import collections.abc
from collections.abc import Iterable, Mapping
from dataclasses import is_dataclass, replace
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from procsyn import ProblemError, PropertyPackage, Range
from procsyn.errors import listing, unknown_name
from procsyn.graph.values import Symbol
from procsyn_plugins.problem_file import chemistry
from procsyn_plugins.problem_file.faults import at, fault
from procsyn_plugins.problem_file.kinds import squeezed
from procsyn_plugins.problem_file.registered import constructor, parameters_of
from procsyn_plugins.problem_file.tables import ReactionTable
from procsyn_plugins.problem_file.validation import validated
from procsyn_plugins.problem_file.vocabulary import RANGE_KEYS, Vocabulary, quantity
from procsyn_plugins.units import Reaction

_SYNONYMS = {"vapor": "vapour", "gas": "vapour"}
_LABELS = ("name", "products", "inlets", "outlets", "model")
"""Arguments that are the user's own words, and so are never taken for components."""
_WANTED = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    Symbol: "a quantity",
    Range: "a range",
}


def instance(kind: type, table: Mapping[str, Any], words: Vocabulary, also: Iterable[str] = ()) -> Any:
    """An argument that needs a property package is given the plant's. `also` are the table's other keys."""
    known, given = parameters_of(kind), dict[str, Any]()
    verbatim = replace(words, components=())
    for key, entry in table.items():
        if key not in known:
            others = (name for name in (*known, *also) if name != key)  # a section's key may be no unit's
            raise fault(unknown_name(f"key for {kind.__name__}:", key[:100], others), key)
        with at(key):
            given[key] = decoded(entry, known[key].annotation, verbatim if key in _LABELS else words)
    for key, parameter in known.items():
        if key not in given and parameter.default is parameter.empty:
            if PropertyPackage not in _options(parameter.annotation):
                raise ProblemError(f"{kind.__name__} needs {key!r}. Add it: {_wanted(parameter.annotation)}.")
            given[key] = words.package
    return constructor(kind)(**given)


def decoded(given: Any, hint: Any, words: Vocabulary) -> Any:
    """TOML data as the one of the types in `hint` that it fits."""
    options = _options(hint)
    if Any in options or object in options:
        return _untyped(given, words)
    if given == "none" and NoneType in options and "none" not in _words_of(options):
        return None
    readers: dict[type, Any] = {dict: _from_table, list: _from_list, str: _from_text}
    if (found := readers.get(type(given), _from_number)(given, options, words)) is not None:
        return found
    for option in options:
        if _is_list(option) and not isinstance(given, list):  # one item stands for a list of one
            return (decoded(given, (*get_args(option), Any)[0], words),)
    raise ProblemError(f"{given!r:.60} does not fit. Give {_wanted(hint)}.")


def _from_table(given: dict[str, Any], options: list[Any], words: Vocabulary) -> Any:
    if Range in options and given and given.keys() <= set(RANGE_KEYS):
        return words.spec(given)
    if Reaction in options:
        return _reaction(given, words)
    for option in filter(_is_mapping, options):
        key_hint, hint = get_args(option) or (str, Any)
        return _mapping(given, key_hint, hint, words)
    if records := list(filter(_is_record, options)):
        return instance(max(records, key=lambda kind: len(given.keys() & parameters_of(kind))), given, words)
    return words.spec(given) if Range in options else None


def _from_list(given: list[Any], options: list[Any], words: Vocabulary) -> Any:
    for option in filter(_is_list, options):
        origin, hints = get_origin(option) or option, get_args(option) or (Any, ...)
        is_fixed = origin is tuple and ... not in hints
        if is_fixed and len(hints) != len(given):
            raise ProblemError(f"Give a list of {len(hints)}.")
        items = []
        for position, item in enumerate(given):
            with at(position):
                items.append(decoded(item, hints[position if is_fixed else 0], words))
        return items if origin is list else tuple(items)
    return None


def _from_text(given: str, options: list[Any], words: Vocabulary) -> Any:
    choices = _words_of(options)
    for text, meaning in choices.items():
        if squeezed(text) in (squeezed(given), _SYNONYMS.get(squeezed(given))):
            return choices.get(given, meaning)
    if Range in options and words.is_range(given):
        return words.spec(given)
    if Symbol in options:
        return words.value(given)
    if str in options:
        return words.respelled(given)
    if choices:
        raise unknown_name("value", given[:100], choices)
    return _reaction({"equation": given}, words) if Reaction in options else None


def _from_number(given: Any, options: list[Any], _: Vocabulary) -> Any:
    if isinstance(given, bool):
        return given if bool in options else None
    if float in options or (int in options and isinstance(given, int)):
        return quantity(given)
    return given if any(given in get_args(o) for o in options if get_origin(o) is Literal) else None


def _mapping(given: dict[str, Any], key_hint: Any, hint: Any, words: Vocabulary) -> dict[Any, Any]:
    found: dict[Any, Any] = {}
    is_of_records = any(map(_is_record, _options(hint)))  # whose keys are labels, as of side draws
    for name, entry in given.items():
        with at(name):
            key = words.pair(name) if _is_list(key_hint) else name if is_of_records else words.respelled(name)
            if key in found:
                raise ProblemError(f"It names {key!r} a second time. Remove one.")
            found[key] = decoded(entry, hint, words)
    return found


def _reaction(given: dict[str, Any], words: Vocabulary) -> Reaction:
    """As under [[reactions]], or by the fields of `Reaction`."""
    if "stoichiometry" not in given:
        if "reactor" in given:
            raise fault("It takes place in this unit. Remove the key.", "reactor")
        return chemistry.reaction(validated(ReactionTable, given, words), words)
    with at("stoichiometry"):
        given = given | {"stoichiometry": chemistry.stoichiometry(given["stoichiometry"], words)}
    made: Reaction = instance(Reaction, given, words)
    with at("stoichiometry"):
        chemistry.check_balance(made, words)
    return made


def _untyped(given: Any, words: Vocabulary) -> Any:
    """Only what is plainly a parameter or a range is read."""
    if isinstance(given, dict):
        is_range = given and given.keys() <= set(RANGE_KEYS)
        return words.spec(given) if is_range else {key: _untyped(item, words) for key, item in given.items()}
    if isinstance(given, list):
        return [_untyped(item, words) for item in given]
    if isinstance(given, str) and (given in words.symbols or words.is_range(given)):
        try:
            return words.spec(given)
        except ProblemError:
            return given
    return given


def _options(hint: Any) -> list[Any]:
    if get_origin(hint) is Annotated:
        return _options(get_args(hint)[0])
    if get_origin(hint) in (Union, UnionType):
        return [option for member in get_args(hint) for option in _options(member)]
    return [hint]


def _words_of(options: list[Any]) -> dict[str, Any]:
    found = {w: w for o in options if get_origin(o) is Literal for w in get_args(o) if isinstance(w, str)}
    return found | {m.name: m for o in options if isinstance(o, type) and issubclass(o, Enum) for m in o}


def _is_mapping(option: Any) -> bool:
    return (get_origin(option) or option) in (dict, collections.abc.Mapping)


def _is_list(option: Any) -> bool:
    lists = (list, tuple, collections.abc.Sequence, collections.abc.Iterable, collections.abc.Collection)
    return (get_origin(option) or option) in lists


def _is_record(option: Any) -> bool:
    return option not in (Symbol, Range) and (is_dataclass(option) or hasattr(option, "from_data"))


def _wanted(hint: Any) -> str:
    options = _options(hint)
    kinds = [repr(text) for text in _words_of(options)]
    for option in options:
        if _is_record(option):
            keys = (
                ("equation", "rate_constant", "heat and so on")
                if option is Reaction
                else parameters_of(option)
            )
            kinds.append(f"a table of {listing(keys)}")
        elif _is_mapping(option) or _is_list(option):
            kinds.append("a table" if _is_mapping(option) else "a list")
        elif option in _WANTED and not (option is float and Symbol in options):
            kinds.append(_WANTED[option])
        elif option is str and Symbol not in options:
            kinds.append("text")
    return " or ".join(kinds) or ("a value" if Any in options else "it in Python, as a file cannot")
