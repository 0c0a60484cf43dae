"""Logical propositions over the presence of units.

Every connective is one kind of node, a count of true terms, so code that reads logic has two cases.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from procsyn.errors import ProblemError


class Proposition:
    """A statement about which units are present. Combine with ``&``, ``|``, ``^`` and ``~``."""

    def __and__(self, other: Term) -> Proposition:
        return all_of(self, other)

    def __or__(self, other: Term) -> Proposition:
        return any_of(self, other)

    def __xor__(self, other: Term) -> Proposition:
        return exactly(1, self, other)

    def __invert__(self) -> Proposition:
        return _count("not", 0, 0, self)

    def __bool__(self) -> bool:
        raise ProblemError("Combine units with &, | and ~: Python's and, or and not cannot state a rule.")

    def plain(self) -> Plain:
        """This statement as data, without a link to the superstructure."""
        raise NotImplementedError


Term: TypeAlias = Proposition | str


@dataclass(frozen=True)
class Present(Proposition):
    """The named unit is part of the flowsheet."""

    unit: str

    def plain(self) -> Plain:
        return self

    def __str__(self) -> str:
        return self.unit


@dataclass(frozen=True)
class Count(Proposition):
    """Between `least` and `most` of the terms are true."""

    terms: tuple[Plain, ...]
    least: int
    most: int
    text: str = field(default="", compare=False)

    def plain(self) -> Plain:
        return self

    def __str__(self) -> str:
        return self.text


Plain: TypeAlias = Present | Count


def all_of(*terms: Term) -> Proposition:
    """Every term holds."""
    return _count("all of", len(terms), len(terms), *terms)


def any_of(*terms: Term) -> Proposition:
    """At least one term holds."""
    return _count("any of", 1, len(terms), *terms)


def at_least(count: int, *terms: Term) -> Proposition:
    """At least `count` terms hold."""
    return _count(f"at least {count} of", count, len(terms), *terms)


def at_most(count: int, *terms: Term) -> Proposition:
    """At most `count` terms hold."""
    return _count(f"at most {count} of", 0, count, *terms)


def exactly(count: int, *terms: Term) -> Proposition:
    """Exactly `count` terms hold.

    >>> print(exactly(1, "flash", all_of("column", "reboiler")))
    exactly 1 of (flash, all of (column, reboiler))
    """
    return _count(f"exactly {count} of", count, count, *terms)


def requires(unit: Term, needed: Term) -> Proposition:
    """If `unit` holds, so does `needed`."""
    unit, needed = as_plain(unit), as_plain(needed)
    return Count((as_plain(~unit), needed), 1, 2, f"({unit} requires {needed})")


def excludes(unit: Term, other: Term) -> Proposition:
    """The two never hold together."""
    unit, other = as_plain(unit), as_plain(other)
    return Count((unit, other), 0, 1, f"({unit} excludes {other})")


def as_plain(term: Term) -> Plain:
    """A unit's name, its handle or a proposition, as data."""
    if isinstance(term, str):
        return Present(term)
    if not isinstance(term, Proposition):
        raise ProblemError(f"A rule is made of units, their names or propositions, one by one; got {term!r}.")
    return term.plain()


def substitute(proposition: Plain, replacement: Callable[[str], Plain]) -> Plain:
    """The proposition with each unit replaced by `replacement(name)`."""
    if isinstance(proposition, Present):
        return replacement(proposition.unit)
    return replace(proposition, terms=tuple(substitute(term, replacement) for term in proposition.terms))


def _count(word: str, least: int, most: int, *terms: Term) -> Count:
    if not all(isinstance(limit, int) and limit >= 0 for limit in (least, most)):
        raise ProblemError("A count comes first and is a whole number, as in at_most(1, a, b).")
    plain = tuple(as_plain(term) for term in terms)
    return Count(plain, least, most, f"{word} ({', '.join(map(str, plain))})")
