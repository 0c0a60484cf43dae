"""A study as it is shown in a terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich.table import Table
from rich.text import Text

from procsyn import Stop
from procsyn.terminal import literal
from procsyn_plugins.reports.tables import MOST_ROWS, decimals_for, headed, new_table, with_remainder
from procsyn_plugins.studies.front import Front
from procsyn_plugins.studies.grid import Sweep
from procsyn_plugins.studies.labels import in_words
from procsyn_plugins.studies.study import Column, Study, amount, counted

_STOP = {Stop.TIME_LIMIT: "Stopped at the time limit.", Stop.INTERRUPTED: "Interrupted."}
_MOST_LINES = 20


def sections(study: Sweep | Front) -> Iterator[Any]:
    """The heading, the table and its legend, and the findings in words."""
    title, count = heading(study)
    lines = [f"{count} in {study.seconds:.1f} s.", *filter(None, [_STOP.get(study.stop)]), *study.notes]
    yield Text("\n").join(
        [literal(f"{study.problem}: {title}".removeprefix(": "), "bold"), *map(literal, lines)]
    )
    if study.warnings:
        yield _lines([f"Warning: {text}" for text in study.warnings], "yellow")
    if study.points:
        yield _table(study, len(study.parameters) if isinstance(study, Sweep) else 0)
    if study.structures:
        yield _legend(study)
    yield _lines(study.summary)
    if conflicts := conflicts_of(study):
        yield _lines(["Where there is no design, these seem to conflict:", *(f"  - {c}" for c in conflicts)])


def heading(study: Sweep | Front) -> tuple[str, str]:
    """What is set against what, and how much was solved."""
    if isinstance(study, Front):
        return f"{study.first['name']} against {study.second['name']}", "Searched"
    title = f"{study.objective['name']} against {' and '.join(study.parameters)}"
    return title, f"Solved {len(study.points)} of {counted(study.planned, 'point')}"


def conflicts_of(study: Sweep | Front) -> list[str]:
    """Of the points without a design."""
    if isinstance(study, Front):
        return list(dict.fromkeys(text for miss in study.failed for text in miss["conflicts"]))
    return list(dict.fromkeys(text for point in study.points for text in point.result.conflicts))


def _table(study: Study, given: int) -> Table:
    """The first `given` columns hold the user's own numbers, which are not padded."""
    columns = study.columns()
    table = new_table("Points", [headed(name, measure) for name, measure, _ in columns], first="right")
    cells = [_cells(column, index < given) for index, column in enumerate(columns)]
    for row in list(zip(*cells, strict=True))[:MOST_ROWS]:
        table.add_row(*row)
    return with_remainder(table, len(cells[0]))


def _cells(column: Column, is_given: bool) -> list[str]:
    numbers = [cell for cell in column.cells if isinstance(cell, float)]
    decimals = decimals_for(max(map(abs, numbers), default=0.0))
    return [
        (amount(cell) if is_given else f"{cell:z,.{decimals}f}") if isinstance(cell, float) else cell or "-"
        for cell in column.cells
    ]


def _legend(study: Study) -> Table:
    shared, own = in_words(study.structures)
    table = Table(title="Structures", title_justify="left", title_style="bold", box=None, pad_edge=False)
    table.show_header, table.min_width = False, len("Structures")
    table.add_column(style="bold")
    table.add_column(overflow="fold")
    for label, text in [*([("all", shared)] if shared else []), *own.items()][:MOST_ROWS]:
        table.add_row(label, literal(text))
    return with_remainder(table, len(own))


def _lines(lines: Sequence[str], style: str = "") -> Text:
    rest = [f"and {len(lines) - _MOST_LINES} more, which --json lists"] if len(lines) > _MOST_LINES else []
    return Text("\n").join(literal(line, style) for line in [*lines[:_MOST_LINES], *rest])
