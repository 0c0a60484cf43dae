"""Opening a table: telling a workbook from text, and finding what separates the cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from procsyn.errors import ProblemError, unknown_name
from procsyn_plugins.files.decoding import decoded
from procsyn_plugins.tables.grid import Grid, Row, TableKind, filled, top_of
from procsyn_plugins.tables.workbook import sheet_of

MAX_BYTES = 20_000_000
_MAX_LINES = 1_100_000
"""A spreadsheet may save all its 1,048,576 rows."""
_LONGEST_LINE = 200_000
_HEAD = 200_000
"""The characters that decide the separator."""
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_SEPARATORS = (",", ";", "\t", "|", "  ", " ")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]{0,30}[)\]])?)')
"""A unit in brackets stays with the word before it."""


def grid_of(path: Path, sheet: str | None, kind: TableKind) -> Grid:
    """The cells of a file. Its content says its format: exports are often named wrongly."""
    raw = _bytes_of(path, kind)
    if raw.startswith(_OLD_EXCEL):
        raise ProblemError(
            f"{path} is an old .xls workbook, or has a password. Save it as .xlsx without one, or as CSV."
        )
    if raw.startswith(_ZIP):
        return sheet_of(raw, path, sheet, kind)
    if sheet is not None:
        raise ProblemError(
            f"{path} is not a workbook, so it has no sheet {sheet!r}. Leave out {kind.sheet_option}."
        )
    text = decoded(raw, path).rstrip("\x1a")
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    _check_size(text, path, kind)
    stated = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    separator = stated[1] if stated and stated[1] in _SEPARATORS else _separator(text[:_HEAD], path, kind)
    return Grid(str(path), filled(_rows(text, separator, path), str(path), kind), separator[0])


def _check_size(text: str, path: Path, kind: TableKind) -> None:
    """Before the cells are cut, which takes far more time and memory."""
    if text.count("\n") > _MAX_LINES:
        raise ProblemError(f"{path} has over {_MAX_LINES:,} lines. Save the {kind.name} alone.")
    if next(islice(re.finditer(r"[0-9].*", text), kind.most_rows, None), None):
        raise kind.too_long(str(path))
    if long := re.search(rf"(?m)^.{{{_LONGEST_LINE + 1}}}", text):
        line = text.count("\n", 0, long.start()) + 1
        raise ProblemError(
            f"{path}, row {line}: It has over {_LONGEST_LINE:,} characters. Save the {kind.name} alone."
        )


def _bytes_of(path: Path, kind: TableKind) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        tables = sorted(str(file) for file in path.parent.glob("*") if file.suffix.lower() in _SUFFIXES)
        missing = ProblemError(f"There is no file {path}. Name a CSV or .xlsx {kind.name}.")
        raise (unknown_name("file", str(path), tables) if tables else missing) from None
    except OSError as error:
        raise ProblemError(f"Cannot read {path}: {error.strerror}.") from error
    if len(raw) > MAX_BYTES:
        raise ProblemError(f"{path} is over {MAX_BYTES // 10**6} MB. Save the {kind.name} alone.")
    return raw


def _separator(text: str, path: Path, kind: TableKind) -> str:
    """The one that gives the best header. Counting them would be misled by decimal commas and titles."""

    def merit(separator: str) -> tuple[bool, int]:
        top: list[Row] = []
        with suppress(ProblemError):
            top.extend(top_of(_rows(text, separator, path)))
        # Blanks come last, as they also cut titles into words that look like titles.
        return separator[0] != " " and kind.header(top) is not None, kind.likeness(top)

    return max(_SEPARATORS, key=merit)


def _rows(text: str, separator: str, path: Path) -> Iterator[Row]:
    if separator.startswith(" "):
        for number, line in enumerate(io.StringIO(text), 1):
            yield Row(number, [*_words(line, separator)])
        return
    reader, number = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            broken = (cell for cell in cells if "\n" in cell) if reader.line_num > number else ()
            if any(cell.count(separator) > 2 * cell.count("\n") for cell in broken):
                raise csv.Error  # an open quote has swallowed whole rows
            yield Row(number, [*map(str.strip, cells)])
            number = reader.line_num + 1
    except csv.Error:
        raise ProblemError(f"{path}, row {number}: A cell does not end. Close its quotes.") from None


def _words(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [in_quotes or word for in_quotes, word in _WORD.findall(line)]
    return re.split(r"\s{2,}", line.strip())
