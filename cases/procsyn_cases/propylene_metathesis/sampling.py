"""The ranges over which each column is sampled for its surrogate. The paper gives none: these are assumed.

As in the paper, the inputs are the feed's flows and enthalpy, and the column's pressure.
"""

from collections.abc import Mapping

from procsyn import Range
from procsyn_plugins.surrogates import Surrogate, Surrogates

_Ends = tuple[float, float]

# mol/s, for a production near 417 mol/s.
_ETHYLENE = {"ethylene": (100, 800)}
_PROPYLENE = {"propylene": (380, 460)}
_HEAVIES = {"1-butene": (4, 70), "2-butene": (20, 160), "n-butane": (0, 220), "C5+": (0.5, 40)}
_TRACES = dict.fromkeys(_HEAVIES, (0, 0.1))
_SAMPLES = 60


def columns() -> Surrogates:
    """Enthalpies count from the ideal gas at 298 K."""
    whole = _ETHYLENE | _PROPYLENE | _HEAVIES
    return Surrogates(
        {
            "depropyleniser first.depropyleniser": _column(whole, (0, 8), (22, 28)),
            "depropyleniser first.deethyleniser": _column(_ETHYLENE | _PROPYLENE | _TRACES, (0, 4), (20, 30)),
            "deethyleniser first.deethyleniser": _column(whole, (-14, 0), (20, 30)),
            "deethyleniser first.depropyleniser": _column(whole | {"ethylene": (0, 1)}, (-12, -5), (15, 28)),
            "debutaniser": _column({"ethylene": (0, 0.01), "propylene": (0, 1)} | _HEAVIES, (-10, 6), (4, 8)),
        }
    )


def _column(flows: Mapping[str, _Ends], enthalpy: _Ends, pressure: _Ends) -> Surrogate:
    inputs = {f"inlet.{name}": _range(ends, "mol/s") for name, ends in flows.items()}
    inputs |= {"inlet.enthalpy": _range(enthalpy, "kJ/mol"), "inlet.pressure": _range((16, 36), "bar")}
    return Surrogate({**inputs, "pressure": _range(pressure, "bar")}, samples=_SAMPLES)


def _range(ends: _Ends, measure: str) -> Range:
    return Range(f"{ends[0]} {measure}", f"{ends[1]} {measure}")
