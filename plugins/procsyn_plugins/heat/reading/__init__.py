"""Reading a stream table as people really save it. docs/pinch.md says what is accepted."""

import os
from pathlib import Path

from procsyn_plugins.heat.reading.entries import streams_of
from procsyn_plugins.heat.reading.records import STREAM_TABLE
from procsyn_plugins.heat.streams import Stream
from procsyn_plugins.tables.files import grid_of
from procsyn_plugins.tables.numbers import stated_mark


def read_streams(
    path: str | os.PathLike[str], *, sheet: str | None = None, decimal: str | None = None
) -> list[Stream]:
    """The streams of a CSV, text or .xlsx table, in SI units. What is left unread is named in a warning.

    Args:
        path: A table with the columns name, supply, target, and cp or duty; optionally h and type.
        sheet: The worksheet, if several hold a stream table.
        decimal: "point" or "comma", if the file does not settle what 1,000 means.

    Raises:
        ProblemError: With the row and the remedy of each fault.
    """
    mark = stated_mark(decimal)
    return streams_of(grid_of(Path(path), sheet, STREAM_TABLE), mark)
