"""IDAES's state definitions, started from procsyn's flash. IDAES fixes the methods' names and arguments."""

from collections.abc import Mapping
from typing import Any

from idaes.models.properties.modular_properties import state_definitions as theirs
from pyomo.environ import value

from procsyn_idaes.properties.modular_equilibrium import composition, estimate_points, guess
from procsyn_idaes.properties.modular_phases import (
    LIQUID,
    PAIR,
    VAPOUR,
    fluids_of,
    formation_enthalpy,
    package_of,
)
from procsyn_plugins.model.phases import FRACTIONS
from procsyn_plugins.properties import flash
from procsyn_plugins.properties.flashing import Flashed


class _Flashing:
    """A state whose variables leave the split between its phases to be found."""

    @classmethod
    def define_state(cls, b: Any) -> None:
        super().define_state(b)  # type: ignore[misc]
        if len(b.phase_list) > 1:
            # The equations keep these positive. Ipopt would push a trace far away from a bound of zero.
            for variable in (*b.mole_frac_phase_comp.values(), *b.phase_frac.values()):
                variable.bounds = FRACTIONS
            b.flow_mol_phase.setlb(None)

    @staticmethod
    def state_initialization(b: Any) -> None:
        mixture = composition(b)
        for name, fraction in mixture.items():
            guess(b.mole_frac_comp[name], fraction)
        if len(b.phase_list) == 1:
            _guess_phase(b, b.phase_list.first(), 1.0, mixture)
        else:
            found = _flashed(b, mixture)
            _guess_phase(b, LIQUID, 1 - found.vapour_fraction, found.liquid.fractions)
            _guess_phase(b, VAPOUR, found.vapour_fraction, found.vapour.fractions)
            guess(b.temperature, found.temperature)
            guess(b._teq[PAIR], found.temperature)
            guess(b.position, found.position)
            estimate_points(b)
        fluids_of(b).estimate()


class FTPx(_Flashing, theirs.FTPx):  # type: ignore[misc]
    """Flow, temperature, pressure and mole fractions."""


class FcTP(_Flashing, theirs.FcTP):  # type: ignore[misc]
    """Component flows, temperature and pressure."""


class FPhx(_Flashing, theirs.FPhx):  # type: ignore[misc]
    """Flow, pressure, molar enthalpy and mole fractions."""


class FpcTP(theirs.FpcTP):  # type: ignore[misc]
    """Component flows of each phase, temperature and pressure."""

    @staticmethod
    def define_state(b: Any) -> None:
        theirs.FpcTP.define_state(b)
        if len(b.phase_list) > 1 and not b.config.defined_state:
            for variable in b.mole_frac_phase_comp.values():
                variable.bounds = FRACTIONS
            # The flows imply this, but too weakly for a solver to notice when the phase is absent.
            for p in b.phase_list:
                b.mole_frac_phase_comp_eq[p, b.component_list.last()] = sum(b.mole_frac_phase_comp[p, :]) == 1

    @staticmethod
    def state_initialization(b: Any) -> None:
        for (p, name), flow in b.flow_mol_phase_comp.items():
            if (total := value(b.flow_mol_phase[p])) > 0:
                guess(b.mole_frac_phase_comp[p, name], value(flow) / total)
        if b.component("position") is not None and value(b.flow_mol) > 0:
            guess(b.position, value(b.phase_frac[VAPOUR]))
        estimate_points(b)
        fluids_of(b).estimate()


STATES = {state.__name__: state for state in (FTPx, FcTP, FpcTP, FPhx)}


def _flashed(state: Any, mixture: Mapping[str, float]) -> Flashed:
    package, pressure, kelvin = package_of(state.params), value(state.pressure), value(state.temperature)
    if "enth_mol" not in state.define_state_vars():
        return flash(package, mixture, pressure, temperature=kelvin)
    enthalpy = value(state.enth_mol) - formation_enthalpy(package, mixture)
    return flash(package, mixture, pressure, enthalpy=enthalpy, near=kelvin)


def _guess_phase(state: Any, phase: str, share: float, fractions: Mapping[str, float]) -> None:
    guess(state.phase_frac[phase], share)
    guess(state.flow_mol_phase[phase], share * value(state.flow_mol))
    for name, fraction in fractions.items():
        guess(state.mole_frac_phase_comp[phase, name], fraction)
