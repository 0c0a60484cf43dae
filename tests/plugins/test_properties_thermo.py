"""Flashes, in numbers and as equations, against `thermo` with the same model and published parameters."""

from dataclasses import dataclass
from functools import cache

import chemicals
import numpy as np
import pytest
import thermo
from pyomo.core import value
from thermo.interaction_parameters import IPDB

from procsyn import Unit
from procsyn_plugins.properties import NRTL, Ideal, PengRobinson, Wilson, flash
from procsyn_plugins.units import Feed
from support import best, line, plain

MIXTURES = {
    "aromatics": (Ideal, {"benzene": 0.4, "toluene": 0.35, "biphenyl": 0.25}, 2e5),
    "ethanol-water": (NRTL, {"ethanol": 0.3, "water": 0.7}, 101325),
    "ethanol-water, Wilson": (Wilson, {"ethanol": 0.3, "water": 0.7}, 101325),
    "solvents": (Wilson, {"acetone": 0.3, "methanol": 0.3, "water": 0.4}, 3e5),
    "azeotropes": (NRTL, {"acetone": 0.3, "chloroform": 0.4, "methanol": 0.3}, 1e5),
    "condensate": (PengRobinson, {"methane": 0.3, "ethane": 0.15, "propane": 0.2, "hexane": 0.35}, 60e5),
    "sour gas": (PengRobinson, {"methane": 0.5, "carbon dioxide": 0.2, "hydrogen sulfide": 0.3}, 40e5),
}
GASES = {
    "methane": (PengRobinson, {"methane": 1.0}, 100e5),
    "syngas": (PengRobinson, {"hydrogen": 0.67, "carbon monoxide": 0.33}, 100e5),
}


@cache
def ours(name):
    model, feed, _ = (MIXTURES | GASES)[name]
    return model(list(feed))


@cache
def theirs(name):
    model, feed, _ = (MIXTURES | GASES)[name]
    cas = [chemicals.CAS_from_any(component) for component in feed]
    lookups = {"Tcs": chemicals.Tc, "Pcs": chemicals.Pc, "omegas": chemicals.omega}
    critical = {key: [look(number) for number in cas] for key, look in lookups.items()}
    constants = thermo.ChemicalConstantsPackage(CASs=cas, MWs=[chemicals.MW(c) for c in cas], **critical)

    def correlations(kind, *methods):
        made = [kind(CASRN=number) for number in cas]
        for one in made:
            one.method = next((method for method in methods if method in one.all_methods), one.method)
        return made

    gas = {"HeatCapacityGases": correlations(thermo.HeatCapacityGas, "TRCIG")}
    if model is PengRobinson:
        eos = critical | {"kijs": IPDB.get_ip_asymmetric_matrix("ChemSep PR", cas, "kij")}
        phases = {
            "gas": thermo.CEOSGas(thermo.PRMIX, eos, **gas),
            "liquid": thermo.CEOSLiquid(thermo.PRMIX, eos, **gas),
        }
    else:
        liquid = thermo.GibbsExcessLiquid(
            VaporPressures=correlations(thermo.VaporPressure, "DIPPR_PERRY_8E"),
            EnthalpyVaporizations=correlations(thermo.EnthalpyVaporization, "DIPPR_PERRY_8E"),
            VolumeLiquids=correlations(thermo.VolumeLiquid, "DIPPR_PERRY_8E"),
            GibbsExcessModel=excess_model(model, cas),
            **gas,
        )
        phases = {"gas": thermo.IdealGas(**gas), "liquid": liquid}
    package = thermo.PropertyCorrelationsPackage(constants, skip_missing=True, **gas)
    if len(cas) == 1:
        return thermo.FlashPureVLS(constants, package, phases["gas"], [phases["liquid"]], [])
    return thermo.FlashVL(constants, package, **phases)


def excess_model(model, cas):
    def table(key):
        return IPDB.get_ip_asymmetric_matrix(f"ChemSep {model.__name__}", cas, key)

    state = {"T": 300.0, "xs": [1 / len(cas)] * len(cas)}
    if model is Wilson:
        return thermo.Wilson(**state, lambda_as=table("aij"), lambda_bs=table("bij"))
    if model is NRTL:
        return thermo.NRTL(**state, tau_bs=table("bij"), alpha_cs=table("alphaij"))
    return thermo.IdealSolution(**state)


def reference(name, **given):
    _, feed, pressure = (MIXTURES | GASES)[name]
    return theirs(name).flash(zs=list(feed.values()), P=pressure, **given)


def assert_same_phases(temperature, x, y, expected):
    assert temperature == pytest.approx(expected.T, abs=0.1)
    assert list(x) == pytest.approx(expected.liquid0.zs, abs=1e-3)
    assert list(y) == pytest.approx(expected.gas.zs, abs=1e-3)


