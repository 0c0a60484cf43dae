"""A point's result as plain data. Every point takes this way, so that a resumed one equals a fresh one."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from procsyn import Result
from procsyn_plugins.saved.results import checked_result, result_from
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


def recalled(record: Record) -> Finished:
    """From a saved record. A damaged one raises what the journal takes for damage."""
    checked_result(record["result"])
    return finished_from(record)


def finished_from(record: Record) -> Finished:
    """The reverse of `record_of`."""
    result = result_from(record["result"])
    pairs = zip(result.designs, record["points"], strict=True)
    designs = [replace(design, point=_start(point)) for design, point in pairs]
    return Finished(replace(result, designs=designs), [_start(point) for point in record["ties"]])


def _start(point: Mapping[str, Any]) -> Start:
    return {name: math.nan if number is None else float(number) for name, number in point.items()}
