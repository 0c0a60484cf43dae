"""The finished solves of a run, one JSON line each, from which a killed run goes on.

A search is repeatable, so resuming is running it again with the saved answers in place of solves.
"""

import base64
import json
import threading
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Self, TypeVar

import numpy as np

from procsyn import ProblemError, Run
from procsyn.files import write_whole
from procsyn.search import Vector

T = TypeVar("T")

FILE = "solves.jsonl"
FORMAT_VERSION = 1
_FREE_TO_CHANGE = ("time_limit", "workers")
_LONGEST_LINE, _MOST_NUMBERS = 200_000_000, 20_000_000
DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    IndexError,
    OverflowError,
    AttributeError,
    RecursionError,
    zlib.error,
)


class Journal:
    """Get it with ``run.resource(Journal)``. Without a folder it keeps nothing."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._path = None if run.execution.out is None else run.execution.out / FILE
        self._file: IO[str] | None = None
        self._saved: dict[str, Any] = {}
        self._asked: Counter[str] = Counter()
        self._lock, self._has_begun, self._reused = threading.Lock(), False, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._reused:
            self._run.note(f"Resumed: {self._reused} saved solves were not repeated.")
        with self._lock, suppress(OSError):
            file, self._file = self._file, None
            if file:
                file.close()

    @property
    def is_kept(self) -> bool:
        """Whether anything is saved."""
        return self._path is not None

    def begin(self, fingerprint: Callable[[], str]) -> None:
        """Open the file for the problem with this fingerprint. Only the first call counts."""
        if self._has_begun or self._path is None:
            return
        self._has_begun, path = True, self._path
        options = {key: value for key, value in self._run.options.items() if key not in _FREE_TO_CHANGE}
        header = {"format_version": FORMAT_VERSION, "options": options, "model": fingerprint()}
        line = json.dumps(header, default=str)
        try:
            if self._run.execution.resume and path.exists():
                self._read(path, json.loads(line))
            else:
                if self._run.execution.resume:
                    self._run.warn(f"There was nothing to resume in {path.parent}, so the run began anew.")
                path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, line)
            self._file = path.open("a", encoding="utf-8")
        except OSError as error:
            raise ProblemError(f"Cannot use {path}: {error.strerror}. Name another folder.") from error

    def key(self, *what: object) -> str:
        """The name of a solve. One that is asked for again has another."""
        name = " ".join(map(str, what))
        self._asked[name] += self.is_kept
        return f"{name} #{self._asked[name]}"

    def recall(self, key: str, decode: Callable[[Any], T | None]) -> T | None:
        """What was saved of a solve. An entry that is damaged, or that `decode` rejects, counts as none."""
        found = None
        if key in self._saved:
            with suppress(*DAMAGE):
                found = decode(self._saved.pop(key))
        self._reused += found is not None
        return found

    def keep(self, key: str, entry: Callable[[], Mapping[str, Any]]) -> None:
        """Save a solve, unless the end of the run may have cut it short."""
        if self._file is None or not self._run.time_left():
            return
        line = "\n" + json.dumps({"solve": key, "found": entry()})  # so that a torn line spoils no other
        with self._lock:
            try:
                if self._file:
                    self._file.write(line)
                    self._file.flush()
            except OSError as error:
                self._file = None
                self._run.warn(f"Later solves were not saved in {self._path}: {error.strerror}.")

    def _read(self, path: Path, header: Mapping[str, Any]) -> None:
        lines = _lines(path)
        _compare(next(lines, None), header, path)
        for line in lines:
            with suppress(*DAMAGE):
                self._saved[line["solve"]] = line["found"]


def as_text(numbers: Vector | None) -> str | None:
    """Exact and short: little-endian doubles, deflated, in base 64."""
    raw = None if numbers is None else zlib.compress(np.asarray(numbers, "<f8").tobytes(), 1)
    return None if raw is None else base64.b64encode(raw).decode()


def as_numbers(text: str | None, count: int | None = None) -> Vector | None:
    """The reverse. It raises a ValueError unless there are `count` of them."""
    if text is None:
        return None
    raw = zlib.decompressobj().decompress(base64.b64decode(text), 8 * (count or _MOST_NUMBERS) + 1)
    return np.frombuffer(raw, "<f8").astype(float).reshape(-1 if count is None else count)


def _lines(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        while line := file.readline(_LONGEST_LINE):
            try:
                yield json.loads(line)
            except DAMAGE:
                yield None


def _compare(saved: Any, header: Mapping[str, Any], path: Path) -> None:
    if not isinstance(saved, dict) or not isinstance(saved.get("options"), dict):
        raise ProblemError(f"{path} is damaged, or is not a saved run. Leave out --resume to begin anew.")
    if saved.get("format_version") != FORMAT_VERSION:
        raise ProblemError(f"{path} is from a newer procsyn. Upgrade it, or leave out --resume.")
    changes = list(_changes(saved["options"], header["options"]))
    if changes or saved.get("model") != header["model"]:
        what = "; ".join(changes[:5]) or "its units, equations, data or scenarios differ"
        raise ProblemError(
            f"Cannot resume {path}: the problem has changed ({what}), or another version of procsyn "
            "modelled it. The saved solves do not fit. Undo that, or leave out --resume to begin anew."
        )


def _changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    for key in dict.fromkeys([*before, *now]):
        old, new = before.get(key), now.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _changes(old, new)
        elif old != new:
            yield f"{key} was {repr(old)[:80]} and is {repr(new)[:80]}"
