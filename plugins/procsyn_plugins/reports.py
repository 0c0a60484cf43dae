"""The result as it is shown in a terminal."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from procsyn import Design, Result, Status, Stop, hookimpl
from procsyn.terminal import literal

_STATUS = {
    Status.OPTIMAL: "proven best",
    Status.FEASIBLE: "checked, but not proven best",
    Status.INFEASIBLE: "proven to have no design",
    Status.UNKNOWN: "no design was found, which does not prove that there is none",
}
_STOP = {
    Stop.TIME_LIMIT: "Stopped at the time limit.",
    Stop.ITERATION_LIMIT: "Stopped at the iteration limit.",
    Stop.INTERRUPTED: "Interrupted.",
    Stop.ERROR: "Stopped by an error.",
}
_NEGLIGIBLE = 2e-8
"""Shown as zero beside the largest entry of its kind: it is the solver's tolerance."""
_MOST_ROWS = 200
_NOT_SHOWN = ("from", "to", "enthalpy")
_WIDEST_STREAM_TABLE = 6


@hookimpl
def procsyn_report(result: Result) -> Iterator[Any]:
    """The verdict and the ranking, then the best design's streams and costs."""
    yield _summary(result)
    for warning in result.warnings:
        yield literal(f"Warning: {warning}", "yellow")
    if result.conflicts:
        heading = (
            "These cannot all hold:" if result.status is Status.INFEASIBLE else "These seem to conflict:"
        )
        yield Text("\n").join([Text(heading, "bold"), *(literal(f"  - {line}") for line in result.conflicts)])
    if result.designs:
        best = result.designs[0]
        yield _ranking(result)
        if best.stream_rows:
            yield from _streams(best.stream_rows, result.measures)
        elif best.variables:
            yield _variables(best)
        if best.costs:
            yield _costs(best.costs, result.measures.get("cost", ""))


def _summary(result: Result) -> Text:
    verdict = f"{result.status} ({_STATUS[result.status]})"
    if result.objective is not None:
        figure = f"{_figure(result.objective)} {result.measures.get('objective', '')}".rstrip()
        verdict = f"{result.objective_name} {figure}, {verdict}"
    total = sum(result.structures.values())
    solved = f"{'all ' * (result.exhaustive and total > 1)}{total} structure{'s' * (total != 1)}"
    counts = ", ".join(f"{count} {outcome.replace('_', ' ')}" for outcome, count in result.structures.items())
    lines = [f"Solved {solved} in {result.seconds:.1f} s: {counts}."]
    lines += [] if result.bound is None else [f"Proven bound: {_figure(result.bound)}."]
    if len(result.designs) > 1 and not result.exhaustive:
        lines.append("The ranking is of the structures solved. Others may belong in it.")
    lines += [_STOP[result.stop]] if result.stop in _STOP else []
    headline = literal(f"{result.problem}: {verdict}" if result.problem else verdict, "bold")
    return Text("\n").join([headline, *map(literal, (*lines, *result.notes))])


def _ranking(result: Result) -> Table:
    best = result.designs[0]
    table = _table(
        "Designs",
        ["#", _headed(result.objective_name, result.measures.get("objective", "")), "change"],
        first="right",
    )
    table.add_column("how it differs from the best", overflow="fold")
    decimals = _decimals(best.objective)
    for rank, design in enumerate(result.designs, 1):
        change = "" if design is best else f"{design.objective - best.objective:+z,.{decimals}f}"
        text = _chosen(design) if design is best else _difference(design, best)
        table.add_row(str(rank), f"{design.objective:z,.{decimals}f}", change, literal(text))
    return table


def _chosen(best: Design) -> str:
    """The best design's decisions: its optional units and its whole numbers."""
    parts = [*best.selected, *(f"{name} = {value}" for name, value in best.choices.items())]
    return "best: " + ", ".join(parts) if parts else "best"


def _difference(design: Design, best: Design) -> str:
    added = _outermost([unit for unit in design.units if unit not in best.units])
    removed = _outermost([unit for unit in best.units if unit not in design.units])
    changed = [
        f"{name} = {value}" for name, value in design.choices.items() if best.choices.get(name) != value
    ]
    return ", ".join([*(f"+{unit}" for unit in added), *(f"-{unit}" for unit in removed), *changed])


def _outermost(units: Sequence[str]) -> list[str]:
    """Without those that lie inside another of them."""
    names = set(units)
    return [unit for unit in units if unit.rpartition(".")[0] not in names]


def _streams(rows: Mapping[str, Mapping[str, Any]], measures: Mapping[str, str]) -> Iterator[Table]:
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
    }
    for index, group in enumerate(groups):
        short = {"temperature": "T", "pressure": "P", "vapour_fraction": "vapour"}
        headers = [
            _headed(
                short.get(key, key), measures.get(key if key in state[1:] or key == "power" else "flow", "")
            )
            for key in group
        ]
        table = _table("Component flows" if index else "Streams of the best design", ["stream", *headers])
        for name, row in list(rows.items())[:_MOST_ROWS]:
            table.add_row(literal(name), *(_entry(row.get(key), largest[key]) for key in group))
        yield _with_remainder(table, len(rows))


def _variables(design: Design) -> Table:
    values = {
        name: entry["value"] for entries in design.variables.values() for name, entry in entries.items()
    }
    table = _table("Variables of the best design", ["variable", "value"])
    for name, number in list(values.items())[:_MOST_ROWS]:
        table.add_row(literal(name), f"{number:.6g}")
    return _with_remainder(table, len(values))


def _costs(costs: Mapping[str, Mapping[str, float]], measure: str) -> Table:
    entries = [(owner, kind, amount) for owner, kinds in costs.items() for kind, amount in kinds.items()]
    largest = max(abs(amount) for _, _, amount in entries)
    entries = sorted(
        (entry for entry in entries if abs(entry[2]) > _NEGLIGIBLE * largest), key=lambda e: -abs(e[2])
    )
    spent = [entry for entry in entries if entry[1] != "revenue"]
    earned = [(owner, kind, -amount) for owner, kind, amount in entries if kind == "revenue"]
    table = _table("Costs of the best design", ["unit"])
    table.add_column("kind")
    table.add_column(literal(measure or "amount"), justify="right")
    decimals = _decimals(largest)
    for part, name in ((spent, "total cost"), (earned, "total revenue")):
        for owner, kind, amount in part[:_MOST_ROWS]:
            table.add_row(literal(owner), literal(kind), f"{amount:,.{decimals}f}")
        if part:
            table.add_row(name, "", f"{sum(amount for _, _, amount in part):,.{decimals}f}", style="bold")
    return table


def _table(title: str, headers: Sequence[str], first: Any = "left") -> Table:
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


def _with_remainder(table: Table, count: int) -> Table:
    if count > _MOST_ROWS:
        table.caption = f"and {count - _MOST_ROWS} more, which --json lists"
    return table


def _headed(name: str, measure: str) -> str:
    return f"{name}\n{measure}" if measure else name


def _entry(number: float | None, largest: float) -> str:
    if number is None:
        return ""
    if abs(number) <= _NEGLIGIBLE * largest:
        return "0"
    decimals = max(0, _decimals(largest) - 1)
    return f"{number:,.{decimals}f}" if abs(number) >= 10.0**-decimals else f"{number:.0e}"


def _figure(number: float) -> str:
    return f"{number:z.{_decimals(number)}f}"


def _decimals(size: float) -> int:
    """Enough for six significant digits."""
    return min(12, max(0, 5 - math.floor(math.log10(abs(size))))) if size else 0
