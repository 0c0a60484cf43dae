"""Reading the words of one file: its components' names, its parameters, and quantities and ranges."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from chemicals.elements import periodic_table, simple_formula_parser

from procsyn import ProblemError, PropertyPackage, Range, Value
from procsyn.errors import unknown_name
from procsyn.graph.values import Symbol
from procsyn.quantities import conversion, is_convertible, split_quantity
from procsyn_plugins.problem_file.faults import at, fault

RANGE_KEYS = ("low", "high", "integer")
_LONGEST = 250
_AT_LEAST = re.compile(r"(?:>=?|\u2265|at least )\s*(.*)")
_AT_MOST = re.compile(r"(?:<=?|\u2264|at most )\s*(.*)")
_DIFFERENCE = "delta_degC"
_ABSOLUTE = {"K": "absolute zero. Check its sign", "Pa": "a vacuum. For a gauge pressure write barg"}
_EXAMPLES = {"mol/s": "kmol/h", "Pa": "bar", "USD/mol": "USD/kmol", "J/mol": "kJ/mol", "USD/J": "USD/GJ"}
_EXAMPLES |= {"USD/s": "USD/yr", "mol/m^3": "kmol/m3", _DIFFERENCE: "K"}


@dataclass
class Vocabulary:
    """What names mean in a file.

    Attributes:
        symbols: Each parameter's value, and each variable's range.
        si_numbers: Whether a bare number may stand for a quantity, in SI units.
        package: The plant's, once it is made.
    """

    components: Sequence[str]
    symbols: Mapping[str, Any] = field(default_factory=dict)
    si_numbers: bool = False
    package: PropertyPackage | None = None

    def component(self, name: str) -> str:
        """As `components` spells it.

        >>> Vocabulary(["CO", "water"]).component("Water")
        'water'
        """
        if name in self.components:
            return name
        alike = [known for known in self.components if _folded(known) == _folded(name)]
        if not alike:
            raise ProblemError(f"{unknown_name('component', name[:100], self.components)} {_LISTED}")
        if len(alike) > 1:
            raise ProblemError(f"{name!r} could be {' or '.join(map(repr, alike))}. Write it as one of them.")
        if (typed := atoms(name)) and (meant := atoms(alike[0])) and typed != meant:
            raise ProblemError(
                f"{name!r} and {alike[0]!r} are different formulas. Write {alike[0]!r}, or add {name!r} "
                "to components."
            )
        return alike[0]

    def is_component(self, name: str) -> bool:
        """Whether it is one, in any letter case."""
        return any(_folded(known) == _folded(name) for known in self.components)

    def respelled(self, text: str) -> str:
        """A text that may or may not be a component's name."""
        return self.component(text) if self.is_component(text) else text

    def pair(self, text: str) -> tuple[str, str]:
        """The two components of "a/b"."""
        cuts = [
            (text[: m.start()].strip(), text[m.end() :].strip()) for m in re.finditer("/", text[:_LONGEST])
        ]
        if not cuts:
            raise ProblemError('Name two components with a slash between them, as in "hydrogen/toluene".')
        first, second = next((cut for cut in cuts if all(map(self.is_component, cut))), cuts[0])
        if self.component(first) == self.component(second):
            raise ProblemError("It names one component twice. Name two.")
        return self.component(first), self.component(second)

    def value(self, given: object, *measures: str) -> Value:
        """A number, a quantity or a symbol. It must suit one of the `measures`, if there are any."""
        if isinstance(given, str) and self.is_range(given):
            raise ProblemError(f"{given!r} is a range. Give one value here.")
        value = self._value(given)
        self.check(value, *measures)
        if measures and measures[0] in _ABSOLUTE and self.number(value, measures[0]) == 0:
            raise ProblemError(f"{value} is zero on the absolute scale. Give more, with a unit of measure.")
        return value

    def spec(self, given: object, *measures: str) -> Value | Range:
        """A value or a range.

        >>> Vocabulary([]).spec("500 to 600 K")
        Range(low='500 K', high='600 K', integer=False)
        """
        if not isinstance(given, Mapping) and not (isinstance(given, str) and self.is_range(given)):
            return self.value(given, *measures)
        limits = self._table(given) if isinstance(given, Mapping) else self._range(" ".join(given.split()))
        for end in (limits.low, limits.high):
            if end is not None:
                self.check(end, *measures)
        _check_order(limits)
        return limits

    def is_range(self, text: str) -> bool:
        """Whether it is written as one."""
        tidy = " ".join(text.split())
        is_like = tidy == "free" or " to " in tidy or _AT_LEAST.match(tidy) or _AT_MOST.match(tidy)
        return bool(is_like) and text not in self.symbols and len(text) <= _LONGEST

    def number(self, value: Value | Range | None, measure: str) -> float | None:
        """In this measure, at the parameters' values in the file. None if it is not fixed."""
        value = self.symbols[value.name] if isinstance(value, Symbol) else value
        if value is None or isinstance(value, Range):
            return None
        number, given = split_quantity(value)
        factor, offset = conversion(given or measure, measure, 1.0)
        return factor * number + offset

    def measure_of(self, value: Value) -> str:
        """What it is written in; "" for a bare number."""
        given = self.symbols[value.name] if isinstance(value, Symbol) else value
        ends = (given.high, given.low) if isinstance(given, Range) else (given,)
        return next((split_quantity(end)[1] for end in ends if isinstance(end, str)), "")

    def check(self, value: Value, *measures: str) -> None:
        """Refuse a unit of measure that suits none of these, or the lack of one."""
        given = self.measure_of(value)
        if not measures or (not given and (self.si_numbers or "" in measures)):
            return
        if given and not any(is_convertible(given, measure) for measure in measures):
            conversion(given, measures[0], 1.0)  # which says what is wanted
        if measures[0] in _ABSOLUTE and (self.number(value, measures[0]) or 0) < 0:
            raise ProblemError(f"{value} is below {_ABSOLUTE[measures[0]]}.")
        if not given and value != 0:
            shown = str(self.symbols[value.name] if isinstance(value, Symbol) else value).removeprefix(
                "from "
            )
            example = f'"{shown} {_EXAMPLES.get(measures[0], measures[0])}"'
            raise ProblemError(f"{value} has no unit of measure. Write one, as in {example}.")

    def _value(self, given: object) -> Value:
        if isinstance(given, str) and given in self.symbols:
            return Symbol(given)
        if isinstance(given, str) and re.match(r"\s*[^\W\d]", given):
            hint = unknown_name("parameter", given[:100], self.symbols) if self.symbols else ""
            hint = hint or f"{given[:100]!r} is not a quantity."
            raise ProblemError(f'{hint} Write a quantity like "2.5 kmol/h", or name it under [parameters].')
        return quantity(given)

    def _range(self, text: str) -> Range:
        if text == "free":
            return Range()
        if match := _AT_LEAST.fullmatch(text):
            return Range(low=self._value(match[1]))
        if match := _AT_MOST.fullmatch(text):
            return Range(high=self._value(match[1]))
        first, _, second = text.removeprefix("from ").partition(" to ")
        low, high = self._value(first), self._value(second)
        if isinstance(low, int | float) and isinstance(high, str):
            low = f"{first} {split_quantity(high)[1]}"
        if isinstance(low, str) and isinstance(high, int | float):
            raise ProblemError(
                f'Put the unit of measure last, as in "{split_quantity(low)[0]:g} to {high} ...".'
            )
        return Range(low, high)

    def _table(self, given: Mapping[str, Any]) -> Range:
        read: dict[str, Any] = {}
        for key, entry in given.items():
            if key not in RANGE_KEYS:
                raise fault(unknown_name("key of a range:", key, RANGE_KEYS), key)
            if key == "integer" and not isinstance(entry, bool):
                raise fault("Write true or false.", key)
            with at(key):
                read[key] = entry if key == "integer" else self._value(entry)
        return Range(**read)


