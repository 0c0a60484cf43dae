"""A sweep or a front in report.html."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from procsyn import Design, Result, Status
from procsyn.registry import Registry
from procsyn_plugins.drawing.canvas import svg
from procsyn_plugins.reports.page.cells import amount, counted
from procsyn_plugins.reports.page.composing import MOST_DESIGNS, Page, Pane, faults, pane
from procsyn_plugins.reports.page.search import settings
from procsyn_plugins.reports.page.verdict import STOPS
from procsyn_plugins.reports.parts import Bullets, Chooser, Figure, Part, Section, Table
from procsyn_plugins.studies.front import Front, FrontPoint
from procsyn_plugins.studies.grid import Sweep, SweepPoint
from procsyn_plugins.studies.labels import in_words
from procsyn_plugins.studies.plots import compact_plot
from procsyn_plugins.studies.sections import conflicts_of, heading

_MOST_LINES = 20


def study_page(study: Sweep | Front, registry: Registry) -> Page:
    """The findings and the plot, then the points, of which the reader picks one to see its design."""
    is_sweep, shown = isinstance(study, Sweep), _in_full(study.points)
    panes = [_pane(study, index, shown[0], registry) for index in shown]
    (title, count), (headline, tone) = heading(study), _verdict(study.points)
    opening: list[str | Part] = [f"{count} in {study.seconds:,.1f} s. {STOPS.get(study.stop, '')}"]
    opening += [
        Bullets(lead, _first(lines), is_warning)
        for lead, lines, is_warning in (
            ("Findings", study.summary, False),
            ("Where there is no design, these seem to conflict", conflicts_of(study), True),
            ("Warnings", study.warnings, True),
        )
        if lines
    ]
    plot = Section(
        "Sweep" if is_sweep else "Pareto front", [Figure(svg(compact_plot, study), title), *_legend(study)]
    )
    return Page(
        f"{study.problem}: {title}".removeprefix(": "),
        "Sweep report" if is_sweep else "Trade-off report",
        headline,
        tone,
        [*opening, *faults(registry, study.warnings)],
        [plot, _points(study, shown)] if study.points else [],
        panes,
        [settings(study.notes, study.options, study.versions)],
        study.versions.get("procsyn", ""),
    )


def _verdict(points: Sequence[SweepPoint | FrontPoint]) -> tuple[str, Status]:
    statuses = [point.status for point in points if point.design]
    if not statuses:
        return "No design was found", Status.UNKNOWN
    if not (unproven := statuses.count(Status.FEASIBLE)):
        return "Each design is proven best at its point", Status.OPTIMAL
    return f"Checked, but not proven best at {unproven} of {counted(len(points), 'point')}", Status.FEASIBLE


def _first(lines: Sequence[str]) -> list[str]:
    rest = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], *[f"And {rest} more, which the saved result has."] * (rest > 0)]


def _in_full(points: Sequence[SweepPoint | FrontPoint]) -> list[int]:
    """The places of the points whose designs are shown: one of each structure, then evenly spaced ones."""
    found = [index for index, point in enumerate(points) if point.design]
    firsts = sorted({points[index].structure: index for index in reversed(found)}.values())[:MOST_DESIGNS]
    rest, room = [index for index in found if index not in firsts], MOST_DESIGNS - len(firsts)
    if len(rest) > room:
        rest = [rest[step * len(rest) // room - 1] for step in range(1, room + 1)]
    return sorted([*firsts, *rest])


def _pane(study: Sweep | Front, index: int, first: int, registry: Registry) -> Pane:
    point, design = study.points[index], _design(study, index)
    if isinstance(study, Sweep):
        aim, values = study.objective, study.points[index].values
        where = ", ".join(
            f"{n} = {amount(values[n], axis['measure'])}" for n, axis in study.parameters.items()
        )
    else:
        aim, second = study.first, study.second
        where = f"{second['name']} = {amount(study.points[index].second, second['measure'])}"
    other = design if index == first else _design(study, first)
    shown = _as_result(study, aim, point.status, design), design
    title = f"Point {index + 1}: {where}"
    return pane(
        f"{title}, structure {point.structure}", title, shown, (other, f"point {first + 1}"), registry
    )


def _design(study: Sweep | Front, index: int) -> Design:
    design = study.points[index].design
    assert design is not None
    # The marginal costs on a front are of whichever aim was optimized last.
    return replace(design, binding=()) if isinstance(study, Front) else design


def _as_result(study: Sweep | Front, aim: Mapping[str, Any], status: Status, design: Design) -> Result:
    """What the sections of a design are given."""
    measures = {**(design.superstructure or {}).get("measures", {}), "objective": aim["measure"]}
    return Result(
        status,
        study.stop,
        aim["sense"],
        design.objective,
        None,
        [design],
        {},
        warnings=study.warnings,
        superstructure=design.superstructure,
        problem=study.problem,
        objective_name=aim["name"],
        measures=measures,
    )


def _legend(study: Sweep | Front) -> list[Table]:
    shared, own = in_words(study.structures)
    rows = [*([["all", shared]] if shared else []), *map(list, own.items())]
    return [Table(["structure", "optional units and choices"], rows)] if rows else []


def _points(study: Sweep | Front, shown: Sequence[int]) -> Section:
    columns = study.columns()
    rows = [[str(at), *row] for at, row in enumerate(zip(*(c.cells for c in columns), strict=True), 1)]
    table = Table(["point", *((name, measure) for name, measure, _ in columns)], rows)
    numbers = {index: number for number, index in enumerate(shown, 1)}
    parts: list[str | Part] = [Chooser(table, [numbers.get(index) for index in range(len(rows))])]
    if len(shown) < sum(point.design is not None for point in study.points):
        parts.append(f"{len(shown)} of the designs are shown in full. The saved result has them all.")
    return Section("Points", parts)
