"""The cells of one row as checked numbers in SI."""

import re
from dataclasses import dataclass, field

from procsyn.errors import ProblemError
from procsyn_plugins.heat.reading.measures import DEFAULTS, to_si
from procsyn_plugins.heat.reading.records import Record
from procsyn_plugins.heat.streams import MAX_TEMPERATURE
from procsyn_plugins.tables.grid import plain, quoted
from procsyn_plugins.tables.numbers import is_empty, number_in

_LABELS = {
    "supply": "supply temperature",
    "target": "target temperature",
    "cp": "heat capacity flow rate (cp)",
    "duty": "duty",
    "h": "film coefficient (h)",
}
# "Heating" and "cooling" are left out: they may be what a stream does, or what it needs.
_HOT = re.compile(r"h$|hot\b|source|condens")
_COLD = re.compile(r"c$|cold\b|sink|(?:re)?boil|evaporat|vapou?ri[sz]")
_UTILITY = re.compile(r"utilit|^[hc]u$")


@dataclass
class Entry:
    """A row's `values` by kind of column, its `stated` type (1 cold, -1 hot, 0 neither), and its `faults`."""

    values: dict[str, float] = field(default_factory=dict)
    stated: int = 0
    faults: list[str] = field(default_factory=list)

    @property
    def slope(self) -> int:
        """1 if it is heated, -1 if it is cooled, and 0 if it is isothermal."""
        rise = self.values["target"] - self.values["supply"]
        return (rise > 0) - (rise < 0)

    @property
    def film(self) -> float | None:
        """W/(m^2 K)."""
        return self.values.get("h")


def entry_of(record: Record, mark: str | None) -> Entry:
    """What a row says, cell by cell."""
    word = plain(record.cell("type")).lower()
    if _UTILITY.search(word):
        return Entry(faults=["It is a utility. Remove the row, and give it with --heating or --cooling."])
    entry = Entry(stated=bool(_COLD.match(word)) - bool(_HOT.match(word)))
    given = [kind for kind in _LABELS if not is_empty(record.cell(kind))]
    if record.cell("supply") == record.cell("target") and "duty" in given and "cp" in given:
        given.remove("cp")  # an isothermal stream has none, which tables write as 0 or as infinity
    for kind in given:
        try:
            entry.values[kind] = _value(record, kind, mark)
        except ProblemError as error:
            entry.faults.append(f"The {_LABELS[kind]} {quoted(record.cell(kind))} {error}")
    missing = [_LABELS[kind] for kind in ("supply", "target") if kind not in given]
    if "cp" not in given and "duty" not in given:
        missing.append(" or ".join(_LABELS[kind] for kind in ("cp", "duty") if kind in record.layout.columns))
    entry.faults += [f"The {label} is missing. Fill it in, or remove the row." for label in missing]
    return entry


def _value(record: Record, kind: str, mark: str | None) -> float:
    number, own = number_in(record.cell(kind), mark, "Say which with --decimal comma or --decimal point.")
    scale = to_si(own or record.layout.measure(kind), kind)
    if scale is None:
        raise ProblemError(f"is not a number in a known unit. Write it like 2.5 or 2.5 {DEFAULTS[kind]}.")
    value = scale[0] * number + scale[1]
    if kind in ("supply", "target"):
        return _temperature(value, is_kelvin=scale == (1.0, 0.0))
    if kind == "duty" and not value:
        raise ProblemError("is zero. Leave it empty if there is a cp, or remove the row.")
    if kind != "duty" and value <= 0:
        why = "The temperatures say whether a stream is hot or cold, so give" if kind == "cp" else "Give"
        raise ProblemError(f"is {'negative' if value else 'zero'}. {why} a positive number.")
    return value


def _temperature(kelvins: float, is_kelvin: bool) -> float:
    if kelvins <= 0:
        remedy = "If it is in °C, say so in the header: 'supply (°C)'." if is_kelvin else "Correct it."
        raise ProblemError(f"is at or below absolute zero. {remedy}")
    if kelvins > MAX_TEMPERATURE:
        raise ProblemError(f"is above {MAX_TEMPERATURE:.0f} K. Check its decimal mark and its unit.")
    return round(kelvins, 10)  # or 20 °C would be 293.15000000000003 K
