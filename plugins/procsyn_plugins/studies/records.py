"""A point's result as plain data. Every point takes this way, so that a resumed one equals a fresh one."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from procsyn import Design, Result, Status, Stop
from procsyn_plugins.studies.seeding import Start

Record = Mapping[str, Any]


class Finished(NamedTuple):
    """A point's result, and the designs of other structures that are as good as its best."""

    result: Result
    ties: Sequence[Start]


def record_of(result: Result, ties: Sequence[Start]) -> Record:
    """With the designs' values, which later points start from."""
    points = [dict(design.point) for design in result.designs]
    return {"result": json.loads(result.to_json()), "points": points, "ties": ties}


def finished_from(record: Record) -> Finished:
    """The reverse. A damaged record raises what the journal takes for damage."""
    data = record["result"]
    designs = [
        replace(_design(design), point=_start(point), superstructure=data.get("superstructure"))
        for design, point in zip(data["designs"], record["points"], strict=True)
    ]
    parsed = {"status": Status(data["status"]), "stop": Stop(data["stop"]), "designs": designs}
    return Finished(Result(**data | parsed), [_start(point) for point in record["ties"]])


def _start(point: Mapping[str, Any]) -> Start:
    return {name: math.nan if number is None else float(number) for name, number in point.items()}


def _design(data: Mapping[str, Any]) -> Design:
    parsed = {
        "objective": float(data["objective"]),
        "stream_rows": data["streams"],
        "quantities": {name: {**q, "value": float(q["value"])} for name, q in data["quantities"].items()},
        "scenarios": {name: _design(inner) for name, inner in data["scenarios"].items()},
    }
    return Design(**{key: entry for key, entry in data.items() if key != "streams"} | parsed)
