"""From the result.json of a sweep or a front back to the study."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, model_validator

from procsyn import Design, ProblemError, Result, Status, Stop
from procsyn.saved import reading, shapes
from procsyn_plugins.studies.front import Front, FrontPoint
from procsyn_plugins.studies.grid import Sweep, SweepPoint

_Found = Literal["optimal", "feasible"]
_Missed = Literal["infeasible", "unknown"]
_Stop = Literal["finished", "time_limit", "iteration_limit", "interrupted", "error"]
_OF_ALL = ("problem", "structures", "warnings", "notes", "seconds", "options", "versions")


class _Design(shapes._Design):
    superstructure: Annotated[int, Field(ge=0)] | None = None


class _Structure(shapes._Shape):
    units: list[str]
    choices: dict[str, int]


class _Aim(shapes._Shape):
    name: str
    sense: Literal["min", "max"]
    measure: str


class _Study(shapes._Shape):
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
    superstructures: list[shapes._Graph | None] = Field(default=[])

    @model_validator(mode="after")
    def _knows_its_points(self) -> "_Study":
        for point in getattr(self, "points", ()):
            place = point.design and point.design.superstructure
            if point.structure not in (None, *self.structures) or (place or 0) > max(
                0, len(self.superstructures) - 1
            ):
                raise ValueError("should list the structure and the superstructure of each point")
        return self


class _Axis(shapes._Shape):
    values: Annotated[list[float], Field(min_length=1)]
    measure: str


class _SweepPoint(shapes._Shape):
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


class _FrontPoint(shapes._Shape):
    first: float
    second: float
    status: _Found
    structure: str
    limit: float | None
    design: _Design


class _Miss(shapes._Shape):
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
    try:
        data = reading._parsed(reading._content(path))
        if is_study := isinstance(data, dict) and "study" in data:
            _check(data)
    except ProblemError as error:
        raise ProblemError(f"Cannot read {path}: {error}") from None
    if not is_study:
        return Result.load(path)
    shared = {key: data[key] for key in _OF_ALL} | {"stop": Stop(data["stop"])}
    return _sweep(data, shared) if data["study"] == "sweep" else _front(data, shared)


def _check(data: Mapping[str, Any]) -> None:
    reading._check_kind({"format_version": data.get("format_version"), "designs": []})
    reading._check_values(data, ())
    try:
        (_Sweep if data["study"] == "sweep" else _Front).model_validate(data)
    except ValidationError as error:
        first = error.errors(include_url=False, include_input=False)[0]
        fault = re.sub("^(Input|Value error,)", "It", first["msg"]).replace(
            "Field required", "The key is missing"
        )
        raise reading._damaged(reading._named(first["loc"]), fault) from None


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
    return reading._design(data, graphs[place] if graphs and place is not None else None)
