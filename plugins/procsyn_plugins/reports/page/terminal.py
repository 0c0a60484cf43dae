"""What the terminal shows, as parts of the page, so that a table is written once for both."""

from collections.abc import Iterable, Iterator
from typing import Any

import rich.table

from procsyn_plugins.reports.parts import Part, Table


def parts_of(renderables: Iterable[Any]) -> Iterator[str | Part]:
    """Of tables made with `new_table`, and of text, in which each line is a paragraph."""
    for shown in renderables:
        if isinstance(shown, rich.table.Table):
            yield _table(shown)
            yield from [f"The table leaves out some rows: {shown.caption}."] if shown.caption else []
        else:
            yield from str(shown).splitlines()


def _table(table: rich.table.Table) -> Table:
    headers = [str(column.header).partition("\n")[::2] for column in table.columns]
    rows = list(zip(*(map(str, column.cells) for column in table.columns), strict=True))
    totals = int(bool(table.rows) and table.rows[-1].style == "bold")
    return Table(headers, rows, str(table.title or ""), totals=totals)
