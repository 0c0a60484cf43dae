"""Telling the rows of streams from titles, repeated headers, comments and totals."""

import re
import warnings
from typing import NamedTuple

from procsyn.errors import ProblemError, listing
from procsyn_plugins.heat.reading.headers import first_header, is_header, likeness
from procsyn_plugins.heat.reading.layout import Layout, layout_of, no_header
from procsyn_plugins.tables.grid import Cell, Grid, Row, TableKind, plain
from procsyn_plugins.tables.notes import is_comment, is_footnote
from procsyn_plugins.tables.numbers import is_empty, is_number

MAX_STREAMS = 100_000
STREAM_TABLE = TableKind(
    "stream table",
    first_header,
    likeness,
    sheet_option="--sheet",
    most=MAX_STREAMS,
    limit="streams. Merge those with the same temperatures.",
)
_TOTAL = re.compile(r"(?i)(?:(?:grand |sub-?)?totals?|sum)(?: (?:hot|cold|heat|duty|load|streams))*:?")
"""But a total condenser is a stream."""
_SECTION = re.compile(r"(?:hot|cold|process)(?: streams?)?:?", re.IGNORECASE)


class Record(NamedTuple):
    """The row of a stream, and the layout of the header above it."""

    row: Row
    layout: Layout

    def cell(self, kind: str) -> Cell:
        """Empty if the table has no such column."""
        return self.layout.cell(self.row, kind)


def records_of(grid: Grid) -> list[Record]:
    """Every row that is meant as a stream, sound or not."""
    index = first_header(grid.rows)
    if index is None:
        raise no_header(grid)
    records, skipped = _under_headers(grid, index)
    while records and is_footnote(records[-1].row):
        skipped.append(records.pop().row.number)
    if not records:
        raise ProblemError(f"{grid.place} has no streams. Give each a row under the header.")
    if skipped:
        rows = listing(map(str, sorted(skipped)))
        warnings.warn(f"{grid.place}: These rows are taken as notes, not streams: {rows}.", stacklevel=2)
    return records


def _under_headers(grid: Grid, index: int) -> tuple[list[Record], list[int]]:
    layout, height = layout_of(grid, index)
    if len(grid.rows) - index - height > MAX_STREAMS:  # with the notes: telling them apart takes seconds
        raise STREAM_TABLE.too_long(grid.place)
    records, skipped = [], []
    while (index := index + height) < len(grid.rows):
        record, height = Record(grid.rows[index], layout), 1
        texts = [plain(cell) for cell in record.row.cells if not is_empty(cell)]
        has_temperature = is_number(record.cell("supply")) or is_number(record.cell("target"))
        if not texts or (len(texts) == 1 and _SECTION.fullmatch(texts[0])):
            continue
        if not has_temperature and is_header(record.row):
            layout, height = layout_of(grid, index, layout)
        elif is_comment(texts[0]) or _TOTAL.fullmatch(texts[0]):
            skipped += [record.row.number] * has_temperature
        else:
            records.append(record)
    return records, skipped
