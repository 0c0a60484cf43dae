"""The cells of a table, whatever kind of file held them."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from procsyn.errors import ProblemError

HEADER_WITHIN = 100
"""Rows that are not empty."""
MAX_COLUMNS = 256
_AROUND = 1000
"""Rows for titles, headers and notes."""
_SHOWN = 40
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u00ba": "°", "\u02da": "°", "\u2019": "'"}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
)

Cell = str | float
"""Only a workbook has cells that are numbers already."""


class Row(NamedTuple):
    """A row that is not empty, and its number as an editor or a spreadsheet shows it."""

    number: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        """A short row ends in empty cells."""
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows of a file or a sheet. The `separator` is "" for a sheet, and " " for any run of blanks."""

    place: str
    rows: list[Row]
    separator: str = ""

    def at(self, row: Row) -> str:
        """The start of a message about a row."""
        return f"{self.place}, row {row.number}"


@dataclass(frozen=True)
class TableKind:
    """How to recognize one kind of table, and how to speak of it.

    Attributes:
        name: Such as "stream table".
        header: The position of the header among the first rows, or None.
        likeness: How much the first rows look like such a table. It picks the separator and the sheet.
        sheet_option: How the user names a sheet.
        most: How many rows of data it may hold.
        limit: What those rows are, and the remedy for too many.
    """

    name: str
    header: Callable[[Sequence[Row]], int | None]
    likeness: Callable[[Sequence[Row]], int]
    sheet_option: str
    most: int
    limit: str

    @property
    def most_rows(self) -> int:
        """With what stands around the data."""
        return self.most + _AROUND

    def too_long(self, place: str) -> ProblemError:
        """The refusal of a table with too many rows."""
        return ProblemError(f"{place} has over {self.most:,} {self.limit}")


def filled(rows: Iterable[Row], place: str, kind: TableKind) -> list[Row]:
    """The rows that hold something, up to the limit of size."""
    kept: list[Row] = []
    for number, cells in rows:
        if len(cells) > MAX_COLUMNS and not _is_blank(cells[MAX_COLUMNS:]):
            raise ProblemError(
                f"{place}, row {number}: It has over {MAX_COLUMNS} columns. Save the {kind.name} alone."
            )
        if not _is_blank(cells):
            kept.append(Row(number, cells[:MAX_COLUMNS]))
        if len(kept) > kind.most_rows:
            raise kind.too_long(place)
    return kept


def top_of(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows among which a header may be."""
    cut = (Row(number, cells[:MAX_COLUMNS]) for number, cells in rows)
    return islice((row for row in cut if not _is_blank(row.cells)), HEADER_WITHIN)


def _is_blank(cells: list[Cell]) -> bool:
    return cells.count("") == len(cells)


def text_of(cell: Cell) -> str:
    """A cell as a spreadsheet shows it."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def plain(cell: Cell) -> str:
    """A cell without typography: superscripts, special spaces, dashes and degree signs become plain."""
    text = text_of(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).replace("\u2212", "-")
    return " ".join(text.split())


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and with no control characters."""
    text = text_of(cell)
    return repr(text if len(text) <= _SHOWN else text[:_SHOWN] + "...")
