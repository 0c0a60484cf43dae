"""From rows to streams, with every fault named by its row."""

import warnings
from collections import Counter
from collections.abc import Sequence

from procsyn.errors import ProblemError
from procsyn_plugins.heat.reading.records import Record, records_of
from procsyn_plugins.heat.reading.values import Entry, entry_of
from procsyn_plugins.heat.streams import Stream
from procsyn_plugins.tables.grid import Grid, quoted, text_of
from procsyn_plugins.tables.numbers import (
    decimal_mark,
    is_empty,
    is_number,
    number_in,
    proven_marks,
    readings_of,
)

_FAULTS_SHOWN = 20
_CRYOGENIC = 200.0  # K
_HOTTEST = 20_000
"""No stream is hotter, on any scale."""
_AGREEMENT = 0.01
"""Between cp and duty, which are often rounded."""


def streams_of(grid: Grid, mark: str | None) -> list[Stream]:
    """The streams of a table. `mark` is the decimal mark, if the user has stated it."""
    records = records_of(grid)
    mark = mark or _decimal_mark(grid, records)
    entries = [entry_of(record, mark) for record in records]
    _check_widths(grid, records, entries)
    names = _names(records, entries)
    convention = _convention(entries)
    streams = []
    for name, entry in zip(names, entries, strict=True):
        try:
            if not entry.faults:
                heat = _direction(entry, convention) * _load(entry)
                streams.append(Stream(name, entry.values["supply"], entry.values["target"], heat, entry.film))
        except ProblemError as error:
            entry.faults.append(str(error).removeprefix(f"Stream {name!r}: "))
    _raise_faults(grid, records, entries)
    _warn_of_cold(grid, records, entries, mark)
    return streams


def _warn_of_cold(grid: Grid, records: Sequence[Record], entries: Sequence[Entry], mark: str | None) -> None:
    """A table in °C that does not say so has the right targets, but a wrong pinch and wrong utilities."""
    cold = [
        entry.values[kind]
        for record, entry in zip(records, entries, strict=True)
        for kind in ("supply", "target")
        if entry.values[kind] < _CRYOGENIC
        and not record.layout.columns[kind].measure
        and not number_in(record.cell(kind), mark)[1]
    ]
    if cold:
        warnings.warn(
            f"{grid.place}: Temperatures without a unit are read in K, and one is only {min(cold):g}. "
            "If that is wrong, head the column like 'supply (°C)'.",
            stacklevel=2,
        )


def _decimal_mark(grid: Grid, records: Sequence[Record]) -> str | None:
    others = [record.cell(kind) for record in records for kind in ("cp", "duty", "h")]
    temperatures = [record.cell(kind) for record in records for kind in ("supply", "target")]
    proven = proven_marks([*temperatures, *others])
    for readings in map(readings_of, temperatures):
        if len(set(readings.values())) == 2 and max(readings.values()) > _HOTTEST:
            proven.add(min(readings, key=readings.__getitem__))
    return decimal_mark(grid, [*temperatures, *others], proven, "--decimal comma")


def _check_widths(grid: Grid, records: Sequence[Record], entries: Sequence[Entry]) -> None:
    """A separator too many or too few moves numbers into other columns, where they may look right."""
    usual = Counter(len(record.row.cells) for record in records).most_common(1)[0][0]
    for (row, layout), entry in zip(records, entries, strict=True):
        count, width = len(row.cells), len(layout.header.cells)
        headed = max(i for i, cell in enumerate(layout.header.cells) if cell != "") + 1
        spills = any(map(is_number, row.cells[headed:])) and (count > width or grid.separator == ",")
        if grid.separator == " " and count != width:
            remedy = "Put a dash in an empty cell, or separate the cells with commas."
        elif grid.separator and (spills or (grid.separator == "," and count > width == usual)):
            remedy = "Use decimal points and no thousands separators, and quote a name with a separator."
        else:
            continue
        entry.faults[:] = [f"It has {count} cells, and the header has {headed}. {remedy}"]


def _names(records: Sequence[Record], entries: Sequence[Entry]) -> list[str]:
    names: list[str] = []
    rows: dict[str, int] = {}
    for record, entry in zip(records, entries, strict=True):
        name = _name(record) if "name" in record.layout.columns else f"S{len(names) + 1}"
        if not name:
            entry.faults.append("The name is missing. Give the stream one.")
        elif rows.setdefault(name, record.row.number) != record.row.number:
            entry.faults.append(f"Row {rows[name]} has this name too. Give each stream or segment its own.")
        names.append(name)
    return names


def _name(record: Record) -> str:
    return " ".join(text_of(record.cell("name")).split())


def _convention(entries: Sequence[Entry]) -> int:
    """1 if duties are signed as heat taken in, -1 as heat given off, and 0 if the table does not show it.

    Both are in use. Only streams that change temperature can show it, and only with a negative duty.
    """
    duties = [(e.values["duty"], e.slope) for e in entries if not e.faults and e.slope and "duty" in e.values]
    if all(duty > 0 for duty, _ in duties):
        return 0
    votes = Counter(slope if duty > 0 else -slope for duty, slope in duties)
    return votes.most_common(1)[0][0]


def _direction(entry: Entry, convention: int) -> int:
    """1 for a cold stream and -1 for a hot one."""
    duty = entry.values.get("duty")
    by_sign = 0 if duty is None else convention if duty > 0 else -convention
    if entry.slope * entry.stated < 0:
        kind, change = ("hot", "heated") if entry.stated < 0 else ("cold", "cooled")
        raise ProblemError(
            f"It is marked {kind}, but is {change}. Swap its temperatures, or change its type."
        )
    if entry.slope * by_sign < 0 and not entry.stated:
        raise ProblemError(
            "The sign of its duty does not go with its temperatures as in the other rows. "
            "Check both, or write all duties without signs."
        )
    if direction := entry.slope or entry.stated or by_sign:
        return direction
    wanted = "a duty and " if duty is None else ""
    raise ProblemError(
        "Its temperatures are equal, so it may be hot or cold. "
        f"Give it {wanted}the word hot (condensing) or cold (boiling) in a column 'type'."
    )


def _load(entry: Entry) -> float:
    """The heat without its sign, W."""
    cp, duty = entry.values.get("cp"), abs(entry.values.get("duty", 0.0))
    if cp is None or not entry.slope:
        if not duty:
            raise ProblemError("Its temperatures are equal, so a cp gives no heat. Give its duty.")
        return duty
    load = cp * abs(entry.values["target"] - entry.values["supply"])
    if duty and abs(load - duty) > _AGREEMENT * duty:
        raise ProblemError(
            f"Its cp gives {load / 1000:.6g} kW, but its duty is {duty / 1000:.6g} kW. "
            "Correct one, or leave one empty."
        )
    return load


def _raise_faults(grid: Grid, records: Sequence[Record], entries: Sequence[Entry]) -> None:
    faults = [(record, text) for record, entry in zip(records, entries, strict=True) for text in entry.faults]
    lines = [
        grid.at(record.row) + ("" if is_empty(_name(record)) else f" ({quoted(_name(record))})") + f": {text}"
        for record, text in faults[:_FAULTS_SHOWN]
    ]
    if len(faults) > len(lines):
        lines.append(f"There are {len(faults) - len(lines)} more.")
    if not grid.separator and any("is missing" in line for line in lines):
        lines.append("A formula counts as empty until a spreadsheet program has saved its value.")
    if lines:
        raise ProblemError("\n".join(lines))
