"""A fixed table of data as a true model. It can be fitted, and cannot be asked for more."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from procsyn import ProblemError
from procsyn.errors import listing, located, unknown_name
from procsyn.quantities import is_convertible
from procsyn.search import Vector
from procsyn_plugins.surrogates.fitting.box import Box, Input
from procsyn_plugins.surrogates.fitting.fitted import Fitted, accuracy_of
from procsyn_plugins.surrogates.fitting.formula import Formula, fit_formula
from procsyn_plugins.surrogates.settings import MOST_SAMPLES, Settings
from procsyn_plugins.tables.files import grid_of
from procsyn_plugins.tables.grid import HEADER_WITHIN, Cell, Grid, Row, TableKind, plain, quoted
from procsyn_plugins.tables.notes import is_comment, is_footnote
from procsyn_plugins.tables.numbers import decimal_mark, is_empty, is_number, number_in, proven_marks
from procsyn_plugins.tables.titles import split_title, squeezed, unit_in

_HELD_OUT, _FEWEST_ROWS = 0.2, 3
_LIMIT = "rows. Take a sample of them."
_WHICH_MARK = "Write it with another count of decimals, or read the file with pandas and give the DataFrame."


@dataclass(frozen=True, eq=False)
class Table:
    """The complete rows of a table, and the count of those `left_out` for a gap."""

    box: Box
    points: Vector
    outputs: Mapping[str, tuple[Vector, str]]
    left_out: int

    def fit(self, settings: Settings) -> Fitted:
        """To all rows. Its accuracy is that of a fit without a fifth of them, on that fifth."""
        order = np.random.default_rng(settings.seed).permutation(len(self.points))
        apart, rest = np.split(order, [int(_HELD_OUT * len(order))])
        formulas, accuracy = {}, {}
        for name, (true, measure) in self.outputs.items():
            formulas[name], trial = (self._formula(true, np.sort(rows), settings) for rows in (order, rest))
            whole = {"formula": str(formulas[name]), "centres": len(formulas[name].radial.weights)}
            accuracy[name] = accuracy_of(trial, measure, self.points[apart], true[apart]) | whole
        return Fitted(self.box, formulas, accuracy)

    def _formula(self, true: Vector, rows: Any, settings: Settings) -> Formula:
        """Repeated measurements are averaged: no formula can pass through both."""
        points, group, counts = np.unique(self.points[rows], axis=0, return_inverse=True, return_counts=True)
        means = np.bincount(group.ravel(), true[rows]) / counts
        return fit_formula(self.box, points, means, np.full(len(points), settings.tolerance), settings.form)[
            0
        ]


def table_of(source: Any, inputs: Sequence[str], outputs: Sequence[str]) -> Table:
    """From a file, a DataFrame or a dict of columns. A title may end in its measure, as in "T [K]"."""
    names = [*inputs, *outputs]
    grid = _grid_of_file(Path(source), names) if isinstance(source, str | os.PathLike) else _grid_of(source)
    if not grid.rows:
        raise ProblemError(f"{grid.place} is empty. Give it the columns {listing(names)}.")
    header, *rows = grid.rows[_header(names, grid.rows[:HEADER_WITHIN]) or 0 :]
    with located(grid.at(header)):
        places = [_column(header, name) for name in names]
    measures = [_measure(header.cell(place), name) for place, name in zip(places, names, strict=True)]
    if rows and _holds_units(rows[0], places):
        units = rows.pop(0)
        with located(grid.at(units)):
            measures = [_agreed(own, unit_in(units.cell(i))) for i, own in zip(places, measures, strict=True)]
    numbers = _numbers(grid, header, rows, places)
    whole = numbers[np.isfinite(numbers).all(axis=1)]
    if len(whole) < _FEWEST_ROWS:
        raise ProblemError(
            f"{grid.place} has {len(whole)} complete rows. A fit needs {_FEWEST_ROWS} or more."
        )
    columns = dict(zip(names, zip(whole.T, measures, strict=True), strict=True))
    with located(grid.place):
        box = Box(
            [Input(n, float(columns[n][0].min()), float(columns[n][0].max()), columns[n][1]) for n in inputs]
        )
    return Table(box, whole[:, : len(inputs)], {n: columns[n] for n in outputs}, len(numbers) - len(whole))


def _grid_of_file(path: Path, names: Sequence[str]) -> Grid:
    def likeness(rows: Sequence[Row]) -> int:
        return max((_titles(names, row) for row in rows), default=0)

    return grid_of(
        path, None, TableKind("table of data", partial(_header, names), likeness, "", MOST_SAMPLES, _LIMIT)
    )


def _grid_of(source: Any) -> Grid:
    try:
        named = [(str(title), list(column)) for title, column in source.items()]
    except (AttributeError, TypeError):
        raise ProblemError(
            f"The model must be a function, a DataFrame, a dict of columns or a file; got {source!r:.60}."
        ) from None
    titles, columns = [title for title, _ in named], [column for _, column in named]
    if len(set(map(len, columns))) > 1:
        raise ProblemError("The columns of the table differ in length. Give each a value in every row.")
    rows = (Row(number, [*map(_cell, cells)]) for number, cells in enumerate(zip(*columns, strict=True), 1))
    return Grid("The table", [Row(0, [*titles]), *rows], ",")


def _cell(entry: Any) -> Cell:
    try:
        return entry if isinstance(entry, str) else float(entry) if math.isfinite(entry) else ""
    except (TypeError, OverflowError):
        return ""


def _header(names: Sequence[str], rows: Sequence[Row]) -> int | None:
    counts = [_titles(names, row) for row in rows]
    return counts.index(max(counts)) if any(counts) else None


def _titles(names: Sequence[str], row: Row) -> int:
    return sum(bool(_matches(row, name)) for name in names)


def _matches(header: Row, name: str) -> list[int]:
    """A title as it stands counts before one without its measure, and that before one spelt alike."""
    titles = [plain(cell) for cell in header.cells]
    labels = [split_title(title)[0] for title in titles]
    for spellings, wanted in ((titles, name), (labels, name), (map(squeezed, labels), squeezed(name))):
        if places := [place for place, spelling in enumerate(spellings) if spelling == wanted]:
            return places
    return []


def _column(header: Row, name: str) -> int:
    if not (places := _matches(header, name)):
        raise unknown_name("column", name, [split_title(cell)[0] for cell in header.cells if cell != ""])
    if len(places) > 1:
        raise ProblemError(f"Columns {places[0] + 1} and {places[1] + 1} are both {name!r}. Rename one.")
    return places[0]


def _measure(title: Cell, name: str) -> str:
    measure = split_title(title)[1]
    if measure and not is_convertible(measure, measure):
        if plain(title) != name:
            raise ProblemError(f"Column {quoted(title)}: {measure!r} is no unit of measure. Correct it.")
        return ""
    return measure


def _agreed(in_title: str, below: str) -> str:
    if in_title and below and in_title != below:
        raise ProblemError(f"It has the unit {below!r} below a title with {in_title!r}. Keep one.")
    return in_title or below


def _holds_units(row: Row, places: Sequence[int]) -> bool:
    units = [unit for place in places if (unit := unit_in(row.cell(place)))]
    return bool(units) and all(
        (u.startswith("1/") or not is_number(u)) and is_convertible(u, u) for u in units
    )


def _numbers(grid: Grid, header: Row, rows: list[Row], places: Sequence[int]) -> Vector:
    """NaN for a gap."""
    rows = [row for row in rows if not is_comment(plain(row.cell(0)))]
    while rows and any(cell != "" for cell in rows[-1].cells) and is_footnote(rows[-1]):
        rows.pop()
    if len(rows) > MOST_SAMPLES:
        raise ProblemError(f"{grid.place} has over {MOST_SAMPLES:,} {_LIMIT}")
    cells = [row.cell(place) for row in rows for place in places]
    mark = decimal_mark(grid, cells, proven_marks(cells), "the table as a DataFrame")

    def number(row: Row, place: int) -> float:
        if any(cell != "" for cell in row.cells[len(header.cells) :]):
            raise ProblemError(f"{grid.at(row)}: It has more cells than the header. Use decimal points.")
        if is_empty(cell := row.cell(place)) or plain(cell).lower() in ("nan", "#n/a"):
            return math.nan
        try:
            found, measure = number_in(cell, mark, _WHICH_MARK)
            if measure:
                raise ProblemError("has a unit. Put that in the title of its column.")
        except ProblemError as error:
            where = f"{grid.at(row)}, column {quoted(header.cell(place))}"
            raise ProblemError(f"{where}: {quoted(cell)} {error}") from None
        return found

    return np.reshape([number(row, place) for row in rows for place in places], (-1, len(places)))
