"""The look that all tables and figures share."""

import math
from collections.abc import Sequence
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from procsyn.terminal import literal

NEGLIGIBLE = 2e-8
"""Shown as zero beside the largest entry of its kind: it is the solver's tolerance."""
MOST_ROWS = 200


def new_table(title: str, headers: Sequence[str], first: Any = "left") -> Table:
    table = Table(
        title=title,
        title_justify="left",
        title_style="bold",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for index, header in enumerate(headers):
        text = Text("\n").join(map(literal, header.split("\n", 1)))
        table.add_column(text, justify="right" if index else first, overflow="fold", no_wrap=bool(index))
    return table


def with_remainder(table: Table, count: int) -> Table:
    if count > MOST_ROWS:
        table.caption = f"and {count - MOST_ROWS} more, which --json lists"
    return table


def headed(name: str, measure: str) -> str:
    return f"{name}\n{measure}" if measure else name


def figure(number: float) -> str:
    return f"{number:z.{decimals_for(number)}f}"


def decimals_for(size: float) -> int:
    """Enough for six significant digits."""
    return min(12, max(0, 5 - math.floor(math.log10(abs(size))))) if size else 0
