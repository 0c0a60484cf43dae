"""The result as it is shown in a terminal."""

from collections.abc import Iterator
from typing import Any

from rich.text import Text

from procsyn import Result, Status, Stop
from procsyn.terminal import literal
from procsyn_plugins.reports.equipment import cost_table, equipment_table, variable_table
from procsyn_plugins.reports.ranking import ranking
from procsyn_plugins.reports.refinement import comparison
from procsyn_plugins.reports.streams import is_rigorous, stream_tables
from procsyn_plugins.reports.tables import figure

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


def renderables(result: Result) -> Iterator[Any]:
    """Its parts in order, for Rich to print."""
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
        yield ranking(result)
        if result.refinement:
            yield from comparison(result, result.refinement)
        if best.stream_rows:
            yield from stream_tables(best, result.measures)
        elif best.variables and not best.costs:
            yield variable_table(best)
        if is_rigorous(best):
            yield equipment_table(best)
        if best.costs:
            yield cost_table(best.costs, result.measures.get("cost", ""))


def _summary(result: Result) -> Text:
    verdict = f"{result.status} ({_STATUS[result.status]})"
    if result.objective is not None:
        amount = f"{figure(result.objective)} {result.measures.get('objective', '')}".rstrip()
        verdict = f"{result.objective_name} {amount}, {verdict}"
    total = sum(result.structures.values())
    solved = f"{'all ' * (result.exhaustive and total > 1)}{total} structure{'s' * (total != 1)}"
    counts = ", ".join(f"{count} {outcome.replace('_', ' ')}" for outcome, count in result.structures.items())
    lines = [f"Solved {solved} in {result.seconds:.1f} s: {counts}."]
    lines += [] if result.bound is None else [f"Proven bound: {figure(result.bound)}."]
    if len(result.designs) > 1 and not result.exhaustive:
        lines.append("The ranking is of the structures solved. Others may belong in it.")
    lines += [_STOP[result.stop]] if result.stop in _STOP else []
    headline = literal(f"{result.problem}: {verdict}" if result.problem else verdict, "bold")
    return Text("\n").join([headline, *map(literal, (*lines, *result.notes))])
