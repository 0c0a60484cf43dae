"""Text from the bytes of a file, as people really save it."""

import codecs
from pathlib import Path

from procsyn.errors import ProblemError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decoded(raw: bytes, path: Path) -> str:
    """The bytes of a file as text, whichever of the usual encodings they are in."""
    for encoding in _encodings(raw):
        try:
            text = raw.decode(encoding).lstrip("\ufeff")
        except UnicodeError:
            continue
        if "\0" not in text:
            return text
    raise ProblemError(
        f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it as plain text in UTF-8."
    )


def _encodings(raw: bytes) -> list[str]:
    marked = [encoding for mark, encoding in _MARKS.items() if raw.startswith(mark)]
    if marked:
        return marked[:1]
    if raw.count(0) > len(raw) / 4:  # UTF-16 without its mark
        return ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    return ["utf-8"] if raw.startswith(codecs.BOM_UTF8) else ["utf-8", "cp1252"]
