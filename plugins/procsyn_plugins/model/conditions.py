"""Propositions that fold their constants, so that a condition is as simple as it can be."""

from collections.abc import Iterable

from procsyn.graph.logic import Count, Plain, Present

TRUE = Count((), 0, 0)
FALSE = Count((), 1, 0)


def count(terms: Iterable[Plain], least: int, most: int | None = None) -> Plain:
    """Between `least` and `most` of the terms hold."""
    given = list(terms)
    held = given.count(TRUE)
    unknown = tuple(term for term in given if term not in (TRUE, FALSE))
    least = max(0, least - held)
    most = len(unknown) if most is None else min(len(unknown), most - held)
    if least > most:
        return FALSE
    if least == 0 and most == len(unknown):
        return TRUE
    if len(unknown) == 1:
        return unknown[0] if least else negation(unknown[0])
    return Count(unknown, least, most)


def negation(term: Plain) -> Plain:
    """The opposite of a term."""
    if term in (TRUE, FALSE):
        return FALSE if term == TRUE else TRUE
    denied = negated(term)
    return Count((term,), 0, 0) if denied is None else denied


def negated(term: Plain) -> Plain | None:
    """What the term denies, if it is a negation."""
    is_negation = isinstance(term, Count) and len(term.terms) == 1 and term.most == 0 == term.least
    return term.terms[0] if is_negation else None  # type: ignore[union-attr]


def every(*terms: Plain) -> Plain:
    """All the terms hold."""
    distinct = list(dict.fromkeys(terms))
    return count(distinct, len(distinct))


def some(*terms: Plain) -> Plain:
    """At least one term holds."""
    return count(dict.fromkeys(terms), 1)


def present(guard: str) -> Plain:
    """The optional unit `guard` is present. The empty name is the plant, which always is."""
    return Present(guard) if guard else TRUE


def folded(proposition: Plain) -> Plain:
    """The proposition with constants folded at every depth."""
    if isinstance(proposition, Present):
        return proposition
    return count(map(folded, proposition.terms), proposition.least, proposition.most)
