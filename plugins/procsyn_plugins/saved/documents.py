"""Opening and checking a result.json, of a run or of a study. A refusal names the place of the damage."""

import json
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ValidationError

from procsyn import ProblemError
from procsyn.result import FORMAT_VERSION
from procsyn_plugins.files.content import content_of

MAX_BYTES = 256 * 10**6
MAX_DEPTH = 32
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")
_PIECE = 2**20
_MARKS = bytes.maketrans(b'[{]}"', b"\x01\x01\xff\xff\x00")
_OTHERS = bytes(set(range(256)) - set(b'[{]}"'))
_Place = Sequence[str | int]


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The file's JSON, not yet checked. Any refusal within the block gets the name of the file."""
    try:
        content = content_of(
            path,
            MAX_BYTES,
            if_unreadable="Give the result.json that `procsyn run --out DIR` writes.",
            if_large="Run again with fewer designs in --top.",
        )
        yield _parsed(content)
    except ProblemError as error:
        raise ProblemError(f"Cannot read {path}: {error}") from None


def check(data: Mapping[str, Any], shape: type[BaseModel]) -> None:
    """Refuse a document of a newer format version, or one that lacks this shape."""
    if type(version := data.get("format_version")) is int and version > FORMAT_VERSION:
        raise ProblemError(
            f"Its format_version is {version}, which is newer than this procsyn's {FORMAT_VERSION}. "
            "Upgrade procsyn to read it."
        )
    _check_values(data, ())
    try:
        shape.model_validate(data)
    except ValidationError as error:
        first = error.errors(include_url=False, include_input=False)[0]
        wording = {"missing": "The key is missing", "model_type": "It should be a valid dictionary"}
        fault = wording.get(first["type"]) or re.sub("^(Input|Value error,)", "It", first["msg"])
        place = first["loc"][:-1] if first["loc"][-2:] == ("value", "float") else first["loc"]
        raise damaged(_named(place), fault) from None


def damaged(place: str, fault: str) -> ProblemError:
    where = f" at {place}" if place else ""
    return ProblemError(f"The file is damaged{where}. {fault}. Restore it, or run the problem again.")


def _is_too_deep(content: bytes) -> bool:
    """From its brackets outside quotes alone, since a large file takes many seconds to parse."""
    if b"\\" in content:
        content = re.sub(rb"\\.", b"", content)
    depth, is_quoted = 0, False
    for start in range(0, len(content), _PIECE):
        marks = content[start : start + _PIECE].translate(_MARKS, _OTHERS)
        if (steps := np.frombuffer(marks, np.int8)).size:
            quoted = np.logical_xor.accumulate(steps == 0) ^ is_quoted
            depths = np.cumsum(steps * ~quoted, dtype=np.int32)
            if depth + depths.max() > MAX_DEPTH + 1:
                return True
            depth, is_quoted = depth + int(depths[-1]), bool(quoted[-1])
    return False


def _parsed(content: bytes) -> Any:
    if len(content) > _PIECE and json.detect_encoding(content).startswith("utf-8") and _is_too_deep(content):
        raise damaged("", f"It is nested over {MAX_DEPTH} deep")
    try:
        return json.loads(content)  # from bytes, it tells UTF-8, UTF-16 and their marks apart
    except UnicodeDecodeError as error:
        raise damaged(f"byte {error.start + 1}", "It is not text in UTF-8 or UTF-16") from None
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        fault = "It is cut short" if is_cut else f"It is not JSON ({error.msg})"
        raise damaged(f"line {error.lineno}, column {error.colno}", fault) from None
    except RecursionError:
        raise damaged("", f"It is nested over {MAX_DEPTH} deep") from None
    except ValueError:
        raise damaged("", "A number has too many digits") from None


def _check_values(data: Any, place: _Place) -> None:
    """Python's parser lets through what no result holds, also under keys of any shape."""
    if len(place) > MAX_DEPTH:
        raise damaged(_named(place[:4]), f"It is nested over {MAX_DEPTH} deep")
    if isinstance(data, dict):
        for key, entry in data.items():
            _check_values(key, place)
            _check_values(entry, (*place, key))
    elif isinstance(data, list):
        for index, entry in enumerate(data):
            _check_values(entry, (*place, index))
    elif isinstance(data, str):
        if _HALF_A_CHARACTER.search(data):
            raise damaged(_named(place), "The text is not valid Unicode")
    elif data is not None and not abs(data) <= sys.float_info.max:
        raise damaged(_named(place), "The number is not finite")


def _named(place: _Place) -> str:
    """As in designs[0].costs['hot reactor']."""
    steps = (
        f".{step}" if isinstance(step, str) and step.isidentifier() else f"[{step!r}]"
        for step in (step[:60] if isinstance(step, str) else step for step in place)
    )
    return "".join(steps).removeprefix(".")
