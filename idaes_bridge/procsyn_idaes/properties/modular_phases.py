"""The phases of a procsyn package, as an equation of state of IDAES's modular framework.

IDAES fixes the names and the arguments of the methods.
"""

from collections.abc import Mapping
from typing import Any

from idaes.models.properties.modular_properties.eos.eos_base import EoSBase
from pyomo.environ import Block, exp, log, units

from procsyn import Phase, PhaseKind
from procsyn_idaes.properties.modular_cubic import ExplicitFluid
from procsyn_plugins.properties import PengRobinson
from procsyn_plugins.properties.correlations import Temperature
from procsyn_plugins.properties.maths import ATMOSPHERE, R, dot
from procsyn_plugins.properties.package import Package
from procsyn_plugins.properties.pure import Pure

LIQUID, VAPOUR = "Liq", "Vap"
PAIR = (VAPOUR, LIQUID)
_KINDS: dict[str, PhaseKind] = {LIQUID: "liquid", VAPOUR: "vapour"}
_ENERGY, _ENTROPY = units.J / units.mol, units.J / units.mol / units.K
_STEP = 0.05
"""K. Half the interval over which a heat capacity is taken."""


def package_of(parameters: Any) -> Package:
    """The package behind a parameter block of `modular_configuration`. Its `notes` say what was estimated."""
    phase = parameters.get_phase(parameters.phase_list.first())
    package: Package = phase.config.equation_of_state_options["package"]
    return package


def notes_of(parameters: Any) -> list[str]:
    """The databank's warnings, if the parameter block is one of `modular_configuration`."""
    phases = map(parameters.get_phase, parameters.phase_list)
    is_ours = all(phase.config.equation_of_state is PackagePhases for phase in phases)
    return list(package_of(parameters).notes) if is_ours else []


class Fluids:
    """procsyn's phases on one state block. They take pure numbers, in SI units.

    Attributes:
        phases: The state's own, by IDAES's names.
    """

    def __init__(self, state: Any) -> None:
        self._state = state
        self._made: list[Phase] = []
        self.kelvin, self.pascal = state.temperature / units.K, state.pressure / units.Pa
        self.phases = {
            p: self.add(p, f"fluid_{p}", self.kelvin, self._fractions(p)) for p in state.phase_list
        }

    def add(self, phase: str, name: str, kelvin: Any, fractions: Mapping[str, Any]) -> Phase:
        """One more phase at the state's pressure. Any variables that it needs go on a block of that name."""
        package, conditions = package_of(self._state.params), (kelvin, self.pascal, fractions)
        if isinstance(package, PengRobinson):
            self._state.add_component(name, block := Block(concrete=True))
            self._made.append(ExplicitFluid(package, _KINDS[phase], *conditions, block))
        else:
            self._made.append(package.phase(_KINDS[phase], *conditions))
        return self._made[-1]

    def shifted(self, phase: str, name: str, kelvin: float) -> Phase:
        """One of the state's phases, so much warmer."""
        made = self.add(phase, name, self.kelvin + kelvin, self._fractions(phase))
        made.estimate()
        return made

    def estimate(self) -> None:
        """Set the phases' own variables from the state's."""
        for phase in self._made:
            phase.estimate()

    def _fractions(self, phase: str) -> dict[str, Any]:
        return {c: self._state.mole_frac_phase_comp[phase, c] for c in self._state.component_list}


def fluids_of(state: Any) -> Fluids:
    """Those of a state block. They are looked up directly, because IDAES builds what is asked for."""
    if "_fluids" not in vars(state):
        state._fluids = Fluids(state)
    fluids: Fluids = state._fluids
    return fluids


def formation_enthalpy(package: Package, fractions: Mapping[str, Any]) -> Any:
    """J/mol. What IDAES's enthalpy has over procsyn's."""
    heats = [pure.constant("formation_enthalpy") for pure in package.pures]
    return dot(heats, [fractions[name] for name in package.components])


