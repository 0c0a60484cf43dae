"""A design's streams, equipment and profiles."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from procsyn import Design, Result
from procsyn.heat import is_in_network
from procsyn_plugins.reports.equipment import declarations_of_heat
from procsyn_plugins.reports.page.cells import amount, counted, number
from procsyn_plugins.reports.parts import Chart, Part, Points, Section, Sheet, Table
from procsyn_plugins.reports.streams import depth_of, is_rigorous, without_repeats
from procsyn_plugins.reports.tables import NEGLIGIBLE

Rows = Mapping[str, Mapping[str, Any]]

_STATE = {
    "total": ("total", "flow"),
    "temperature": ("T", "temperature"),
    "pressure": ("P", "pressure"),
    "vapour_fraction": ("vapour", ""),
    "power": ("power", "power"),
}
"""For each column that is no component: its header, and its key in the result's measures."""
_WIDEST = 9
"""So many columns of numbers fit on paper."""
_LONGEST = 60
"""Of more streams than this, those inside sections are folded away."""
_WALL = "The stages on the feed side of the wall come before those on the other side."
_FAMILIES = {"x ": "liquid mole fraction", "y ": "vapour mole fraction"}


def streams(result: Result, design: Design) -> Section | None:
    """Outermost first. Streams that only pass another on are folded away."""
    if not design.stream_rows:
        return None
    rows = dict(sorted(design.stream_rows.items(), key=lambda pair: depth_of(pair[1])))
    main = without_repeats(rows) if is_rigorous(design) else rows
    why = ", empty or the same as one above"
    if len(main) > _LONGEST:
        outermost = min(map(depth_of, rows.values()))
        main, why = {name: row for name, row in rows.items() if depth_of(row) == outermost}, ""
    parts: list[str | Part] = list(_stream_tables(main, result.measures))
    if rest := {name: row for name, row in rows.items() if name not in main}:
        title = f"{counted(len(rest), 'more stream')} inside sections{why}"
        parts.append(Section(title, list(_stream_tables(rest, result.measures)), folded=True))
    if design.scenarios:
        parts.insert(0, "Streams, equipment and profiles are those of the most probable scenario.")
    return Section("Streams", parts, order=20)


def _stream_tables(rows: Rows, measures: Mapping[str, str]) -> Iterator[Table]:
    keys = dict.fromkeys(key for row in rows.values() for key in row if key not in ("from", "to", "enthalpy"))
    state, components = [key for key in _STATE if key in keys], [key for key in keys if key not in _STATE]
    components = components if len(components) > 1 else []
    groups = [state + components]
    if len(groups[0]) > _WIDEST:
        groups = [state] + [components[at : at + _WIDEST] for at in range(0, len(components), _WIDEST)]
    noise = NEGLIGIBLE * max(abs(row.get("total", 0.0)) for row in rows.values())

    def cell(row: Mapping[str, Any], key: str) -> float | None:
        found: float | None = row.get(key)
        if found is None:
            return None
        return (
            round(found, 5) if key == "vapour_fraction" else found * (key in state[1:] or abs(found) > noise)
        )

    for index, group in enumerate(groups):
        named = (_STATE.get(key, (key, "flow")) for key in group)
        headers = ["stream", *((name, measures.get(kind, "")) for name, kind in named)]
        body = [[name, *(cell(row, key) for key in group)] for name, row in rows.items()]
        yield Table(headers, body, "Component flows" * bool(index))


def equipment(result: Result, design: Design) -> Section | None:
    """Each unit's sizes, duties and settings; or the variables of a Pyomo model."""
    if not design.stream_rows and not design.costs and set(design.variables) <= {""}:
        return _variables(design)
    tables, noise = [], _noise(design)
    for unit, entries in design.variables.items():
        repeats = declarations_of_heat(entries)
        rows = [_row(name, entry, noise) for name, entry in entries.items() if name not in repeats]
        if rows and not is_in_network(unit) and not unit.endswith(".curve"):
            tables.append(Sheet(unit or "shared variables", rows))
    return Section("Equipment", tables, order=30) if tables else None


def _variables(design: Design) -> Section | None:
    rows = [_row(name, entry, {})[:2] for name, entry in design.variables.get("", {}).items()]
    tables = [
        Table(["active Disjunct"], [[name] for name in design.units]),
        Table(["discrete variable", "value"], [list(pair) for pair in design.choices.items()]),
        Table(["variable", "value"], rows),
    ]
    shown = [table for table in tables if table.rows]
    return Section("Variables", shown, order=30) if shown else None


def _noise(design: Design) -> dict[str, float]:
    """For each unit of measure, the solver's tolerance beside the largest value in it."""
    noise: dict[str, float] = defaultdict(float)
    for entry in (entry for entries in design.variables.values() for entry in entries.values()):
        if entry["measure"] and not isinstance(entry["value"], str):
            noise[entry["measure"]] = max(noise[entry["measure"]], NEGLIGIBLE * abs(entry["value"]))
    return noise


def _row(name: str, entry: Mapping[str, Any], noise: Mapping[str, float]) -> list[str]:
    value, measure = entry["value"], entry["measure"]
    if not isinstance(value, str):
        value = number(value if abs(value) > noise.get(measure, 0.0) else 0.0)
    return [name, value, measure]


def profiles(result: Result, design: Design) -> Section | None:
    """Along each reactor, and from the top of each column down."""
    units = [
        Section(
            unit, [*[_WALL] * ("trays beside others" in design.variables.get(unit, {})), *_charts(entries)]
        )
        for unit, entries in design.profiles.items()
    ]
    return Section("Profiles", units, order=50) if units else None


def _charts(entries: Rows) -> Iterator[str | Chart]:
    """One for each kind of quantity. What does not vary is told in words."""
    volumes = entries.get("volume")
    across = "stage, from the top" if "liquid" in entries else "point"
    across = _titled("volume", volumes["measure"]) if volumes else across
    families: dict[tuple[str, str], dict[str, Points]] = defaultdict(dict)
    for name, entry in entries.items():
        if entry is not volumes and (values := entry["values"]):
            family, series = _family(name, entries)
            along = volumes["values"] if volumes else []
            places = along if len(along) == len(values) else range(1, len(values) + 1)
            families[family, entry["measure"]][series] = places, values
    constant = []
    for (family, measure), lines in families.items():
        values = [value for _, own in lines.values() for value in own]
        if max(values) - min(values) > 1e-6 * max(map(abs, values)):
            yield Chart(across, _titled(family, measure), lines)
        else:
            constant.append(f"The {family} is {amount(values[0], measure)} throughout.")
    if constant:
        yield " ".join(constant)


def _family(name: str, entries: Rows) -> tuple[str, str]:
    """The chart that a profile belongs in, and its name there."""
    if name[:2] in _FAMILIES:
        return _FAMILIES[name[:2]], name[2:]
    if name in ("liquid", "vapour") or name.endswith(" flow"):
        return "flow", name.removesuffix(" flow")
    return name, name


def _titled(name: str, measure: str) -> str:
    return f"{name}, {measure}" if measure else name
