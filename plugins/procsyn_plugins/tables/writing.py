"""Writing CSV in which users' text stays text."""

import csv
import io
from collections.abc import Iterable

Cell = float | str | None

_FORMULA = ("=", "+", "-", "@")


def csv_text(rows: Iterable[Iterable[Cell]]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it.

    >>> print(csv_text([["=1+1", -2.5]]), end="")
    "'=1+1",-2.5
    """
    text = io.StringIO()
    # Quoted, since some spreadsheets also split at semicolons.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def printable(text: str) -> str:
    """On one line, and without the control characters that XML cannot hold."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _inert(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(_FORMULA) else text
