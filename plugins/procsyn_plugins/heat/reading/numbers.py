"""Numbers with a decimal point or a decimal comma. Which it is, the whole table decides."""

import math
import re
from collections.abc import Iterable

from procsyn.errors import ProblemError
from procsyn_plugins.heat.reading.grid import Cell, plain, quoted

_MAX_LENGTH = 80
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


def proven_marks(temperatures: Iterable[Cell], others: Iterable[Cell]) -> set[str]:
    """The marks that some cell proves to be decimal.

    >>> proven_marks(["1,250"], ["2,5", "1.000"]), proven_marks(["443,150"], []), proven_marks([], ["1,000"])
    ({','}, {','}, set())
    """
    proven: set[str] = set()
    for cells, is_temperature in ((temperatures, True), (others, False)):
        for parts in (_parts(cell) for cell in cells if isinstance(cell, str)):
            readings = _readings(parts) if parts else {}
            if len(readings) == 1:
                proven |= readings.keys()
            elif is_temperature and len(set(readings.values())) == 2 and max(readings.values()) > 20_000:
                proven.add(min(readings, key=readings.__getitem__))  # no stream is that hot
    return proven


def number_in(cell: Cell, mark: str | None) -> tuple[float, str]:
    """The number and the unit after it. The decimal `mark` counts only where both would fit.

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
        raise ProblemError(
            f"may be {quoted(low)[1:-1]} or {quoted(high)[1:-1]}. "
            "Say which with --decimal comma or --decimal point."
        )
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
