"""Numbers as the page writes them, and the layout of a `Table`."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from procsyn_plugins.reports.parts import Cell, Table
from procsyn_plugins.reports.tables import NEGLIGIBLE, decimals_for

MOST_ROWS = 1000

_LONGEST_WORD, _LONGEST_NUMBER, _LONGEST_NAME = 18, 26, 60
_NUMERIC = re.compile(r"[-+]?[\d,.]*(e[-+]\d+)?( ?%| to [\d,.]+)?")


class Column(NamedTuple):
    """A column as text.

    Attributes:
        kind: "number", "word" if it need not wrap, "name" or "prose".
        bars: Each row's share of the longest, from 0 to 100. It is empty for a column without bars.
    """

    name: str
    measure: str
    kind: str
    cells: Sequence[str]
    bars: Sequence[float]


def number(value: float, like: float | None = None, sign: str = "") -> str:
    """Six significant digits, or the decimals that those give the number that it is `like`.

    >>> number(542823.4), number(0.125), number(12.0), number(1.5e-9), number(2.5, like=100, sign="+")
    ('542,823', '0.125', '12', '1.5e-09', '+2.500')
    """
    if not math.isfinite(value) or abs(value) >= 1e15 or (like is None and 0 < abs(value) < 1e-4):
        return f"{value:{sign}.4g}"
    text = f"{value:{sign}z,.{decimals_for(value if like is None else like)}f}"
    return text.rstrip("0").rstrip(".") if like is None and "." in text else text


def amount(value: float, measure: str, like: float | None = None) -> str:
    """For a sentence."""
    return f"{number(value, like)} {measure}".rstrip()


def counted(count: int, noun: str) -> str:
    """As in "1 design" and "2 designs"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def columns(table: Table) -> list[Column]:
    """Of the first `MOST_ROWS` rows and the totals."""
    end = len(table.rows) - table.totals
    body, totals = table.rows[: min(end, MOST_ROWS)], table.rows[end:]
    found = []
    for index, (name, measure) in enumerate(table.headers):
        texts = _texts([row[index] for row in (*body, *totals)])
        bars = _bars([row[index] for row in body]) if index == table.bars else []
        found.append(Column(name, measure, _kind(texts), texts, bars))
    return found


def is_stacked(found: Sequence[Column]) -> bool:
    """Whether a narrow screen shows the last column under the others."""
    return 3 <= len(found) <= 4 and found[-1].kind in ("name", "prose")


def _texts(cells: Sequence[Cell]) -> list[str]:
    numbers = [cell for cell in cells if isinstance(cell, float) and math.isfinite(cell)]
    largest = max(map(abs, numbers), default=0.0)
    is_whole = all(cell.is_integer() for cell in numbers)

    def text(cell: float) -> str:
        if is_whole or not math.isfinite(cell):
            return number(cell)
        if abs(cell) <= NEGLIGIBLE * largest:
            return "0"
        return number(cell, largest) if abs(cell) >= 10.0 ** -decimals_for(largest) else f"{cell:.2g}"

    return [text(cell) if isinstance(cell, float) else cell or "" for cell in cells]


def _kind(texts: Sequence[str]) -> str:
    filled = [text for text in texts if text]
    longest = max(map(len, filled), default=0)
    if longest <= _LONGEST_NUMBER and 2 * sum(bool(_NUMERIC.fullmatch(text)) for text in filled) >= len(
        filled
    ):
        return "number"
    return "word" if longest <= _LONGEST_WORD else "name" if longest <= _LONGEST_NAME else "prose"


def _bars(cells: Sequence[Cell]) -> list[float]:
    sizes = [abs(cell) if isinstance(cell, float) and math.isfinite(cell) else 0.0 for cell in cells]
    longest = max(sizes, default=0.0) or 1.0
    return [round(100 * (size / longest), 1) for size in sizes]
