"""The line on which each key of a TOML document stands, which `tomllib` does not tell."""

import re
import tomllib
from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from procsyn_plugins.problem_file.faults import Keys

# A string need not end, so that faulty text too is scanned in one pass.
_PROSE = re.compile(
    r'''\#[^\n]* | """(?:[^"\\]++|\\.|"(?!""))*+"{0,5} | \'\'\'(?:[^']++|'(?!''))*+'{0,5}
    | "(?:[^"\\\n]++|\\.)*+"? | '[^'\n]*+'?''',
    re.VERBOSE | re.DOTALL,
)
_TOKEN = re.compile(_PROSE.pattern + r"""| [][{}=,.\n] | [^][{}=,.\s\#"']+""", _PROSE.flags)


class Outline:
    """The punctuation of a text that may be faulty. It tells what is past a limit far sooner than parsing."""

    def __init__(self, text: str) -> None:
        bare = _PROSE.sub(lambda prose: "\n" * prose[0].count("\n"), text)
        self._codes = np.frombuffer(bare.encode(errors="replace"), np.uint8)

    def line_deeper_than(self, limit: int) -> int | None:
        """Where brackets, or the parts of a dotted key, first go beyond it."""
        brackets = np.cumsum(self._are(b"[{").astype(np.int32) - self._are(b"]}"))
        brackets -= np.minimum.accumulate(np.minimum(brackets, 0))  # one too many closes nothing
        return self._first((brackets > limit) | (self._count(b".", since=b"=,\n") >= limit))

    def line_longer_than(self, limit: int) -> int | None:
        """Where a list of plain values does."""
        return self._first(self._count(b",", since=b"[]=") > limit)

    def _are(self, marks: bytes) -> NDArray[np.bool_]:
        return np.isin(self._codes, list(marks))

    def _count(self, mark: bytes, since: bytes) -> NDArray[np.int32]:
        counts: NDArray[np.int32] = np.cumsum(self._are(mark), dtype=np.int32)
        return counts - np.maximum.accumulate(counts * self._are(since))

    def _first(self, places: NDArray[np.bool_]) -> int | None:
        return int(self._are(b"\n")[: places.argmax()].sum()) + 1 if places.any() else None


def key_lines(text: str) -> dict[Keys, int]:
    """For each table, key and item of a valid document, the line where it first appears.

    >>> key_lines("[[a]]\\n[[a]]\\nb = [\\n{ c = 1.5 }]")["a", 1, "b", 0, "c"]
    4
    """
    return _Scanner(text).document()


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        if not match[0].startswith("#"):
            yield match[0], line
        line += match[0].count("\n")


class _Scanner:
    def __init__(self, text: str) -> None:
        self._rest = deque(_tokens(text + "\n"))
        self._lines: dict[Keys, int] = {}
        self._last_items: dict[Keys, int] = {}

    def document(self) -> dict[Keys, int]:
        table: Keys = ()
        while self._rest:
            if self._take("["):
                table = self._header()
            elif not self._take("\n", "]"):
                self._pair(table)
        return self._lines

    def _take(self, *tokens: str) -> bool:
        return self._rest[0][0] in tokens and bool(self._rest.popleft())

    def _header(self) -> Keys:
        is_list, keys = self._take("["), self._key(())
        if is_list:
            self._last_items[keys] = self._last_items.get(keys, -1) + 1
            keys = (*keys, self._last_items[keys])
        self._lines[keys] = self._rest[0][1]
        return keys

    def _key(self, keys: Keys) -> Keys:
        while True:
            token, line = self._rest.popleft()
            keys = (*keys, tomllib.loads(f"key = {token}")["key"] if token[0] in "\"'" else token)
            self._lines.setdefault(keys, line)
            if not self._take("."):
                return keys
            if keys in self._last_items:
                keys = (*keys, self._last_items[keys])

    def _pair(self, table: Keys) -> None:
        keys = self._key(table)
        self._take("=")
        self._value(keys)

    def _value(self, keys: Keys) -> None:
        self._lines.setdefault(keys, self._rest[0][1])
        if self._take("{"):
            while not self._take("}"):
                if not self._take(",", "\n"):
                    self._pair(keys)
        elif self._take("["):
            position = 0
            while not self._take("]"):
                if not self._take(",", "\n"):
                    self._value((*keys, position))
                    position += 1
        else:
            while self._rest[0][0] not in (",", "]", "}", "\n"):
                self._rest.popleft()
