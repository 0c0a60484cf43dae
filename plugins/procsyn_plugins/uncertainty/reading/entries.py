"""From rows to scenarios, with every fault named by its row and its column."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from procsyn.errors import ProblemError, listing, located
from procsyn.quantities import is_convertible, split_quantity
from procsyn_plugins.tables.grid import Cell, Row, plain, quoted, text_of
from procsyn_plugins.tables.numbers import decimal_mark, is_empty, is_number, number_in, proven_marks
from procsyn_plugins.uncertainty.probabilities import check_sum, probability_of
from procsyn_plugins.uncertainty.reading.layout import Column, Layout, check_measure
from procsyn_plugins.uncertainty.rows import Scenario

_FAULTS_SHOWN = 20
_DOLLAR = re.compile(r"^(-?)\$\s?|\s?\$$")
_WHICH_MARK = 'Say which with decimal="comma" or decimal="point", or write it with another count of decimals.'
_FORMULAS = " A formula counts as empty until a spreadsheet program has saved its value."


def scenarios_of(layout: Layout, mark: str | None) -> list[Scenario]:
    """`mark` is the decimal mark, if the user has stated it."""
    layout = layout._replace(rows=[_without_dollars(row, layout) for row in layout.rows])
    _check_columns(layout)
    reader = _Reader(layout, mark or _decimal_mark(layout))
    scenarios = [reader.scenario(row, count) for count, row in enumerate(layout.rows, 1)]
    if faults := reader.faults:
        rest = [f"There are {len(faults) - _FAULTS_SHOWN} more."] * (len(faults) > _FAULTS_SHOWN)
        raise ProblemError("\n".join(faults[:_FAULTS_SHOWN] + rest))
    for column in layout.parameters:
        _check_measures(layout, column, scenarios)
        _warn_of_gaps(layout, column)
    if layout.probability:
        with located(f"{layout.grid.place}, column {quoted(layout.probability.title)}"):
            check_sum([scenario.probability for scenario in scenarios])
    return scenarios


class _Reader:
    """Reads row after row, and gathers the faults of all."""

    def __init__(self, layout: Layout, mark: str | None) -> None:
        self._layout, self._mark = layout, mark
        self._usual_width = Counter(len(row.cells) for row in layout.rows).most_common(1)[0][0]
        self._rows_by_name: dict[str, int] = {}
        self.faults: list[str] = []

    def scenario(self, row: Row, count: int) -> Scenario:
        layout, values = self._layout, {}
        name, probability = f"scenario {count}", 1 / len(layout.rows)
        if fault := self._misfit(row):
            self.faults.append(f"{layout.grid.at(row)}: {fault}")
            return Scenario(name, probability, {})
        if layout.name:
            with self._at(row, layout.name) as cell:
                name = self._name(" ".join(text_of(cell).split()) or name, row)
        if layout.probability:
            with self._at(row, layout.probability) as cell:
                probability = self._probability(cell, layout.probability)
        for column in layout.parameters:
            with self._at(row, column) as cell:
                if not is_empty(cell):
                    values[column.label] = self._value(cell, column)
        return Scenario(name, probability, values)

    @contextmanager
    def _at(self, row: Row, column: Column) -> Iterator[Cell]:
        try:
            yield row.cell(column.position)
        except ProblemError as error:
            title = quoted(column.title) if column.title else column.position + 1
            self.faults.append(f"{self._layout.grid.at(row)}, column {title}: {error}")

    def _misfit(self, row: Row) -> str | None:
        """A separator too many or too few moves numbers into other columns, where they may look right."""
        header, separator = self._layout.header, self._layout.grid.separator
        count, width = len(row.cells), len(header.cells)
        cells = f"It has {count} cells, and the header has {width}."
        if separator == " " and count != width:
            return f"{cells} Put a dash in an empty cell, or separate the cells with commas."
        unheaded = [i for i in range(1, count) if header.cell(i) == "" and is_number(row.cells[i])]
        if separator and count > width and (unheaded or (separator == "," and width == self._usual_width)):
            return (
                f"{cells} Use decimal points and no thousands separators, and quote a name with a separator."
            )
        if unheaded:
            return f"Column {unheaded[0] + 1} has a number and no title. Head it, or empty it."
        if all(is_empty(row.cell(column.position)) for column in _numeric(self._layout)):
            return "It has no numbers. Give the scenario's, or begin a note with #."
        if separator and any(column.position >= count for column in _numeric(self._layout)):
            return f"{cells} Give every column a cell, with a dash where the problem's value holds."
        return None

    def _name(self, name: str, row: Row) -> str:
        if (first := self._rows_by_name.setdefault(name, row.number)) != row.number:
            raise ProblemError(f"Row {first} is named {quoted(name)} too. Give each scenario its own name.")
        return name

    def _probability(self, cell: Cell, column: Column) -> float:
        if is_empty(cell):
            advice = "" if self._layout.grid.separator else _FORMULAS
            raise ProblemError(
                f"It is empty. Give every scenario a probability, or remove the column.{advice}"
            )
        if "/" in text_of(cell) and is_number(cell):
            return probability_of(plain(cell))
        number, measure = self._number(cell)
        return probability_of(f"{number:.15g} {measure or column.measure}".strip())

    def _value(self, cell: Cell, column: Column) -> float | str:
        number, measure = self._number(cell)
        check_measure(measure)
        if measure and column.measure and not is_convertible(measure, column.measure):
            raise ProblemError(f"{quoted(cell)} cannot be converted to {column.measure}. Correct its unit.")
        if not (measure := measure or column.measure):
            return number
        return f"{number:.15g} {measure}"

    def _number(self, cell: Cell) -> tuple[float, str]:
        try:
            return number_in(cell, self._mark, _WHICH_MARK)
        except ProblemError as error:
            raise ProblemError(f"{quoted(cell)} {error}") from None


def _numeric(layout: Layout) -> list[Column]:
    return [*filter(None, [layout.probability]), *layout.parameters]


def _without_dollars(row: Row, layout: Layout) -> Row:
    """A spreadsheet's currency format adds the sign. Only under a unit in dollars does it say nothing new."""
    priced = {c.position for c in layout.parameters if c.measure.startswith(("USD", "$"))}
    cells = (
        _DOLLAR.sub(r"\1", cell) if position in priced and isinstance(cell, str) else cell
        for position, cell in enumerate(row.cells)
    )
    return Row(row.number, list(cells))


