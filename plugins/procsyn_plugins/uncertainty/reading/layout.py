"""What each column of a scenario table holds, and which rows are scenarios."""

import re
import warnings
from collections.abc import Collection, Sequence
from typing import NamedTuple

from procsyn.errors import ProblemError, listing, located
from procsyn.quantities import conversion, is_convertible
from procsyn_plugins.tables.grid import Grid, Row, plain, quoted
from procsyn_plugins.tables.notes import is_comment, is_footnote
from procsyn_plugins.tables.numbers import is_empty
from procsyn_plugins.tables.titles import split_title, squeezed, unit_in
from procsyn_plugins.uncertainty.probabilities import MAX_SCENARIOS
from procsyn_plugins.uncertainty.reading import headers
from procsyn_plugins.uncertainty.reading.headers import NAME, PROBABILITY, has_number

_EXAMPLE = "The header is like: name, probability, demand [kmol/h], with a row of numbers for each scenario."
_SUMMARY = re.compile(r"(?i)(?:(?:grand |sub-?)?totals?|sum):?")


class Column(NamedTuple):
    """A column. Its `label` is its title without the unit, or the parameter that this spells."""

    position: int
    title: str
    label: str
    measure: str


class Layout(NamedTuple):
    """A table's columns by what they hold, and the `rows` that are meant as scenarios, sound or not."""

    grid: Grid
    header: Row
    rows: list[Row]
    name: Column | None
    probability: Column | None
    parameters: list[Column]


def layout_of(grid: Grid, known: Collection[str]) -> Layout:
    """`known` has the names of parameters, as far as they are known."""
    if (index := headers.first_header(grid.rows)) is None:
        fault = "has no header with numbers below it" if grid.rows else "is empty"
        raise ProblemError(f"{grid.place} {fault}. {_EXAMPLE}")
    header, *below = grid.rows[index:]
    units = below.pop(0) if below and headers.holds_units(below[0], header) else Row(0, [])
    columns = [_column(header, units, i, known) for i, cell in enumerate(header.cells) if cell != ""]
    with located(grid.at(header)):
        name, probability, parameters = _by_role(columns, known)
    if name is None and header.cell(0) == "":
        name = Column(0, "", "", "")  # as pandas writes an index
    rows = _scenario_rows(grid, below, [header, units])
    return Layout(grid, header, rows, name, probability, parameters)


def check_measure(measure: str) -> None:
    """Refuse one that is not known."""
    if is_convertible(measure, measure):
        return
    try:
        conversion(measure, "1/s/m", 1.0)  # which says why, and has no example for this target
    except ProblemError as error:
        case = " Letter case matters, as in mW and MW." if measure != measure.lower() else ""
        raise ProblemError(f"{error}{case}") from None


def _column(header: Row, units: Row, position: int, known: Collection[str]) -> Column:
    title = plain(header.cell(position))
    label, measure = (title, "") if title in known else split_title(title)
    alike = [name for name in known if squeezed(name) == squeezed(label)]
    if len(alike) == 1 and not headers.role_of(label):
        label = alike[0]
    return Column(position, title, label, measure or unit_in(units.cell(position)))


def _by_role(
    columns: Sequence[Column], known: Collection[str]
) -> tuple[Column | None, Column | None, list[Column]]:
    roles: dict[str | None, list[Column]] = {NAME: [], PROBABILITY: [], None: []}
    for column in columns:
        role = headers.role_of(column.label)
        is_measured = role == PROBABILITY and column.measure not in ("", "%")  # such as "P [bar]"
        roles.setdefault(None if is_measured or column.label in known else role, []).append(column)
    for role in (NAME, PROBABILITY):
        roles[role].sort(key=lambda column: headers.clarity(column.label))
    for rival in roles[PROBABILITY][1:]:
        if squeezed(rival.label) not in ("p", "weight"):
            raise _twice(roles[PROBABILITY][0], rival)
        roles[None].append(rival)
    _check_parameters(roles[None])
    return next(iter(roles[NAME]), None), next(iter(roles[PROBABILITY]), None), roles[None]


def _check_parameters(columns: Sequence[Column]) -> None:
    if not columns:
        raise ProblemError(f"No column is a parameter's. {_EXAMPLE}")
    seen: dict[str, Column] = {}
    for column in columns:
        if seen.setdefault(column.label, column) is not column:
            raise _twice(seen[column.label], column)
        with located(f"Column {quoted(column.title)}"):
            check_measure(column.measure)


def _twice(first: Column, second: Column) -> ProblemError:
    places = (f"{column.position + 1} ({quoted(column.title)})" for column in (first, second))
    return ProblemError(f"Columns {' and '.join(places)} give the same thing. Rename or remove one.")


def _scenario_rows(grid: Grid, below: Sequence[Row], heading: Sequence[Row]) -> list[Row]:
    if sum(any(map(has_number, row.cells)) for row in below) > MAX_SCENARIOS:
        raise headers.SCENARIO_TABLE.too_long(grid.place)
    repeats, rows, skipped = [_texts(row) for row in heading], [], []
    for row in below:
        if not (texts := _texts(row)) or texts in repeats:
            continue
        if is_comment(texts[0]) or _SUMMARY.fullmatch(texts[0]):
            skipped += [row.number] * any(map(has_number, row.cells))
        else:
            rows.append(row)
    while rows and is_footnote(rows[-1]):
        skipped.append(rows.pop().number)
    if not rows:
        raise ProblemError(f"{grid.place} has no scenarios. Give each a row under the header.")
    if len(rows) > MAX_SCENARIOS:
        raise headers.SCENARIO_TABLE.too_long(grid.place)
    if skipped:
        numbers = listing(map(str, sorted(skipped)))
        warnings.warn(f"{grid.place}: These rows are taken as notes, not scenarios: {numbers}.", stacklevel=2)
    return rows


def _texts(row: Row) -> list[str]:
    return [plain(cell) for cell in row.cells if not is_empty(cell)]