@dataclass(frozen=True)
class Probe(Unit):
    """Sets the temperature or the vapour fraction, from an estimate that is `off` by some kelvin."""

    key: str
    target: float
    off: float = 3.0

    def build(self, unit):
        inlet, outlet = unit["inlet"], unit["outlet"]
        phases = unit.equilibrium(outlet, saturated=self.key == "vapour_fraction")
        unit.equation("flows", {c: outlet.flow[c] == inlet.flow[c] for c in unit.components})
        unit.equation("pressure", outlet.pressure == inlet.pressure)
        unit.equation("target", getattr(outlet, self.key) == self.target)
        readings = {"T": outlet.temperature, "share": outlet.vapour_fraction, "h": outlet.enthalpy}
        readings |= {"s": phases.entropy, "v": phases.volume}
        for c in unit.components:
            readings |= {f"x {c}": phases.liquid.fractions[c], f"y {c}": phases.vapour.fractions[c]}
        for name, expression in readings.items():
            unit.report(name, lambda expression=expression: value(expression))

    def estimate(self, unit):
        inlet, outlet = unit["inlet"], unit["outlet"]
        outlet.guess(inlet.flow, pressure=inlet.pressure, **{self.key: self.target})
        outlet.guess(temperature=outlet.temperature.value + self.off)


def probed(name, *probes):
    _, feed, pressure = (MIXTURES | GASES)[name]
    source = Feed(feed, flow=1, temperature=300, pressure=pressure, price=1)
    design = best(plain(line(*probes, material=ours(name), feed=source)), strategy="enumerate")
    units = (design.variables[f"u{index}"] for index in range(len(probes)))
    return [{key: reading["value"] for key, reading in unit.items()} for unit in units]


@pytest.mark.parametrize("name", MIXTURES)
def test_numeric_flashes_agree_with_thermo(name):
    _, feed, pressure = MIXTURES[name]
    for share in (0.0, 0.4, 1.0):
        expected = reference(name, VF=share)
        found = flash(ours(name), feed, pressure, vapour_fraction=share)
        assert_same_phases(
            found.temperature, found.liquid.fractions.values(), found.vapour.fractions.values(), expected
        )
    expected = reference(name, VF=0.4)
    found = flash(ours(name), feed, pressure, temperature=expected.T)
    assert_same_phases(
        found.temperature, found.liquid.fractions.values(), found.vapour.fractions.values(), expected
    )
    assert found.vapour_fraction == pytest.approx(0.4, abs=1e-3)


@pytest.mark.parametrize("name", MIXTURES)
def test_solved_flashes_agree_with_thermo(name):
    bubble, partly, dew = (reference(name, VF=share) for share in (0.0, 0.4, 1.0))
    probes = Probe("vapour_fraction", 0.0), Probe("temperature", partly.T), Probe("vapour_fraction", 1.0)
    for found, expected in zip(probed(name, *probes), (bubble, partly, dew), strict=True):
        x, y = ([found[f"{phase} {c}"] for c in ours(name).components] for phase in "xy")
        assert_same_phases(found["T"], x, y, expected)
        assert found["share"] == pytest.approx(expected.VF, abs=1e-3)


@pytest.mark.parametrize("name", ["condensate", "sour gas", *GASES])
def test_peng_robinson_equations_hold_through_the_loss_of_either_phase(name):
    temperatures = (160, 215, 260, 400, 900)
    found = probed(name, *(Probe("temperature", t, off=15) for t in temperatures))
    expected = [reference(name, T=t) for t in temperatures]
    assert [state["v"] for state in found] == pytest.approx([state.V() for state in expected], rel=1e-4)
    for key, numbers in (("h", [s.H() for s in expected]), ("s", [s.S() for s in expected])):
        assert np.diff([state[key] for state in found]) == pytest.approx(np.diff(numbers), rel=5e-3)


def test_peng_robinson_flashes_agree_all_over_the_phase_diagram():
    feed = MIXTURES["condensate"][1]
    for pressure in (1e4, 1e6, 5e6, 8e6, 2e7):
        for temperature in range(140, 600, 30):
            expected = theirs("condensate").flash(zs=list(feed.values()), P=pressure, T=temperature)
            found = flash(ours("condensate"), feed, pressure, temperature=temperature)
            assert found.volume == pytest.approx(expected.V(), rel=1e-4), (temperature, pressure)


@pytest.mark.parametrize("name", ["aromatics", "ethanol-water", "solvents"])
def test_heats_and_densities_agree_with_thermo(name):
    _, feed, pressure = MIXTURES[name]
    model, z, temperatures = theirs(name), list(feed.values()), (345.0, 380.0)
    liquids = [ours(name).phase("liquid", t, pressure, feed) for t in temperatures]
    vapours = [ours(name).phase("vapour", t, pressure, feed) for t in (*temperatures, 900.0)]
    for liquid, vapour in zip(liquids, vapours, strict=False):
        latent = np.dot(z, [heat(liquid.temperature) for heat in model.liquid.EnthalpyVaporizations])
        assert vapour.enthalpy - liquid.enthalpy == pytest.approx(latent, rel=5e-3)
        expected = model.liquid.to(T=liquid.temperature, P=pressure, zs=z)
        volumes = [volume.T_dependent_property(expected.T) for volume in expected.VolumeLiquids]
        assert 1 / liquid.density == pytest.approx(np.dot(z, volumes), rel=1e-2)
        # Gibbs energies, because thermo divides them otherwise between enthalpy and entropy.
        assert liquid.enthalpy - expected.T * liquid.entropy == pytest.approx(expected.G(), abs=10)
    for vapour in vapours:
        expected = model.gas.to(T=vapour.temperature, P=pressure, zs=z)
        assert vapour.enthalpy == pytest.approx(expected.H(), rel=5e-3)
        assert vapour.entropy == pytest.approx(expected.S(), abs=0.1)
        assert vapour.density == pytest.approx(expected.rho())
