"""The stream table of a design."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from rich.table import Table

from procsyn import Design
from procsyn.terminal import literal
from procsyn_plugins.reports.tables import (
    MOST_ROWS,
    NEGLIGIBLE,
    decimals_for,
    headed,
    new_table,
    with_remainder,
)

_NOT_SHOWN = ("from", "to", "enthalpy")
_WIDEST_STREAM_TABLE = 6


def is_rigorous(design: Design) -> bool:
    """Whether its streams have physical properties."""
    return any("enthalpy" in row for row in design.stream_rows.values())


def stream_tables(design: Design, measures: Mapping[str, str]) -> Iterator[Table]:
    """One table, or several if there are many components."""
    rows: Mapping[str, Mapping[str, Any]] = design.stream_rows
    rows = without_repeats(rows) if is_rigorous(design) else rows
    columns = [
        key for key in dict.fromkeys(key for row in rows.values() for key in row) if key not in _NOT_SHOWN
    ]
    state: list[str] = [
        key for key in ("total", "temperature", "pressure", "vapour_fraction", "power") if key in columns
    ]
    components = [key for key in columns if key not in state]
    components = components if len(components) > 1 else []
    width = _WIDEST_STREAM_TABLE
    groups = [state + components]
    if len(groups[0]) > width + 1:
        groups = [state] + [components[first : first + width] for first in range(0, len(components), width)]
    largest = {
        key: max(abs(row.get(key if key in state else "total", 0)) for row in rows.values())
        for key in columns
    } | {"vapour_fraction": 1.0}
    for index, group in enumerate(groups):
        short = {"temperature": "T", "pressure": "P", "vapour_fraction": "vapour"}
        headers = [
            headed(
                short.get(key, key), measures.get(key if key in state[1:] or key == "power" else "flow", "")
            )
            for key in group
        ]
        table = new_table("Component flows" if index else "Streams of the best design", ["stream", *headers])
        for name, row in list(rows.items())[:MOST_ROWS]:
            table.add_row(literal(name), *(_cell(row.get(key), largest[key]) for key in group))
        yield with_remainder(table, len(rows))


def _cell(number: float | None, largest: float) -> str:
    if number is None:
        return ""
    if abs(number) <= NEGLIGIBLE * largest:
        return "0"
    decimals = max(0, decimals_for(largest) - 1)
    return f"{number:,.{decimals}f}" if abs(number) >= 10.0**-decimals else f"{number:.0e}"


def depth_of(row: Mapping[str, Any]) -> int:
    """It rises with the sections that a stream lies in."""
    return max(str(row[end]).count(".") for end in ("from", "to"))


def without_repeats(rows: Mapping[str, Mapping[str, Any]]) -> dict[str, Mapping[str, Any]]:
    """A template's pipes pass one stream on many times, or are empty. The outermost name stands for all."""
    smallest = NEGLIGIBLE * max(row.get("total", 0) for row in rows.values())

    def depth(name: str) -> int:
        return depth_of(rows[name])

    def state(name: str) -> tuple[str, ...]:
        return tuple(f"{rows[name].get(key, 0):.6g}" for key in ("total", "temperature", "pressure", "power"))

    outermost = min(map(depth, rows))
    first = {state(name): name for name in sorted(rows, key=depth, reverse=True)}
    return {
        name: row
        for name, row in rows.items()
        if depth(name) == outermost or (first[state(name)] == name and row.get("total", math.inf) > smallest)
    }
