"""From the result.json of a sweep or a front back to the study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from procsyn import Design, Result, Status, Stop
from procsyn_plugins.saved.documents import check, opened
from procsyn_plugins.saved.results import checked_result, design_from
from procsyn_plugins.saved.shapes import SavedDesign, SavedGraph, Shape
from procsyn_plugins.studies.front import Front, FrontPoint
from procsyn_plugins.studies.grid import Sweep, SweepPoint

_Found = Literal["optimal", "feasible"]
_Missed = Literal["infeasible", "unknown"]
_Stop = Literal["finished", "time_limit", "iteration_limit", "interrupted", "error"]
_OF_ALL = ("problem", "structures", "warnings", "notes", "seconds", "options", "versions")


class _Design(SavedDesign):
    superstructure: Annotated[int, Field(ge=0)] | None = None


class _Structure(Shape):
    units: list[str]
    choices: dict[str, int]


class _Aim(Shape):
    name: str
    sense: Literal["min", "max"]
    measure: str


class _Study(Shape):
    format_version: Annotated[int, Field(ge=1)]
    study: Literal["sweep", "pareto"]
    problem: str
    stop: _Stop
    structures: dict[str, _Structure]
    warnings: list[str]
    notes: list[str]
    seconds: float
    options: dict[str, Any]
    versions: dict[str, str]
    superstructures: list[SavedGraph | None] = Field(default=[])

    @model_validator(mode="after")
    def _knows_its_points(self) -> "_Study":
        for point in getattr(self, "points", ()):
            place = point.design and point.design.superstructure
            if point.structure not in (None, *self.structures) or (place or 0) > max(
                0, len(self.superstructures) - 1
            ):
                raise ValueError("should list the structure and the superstructure of each point")
        return self


class _Axis(Shape):
    values: Annotated[list[float], Field(min_length=1)]
    measure: str


class _SweepPoint(Shape):
    values: dict[str, float]
    status: Literal[_Found, _Missed]
    objective: float | None
    structure: str | None
    design: _Design | None
    bound: float | None
    stop: _Stop
    conflicts: list[str]
    warnings: list[str]
    seconds: float

    @model_validator(mode="after")
    def _is_consistent(self) -> "_SweepPoint":
        lacks = {self.objective is None, self.structure is None, self.design is None}
        if lacks != {self.status in ("infeasible", "unknown")}:
            raise ValueError("should have an objective, a structure and a design, as its status says")
        return self


class _Sweep(_Study):
    parameters: Annotated[dict[str, _Axis], Field(min_length=1, max_length=2)]
    objective: _Aim
    points: list[_SweepPoint]

    @model_validator(mode="after")
    def _is_a_grid(self) -> "_Sweep":
        for point in self.points:
            if any(point.values.get(name) not in axis.values for name, axis in self.parameters.items()):
                raise ValueError("should have each point at values that its parameters list")
        return self


class _FrontPoint(Shape):
    first: float
    second: float
    status: _Found
    structure: str
    limit: float | None
    design: _Design


class _Miss(Shape):
    optimized: str
    limit: float | None
    status: _Missed
    conflicts: list[str]


class _Front(_Study):
    first: _Aim
    second: _Aim
    points: list[_FrontPoint]
    collapsed: bool
    removed: int
    failed: list[_Miss]


def read_saved(path: Path) -> Result | Sweep | Front:
    """Whichever the file holds. A `ProblemError` names the file if it is damaged or of a newer format."""
    with opened(path) as data:
        if not (isinstance(data, dict) and "study" in data):
            return checked_result(data)
        check(data, _Sweep if data["study"] == "sweep" else _Front)
    shared = {key: data[key] for key in _OF_ALL} | {"stop": Stop(data["stop"])}
    return _sweep(data, shared) if data["study"] == "sweep" else _front(data, shared)


def _sweep(data: Mapping[str, Any], shared: dict[str, Any]) -> Sweep:
    points = []
    for point in data["points"]:
        status, design = Status(point["status"]), point["design"] and _design(point["design"], data)
        result = Result(
            status,
            Stop(point["stop"]),
            data["objective"]["sense"],
            point["objective"],
            point["bound"],
            [design] if design else [],
            {},
            conflicts=point["conflicts"],
            warnings=point["warnings"],
            seconds=point["seconds"],
        )
        values = {name: float(point["values"][name]) for name in data["parameters"]}
        points.append(SweepPoint(values, status, point["objective"], point["structure"], design, result))
    return Sweep(parameters=data["parameters"], objective=data["objective"], points=points, **shared)


def _front(data: Mapping[str, Any], shared: dict[str, Any]) -> Front:
    points = [
        FrontPoint(
            p["first"],
            p["second"],
            Status(p["status"]),
            p["structure"],
            p["limit"],
            _design(p["design"], data),
        )
        for p in data["points"]
    ]
    return Front(
        first=data["first"],
        second=data["second"],
        points=points,
        collapsed=data["collapsed"] and bool(points),
        removed=data["removed"],
        failed=[{**miss, "status": Status(miss["status"])} for miss in data["failed"]],
        **shared,
    )


def _design(data: Mapping[str, Any], study: Mapping[str, Any]) -> Design:
    graphs, place = study.get("superstructures", []), data.get("superstructure")
    return design_from(data, graphs[place] if graphs and place is not None else None)
