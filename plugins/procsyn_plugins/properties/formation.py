"""Enthalpies and entropies of formation at 298.15 K and 1 atm, from the tables installed with `chemicals`."""

import math
import re
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from procsyn_plugins.properties.maths import ATMOSPHERE, DATUM, R, log
from procsyn_plugins.properties.names import Compound

_ENTHALPIES = ("ATCT_G", "CRC", "ChemSep", "API_TDB_G", "WEBBOOK", "JANAF", "YAWS", "JOBACK")
"""The TRC table is left out: its values are for 0 K."""
_ENTROPIES = ("CRC", "WEBBOOK", "JANAF", "ChemSep", "YAWS")
_CHEMSEP_TAGS = ("HeatOfFormation", "GibbsEnergyOfFormation", "AbsEntropy")
_CONSISTENT = 1.0
"""J/(mol K). ChemSep is trusted where its enthalpy, Gibbs energy and entropy agree so well."""
_GASEOUS_ELEMENTS = ("H", "N", "O", "F", "Cl", "He", "Ne", "Ar", "Kr", "Xe")
_DIATOMIC = ("H", "N", "O", "F", "Cl", "Br", "I")
_COMPRESSION = R * math.log(ATMOSPHERE / 1e5)
"""The tables are for 1 bar."""
_LIGHT_ACID = re.compile(r"C[2-6]?H\d*(?:(?:Cl|F)\d?)?O2")


class Liquid(NamedTuple):
    """A pure liquid's enthalpy (J/mol) and entropy of formation and its heat capacity (J/(mol K))."""

    enthalpy: float
    entropy: float | None
    capacity: float

    def enthalpy_at(self, kelvin: Any) -> Any:
        return self.enthalpy + self.capacity * (kelvin - DATUM)

    def entropy_at(self, kelvin: Any) -> Any:
        return self.entropy + self.capacity * log(kelvin / DATUM)


def gas_enthalpy(compound: Compound) -> float | None:
    """J/mol."""
    from chemicals.reaction import Hfg

    found = (_chemsep(compound)[0] if m == "ChemSep" else Hfg(compound.cas, method=m) for m in _ENTHALPIES)
    return next((float(number) for number in found if number is not None), None)


def gas_entropy(compound: Compound) -> float | None:
    """J/(mol K)."""
    from chemicals.reaction import S0g

    found = (_chemsep(compound)[1] if m == "ChemSep" else S0g(compound.cas, method=m) for m in _ENTROPIES)
    absolute = next((float(number) for number in found if number is not None), None)
    return None if absolute is None else _from_elements(absolute - _COMPRESSION, compound.formula)


def associates(compound: Compound) -> bool:
    """Whether its saturated vapour is largely dimers or chains: a light carboxylic acid, or HF."""
    is_acid = compound.name.endswith(" acid") and _LIGHT_ACID.fullmatch(compound.formula)
    return bool(is_acid) or compound.formula == "FH"


def liquid(compound: Compound) -> Liquid | None:
    """From the CRC Handbook."""
    from chemicals.heat_capacity import CRC_standard_data as table

    if compound.cas not in table.index:
        return None
    enthalpy, absolute, capacity = (float(table.at[compound.cas, key]) for key in ("Hfl", "S0l", "Cpl"))
    if math.isnan(enthalpy + capacity):
        return None
    return Liquid(
        enthalpy, None if math.isnan(absolute) else _from_elements(absolute, compound.formula), capacity
    )


def _from_elements(entropy: float, formula: str) -> float | None:
    from chemicals.elements import periodic_table, simple_formula_parser

    for symbol, count in simple_formula_parser(formula).items():
        if symbol not in periodic_table or periodic_table[symbol].S0 is None:
            return None
        element = periodic_table[symbol].S0 - (_COMPRESSION if symbol in _GASEOUS_ELEMENTS else 0)
        entropy -= count * element / (2 if symbol in _DIATOMIC else 1)
    return entropy


def _chemsep(compound: Compound) -> tuple[float, float] | tuple[None, None]:
    """The enthalpy of formation and the absolute entropy."""
    if (row := _chemsep_table().get(compound.cas)) is None:
        return None, None
    enthalpy, gibbs, absolute = row
    entropy = _from_elements(absolute - _COMPRESSION, compound.formula)
    if entropy is None or abs((enthalpy - gibbs) / DATUM - entropy) > _CONSISTENT:
        return None, None
    return enthalpy, absolute


@cache
def _chemsep_table() -> dict[str, list[float]]:
    """Kooijman and Taylor's 430 process chemicals. Searching the text is ten times faster than parsing it."""
    path, table = files("chemicals") / "Misc" / "ChemSep8.32.xml", {}
    for entry in path.read_text("latin-1").split("<compound>") if path.is_file() else ():
        found = [re.search(f'<{tag} [^>]*value="([^"]+)"', entry) for tag in ("CAS", *_CHEMSEP_TAGS)]
        texts = [match[1] for match in found if match]
        if len(texts) == len(found):
            table[texts[0]] = [float(text) / 1000 for text in texts[1:]]
    return table
