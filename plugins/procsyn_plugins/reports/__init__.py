"""The result as it is shown in a terminal and in ``report.html``.

The page is imported on first use, since every run loads the hooks that lie here.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from rich.text import Text

from procsyn import Design, Result, Status, Stop, hookimpl
from procsyn.lazy import on_first_use as _on_first_use
from procsyn.terminal import literal
from procsyn_plugins.reports.equipment import cost_table, equipment_table, variable_table
from procsyn_plugins.reports.ranking import ranking
from procsyn_plugins.reports.refinement import comparison
from procsyn_plugins.reports.streams import is_rigorous, stream_tables
from procsyn_plugins.reports.tables import figure

if TYPE_CHECKING:
    from procsyn_plugins.reports.parts import Chart, Figure, Section, Table
    from procsyn_plugins.reports.saving import save_report

__all__ = ["Chart", "Figure", "Section", "Table", "save_report"]

__getattr__ = _on_first_use(__name__, {"parts": "Chart Figure Section Table", "saving": "save_report"})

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


@hookimpl
def procsyn_report(result: Result) -> Iterator[Any]:
    """The verdict and the ranking, then the best design's streams, equipment and costs."""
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


@hookimpl
def procsyn_files(result: Result) -> dict[str, str]:
    """``report.html``."""
    from procsyn_plugins.reports.saving import NAME, report_or_excuse

    return {NAME: report_or_excuse(result)}


@hookimpl
def procsyn_sections(result: Result) -> Iterator["Section"]:
    """The refinement, the search and the options."""
    from procsyn_plugins.reports.page.builtin import of_run

    yield from of_run(result)


@hookimpl
def procsyn_design_sections(design: Design, result: Result) -> Iterator["Section"]:
    """Streams, equipment, costs, the specifications that bind, and profiles."""
    from procsyn_plugins.reports.page.builtin import of_design

    yield from of_design(design, result)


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
