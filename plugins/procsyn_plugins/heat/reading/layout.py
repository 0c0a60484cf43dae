"""Choosing the columns to read, each with its unit."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

from procsyn.errors import ProblemError, listing
from procsyn_plugins.heat.reading.headers import Column, columns_of, is_header, kinds_in
from procsyn_plugins.heat.reading.measures import DEFAULTS, SI, is_specific, to_si
from procsyn_plugins.tables.grid import HEADER_WITHIN, Cell, Grid, Row, plain, quoted

_EXAMPLE = "The header is like: name, supply, target, cp. Give duty in place of cp, or beside it."
_OTHERS = {"supply": "°C", "target": "°C", "cp": "MW/K", "duty": "MW", "h": "W/m2/K"}
_SCALE_IN_A_TITLE = re.compile(
    r"(?i)\btemp(?:eratures?|s)?\b\.?(?: are| given| all)*(?: in)?[ ,:(\[]+((?:° ?|deg(?:rees?)? ?)?[a-z]+)"
)
_BARE_SCALE = re.compile(r"(?i)(?<![\d ]) ?(?:° ?|\bdeg ?)[cf]\b")
"""Not one after a number, which is a value such as the approach."""


@dataclass(frozen=True)
class Layout:
    """A `header`, and the column to read for each kind of value."""

    header: Row
    columns: dict[str, Column]

    def cell(self, row: Row, kind: str) -> Cell:
        """Empty if the table has no such column."""
        return row.cell(self.columns[kind].position) if kind in self.columns else ""

    def measure(self, kind: str) -> str:
        """The column's unit, or the default."""
        return self.columns[kind].measure or DEFAULTS[kind]


def layout_of(grid: Grid, index: int, earlier: Layout | None = None) -> tuple[Layout, int]:
    """The layout under the header at `index`, and how many rows the header takes.

    A header that is repeated without units keeps those of the `earlier` one.
    """
    header, height = _joined(grid.rows[index : index + 3])
    below = grid.rows[index + height : index + height + 1]
    found = columns_of(header)
    has_units = bool(below) and _holds_units(below[0], found)
    if has_units:
        found = [_with_unit(column, plain(below[0].cell(column.position))) for column in found]
    try:
        columns = _chosen(found)
        _check(columns, found, header)
    except ProblemError as error:
        raise ProblemError(f"{grid.at(header)}: {error}") from None
    for kind in columns.keys() & (earlier.columns if earlier else ()):
        columns[kind] = _with_unit(columns[kind], earlier.columns[kind].measure if earlier else "")
    _share_scale(grid, columns, [] if earlier else grid.rows[:index])
    _warn_of_unread(grid, header, columns)
    return Layout(header, columns), height + has_units


def no_header(grid: Grid) -> ProblemError:
    """The error for a table in which no row names both temperatures."""
    if not grid.rows:
        return ProblemError(f"{grid.place} is empty. {_EXAMPLE}")
    best = max(grid.rows[:HEADER_WITHIN], key=kinds_in)
    if kinds_in(best) < 2:
        return ProblemError(f"{grid.place} has no header in its first {HEADER_WITHIN} rows. {_EXAMPLE}")
    kinds = {column.kind for column in columns_of(best)}
    lacking = " or the ".join(kind for kind in ("supply", "target") if kind not in kinds)
    return ProblemError(f"{grid.at(best)}: None of {_titles(best)} is the {lacking} temperature. {_EXAMPLE}")


def _joined(rows: Sequence[Row]) -> tuple[Row, int]:
    """The first row with those below that continue its titles, as "temperature" does "supply"."""
    header, height = rows[0], 1
    for row in rows[1:]:
        width = max(len(header.cells), len(row.cells))
        whole = Row(
            header.number, [f"{plain(header.cell(i))} {plain(row.cell(i))}".strip() for i in range(width)]
        )
        supply = next(column.position for column in columns_of(header) if column.kind == "supply")
        if not plain(row.cell(supply)).lower().startswith("temp") or not is_header(whole):
            break
        header, height = whole, height + 1
    return header, height


