"""Units of measure as tables spell them: in any letter case, and with all after the first slash below it."""

import re
from functools import lru_cache

from procsyn.quantities import conversion, is_convertible

SI = {"supply": "K", "target": "K", "cp": "W/K", "duty": "W", "h": "W/m^2/K"}
DEFAULTS = {"supply": "K", "target": "K", "cp": "kW/K", "duty": "kW", "h": "kW/m2/K"}

_MAX_LENGTH = 40
_DEGREE = "(?:°|deg(?:rees?)?|o)?"
_SCALES = {
    f"{_DEGREE}k(?:elvins?)?": "K",
    f"{_DEGREE}c(?:elsius|entigrade)?": "degC",
    f"{_DEGREE}f(?:ahrenheit)?": "degF",
    f"{_DEGREE}r(?:ankine)?": "degR",
}
# No stream is in milliwatts, so "mw" is a megawatt.
_ABOVE = {
    name.lower(): name for name in ("W", "kW", "MW", "GW", "J", "kJ", "MJ", "GJ", "Btu", "kBtu", "MMBtu")
} | {"kcal": "kcal", "mcal": "Mcal", "gcal": "Gcal", "kilowatts?": "kW", "megawatts?": "MW", "watts?": "W"}
_BELOW = {
    "m2": "m^2",
    "ft2": "ft^2",
    "kg": "kg",
    "lb": "lb",
    "kmol": "kmol",
    "mol": "mol",
    "h(?:ours?|r)?": "h",
    "min": "min",
    "s(?:ec)?": "s",
} | {pattern: "K" if scale in ("K", "degC") else "degR" for pattern, scale in _SCALES.items()}
_FACTOR = re.compile("|".join(f"({pattern})" for pattern in _BELOW))


@lru_cache(maxsize=256)
def to_si(text: str, kind: str) -> tuple[float, float] | None:
    """The factor and the offset to SI for a kind of column, or None if `text` is no unit of it.

    >>> to_si("[KW/m2.K]", "h"), to_si("oC", "supply"), to_si("kW", "cp")
    ((1000.0, 0.0), (1.0, 273.15), None)
    """
    measure = _spelled(text)
    if measure == SI[kind]:
        return 1.0, 0.0
    if measure == f"k{SI[kind]}":  # the defaults need not wait for pint to load
        return 1000.0, 0.0
    if not measure or not is_convertible(measure, SI[kind]):
        return None
    factor, offset = conversion(measure, SI[kind], 1.0)
    return float(f"{factor:.13g}"), offset


def is_specific(text: str) -> bool:
    """Whether it is for each unit of mass or of amount, as a specific heat is."""
    return bool(re.search("/(?:kg|lb|k?mol)", _spelled(text)))


def _spelled(text: str) -> str:
    """The unit as pint spells it, or ""."""
    bare = re.sub(r"^[\s,:/(\[{]*in\b", "", text[:_MAX_LENGTH].lower().replace("_", " "))
    bare = re.sub(r"-1|[\s,:/()\[\]{}*^.·⋅-]|\bper\b", "", bare.replace("^", ""))
    if len(text) > _MAX_LENGTH:
        return ""
    for pattern, scale in _SCALES.items():
        if re.fullmatch(pattern, bare):
            return scale
    for pattern, above in _ABOVE.items():
        if (found := re.fullmatch(f"(?:{pattern})(.*)", bare)) and not _FACTOR.sub("", found[1]):
            below = [list(_BELOW.values())[(f.lastindex or 1) - 1] for f in _FACTOR.finditer(found[1])]
            return "/".join([above, *below])
    return ""
