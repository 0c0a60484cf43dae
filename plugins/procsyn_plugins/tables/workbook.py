"""The sheet of an Excel workbook that holds a table. Formulas give their saved values, and never run."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from procsyn.errors import ProblemError, listing, unknown_name
from procsyn_plugins.tables.grid import MAX_COLUMNS, Cell, Grid, Row, TableKind, filled, top_of

MAX_UNPACKED = 100_000_000
_MAX_SHARED = 10_000_000
"""Bytes of texts, and of styles: openpyxl reads all of those, whichever sheet is wanted."""
_MAX_CELLS = 30_000_000
"""Empty ones included: a few bytes can place a cell a million rows down, or 16,000 columns across."""
_NUMBER = re.compile(rb'<c(?: [rs]="\w*+"| t="n")*+>(?:<f[^<]*+(?:</f>)?)?<v>[^<]')


def sheet_of(raw: bytes, path: Path, name: str | None, kind: TableKind) -> Grid:
    """The sheet of that `name`, or the only visible one with a table of this kind."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _check_size(archive.infolist(), path, kind)
            long = _long_sheets(archive, path, kind)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
            with closing(book):
                sheet = _only(book.worksheets, path, kind) if name is None else _named(book.worksheets, name)
                place = f"{path}, sheet {sheet.title!r}"
                if getattr(sheet, "_worksheet_path", None) in long:
                    raise kind.too_long(place)
                return Grid(place, filled(_rows(sheet, path, kind), place, kind))
    except ProblemError:
        raise
    except Exception as error:  # a damaged archive raises many kinds
        raise ProblemError(
            f"{path} is damaged, or is not an .xlsx workbook. Save it again as .xlsx or as CSV."
        ) from error


def _check_size(parts: list[zipfile.ZipInfo], path: Path, kind: TableKind) -> None:
    """The declared sizes suffice: zipfile reads no further."""
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise zipfile.BadZipFile  # other methods unpack a whole block at once, whatever its size
    if sum(part.file_size for part in parts) > MAX_UNPACKED:
        raise ProblemError(f"{path} unpacks to over {MAX_UNPACKED // 10**6} MB. Save the {kind.name} alone.")
    if any(part.file_size > _MAX_SHARED and re.search("(?i)strings|styles", part.filename) for part in parts):
        raise ProblemError(
            f"{path} has over {_MAX_SHARED // 10**6} MB of texts or styles. Save the {kind.name} alone."
        )


def _long_sheets(archive: zipfile.ZipFile, path: Path, kind: TableKind) -> set[str]:
    """Those with too many rows, which openpyxl would need seconds to count. One must be left to read."""
    counts = {}
    for name in (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
        if b"<!ENTITY" in (content := archive.read(name)):
            raise zipfile.BadZipFile  # no spreadsheet writes one, and they can multiply the text
        if "worksheets/" in name and (count := _rows_with_numbers(content, kind.most + 1)):
            counts[name] = count
    if counts and min(counts.values()) > kind.most:
        raise kind.too_long(str(path))
    return {name for name, count in counts.items() if count > kind.most}


def _rows_with_numbers(sheet: bytes, enough: int) -> int:
    count = end = 0
    while count < enough and end >= 0 and (number := _NUMBER.search(sheet, end)):
        count, end = count + 1, sheet.find(b"</row>", number.end())
    return count


def _named(sheets: list[Any], name: str) -> Any:
    for sheet in sheets:
        if sheet.title.strip().casefold() == name.strip().casefold():
            return sheet
    raise unknown_name("sheet", name, (sheet.title for sheet in sheets))


def _only(sheets: list[Any], path: Path, kind: TableKind) -> Any:
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    tops = {sheet: list(top_of(_rows(sheet, path, kind))) for sheet in visible}
    tables = [sheet for sheet, top in tops.items() if kind.header(top) is not None]
    if len(tables) > 1:
        names = listing(repr(sheet.title) for sheet in tables)
        raise ProblemError(
            f"{path} has a {kind.name} in each of {names}. Choose one with {kind.sheet_option}."
        )
    return tables[0] if tables else max(tops, key=lambda sheet: kind.likeness(tops[sheet]))


def _rows(sheet: Any, path: Path, kind: TableKind) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    count = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += max(len(values), 16)
        if count > _MAX_CELLS:
            raise ProblemError(f"{path} spans over {_MAX_CELLS:,} cells. Save the {kind.name} alone.")
        if values.count(None) < len(values):
            beyond = values[MAX_COLUMNS:]  # only whether it is empty matters
            kept = values if beyond.count(None) < len(beyond) else values[:MAX_COLUMNS]
            yield Row(number, [_cell(value) for value in kept])


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