_LISTED = "Every component must be listed in components."


def quantity(given: object) -> float | str:
    """A number, or a text with a unit of measure."""
    if isinstance(given, int) and abs(given) > 10**18:
        raise ProblemError("The number is too large. Write it with an exponent, as in 6.3e20.")
    number, measure = split_quantity(given)
    if re.match(r"[-\u2013]\s*\d|\.\.", measure):
        raise ProblemError(f'{given!r} is not a quantity. Write a range like "500 to 600 K".')
    if not isinstance(given, str):
        return given if isinstance(given, int) else number
    if measure:
        return " ".join(given.split())
    return int(number) if given.strip().isdecimal() else number


def atoms(formula: str) -> dict[str, float]:
    """Empty if the text is no chemical formula.

    >>> atoms("CO"), atoms("Co"), atoms("co")
    ({'C': 1, 'O': 1}, {'Co': 1}, {})
    """
    text = unicodedata.normalize("NFKC", formula).strip()
    if not re.fullmatch(r"(?:[A-Z][a-z]?\d{0,4})+", text):
        return {}
    found: dict[str, float] = simple_formula_parser(text)
    return found if found.keys() <= {element.symbol for element in periodic_table} else {}


def formulas_like(text: str) -> list[str]:
    """The formulas that a short text spells, in any letter case.

    >>> formulas_like("co"), formulas_like("CL2")
    (['CO', 'Co'], ['Cl2'])
    """
    folded = _folded(text)
    cases = product(*({letter, letter.upper()} for letter in folded)) if len(folded) <= 8 else ()
    return sorted(filter(atoms, map("".join, cases)))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _check_order(limits: Range) -> None:
    if limits.low is None or limits.high is None or Symbol in (type(limits.low), type(limits.high)):
        return
    (low, source), (high, target) = split_quantity(limits.low), split_quantity(limits.high)
    is_empty = False
    with suppress(ProblemError):  # one may be by mass, or bare
        factor, offset = conversion(source, target, 1.0)
        is_empty = factor * low + offset > high and (source == target or not re.search("y", source + target))
    if is_empty:
        raise ProblemError(f"The range {limits} is empty. Put the lower limit first.")
