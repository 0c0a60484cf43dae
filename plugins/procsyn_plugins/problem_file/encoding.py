"""From Python values to TOML data: the reverse of `arguments`."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from enum import Enum
from numbers import Integral, Real
from typing import Any

from procsyn import ProblemError, PropertyPackage, Range
from procsyn.errors import located
from procsyn.graph.values import Symbol
from procsyn.quantities import split_quantity
from procsyn_plugins.problem_file.arguments import instance
from procsyn_plugins.problem_file.chemistry import LAW_KEYS
from procsyn_plugins.problem_file.registered import arguments_of
from procsyn_plugins.problem_file.vocabulary import Vocabulary
from procsyn_plugins.units import Arrhenius, Reaction


class Encoder:
    """Writes values in the words of one problem."""

    def __init__(self, words: Vocabulary) -> None:
        self._words = words

    def __call__(self, thing: Any) -> Any:
        if thing is None or isinstance(thing, Symbol | Enum):
            return "none" if thing is None else thing.name
        if isinstance(thing, bool | str):
            return thing
        if isinstance(thing, Real):
            return int(thing) if isinstance(thing, Integral) else float(thing)
        if isinstance(thing, Mapping):
            return self.each(
                {"/".join(key) if isinstance(key, tuple) else key: v for key, v in thing.items()}
            )
        if isinstance(thing, list | tuple):
            return [self(item) for item in thing]
        if isinstance(thing, Range | Reaction):
            return self._range(thing) if isinstance(thing, Range) else self._reaction(thing)
        if isinstance(thing, type) or not (is_dataclass(thing) or hasattr(thing, "to_data")):
            what = "a Python function" if callable(thing) else f"a {type(thing).__name__}"
            raise ProblemError(
                f"It is {what}, which a file cannot hold. Give data, or keep the problem in a .py file."
            )
        return self.fields(thing)

    def each(self, things: Mapping[Any, Any]) -> dict[str, Any]:
        """A table. What cannot be written is refused by its key."""
        table = {}
        for key, thing in things.items():
            with located(str(key)):
                table[str(key)] = self(thing)
        return table

    def fields(self, thing: Any, without: Iterable[str] = ()) -> dict[str, Any]:
        """The table of an instance. The plant's package is left out, since reading supplies it."""
        return self.each(
            {
                key: entry
                for key, entry in arguments_of(thing).items()
                if key not in without
                and not (isinstance(entry, PropertyPackage) and entry is self._words.package)
            }
        )

    def checked(self, thing: Any) -> dict[str, Any]:
        """The same, refused unless it reads as the same values."""
        table = self.fields(thing)
        own, again = arguments_of(thing), arguments_of(instance(type(thing), table, self._words))
        for key in (key for key in own.keys() & again.keys() if not _same(own[key], again[key])):
            raise ProblemError(
                f"{key}: A file would give it as {again[key]!r:.80}. Annotate the argument with its type."
            )
        return table

    def _range(self, limits: Range) -> Any:
        low, high = (
            None if end is None or end in (math.inf, -math.inf) else self(end)
            for end in (limits.low, limits.high)
        )
        if low is None:
            text = "free" if high is None else f"<= {high}"
        else:
            text = f">= {low}" if high is None else f"{low} to {high}"
        with suppress(ProblemError):
            if self._words.spec(text) == limits:
                return text
        table = {"low": low, "high": high, "integer": limits.integer or None}
        return {key: entry for key, entry in table.items() if entry is not None} or "free"

    def _reaction(self, reaction: Reaction) -> dict[str, Any]:
        with located(f"Reaction {reaction}"):
            rest = self.fields(reaction)
        table = {"equation": rest.pop("stoichiometry")}
        for name, prefix in (("rate", ""), ("reverse", "reverse_")):
            if (law := rest.pop(name, None)) is not None:
                law = law if isinstance(law, dict) else {"constant": law}
                table |= {prefix + LAW_KEYS[key]: entry for key, entry in law.items()}
        if "reference_temperature" in table and "reverse_activation_energy" in table:
            table.setdefault("reverse_reference_temperature", "none")
        return table | rest


def _same(first: Any, second: Any) -> bool:
    """Whether they mean the same: a list may come back as a tuple, and a text in another spelling."""
    if isinstance(first, Arrhenius) and first == Arrhenius(first.constant):
        return _same(first.constant, second)
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(_same(first[key], second[key]) for key in first)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if type(first) is type(second) and (is_dataclass(first) or hasattr(first, "to_data")):
        own, again = arguments_of(first), arguments_of(second)
        return all(_same(own[key], again[key]) for key in own.keys() & again.keys() - {"stoichiometry"})
    with suppress(ProblemError):
        return split_quantity(first) == split_quantity(second)
    return bool(first == second)
