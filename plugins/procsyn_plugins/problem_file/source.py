"""A file as people really save it: its bytes as TOML data, and the line of each key."""

import re
import tomllib
from pathlib import Path
from typing import Any

from procsyn import ProblemError
from procsyn.errors import unknown_name
from procsyn_plugins.files.decoding import decoded
from procsyn_plugins.problem_file.faults import Keys, dotted, faults_of
from procsyn_plugins.problem_file.lines import Outline, key_lines

MAX_BYTES = 2_000_000
MAX_NESTING = 32
MAX_ITEMS = 20_000
_FAULTS_SHOWN = 10
_REMEDIES = {
    r"[\u201c\u201d\u201e\u2018\u2019]": "Use straight quotes (\"), not a word processor's.",
    r"\u00a0": "It has a non-breaking space. Type an ordinary one.",
    r"=\s*[-+]?\d+,\d": "A comma in a number is ambiguous. Use a decimal point and no thousands separator.",
    r"=\s*[-+]?\.\d": "Write a zero before the decimal point.",
    r"=\s*(?:True|False|TRUE|FALSE)\b": "Write true and false in small letters.",
    r"=\s*(?:[<>\u2264\u2265]|[-+]?\d[\d.]*(?:[eE][-+]?\d+)?\s*[^-+\d\s.,eE#}\]_])": (
        'Put a quantity or a range in quotes, as in flow = ">= 100 kmol/h".'
    ),
    r"=\s*\[?\s*(?!true|false)[^\W\d]": 'Put text in quotes, as in phase = "liquid".',
    r"(?:^|[{\[])\s*[\w.-]++[^\"'=\]{}\[:]*?[^\s\"'=\]{}\[:]\s*[=\]]": (
        'A name with spaces, commas or slashes needs quotes, as in "carbon dioxide" = 0.1.'
    ),
    r"^[^=]*:": "Write key = value, not key: value.",
    r"[{,]\s*$": "A table in braces must stay on one line.",
}
_IN_A_FILE = {
    r"Component\(name, molar_mass=.*": "molar_mass, boiling_point and so on in [properties.constants.NAME].",
    r"(?:write )?Component\('([^']*)', (.*)\)": r'give \2 under [properties.constants."\1"]',
    r"pairs=\{\('(.*?)', '(.*?)'\): \((.*?)\)\} or .*'ideal'\}": (
        r'"\1/\2" = [\3] or "ideal" under [properties.pairs]'
    ),
    r"For an open limit use None": 'For an open limit write ">= 5" or "<= 5"',
    r"Give a Range of two numbers or quantities, .*": 'Give a range with two ends, such as "300 to 400 K".',
    r"Give give": "Give",
}
"""Remedies that other parts word for Python."""


class Source:
    """The data of a document, and where each key stands in it."""

    def __init__(self, text: str, name: str) -> None:
        self._name, text = name, re.sub(r"\r\r?\n|\r", "\n", text)
        outline = Outline(text)
        if line := outline.line_longer_than(MAX_ITEMS):
            raise ProblemError(f"{name}, line {line}: A list has at most {MAX_ITEMS:,} values. Shorten it.")
        if line := outline.line_deeper_than(MAX_NESTING):
            raise ProblemError(
                f"{name}, line {line}: Lists, tables and dotted keys nest at most {MAX_NESTING} deep. "
                'Close the brackets, or name a deep unit in quotes: [units."a.b.c"].'
            )
        try:
            self.data: dict[str, Any] = tomllib.loads(text)
        except ValueError as error:  # also for an integer of thousands of digits
            raise ProblemError(f"{name}, {_syntax(str(error), text)}") from None
        self._lines = key_lines(text)

    def place(self, keys: Keys) -> str:
        """The file and the line of these keys, or of the nearest table around them."""
        return f"{self._name}, line {self._line(keys)}"

    def explain(self, error: ProblemError) -> ProblemError:
        """The error with the file, the line and the keys of each of its faults."""
        faults = sorted(faults_of(error), key=lambda fault: self._line(fault[0]))
        lines = [
            ": ".join(filter(None, (self.place(keys), dotted(keys), _for_a_file(text))))
            for keys, text in faults[:_FAULTS_SHOWN]
        ]
        rest = len(faults) - len(lines)
        return ProblemError("\n".join(lines + [f"There are {rest} more."] * bool(rest)))

    def _line(self, keys: Keys) -> int:
        known = (keys[:end] for end in range(len(keys), 0, -1) if keys[:end] in self._lines)
        return self._lines.get(next(known, ()), 1)


def text_of(path: Path) -> str:
    """Whichever of the usual encodings the file is in."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        siblings = (str(file) for file in path.parent.glob("*.toml"))
        hint = unknown_name("file", str(path), siblings)
        raise ProblemError(f"{hint} `procsyn new FILE` writes one to start from.") from None
    except OSError as error:
        raise ProblemError(f"Cannot read {path}: {error.strerror}.") from error
    if len(raw) > MAX_BYTES:
        raise ProblemError(f"{path} is over {MAX_BYTES // 10**6} MB. Draw so large a problem in Python.")
    return decoded(raw, path)


def beside(folder: Path, name: str) -> Path:
    """A file that a problem file in this folder names, with either kind of slash."""
    if "\0" in name or not name.strip():
        raise ProblemError("It is not the name of a file. Name one, relative to the problem file.")
    return folder / name.replace("\\", "/")


def _syntax(message: str, text: str) -> str:
    lines = text.rstrip("\n").split("\n")
    found = re.search(r"\(at line (\d+)", message)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    cause = re.sub(r" \(at (?:line|end of).*|[:;] .*digits.*", "", message)[:200]
    # What is in quotes is not at fault.
    bare = re.sub(r"\"[^\"]*\"|'[^']*'", '""', lines[number - 1][:500]).partition("#")[0]
    remedies = (remedy for pattern, remedy in _REMEDIES.items() if re.search(pattern, bare))
    if re.search("twice|overwrite|Duplicate", message):
        remedy = (
            "Give each key and table once. Each reaction, stream or rule starts with [[double brackets]]."
        )
    elif bare.count('"') % 2:
        remedy = "Close the quotes."
    else:
        remedy = next(remedies, "Check the quotes, commas and brackets here and on the line before.")
    return f"line {number}: This is not valid TOML. {cause}. {remedy}"


def _for_a_file(text: str) -> str:
    for pattern, replacement in _IN_A_FILE.items():
        text = re.sub(pattern, replacement, text)
    return text
