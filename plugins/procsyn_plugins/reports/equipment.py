"""The sizes, settings and costs of a design."""

from collections.abc import Mapping
from typing import Any

from rich.table import Table

from procsyn import Design
from procsyn.heat import is_in_network
from procsyn.terminal import literal
from procsyn_plugins.reports.tables import MOST_ROWS, NEGLIGIBLE, decimals_for, new_table, with_remainder


def equipment_table(design: Design) -> Table:
    """Each unit's sizes, duties and settings."""
    table = new_table("Equipment of the best design", ["unit"])
    table.add_column("size and operation", overflow="fold")
    units = [unit for unit in design.variables if unit in ("", *design.units) and not is_in_network(unit)]
    for unit in units[:MOST_ROWS]:
        entries = design.variables[unit]
        repeats = declarations_of_heat(entries)
        shown = (_told(name, **entry) for name, entry in entries.items() if name not in repeats)
        table.add_row(literal(unit), literal(", ".join(shown)))
    return with_remainder(table, len(units))


def declarations_of_heat(entries: Mapping[str, Any]) -> set[str]:
    """What a unit declares for heat integration repeats its duties and its streams' temperatures."""
    declared = [name.removesuffix(" supply") for name in entries if name.endswith(" supply")]
    temperatures = {f"{name} {end}" for name in declared for end in ("supply", "target")}
    has_duties = any(name.endswith("duty") and name not in declared for name in entries)
    return temperatures | set(declared) if has_duties else temperatures


def _told(name: str, value: float | str, measure: str) -> str:
    if not isinstance(value, str):
        value = f"{value:z.0f}" if abs(value) >= 1e5 else f"{value:z.5g}"
    return f"{name} {value} {measure}".rstrip()


def variable_table(design: Design) -> Table:
    values = {
        name: entry["value"] for entries in design.variables.values() for name, entry in entries.items()
    }
    table = new_table("Variables of the best design", ["variable", "value"])
    for name, number in list(values.items())[:MOST_ROWS]:
        table.add_row(literal(name), f"{number:.6g}")
    return with_remainder(table, len(values))


def cost_table(costs: Mapping[str, Mapping[str, float]], measure: str) -> Table:
    entries = [(owner, kind, amount) for owner, kinds in costs.items() for kind, amount in kinds.items()]
    largest = max(abs(amount) for _, _, amount in entries)
    entries = sorted(
        (entry for entry in entries if abs(entry[2]) > NEGLIGIBLE * largest), key=lambda e: -abs(e[2])
    )
    spent = [entry for entry in entries if entry[1] != "revenue"]
    earned = [(owner, kind, -amount) for owner, kind, amount in entries if kind == "revenue"]
    table = new_table("Costs of the best design", ["unit"])
    table.add_column("kind")
    table.add_column(literal(measure or "amount"), justify="right")
    decimals = decimals_for(largest)
    for part, name in ((spent, "total cost"), (earned, "total revenue")):
        for owner, kind, amount in part[:MOST_ROWS]:
            table.add_row(literal(owner), literal(kind), f"{amount:,.{decimals}f}")
        if part:
            table.add_row(name, "", f"{sum(amount for _, _, amount in part):,.{decimals}f}", style="bold")
    return table
