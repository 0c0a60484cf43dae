"""Tables as an Excel workbook, or as CSV files."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from procsyn import ProblemError
from procsyn_plugins.exports.sheets import Sheet
from procsyn_plugins.tables.writing import Cell, csv_text, printable

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
"""Those of Excel."""
_NUMBER_WIDTH, _WIDEST = 12, 60


def csv_files(sheets: Mapping[str, Sheet], target: Path) -> dict[Path, bytes]:
    """The first table is the target. Empty ones are written too, so that no stale one is left."""
    paths = [target, *(target.with_stem(f"{target.stem}-{name}") for name in list(sheets)[1:])]
    # Without the byte order mark, Excel reads UTF-8 in the local code page.
    contents = (csv_text([sheet.header, *sheet.rows]).encode("utf-8-sig") for sheet in sheets.values())
    return dict(zip(paths, contents, strict=True))


def workbook(sheets: Mapping[str, Sheet]) -> bytes:
    """A worksheet for each table that has rows, and always the first."""
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, sheet in sheets.items():
        rows = [sheet.header, *sheet.rows]
        if len(rows) > MAX_ROWS or len(sheet.header) > MAX_COLUMNS:
            raise ProblemError(f"The table of {name} is too large for a worksheet. Export it as .csv.")
        if len(rows) > 1 or not book.worksheets:
            _fill(book.create_sheet(name.capitalize()), rows)
    book.save(content)
    return content.getvalue()


def _fill(page: Any, rows: Sequence[Sequence[Cell]]) -> None:
    for column, cells in enumerate(zip(*rows, strict=True), 1):
        for row, content in enumerate(cells, 1):
            cell = page.cell(row, column, printable(content) if isinstance(content, str) else content)
            if cell.data_type in "fe":  # openpyxl takes "=1+1" for a formula, and "#N/A" for an error
                cell.data_type, cell.quotePrefix = "s", True
        widths = (len(content) if isinstance(content, str) else _NUMBER_WIDTH for content in cells)
        page.column_dimensions[get_column_letter(column)].width = min(max(widths), _WIDEST) + 3
        page.cell(1, column).font = Font(bold=True)
    page.freeze_panes, page.auto_filter.ref = "A2", page.dimensions