def _decimal_mark(layout: Layout) -> str | None:
    cells = [row.cell(column.position) for column in _numeric(layout) for row in layout.rows]
    return decimal_mark(layout.grid, cells, proven_marks(cells), 'decimal="comma"')


def _check_columns(layout: Layout) -> None:
    """A column of words is told once, and not for each row."""
    for column in layout.parameters:
        cells = [row.cell(column.position) for row in layout.rows]
        if not any(map(is_number, cells)):
            advice = _FORMULAS if not layout.grid.separator and all(map(is_empty, cells)) else ""
            raise ProblemError(
                f"{layout.grid.at(layout.header)}, column {quoted(column.title)}: It has no numbers. Write "
                f"them like 2.5, with any unit last. Or head it 'name' or 'notes', or remove it.{advice}"
            )


def _check_measures(layout: Layout, column: Column, scenarios: Sequence[Scenario]) -> None:
    """A bare number among quantities may be in their measure, or in the parameter's."""
    given = [(row, s.values.get(column.label)) for row, s in zip(layout.rows, scenarios, strict=True)]
    measure = next((split_quantity(value)[1] for _, value in given if isinstance(value, str)), None)
    for row in (row for row, value in given if measure and isinstance(value, float) and value):
        raise ProblemError(
            f"{layout.grid.at(row)}, column {quoted(column.title)}: {quoted(row.cell(column.position))} has "
            f"no unit, and other cells have. Give it one, or head the column '{column.label} [{measure}]'."
        )


def _warn_of_gaps(layout: Layout, column: Column) -> None:
    """A blank may be meant as "the same as above". A dash is deliberate."""
    if rows := [str(row.number) for row in layout.rows if row.cell(column.position) == ""]:
        warnings.warn(
            f"{layout.grid.place}, column {quoted(column.title)}: These rows are empty, and keep the "
            f"problem's value: {listing(rows)}. If that is meant, put a dash there.",
            stacklevel=2,
        )
