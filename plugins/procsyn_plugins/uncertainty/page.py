"""Scenarios and spares in report.html. The tables are those of the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from procsyn import Result
from procsyn_plugins.reports.page.terminal import parts_of
from procsyn_plugins.reports.parts import Section, Table
from procsyn_plugins.uncertainty.report import scenario_tables, spares, values_of_knowing

_MEANING = (
    "The best design is built once and runs in every scenario. It is compared with the design for the mean "
    "values, and with what foresight would give: a plant built for each scenario."
)


def page_sections(result: Result) -> Iterator[Section]:
    """Whichever it has."""
    if stochastic := result.stochastic:
        tables = parts_of(scenario_tables(result, stochastic))
        parts = [_MEANING, *values_of_knowing(result, stochastic), *tables, _conditions(stochastic)]
        yield Section("Scenarios", parts, order=60)
    if result.reliability:
        yield Section("Reliability", list(parts_of(spares(result, result.reliability))), order=62)


def _conditions(stochastic: Mapping[str, Any]) -> Section:
    measures = stochastic["parameters"]
    rows = [[row["name"], *map(row["values"].get, measures)] for row in stochastic["scenarios"]]
    return Section(
        "The parameters in each scenario", [Table(["scenario", *measures.items()], rows)], folded=True
    )
