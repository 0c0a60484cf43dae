"""From the result.json of a run back to the result."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from procsyn import Design, ProblemError, Result, Status, Stop
from procsyn_plugins.saved.documents import check, damaged, opened
from procsyn_plugins.saved.shapes import Document

_WITH_DESIGNS = (Status.OPTIMAL, Status.FEASIBLE)


def read_result(path: Path) -> Result:
    """The checked content of a file."""
    with opened(path) as data:
        return checked_result(data)


def checked_result(data: Any) -> Result:
    """The result in any JSON document, which is refused unless it is sound."""
    _check_kind(data)
    check(data, Document)
    has_designs = bool(data["designs"])
    if has_designs != (data["objective"] is not None) or has_designs != (data["status"] in _WITH_DESIGNS):
        raise damaged("designs", "They do not agree with the status and the objective")
    return result_from(data)


def result_from(data: Mapping[str, Any]) -> Result:
    """The result in a sound JSON document."""
    designs = [design_from(design, data.get("superstructure")) for design in data["designs"]]
    parsed: dict[str, Any] = {
        "status": Status(data["status"]),
        "stop": Stop(data["stop"]),
        "designs": designs,
    }
    return Result(**_known(Result, data) | parsed)


def design_from(data: Mapping[str, Any], graph: Mapping[str, Any] | None) -> Design:
    """A design of such a document, with the graph that it is drawn on."""
    scenarios = {name: design_from(inner, graph) for name, inner in data.get("scenarios", {}).items()}
    parsed: dict[str, Any] = {
        "stream_rows": data["streams"],
        "scenarios": scenarios,
        "superstructure": graph,
        "point": {},
    }
    return Design(**_known(Design, data) | parsed)


def _known(kind: type[Design | Result], data: Mapping[str, Any]) -> dict[str, Any]:
    return {part.name: data[part.name] for part in fields(kind) if part.name in data}


def _check_kind(data: Any) -> None:
    keys = data.keys() if isinstance(data, dict) else set()
    if "status" not in keys and "designs" not in keys:
        command = "sweep` or `procsyn pareto" if "study" in keys else "pinch" if "dtmin" in keys else ""
        fault = f"It is from `procsyn {command}`, and not" if command else "It is not"
        raise ProblemError(f"{fault} the result of a run. Give a result.json of `procsyn run --out DIR`.")
