"""Finding the header, and telling what each column holds and in which unit."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from procsyn_plugins.heat.reading.measures import SI, to_si
from procsyn_plugins.tables.grid import HEADER_WITHIN, Row, plain

_MAX_LENGTH = 80
_FILLER = re.compile(r"temperatures?|temp|process|streams?")
_SPELLINGS = {
    "name": "names?|label|tag|id|no|nr|number|description",
    "supply": "t?(?:supply|supplied|sup|inlet|in|initial|start|source|from|entry)t?|ts|ti|t1",
    "target": "t?(?:target|targ|tar|tgt|outlet|out|final|end|to|exit)t?|tt|tf|t2",
    "cp": "[fmṁw]?cp|fc|mc|mdotcp|cpflow(?:rate)?|(?:flow)?heatcapacity(?:flow)?(?:rate)?|capacityrate",
    "duty": "(?:heat)?(?:duty|load)|q|heat(?:flow)?(?:rate)?|enthalpy(?:change|flow)?|(?:d|delta|δ|∆)h",
    "h": "h|htc|alpha|\u03b1|film|(?:film|(?:film)?heattransfer)(?:coefficient|coeff?)",
    "type": "type|kind|direction|hot(?:or)?cold|hc",
    "flow": "(?:mass|molar|mole)?flow(?:rate)?|m|mdot|f",
}
"""Without spaces, punctuation and fillers. Two may follow each other, as in "Heat load, Q"."""
_PATTERNS = {kind: re.compile(f"(?:{spelling}){{1,2}}") for kind, spelling in _SPELLINGS.items()}
_VAGUE = re.compile("from|to|source|id|no|nr|number|description|type|kind|enthalpy|")
_WORD_END = re.compile(r"(?<=[^\W_])(?![^\W_])|(?<=[a-z])(?=[A-Z])")


class Column(NamedTuple):
    """A column that is understood.

    Attributes:
        measure: Its unit as it was typed, or "".
        is_vague: Whether its title may mean something else, so that a clearer one goes first.
    """

    kind: str
    position: int
    title: str
    measure: str
    is_vague: bool


def columns_of(row: Row) -> list[Column]:
    """What the cells of a row would mean as a header.

    >>> [(c.kind, c.measure) for c in columns_of(Row(1, ["Stream", "Tin, C", "Notes", "FCp [MW/K]"]))]
    [('name', ''), ('supply', ', C'), ('cp', '[MW/K]')]
    """
    titles = {i: plain(c) for i, c in enumerate(row.cells) if isinstance(c, str) and len(c) <= _MAX_LENGTH}
    meanings = ((position, title, _meaning(title)) for position, title in titles.items())
    return [Column(found[0], position, title, *found[1:]) for position, title, found in meanings if found]


def is_header(row: Row) -> bool:
    """Whether it names both temperatures."""
    return {"supply", "target"} <= {column.kind for column in columns_of(row)}


def first_header(rows: Sequence[Row]) -> int | None:
    """The position of the header among the rows."""
    return next((index for index, row in enumerate(rows[:HEADER_WITHIN]) if is_header(row)), None)


def likeness(rows: Sequence[Row]) -> int:
    """How many kinds of column the header names, or failing that the row that is most like one."""
    index = first_header(rows)
    if index is not None:
        return len(_SPELLINGS) + kinds_in(rows[index])
    return max(map(kinds_in, rows), default=0)


def kinds_in(row: Row) -> int:
    """How many kinds of column a row names."""
    return len({column.kind for column in columns_of(row)})


@lru_cache(maxsize=1024)
def _meaning(title: str) -> tuple[str, str, bool] | None:
    """The longest start of the title that is a known label, with a unit or nothing after it."""
    for cut in reversed([end.start() for end in _WORD_END.finditer(title)]):
        label, rest = title[:cut].lower(), title[cut:].lstrip(" .)]*").rstrip(" :*")
        key = _FILLER.sub("", re.sub(r"[^\w∆]|_", "", label))
        kind = _kind(key, label, rest)
        # What is in brackets is meant as a unit even if it is unknown. "Inlet pressure" is another thing.
        if kind and (not rest or rest[0] in "([{,/" or (kind in SI and to_si(rest, kind))):
            return kind, rest, bool(_VAGUE.fullmatch(key)) and "temp" not in label
    return None


def _kind(key: str, label: str, rest: str) -> str | None:
    if not key:
        return "name" if "stream" in label and "temp" not in label else None
    if key == "h" and rest and to_si(rest, "duty"):
        return "duty"
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.fullmatch(key)), None)
