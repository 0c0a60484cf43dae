"""Telling what people write around a table from its data."""

import re

from procsyn_plugins.tables.grid import Row, plain
from procsyn_plugins.tables.numbers import is_number

_COMMENT = re.compile(r"#(?! ?\d|[A-Z/0]+[!?]|N/A)|//|```")
"""Neither a row called #1, nor an error of Excel's."""


def is_comment(text: str) -> bool:
    """Whether a row that begins so is one."""
    return bool(_COMMENT.match(text))


def is_footnote(row: Row) -> bool:
    """A sentence with no number beside it. A short name alone is a row that lacks its data."""
    cells = [cell for cell in row.cells if cell != ""]
    text = " ".join(map(plain, cells))
    return not any(map(is_number, cells)) and (":" in text or plain(cells[0]).count(" ") >= 3)
