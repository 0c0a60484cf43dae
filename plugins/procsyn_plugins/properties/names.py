"""Finding a compound in the `chemicals` databank by name, formula or CAS number."""

import difflib
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

from procsyn import ProblemError
from procsyn.errors import listing
from procsyn_plugins.properties.aliases import ABBREVIATIONS, CONTESTED, CUSTOMARY

_CAS = re.compile(r"\d{2,7}-\d\d-\d")
_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d{0,3}|\((?:[A-Z][a-z]?\d{0,3})+\)\d{0,3})+")
_LOCANT = r"(?:[\d,]+|[omp]|cis|trans|sec|tert)-"
_LAST_CAS = 10**10
"""Above it `chemicals` numbers things that are not compounds, such as spin isomers."""
_LONGEST_ABBREVIATION = 4
_COMMON_BONUS = 0.15
"""What being a process chemical adds to the likeness, from 0 to 1, of a suggested name."""


@dataclass(frozen=True)
class Compound:
    """An entry of the databank. `doubt` says how a name was read, if it could be read otherwise."""

    cas: str
    name: str
    formula: str
    molar_mass: float
    doubt: str = ""


def identify(text: str) -> Compound:
    """The one compound that a text stands for."""
    text = text.strip()
    if _CAS.fullmatch(text):
        entry, doubtful = _numbered(text), False
    elif isomers := _with_formula(text):
        entry, doubtful = _only(text, isomers), _may_have_isomers(isomers[0].formula)
    elif number := ABBREVIATIONS.get(text.upper()) or CUSTOMARY.get(text.lower()):
        entry, doubtful = _numbered(number), text.upper() in ABBREVIATIONS
    elif text.upper() in CONTESTED:
        raise _ambiguous(text, [_numbered(number) for number in CONTESTED[text.upper()]])
    else:
        entry, doubtful = _named(text)
    if not entry:
        raise _unknown(text)
    name = entry.iupac_name if entry.common_name.lower() == text.lower() else entry.common_name
    doubt = (
        f"{text!r} is taken to be {name} ({entry.formula}). To be sure of it, give its number, {entry.CASs}."
    )
    return Compound(entry.CASs, entry.common_name, entry.formula, entry.MW / 1000, doubt if doubtful else "")


def _numbered(cas: str) -> Any:
    return _common().search_CAS(cas) or _all().search_CAS(cas)


def _with_formula(text: str) -> list[Any]:
    from chemicals.elements import serialize_formula

    try:
        return _by_formula().get(serialize_formula(text), []) if _FORMULA.fullmatch(text) else []
    except (ValueError, KeyError, IndexError):  # an abbreviation, such as MTBE
        return []


def _may_have_isomers(formula: str) -> bool:
    """Whether the databank's only common compound may not be the one meant. A lone symbol may be a label."""
    from chemicals.elements import simple_formula_parser

    atoms = simple_formula_parser(formula)
    if sum(atoms.values()) == 1:
        return formula not in ("He", "Ne", "Ar", "Kr", "Xe")
    return bool(atoms.get("C", 0) > 2 and formula != "C3H8")


def _named(text: str) -> tuple[Any, bool]:
    name = text.lower()
    entry = _common().search_name(name) or _all().search_name(name)
    abbreviated = len(name) <= _LONGEST_ABBREVIATION
    if not entry or name in (entry.common_name.lower(), entry.iupac_name.lower()):
        return entry, abbreviated and not _common().search_name(name)
    # Among so many synonyms, a few letters match by chance.
    if abbreviated and name.isalpha() and entry.CASs not in _process_chemicals():
        raise ProblemError(
            f"{text!r} is no abbreviation that procsyn knows. Give the full name or the CAS number. "
            f"If you mean {entry.common_name}, that is {entry.CASs}."
        )
    # The databank lists "xylene" as a synonym of o-xylene, and so on.
    located = re.compile(f"(?:{_LOCANT})+{re.escape(name)}", re.IGNORECASE)
    isomers = _by_formula().get(entry.formula, [])
    fitting = [isomer for isomer in isomers if any(map(located.fullmatch, isomer.synonyms))]
    if len(fitting) > 1:
        raise _ambiguous(text, fitting)
    return entry, abbreviated or not _common().search_name(name) or bool(located.fullmatch(entry.common_name))


def _only(text: str, isomers: list[Any]) -> Any:
    if len(isomers) > 1:
        raise _ambiguous(text, isomers)
    return isomers[0]


def _ambiguous(text: str, entries: list[Any]) -> ProblemError:
    options = listing(
        f"{entry.common_name} ({entry.CASs})" for entry in sorted(entries, key=lambda entry: entry.CAS)
    )
    return ProblemError(
        f"{text!r} is ambiguous. Give the name or CAS number of one of: {options}. "
        f"To keep your label, write Component({text!r}, like=...)."
    )


def _unknown(text: str) -> ProblemError:
    near = _nearest(text.lower()[:100])
    hint = f"Did you mean {near!r}? Otherwise give" if near else "Give"
    return ProblemError(
        f"The databank has no {text[:100]!r}. {hint} its CAS number, or its constants: "
        "Component(name, molar_mass=..., boiling_point=..., ...)."
    )


def _nearest(name: str) -> str | None:
    numbers = {entry.common_name: entry.CASs for entry in _common().CAS_index.values()} | CUSTOMARY

    def merit(other: str) -> float:
        matcher = difflib.SequenceMatcher(None, other, name)
        likeness = (matcher.ratio() + matcher.quick_ratio()) / 2  # the second forgives swapped letters
        return likeness + _COMMON_BONUS * (numbers[other] in _process_chemicals())

    return max(difflib.get_close_matches(name, numbers, n=100, cutoff=0.75), key=merit, default=None)


@cache
def _process_chemicals() -> frozenset[str]:
    """The numbers of the 340 in Perry's table 2-8, and of those with an alias."""
    from chemicals.vapor_pressure import Psat_data_Perrys2_8

    return frozenset([*Psat_data_Perrys2_8.index, *ABBREVIATIONS.values(), *CUSTOMARY.values()])


@cache
def _common() -> Any:
    """Some 5,000 compounds. The shared instance is not used, because its contents depend on past searches."""
    from chemicals.identifiers import ChemicalMetadataDB, get_pubchem_db

    return ChemicalMetadataDB(main_db=None, user_dbs=get_pubchem_db().user_dbs)


def _all() -> Any:
    """Some 70,000, which take seconds to load."""
    from chemicals.identifiers import get_pubchem_db

    return get_pubchem_db()


@cache
def _by_formula() -> dict[str, list[Any]]:
    found = defaultdict(list)
    for entry in _common().CAS_index.values():
        if entry.CAS < _LAST_CAS:
            found[entry.formula].append(entry)
    return dict(found)
