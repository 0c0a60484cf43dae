"""IDAES packages and units, each of which can be solved in plain IDAES or drawn in a plant."""

from copy import deepcopy
from dataclasses import dataclass
from functools import cache

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.core.solvers import get_solver
from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
from idaes.models.properties.activity_coeff_models.methane_combustion_ideal import MethaneParameterBlock
from idaes.models.properties.examples.saponification_reactions import SaponificationReactionParameterBlock
from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.properties.modular_properties.examples import BT_ideal

import procsyn
from procsyn import Measures, Problem, Superstructure
from procsyn_idaes import IdaesProperties, IdaesReactions, pip_only
from procsyn_idaes.properties.modular import modular_configuration
from procsyn_plugins.units import Feed, Product

AROMATICS = ("benzene", "toluene")
SI = Measures("mol/s", "K", "Pa", "W")
PACKAGES = {
    "btx": lambda: (BTXParameterBlock, {"valid_phase": ("Liq", "Vap"), "activity_coeff_model": "Ideal"}),
    "smooth": lambda: (GenericParameterBlock, smooth_configuration()),
    "soap": lambda: (SaponificationParameterBlock, {}),
    "methane": lambda: (MethaneParameterBlock, {}),
    **{
        state: lambda state=state: (GenericParameterBlock, modular_configuration(AROMATICS, state=state))
        for state in ("FTPx", "FcTP", "FpcTP", "FPhx")
    },
}


def smooth_configuration():
    """IDAES's modular example, with its liquid heat capacities at their true size."""
    configuration = deepcopy(BT_ideal.configuration)
    for component in configuration["components"].values():
        data = component["parameter_data"]
        terms = data["cp_mol_liq_comp_coeff"].items()
        data["cp_mol_liq_comp_coeff"] = {key: (1000 * number, unit) for key, (number, unit) in terms}
    return configuration


@cache
def package(name):
    kind, configuration = PACKAGES[name]()
    return IdaesProperties(kind, **configuration)


@cache
def soap_reactions():
    return IdaesReactions(SaponificationReactionParameterBlock, property_package=package("soap"))


def empty_flowsheet(name):
    model = pyo.ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    kind, configuration = PACKAGES[name]()
    model.fs.properties = kind(**configuration)
    if name == "soap":
        model.fs.reactions = SaponificationReactionParameterBlock(property_package=model.fs.properties)
    return model


@dataclass(frozen=True)
class Stream:
    flows: dict
    temperature: float
    pressure: float = 101325.0

    def feed(self, **options):
        total = sum(self.flows.values())
        shares = {name: flow / total for name, flow in self.flows.items()}
        return Feed(shares, flow=total, temperature=self.temperature, pressure=self.pressure, **options)

    def fix(self, port):
        port.temperature.fix(self.temperature)
        port.pressure.fix(self.pressure)
        solvent = "flow_vol" in port.vars
        total = self.flows["H2O"] / 55388 if solvent else sum(self.flows.values())
        (port.flow_vol if solvent else port.flow_mol).fix(total)
        for (_, name), share in (port.conc_mol_comp if solvent else port.mole_frac_comp).items():
            share.fix(max(self.flows.get(name, 0) / total, 1e-9))


def leaving(port):
    """An FTPx or a concentration port, as a row of a stream table."""
    total, shares = (
        (port.flow_vol, port.conc_mol_comp)
        if "flow_vol" in port.vars
        else (port.flow_mol, port.mole_frac_comp)
    )
    flows = {name: pyo.value(total[0] * share) for (_, name), share in shares.items()}
    return flows | {"temperature": pyo.value(port.temperature[0]), "pressure": pyo.value(port.pressure[0])}


def solve_in_idaes(model):
    with pip_only():
        pyo.assert_optimal_termination(get_solver("ipopt", {"tol": 1e-9}).solve(model))


def line(*units, properties, feed, objective="annual cost"):
    """A feed, the units in series as u0, u1, ..., and a product."""
    plant = Superstructure(properties)
    ends = [plant.add("feed", feed), *(plant.add(f"u{n}", unit) for n, unit in enumerate(units))]
    plant.connect(*ends)
    plant.connect(ends[-1], plant.add("product", Product()), name="out")
    return Problem(plant, objective, measures=SI)


def solved(problem, strategy="enumerate", **options):
    result = procsyn.solve(problem, strategy, **options)
    assert result.designs, (result.conflicts, result.warnings, result.structures)
    assert not [text for text in result.warnings if "failed" in text]
    return result