def vapour_pressure(state: Any, component: Any, temperature: Any) -> Any:
    """Of a pure component, or a noncondensable's Henry's constant."""
    pure = _pure(state, component.local_name)
    return (pure.henry or exp(pure.vapour_pressure.curve(Temperature(temperature / units.K)))) * units.Pa


class PackagePhases(EoSBase):  # type: ignore[misc]
    """Each property is that of procsyn's phase, with units and with the heats of formation."""

    @staticmethod
    def common(b: Any, pobj: Any) -> None:
        fluids_of(b)

    @staticmethod
    def build_parameters(b: Any) -> None:
        pass

    @staticmethod
    def calculate_scaling_factors(b: Any, pobj: Any) -> None:
        pass

    @staticmethod
    def enth_mol_phase(b: Any, p: str) -> Any:
        phase = fluids_of(b).phases[p]
        return (phase.enthalpy + formation_enthalpy(package_of(b.params), phase.fractions)) * _ENERGY

    @staticmethod
    def entr_mol_phase(b: Any, p: str) -> Any:
        """An unknown entropy of formation counts as zero. Only Gibbs energies insist on it."""
        phase = fluids_of(b).phases[p]
        formation = [pure.known("formation_entropy") or 0.0 for pure in package_of(b.params).pures]
        return (phase.entropy + dot(formation, phase.fractions.values())) * _ENTROPY

    @staticmethod
    def energy_internal_mol_phase(b: Any, p: str) -> Any:
        return b.enth_mol_phase[p] - b.pressure / b.dens_mol_phase[p]

    @staticmethod
    def gibbs_mol_phase(b: Any, p: str) -> Any:
        return b.enth_mol_phase[p] - b.temperature * b.entr_mol_phase[p]

    @staticmethod
    def gibbs_mol_phase_comp(b: Any, p: str, j: str) -> Any:
        phase, gas = fluids_of(b).phases[p], _pure(b, j).gas.curve
        enthalpy, entropy = package_of(b.params).formation(j)
        kelvin, at = phase.temperature, Temperature(phase.temperature)
        activity = log(phase.fractions[j]) + log(phase.fugacity_coefficients[j] * phase.pressure / ATMOSPHERE)
        return (enthalpy + gas.enthalpy(at) - kelvin * (entropy + gas.entropy(at) - R * activity)) * _ENERGY

    @staticmethod
    def cp_mol_phase(b: Any, p: str) -> Any:
        warmer = fluids_of(b).shifted(p, f"fluid_{p}_warmer", _STEP)
        cooler = fluids_of(b).shifted(p, f"fluid_{p}_cooler", -_STEP)
        return (warmer.enthalpy - cooler.enthalpy) / (2 * _STEP) * _ENTROPY

    @staticmethod
    def cp_mass_phase(b: Any, p: str) -> Any:
        return b.cp_mol_phase[p] / b.mw_phase[p]

    @staticmethod
    def dens_mol_phase(b: Any, p: str) -> Any:
        return fluids_of(b).phases[p].density * units.mol / units.m**3

    @staticmethod
    def dens_mass_phase(b: Any, p: str) -> Any:
        return b.dens_mol_phase[p] * b.mw_phase[p]

    @staticmethod
    def vol_mol_phase(b: Any, p: str) -> Any:
        return 1 / b.dens_mol_phase[p]

    @staticmethod
    def compress_fact_phase(b: Any, p: str) -> Any:
        phase = fluids_of(b).phases[p]
        return phase.pressure / (phase.density * R * phase.temperature)

    @staticmethod
    def fug_coeff_phase_comp(b: Any, p: str, j: str) -> Any:
        return fluids_of(b).phases[p].fugacity_coefficients[j]

    @staticmethod
    def fug_phase_comp(b: Any, p: str, j: str) -> Any:
        return b.mole_frac_phase_comp[p, j] * (fluids_of(b).phases[p].fugacity_coefficients[j] * b.pressure)


def _pure(state: Any, name: str) -> Pure:
    package = package_of(state.params)
    return package.pures[package.components.index(name)]