def _holds_units(row: Row, columns: Sequence[Column]) -> bool:
    cells = [(plain(row.cell(c.position)), c.kind) for c in columns if c.kind in SI]
    has_number = any(re.match(r"[-+.,]*\d", text) for text, _ in cells)
    return not has_number and any(to_si(text, kind) for text, kind in cells)


def _with_unit(column: Column, measure: str) -> Column:
    is_new = not column.measure and measure.strip("-()[] ")
    return column._replace(measure=measure) if is_new else column


def _chosen(found: Sequence[Column]) -> dict[str, Column]:
    chosen = {}
    for kind in dict.fromkeys(column.kind for column in found if column.kind != "flow"):
        rivals = [column for column in found if column.kind == kind]
        if kind in SI:
            rivals = _in_a_known_unit(rivals, kind)
        rivals = [column for column in rivals if not column.is_vague] or rivals
        if len(rivals) > 1 and kind in SI:
            titles = " and ".join(quoted(column.title) for column in rivals[:2])
            raise ProblemError(f"Both {titles} give the {kind}. Rename or remove one.")
        if rivals:
            chosen[kind] = min(rivals, key=lambda column: "name" not in column.title.lower())
    return chosen


def _in_a_known_unit(rivals: Sequence[Column], kind: str) -> list[Column]:
    """A specific heat or enthalpy is left out, as it may stand beside the column that is wanted."""
    rivals = [column for column in rivals if not is_specific(column.measure)]
    known = [column for column in rivals if not column.measure or to_si(column.measure, kind)]
    if rivals and not known:
        raise ProblemError(
            f"{quoted(rivals[0].measure.lstrip(',/ '))} in the column {quoted(rivals[0].title)} is not a "
            f"unit of the {kind}. Write it like {DEFAULTS[kind]} or {_OTHERS[kind]}."
        )
    return known


def _check(columns: dict[str, Column], found: Sequence[Column], header: Row) -> None:
    specific = next((column for column in found if is_specific(column.measure)), None)
    flow = next((column for column in found if column.kind == "flow"), None)
    lacks_heat = not columns.keys() & {"cp", "duty"}
    if specific and (lacks_heat or not columns.keys() >= {"supply", "target"}):
        raise ProblemError(
            f"{quoted(specific.title)} is for each unit of flow. Multiply it by the flow, and give cp in "
            "kW/K or duty in kW."
        )
    if lacks_heat:
        raise ProblemError(f"None of {_titles(header)} is the cp or the duty. {_EXAMPLE}")
    cp = columns.get("cp")
    if flow and cp and not specific and not cp.measure and cp.title.lower() in ("cp", "heat capacity"):
        raise ProblemError(
            f"Beside {quoted(flow.title)}, {quoted(cp.title)} may be a specific heat. If it is, multiply it "
            "by the flow. Head the column 'cp (kW/K)'."
        )


def _share_scale(grid: Grid, columns: dict[str, Column], above: Sequence[Row]) -> None:
    """A scale that is given once holds for both temperatures: in one header, or in a title above them."""
    titles = [plain(cell) for row in reversed(above) for cell in row.cells]
    stated = [columns["supply"].measure, columns["target"].measure]
    stated += [found[1] for title in titles for found in _SCALE_IN_A_TITLE.finditer(title)]
    scale = next((text for text in stated if to_si(text, "supply")), "")
    for kind in ("supply", "target"):
        columns[kind] = _with_unit(columns[kind], scale)
    if not scale and (title := next(filter(_BARE_SCALE.search, titles), None)):
        advice = "If that is wrong, head the column like 'supply (°C)'."
        warnings.warn(
            f"{grid.place}: Despite {quoted(title)}, temperatures are read in K. {advice}", stacklevel=2
        )


def _warn_of_unread(grid: Grid, header: Row, columns: dict[str, Column]) -> None:
    read = {column.position for column in columns.values()}
    if unread := [quoted(cell) for i, cell in enumerate(header.cells) if cell != "" and i not in read]:
        warnings.warn(f"{grid.at(header)}: These columns are not read: {listing(unread)}.", stacklevel=2)


def _titles(header: Row) -> str:
    return listing(quoted(cell) for cell in header.cells if cell != "")
