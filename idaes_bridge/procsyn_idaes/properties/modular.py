"""Configurations for IDAES's modular property framework, from the names of components."""

from collections.abc import Sequence
from typing import Any, Literal

from chemicals.elements import simple_formula_parser
from idaes.core import Component as IdaesComponent
from idaes.core import LiquidPhase, VaporPhase
from idaes.models.properties.modular_properties.phase_equil.henry import HenryType
from pyomo.environ import units

from procsyn import ProblemError
from procsyn.errors import unknown_name
from procsyn_idaes.properties.modular_equilibrium import RelaxedEquilibrium, Saturation
from procsyn_idaes.properties.modular_phases import LIQUID, PAIR, VAPOUR, PackagePhases, vapour_pressure
from procsyn_idaes.properties.modular_states import STATES
from procsyn_plugins.properties import Component, Ideal, PengRobinson
from procsyn_plugins.properties.maths import ATMOSPHERE, DATUM
from procsyn_plugins.properties.package import Package
from procsyn_plugins.properties.pure import Pure

_EQUATIONS = ("ideal", "peng-robinson")
_PHASES = {"both": (LIQUID, VAPOUR), "vapour": (VAPOUR,), "liquid": (LIQUID,)}
_TYPES = {LIQUID: LiquidPhase, VAPOUR: VaporPhase}
_FLOWS = {"FTPx": "flow_mol", "FcTP": "flow_mol_comp", "FpcTP": "flow_mol_phase_comp", "FPhx": "flow_mol"}
_CONSTANTS = {
    "mw": "molar_mass",
    "temperature_crit": "critical_temperature",
    "pressure_crit": "critical_pressure",
    "omega": "acentric_factor",
}


def modular_configuration(
    components: Sequence[str | Component],
    *,
    equation_of_state: Literal["ideal", "peng-robinson"] = "ideal",
    state: Literal["FTPx", "FcTP", "FpcTP", "FPhx"] = "FTPx",
    phases: Literal["both", "vapour", "liquid"] = "both",
    noncondensables: Sequence[str] = (),
) -> dict[str, Any]:
    """The keywords of a `GenericParameterBlock` with the equations of procsyn's `Ideal` or `PengRobinson`.

    It is in SI base units, and its phases are "Liq" and "Vap". Enthalpy and entropy count from the elements
    at 298.15 K and 1 atm, so a reactor needs no heat of reaction. It needs no compiled extension.

    With Peng-Robinson, initialize a unit that condenses a hot gas at an outlet temperature, and then fix its
    duty: from far off, Newton's method can miss the liquid. A TrayColumn needs "FTPx" or "FcTP".

    Args:
        components: Names, formulas, CAS numbers or `Component`s. The text given is the component's name.
        state: IDAES's name for the variables at a port.
        phases: With one, nothing boils or condenses.
        noncondensables: Gases that follow Henry's law, as in `Ideal`. Peng-Robinson needs no such list.

    >>> list(modular_configuration(["benzene", "toluene"])["phases"])
    ['Liq', 'Vap']
    """
    _check("equation of state", equation_of_state, _EQUATIONS)
    _check("state", state, list(STATES))
    _check("choice of phases", phases, list(_PHASES))
    package: Package = Ideal(components, noncondensables)  # which checks the names in either case
    if equation_of_state == "peng-robinson":
        package = PengRobinson(components)
    has_elements = all(pure.compound for pure in package.pures)
    method = {"equation_of_state": PackagePhases, "equation_of_state_options": {"package": package}}
    configuration = {
        "components": {pure.name: _component(pure, has_elements, phases == "both") for pure in package.pures},
        "phases": {name: {"type": _TYPES[name], **method} for name in _PHASES[phases]},
        "base_units": {
            "time": units.s,
            "length": units.m,
            "mass": units.kg,
            "amount": units.mol,
            "temperature": units.K,
        },
        "state_definition": STATES[state],
        "state_bounds": _bounds(state),
        "pressure_ref": ATMOSPHERE,
        "temperature_ref": DATUM,
    }
    if phases != "both":
        return configuration
    return configuration | {
        "phases_in_equilibrium": [PAIR],
        "phase_equilibrium_state": {PAIR: RelaxedEquilibrium},
        "bubble_dew_method": Saturation,
    }


def _check(what: str, given: object, known: Sequence[str]) -> None:
    if given not in known:
        raise unknown_name(what, given, known)


def _component(pure: Pure, has_elements: bool, has_equilibrium: bool) -> dict[str, Any]:
    if pure.known("formation_enthalpy") is None:
        raise ProblemError(
            f"The formation enthalpy of {pure.name!r} is not known. "
            f"Give Component({pure.name!r}, formation_enthalpy=...). Zero will do if it does not react."
        )
    constants = {theirs: pure.known(ours) for theirs, ours in _CONSTANTS.items()}
    entry: dict[str, Any] = {
        "type": IdaesComponent,
        "pressure_sat_comp": vapour_pressure,
        "parameter_data": {name: number for name, number in constants.items() if number is not None},
    }
    if has_elements and pure.compound:
        entry["elemental_composition"] = simple_formula_parser(pure.compound.formula)
    if has_equilibrium:
        entry["phase_equilibrium_form"] = {PAIR: RelaxedEquilibrium}
        # Raoult's law is Henry's with the vapour pressure. Declared so, it keeps IDAES from making its own
        # estimates of bubble and dew points, which run away if a light gas is present.
        entry["henry_component"] = {LIQUID: {"method": _Henry, "type": HenryType.Kpx}}
    return entry


class _Henry:
    @staticmethod
    def return_expression(state: Any, _phase: str, name: str, temperature: Any = None) -> Any:
        given = state.temperature if temperature is None else temperature
        return vapour_pressure(state, state.params.get_component(name), given)


def _bounds(state: str) -> dict[str, tuple[float | None, ...]]:
    """The least, the initial and the greatest value."""
    bounds: dict[str, tuple[float | None, ...]] = {
        _FLOWS[state]: (0.0, 100.0, None),
        "temperature": (50.0, 300.0, 3000.0),
        "pressure": (1e2, 1e5, 1e8),
    }
    return bounds | {"enth_mol": (-1e7, 1e4, 1e7)} if state == "FPhx" else bounds
