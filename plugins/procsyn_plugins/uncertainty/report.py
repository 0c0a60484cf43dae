"""Scenarios and spares in a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich.table import Table
from rich.text import Text

from procsyn import Result
from procsyn.errors import listing
from procsyn.terminal import literal
from procsyn_plugins.reports.tables import MOST_ROWS, decimals_for, headed, new_table, with_remainder


def sections(result: Result) -> Iterator[Any]:
    """Whichever it has."""
    if result.stochastic:
        yield from scenario_tables(result, result.stochastic)
        yield Text("\n").join(map(literal, values_of_knowing(result, result.stochastic)))
    if result.reliability:
        yield from spares(result, result.reliability)


def scenario_tables(result: Result, stochastic: Mapping[str, Any]) -> Iterator[Table]:
    """The objective in each scenario, and the installed sizes."""
    yield _scenarios(result, stochastic)
    if stochastic["sizes"]:
        yield _sizes(stochastic)


def spares(result: Result, reliability: Mapping[str, Any]) -> Iterator[Any]:
    """Each stage, and what the spares are worth."""
    yield _stages(reliability)
    yield literal(_value_of_spares(result, reliability))


def _scenarios(result: Result, stochastic: Mapping[str, Any]) -> Table:
    rows, measure = stochastic["scenarios"], result.measures.get("objective", "")
    unmet = rows[0]["unmet"] if rows else {}
    headers = [
        "scenario",
        "probability",
        *(headed(f"unmet {unit}", entry["measure"]) for unit, entry in unmet.items()),
        *(headed(name, measure) for name in (result.objective_name, "mean-value design", "with foresight")),
    ]
    table = new_table("Scenarios of the best design", headers)
    for row in rows[:MOST_ROWS]:
        table.add_row(
            literal(row["name"]),
            f"{row['probability']:.4g}",
            *(f"{round(row['unmet'][unit]['value'], 5):z.4g}" for unit in unmet),
            *(_number(result, row[key]) for key in ("objective", "mean_value_design", "wait_and_see")),
        )
    expected = (result.objective, stochastic["mean_value"]["expected"], stochastic["wait_and_see"])
    table.add_row("expected", *[""] * (1 + len(unmet)), *(_number(result, n) for n in expected), style="bold")
    return with_remainder(table, len(rows))


def _sizes(stochastic: Mapping[str, Any]) -> Table:
    table = new_table("Sizes", ["size", "installed", "for the mean values", ""])
    for name, entry in list(stochastic["sizes"].items())[:MOST_ROWS]:
        other = stochastic["mean_value"]["sizes"].get(name)
        table.add_row(
            literal(name),
            f"{entry['value']:.5g}",
            f"{other['value']:.5g}" if other else "",
            literal(entry["measure"]),
        )
    return with_remainder(table, len(stochastic["sizes"]))


def values_of_knowing(result: Result, stochastic: Mapping[str, Any]) -> Iterator[str]:
    """Those of the stochastic solution and of perfect information, in sentences."""
    if failing := stochastic["mean_value"]["fails_in"]:
        names = listing(map(repr, failing))
        yield f"No way was found to run the design for the mean values in {names}, so it has no expectation."
    else:
        yield f"Value of the stochastic solution: {_amount(result, stochastic['vss'])}."
    yield f"Value of perfect information: {_amount(result, stochastic['evpi'])}."
    yield f"The costs above are expectations. The streams are those of scenario {stochastic['shown']!r}."


def _stages(reliability: Mapping[str, Any]) -> Table:
    table = new_table("Reliability of the best design", ["stage", "units", "spares", "availability"])
    for name, stage in reliability["stages"].items():
        units = ", ".join(map(str, stage["units"]))
        table.add_row(literal(name), units, str(stage["spares"]), f"{stage['availability']:.5f}")
    table.add_row("plant", "", "", f"{reliability['availability']:.5f}", style="bold")
    return table


def _value_of_spares(result: Result, reliability: Mapping[str, Any]) -> str:
    if not (single := reliability["without_spares"]):
        return "No allowed design without spares was found, so there is none to compare with."
    return (
        f"Value of the reliable solution: {_amount(result, reliability['vrs'])}. Without spares the "
        f"{result.objective_name} is {_amount(result, single['objective'])}, "
        f"at an availability of {single['availability']:.5f}."
    )


def _number(result: Result, number: float | None) -> str:
    return "" if number is None else f"{number:z,.{decimals_for(result.objective or 0.0)}f}"


def _amount(result: Result, number: float | None) -> str:
    if number is None:
        return "not found"
    return f"{_number(result, number)} {result.measures.get('objective', '')}".rstrip()
