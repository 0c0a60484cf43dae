"""A compound's correlations and constants, from the tables in `chemicals`. None where they have none.

"Perry" is Perry's Chemical Engineers' Handbook, 8th edition; "Poling" is The Properties of Gases and Liquids,
5th edition; "VDI" is the VDI Heat Atlas, 2nd edition.
"""

import math
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from procsyn_plugins.properties.correlations import (
    Antoine,
    Dippr101,
    IdealGas,
    Rackett,
    Temperature,
    Watson,
    grid,
)

Curve = TypeVar("Curve", covariant=True)

_GAS_RANGE = (150.0, 1500.0)


class Fit(NamedTuple, Generic[Curve]):
    """A correlation, the temperatures (K) between which it holds, and its relative misfit to its source."""

    curve: Curve
    low: float = 0.0
    high: float = math.inf
    misfit: float = 0.0


def constant(cas: str, key: str) -> float | None:
    """One of those that a `Component` takes, from the source that `chemicals` prefers."""
    from chemicals import acentric, critical, phase_change

    sources = {
        "boiling_point": phase_change.Tb,
        "critical_temperature": critical.Tc,
        "critical_pressure": critical.Pc,
        "acentric_factor": acentric.omega,
    }
    found = sources[key](cas) if key in sources else None
    return None if found is None else float(found)


def vapour_pressure(cas: str) -> Fit[Dippr101 | Antoine] | None:
    """Perry's table 2-8, else the Wagner equations of VDI or Poling, else Poling's Antoine equation."""
    from chemicals import vapor_pressure as tables

    if row := _row(tables.Psat_data_Perrys2_8, cas, "C1 C2 C3 C4 C5 Tmin Tmax"):
        return Fit(Dippr101(*row[:5]).within(*row[5:]), *row[5:])
    for table, lowest in ((tables.Psat_data_VDI_PPDS_3, "Tm"), (tables.Psat_data_WagnerPoling, "Tmin")):
        if row := _row(table, cas, f"{lowest} Tc Pc A B C D"):
            return _refitted(tables.Wagner, row[1:], max(row[0], 0.4 * row[1]), row[1])
    if row := _row(tables.Psat_data_AntoinePoling, cas, "A B C Tmin Tmax"):
        return Fit(Antoine(math.log(10) * row[0], math.log(10) * row[1], row[2]), *row[3:])
    return None


def ideal_gas(cas: str) -> Fit[IdealGas] | None:
    """Fitted to the TRC tables (Frenkel and others, 1994), else to Poling's polynomial."""
    from chemicals import heat_capacity as tables

    for table, columns, equation in (
        (tables.TRC_gas_data, "a0 a1 a2 a3 a4 a5 a6 a7", tables.TRCCp),
        (tables.Cp_data_Poling, "a0 a1 a2 a3 a4", tables.Poling),
    ):
        if row := _row(table, cas, columns):
            low, high = _row(table, cas, "Tmin Tmax") or _GAS_RANGE
            ends = max(low, _GAS_RANGE[0]), min(high, _GAS_RANGE[1])
            curve = IdealGas.fitted(_of_temperature(equation, row), *ends)
            return Fit(curve, max(low, 50.0) if low > _GAS_RANGE[0] else 0.0, ends[1])
    return None


def estimated_ideal_gas(formula: str, molar_mass: float) -> Fit[IdealGas] | None:
    """For an organic compound, from its atoms per mass (Lastovka and Shaw, 2013)."""
    from chemicals.elements import simple_formula_parser
    from chemicals.heat_capacity import Lastovka_Shaw

    atoms, grams = simple_formula_parser(formula), 1000 * molar_mass
    if not {"C", "H"} <= atoms.keys():
        return None
    similarity = sum(atoms.values()) / grams
    return Fit(IdealGas.fitted(lambda t: Lastovka_Shaw(t, similarity, MW=grams), 200, 1000), 200, 1000)


def heat_of_vaporization(cas: str) -> Fit[Watson] | None:
    """Fitted to Perry's table 2-150, else to VDI."""
    from chemicals import phase_change as tables
    from chemicals.dippr import EQ106

    if row := _row(tables.phase_change_data_Perrys2_150, cas, "Tmin Tc C1 C2 C3 C4"):
        low, critical, heat = row[0], row[1], _of_temperature(EQ106, row[1:])
    elif row := _row(tables.phase_change_data_VDI_PPDS_4, cas, "Tc A B C D E"):
        low, critical, heat = 0.4 * row[0], row[0], _of_temperature(tables.PPDS12, row)
    else:
        return None
    start = min(max(low, 0.4 * critical), 0.8 * critical)
    curve = Watson.fitted(heat, critical, start, 0.95 * critical)
    misfit = max(abs(curve(Temperature(t)) / heat(t) - 1) for t in grid(start, 0.9 * critical))
    return Fit(curve, low, critical, misfit)


def liquid_volume(cas: str) -> Fit[Rackett] | None:
    """Perry's table 2-32. For water, which it lacks, a fit to IAPWS-95 that is within 1 % up to 475 K."""
    from chemicals import volume as tables

    if cas == "7732-18-5":
        return Fit(_water(), 273.15, 475.0)
    if row := _row(tables.rho_data_Perry_8E_105_l, cas, "C1 C2 C3 C4 Tmin Tmax"):
        return Fit(Rackett(1 / row[0], *row[1:4]), *row[4:])
    return None


def _water() -> Rackett:
    import numpy as np
    from chemicals.iapws import iapws95_rhol_sat, iapws95_Tc

    kelvin, n = np.array(grid(273.2, 475)), 0.05
    volumes = [math.log(0.018015268 / iapws95_rhol_sat(t)) for t in kelvin.tolist()]
    slope, intercept = np.polyfit((1 - kelvin / iapws95_Tc) ** n, volumes, 1).tolist()
    return Rackett(math.exp(intercept - slope), math.exp(slope), iapws95_Tc, n)


def _refitted(equation: Callable[..., float], row: list[float], low: float, high: float) -> Fit[Dippr101]:
    import numpy as np

    kelvin = grid(low, high)
    terms = [[1, high / t, math.log(t), (t / high) ** 6] for t in kelvin]
    a, b, c, d = np.linalg.lstsq(terms, [math.log(equation(t, *row)) for t in kelvin], rcond=None)[0].tolist()
    return Fit(Dippr101(a, b * high, c, d / high**6, 6).within(low, high), low, high)


def _of_temperature(equation: Callable[..., float], row: list[float]) -> Callable[[float], float]:
    return lambda kelvin: equation(kelvin, *row)


def _row(table: Any, cas: str, columns: str) -> list[float]:
    """Empty unless it is complete."""
    row = [float(table.at[cas, column]) for column in columns.split()] if cas in table.index else []
    return row if all(map(math.isfinite, row)) else []
