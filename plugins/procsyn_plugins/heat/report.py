"""The utilities and the exchangers of a design, in a terminal."""

from collections.abc import Iterator

from rich.table import Table

from procsyn import Design
from procsyn.terminal import literal
from procsyn_plugins.heat.tables import exchanges_of
from procsyn_plugins.heat.targeting import TARGETS
from procsyn_plugins.reports.tables import MOST_ROWS, new_table, with_remainder


def tables(design: Design) -> Iterator[Table]:
    """Whichever it has."""
    if loads := design.variables.get(TARGETS):
        table = new_table(
            "Utility targets of the best design", ["utility", next(iter(loads.values()))["measure"]]
        )
        largest = max(entry["value"] for entry in loads.values())
        for name, entry in loads.items():
            if entry["value"] > 1e-5 * largest or name.startswith("total "):
                table.add_row(literal(name), f"{entry['value']:z,.1f}")
        yield table
    if exchanges := exchanges_of(design):
        headers = ["hot", "cold", "stage", "duty\nkW", "hot side\nK", "cold side\nK", "area\nm^2"]
        table = new_table("Exchanger network of the best design", headers)
        for one in exchanges[:MOST_ROWS]:
            sides = (f"{first:.1f} to {last:.1f}" for first, last in (one.hot_ends, one.cold_ends))
            figures = (str(one.stage or ""), f"{one.duty / 1e3:,.1f}", *sides, f"{one.area:,.1f}")
            table.add_row(literal(one.hot), literal(one.cold), *figures)
        yield with_remainder(table, len(exchanges))
