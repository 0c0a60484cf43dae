"""Numbers with a decimal point or a decimal comma. Which it is, the whole table decides."""

import math
import re
import warnings
from collections.abc import Iterable, Sequence

from procsyn.errors import ProblemError
from procsyn_plugins.tables.grid import Cell, Grid, plain, quoted

_MAX_LENGTH = 80
_MARKS = {None: None, ".": ".", "point": ".", ",": ",", "comma": ","}
_EMPTY = re.compile(r"[-:=+]*|n/?a|none|null", re.IGNORECASE)
_NUMBER = re.compile(r"'?([-+]?) ?([.,]?\d(?:[\d.,']| (?=\d))*)([eE][-+]?\d+)?(?: ?([^\d\s].*))?")
_FORMS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}


def is_empty(cell: Cell) -> bool:
    """Whether it is blank, or holds only a dash or the like."""
    return isinstance(cell, str) and bool(_EMPTY.fullmatch(plain(cell)))


def is_number(cell: Cell) -> bool:
    """Whether it looks like one, with or without a unit."""
    return not isinstance(cell, str) or _parts(cell) is not None


def stated_mark(decimal: str | None) -> str | None:
    """The mark that the user's "point" or "comma" stands for."""
    if not isinstance(decimal, str | None) or decimal not in _MARKS:
        raise ProblemError(f"The decimal mark is 'point' or 'comma'; got {decimal!r}.")
    return _MARKS[decimal]


def readings_of(cell: Cell) -> dict[str, float]:
    """The value of a text under each decimal mark that fits it."""
    parts = _parts(cell) if isinstance(cell, str) else None
    return _readings(parts) if parts else {}


def proven_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell proves to be decimal.

    >>> proven_marks(["1,250", "2,5", "1.000"]), proven_marks(["1,000"])
    ({','}, set())
    """
    return {mark for readings in map(readings_of, cells) if len(readings) == 1 for mark in readings}


def decimal_mark(grid: Grid, cells: Sequence[Cell], proven: set[str], option: str) -> str | None:
    """The mark of a table with these numbers, or None if it is open. `option` is how to state a comma."""
    if proven:
        return next(iter(proven)) if len(proven) == 1 else None
    texts = [cell for cell in cells if isinstance(cell, str)]
    # Semicolons come from places that write a thousand as 1.000.
    if grid.separator == ";" or any("," in text for text in texts):
        return None
    doubtful = next((text for text in texts if re.search(r"\d\.\d{3}", text)), None)
    if doubtful and grid.separator != ",":
        warnings.warn(
            f"{grid.place}: {quoted(doubtful)} is read with a decimal point. "
            f"If the point sets off thousands, give {option}.",
            stacklevel=2,
        )
    return "."


def number_in(cell: Cell, mark: str | None, remedy: str = "") -> tuple[float, str]:
    """The number and the unit after it. The decimal `mark` counts only where both would fit.

    Without one such a cell is refused, with the `remedy`.

    >>> number_in("1.234,5 kW", None), number_in("1,000", "."), number_in("1,000", ",")
    ((1234.5, 'kW'), (1000.0, ''), (1.0, ''))
    """
    parts = _parts(cell if isinstance(cell, str) else repr(cell))
    readings = _readings(parts) if parts else {}
    if not parts or not readings or not all(map(math.isfinite, readings.values())):
        raise ProblemError("is not a finite number. Write it like 2.5.")
    if not isinstance(cell, str):
        return cell, ""
    if len(set(readings.values())) > 1 and mark is None:
        low, high = sorted(readings.values(), key=abs)
        raise ProblemError(f"may be {quoted(low)[1:-1]} or {quoted(high)[1:-1]}. {remedy}")
    return readings.get(mark or "", next(iter(readings.values()))), parts[4] or ""


def _parts(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(plain(text)) if len(text) <= _MAX_LENGTH else None


def _readings(parts: re.Match[str]) -> dict[str, float]:
    """The value under each decimal mark that fits. A number with an exponent has no groups of thousands."""
    sign, digits, exponent = parts[1], parts[2], parts[3] or ""
    bare = {mark: re.sub(rf"[^\d{mark}]", "", digits) for mark in _FORMS if _FORMS[mark].fullmatch(digits)}
    return {
        mark: float(sign + text.replace(",", ".") + exponent)
        for mark, text in bare.items()
        if text == digits or not exponent
    }
