"""From result.json back to a result, or to an error that names the file and the place."""

import json
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from procsyn.errors import ProblemError
from procsyn.result import FORMAT_VERSION, Design, Result, Status, Stop
from procsyn.saved.shapes import Document

MAX_BYTES = 256 * 10**6
MAX_DEPTH = 32
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")
_WITH_DESIGNS = (Status.OPTIMAL, Status.FEASIBLE)
_Place = Sequence[str | int]


def read_result(path: Path) -> Result:
    """The checked content of a file."""
    try:
        data = _parsed(_content(path))
        _check_kind(data)
        _check_values(data, ())
        _check_shape(data)
    except ProblemError as error:
        raise ProblemError(f"Cannot read {path}: {error}") from None
    return result_from(data)


def result_from(data: Mapping[str, Any]) -> Result:
    """The result in a sound JSON document."""
    designs = [_design(design, data.get("superstructure")) for design in data["designs"]]
    parsed: dict[str, Any] = {
        "status": Status(data["status"]),
        "stop": Stop(data["stop"]),
        "designs": designs,
    }
    return Result(**_known(Result, data) | parsed)


def _design(data: Mapping[str, Any], graph: Mapping[str, Any] | None) -> Design:
    scenarios = {name: _design(inner, graph) for name, inner in data.get("scenarios", {}).items()}
    parsed: dict[str, Any] = {
        "stream_rows": data["streams"],
        "scenarios": scenarios,
        "superstructure": graph,
        "point": {},
    }
    return Design(**_known(Design, data) | parsed)


def _known(kind: type[Design | Result], data: Mapping[str, Any]) -> dict[str, Any]:
    return {part.name: data[part.name] for part in fields(kind) if part.name in data}


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = "It is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise ProblemError(f"{cause}. Give the result.json that `procsyn run --out DIR` writes.") from None
    if len(content) > MAX_BYTES:
        raise ProblemError(f"It is over {MAX_BYTES // 10**6} MB. Run again with fewer designs in --top.")
    return content


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)  # from bytes, it tells UTF-8, UTF-16 and their marks apart
    except UnicodeDecodeError as error:
        raise _damaged(f"byte {error.start + 1}", "It is not text in UTF-8 or UTF-16") from None
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        fault = "It is cut short" if is_cut else f"It is not JSON ({error.msg})"
        raise _damaged(f"line {error.lineno}, column {error.colno}", fault) from None
    except RecursionError:
        raise _damaged("", f"It is nested over {MAX_DEPTH} deep") from None
    except ValueError:
        raise _damaged("", "A number has too many digits") from None


def _check_kind(data: Any) -> None:
    keys = data.keys() if isinstance(data, dict) else set()
    if "status" not in keys and "designs" not in keys:
        command = "sweep` or `procsyn pareto" if "study" in keys else "pinch" if "dtmin" in keys else ""
        fault = f"It is from `procsyn {command}`, and not" if command else "It is not"
        raise ProblemError(f"{fault} the result of a run. Give a result.json of `procsyn run --out DIR`.")
    if type(version := data.get("format_version")) is int and version > FORMAT_VERSION:
        raise ProblemError(
            f"Its format_version is {version}, which is newer than this procsyn's {FORMAT_VERSION}. "
            "Upgrade procsyn to read it."
        )


def _check_values(data: Any, place: _Place) -> None:
    """Python's parser lets through what no result holds, also under keys of any shape."""
    if len(place) > MAX_DEPTH:
        raise _damaged(_named(place[:4]), f"It is nested over {MAX_DEPTH} deep")
    if isinstance(data, dict):
        for key, entry in data.items():
            _check_values(key, place)
            _check_values(entry, (*place, key))
    elif isinstance(data, list):
        for index, entry in enumerate(data):
            _check_values(entry, (*place, index))
    elif isinstance(data, str):
        if _HALF_A_CHARACTER.search(data):
            raise _damaged(_named(place), "The text is not valid Unicode")
    elif data is not None and not abs(data) <= sys.float_info.max:
        raise _damaged(_named(place), "The number is not finite")


def _check_shape(data: Any) -> None:
    try:
        Document.model_validate(data)
    except ValidationError as error:
        first = error.errors(include_url=False, include_input=False)[0]
        wording = {"missing": "The key is missing", "model_type": "It should be a valid dictionary"}
        fault = wording.get(first["type"]) or re.sub("^(Input|Value error,)", "It", first["msg"])
        place = first["loc"][:-1] if first["loc"][-2:] == ("value", "float") else first["loc"]
        raise _damaged(_named(place), fault) from None
    has_designs = bool(data["designs"])
    if has_designs != (data["objective"] is not None) or has_designs != (data["status"] in _WITH_DESIGNS):
        raise _damaged("designs", "They do not agree with the status and the objective")


def _named(place: _Place) -> str:
    """As in designs[0].costs['hot reactor']."""
    steps = (
        f".{step}" if isinstance(step, str) and step.isidentifier() else f"[{step!r}]"
        for step in (step[:60] if isinstance(step, str) else step for step in place)
    )
    return "".join(steps).removeprefix(".")


def _damaged(place: str, fault: str) -> ProblemError:
    where = f" at {place}" if place else ""
    return ProblemError(f"The file is damaged{where}. {fault}. Restore it, or run the problem again.")
