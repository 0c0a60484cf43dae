"""The few things that a picture is made of. Lengths are in pixels, and y runs downwards."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Point = tuple[float, float]

GRID = 8
"""Lines run on a grid of this pitch."""
FONTS = ("Helvetica", "Arial", "Liberation Sans")
"""These three have the same widths."""

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDTHS = dict.fromkeys(" .,:;'|!/\\()[]fijlrtI", 0.32) | dict.fromkeys("mwMW@%", 0.92)
_MOST_LINES, _LONGEST_WORD = 5, 28


class Stroke(NamedTuple):
    """Straight pieces from point to point. With a `fill` it is closed."""

    points: Sequence[Point]
    colour: str
    width: float = 1.2
    fill: str = ""
    dashes: tuple[float, ...] = ()


class Text(NamedTuple):
    """One line of text, from the start of its baseline or from the middle of that."""

    at: Point
    text: str
    size: float
    colour: str
    centred: bool = True


class Group(NamedTuple):
    """The figures of a unit or a stream."""

    attributes: Mapping[str, str]
    tooltip: str
    parts: "Sequence[Stroke | Text | Group]"


class Picture(NamedTuple):
    """Later groups cover earlier ones."""

    width: float
    height: float
    groups: Sequence[Group]


def moved(points: Iterable[Point], by: Point) -> list[Point]:
    """The points, shifted."""
    return [(x + by[0], y + by[1]) for x, y in points]


def printable(text: str) -> str:
    """The text, with a mark in place of each character that XML cannot hold."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def width_of(text: str, size: float) -> float:
    """A generous estimate. It asks no font, so that every machine finds the same layout."""

    def share(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        return _WIDTHS.get(letter, 0.72 if letter.isupper() else 0.57)

    return size * sum(map(share, text))


def wrapped(name: str, letters: int) -> list[str]:
    """A name in a few short lines, which end at a blank or a bar if they can. Only a very long one is cut.

    >>> wrapped("first stage compressor", 12), wrapped("benzene|toluene", 12)
    (['first stage', 'compressor'], ['benzene|', 'toluene'])
    """
    lines = []
    for part in name.splitlines():
        lines.append("")
        for word in re.findall(rf"[^\s|]{{1,{_LONGEST_WORD}}}\|?\s*|[\s|]", part):
            if lines[-1].strip() and len(lines[-1] + word.rstrip()) > letters:
                lines.append("")
            lines[-1] += word
    lines = [" ".join(line.split()) for line in lines if line.strip()]
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], lines[_MOST_LINES - 1] + "…"]
