import pickle
from functools import cache
from types import SimpleNamespace

import pytest
import thermo
from idaes.core import FlowsheetBlock, UnitModelCostingBlock
from idaes.core.solvers import get_solver
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.core.util.scaling import calculate_scaling_factors
from idaes.models.costing.SSLW import SSLWCosting, SSLWCostingData
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.unit_models import Compressor, Flash, GibbsReactor, Heater, Pump
from idaes.models_extra.column_models import TrayColumn
from idaes.models_extra.column_models.condenser import CondenserType, TemperatureSpec
from pyomo.environ import ConcreteModel, assert_optimal_termination, value
from pyomo.util.check_units import assert_units_consistent

from procsyn import ProblemError
from procsyn_idaes.extensions import pip_only, silenced, solvers
from procsyn_idaes.properties.modular import modular_configuration
from procsyn_plugins.properties import Component, Ideal, PengRobinson, flash

AROMATICS = {"benzene": 0.5, "toluene": 0.5}
HDA = {"H2": 0.4, "CH4": 0.45, "benzene": 0.1, "toluene": 0.045, "biphenyl": 0.005}
SYNTHESIS = {"H2": 0.6, "carbon monoxide": 0.15, "CH4": 0.15, "methanol": 0.1}
EQUATIONS = ("ideal", "peng-robinson")
FLOW = 40.0


@pytest.fixture(autouse=True)
def _with_pounce(monkeypatch):
    """Also where Ipopt is installed, which gives up sooner from a distant start."""
    monkeypatch.setattr(solvers, "Executable", lambda name: SimpleNamespace(available=lambda: False))
    with pip_only(), silenced():
        yield


@cache
def reference(names, equation):
    return Ideal(names, gases(names)) if equation == "ideal" else PengRobinson(names)


def gases(names):
    return [name for name in ("H2", "CH4", "carbon monoxide") if name in names]


def plant(kind, mixture, equation="ideal", state="FTPx", phases="both", **options):
    configuration = modular_configuration(
        list(mixture), equation_of_state=equation, state=state, phases=phases, noncondensables=gases(mixture)
    )
    model = ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    model.fs.properties = GenericParameterBlock(**pickle.loads(pickle.dumps(configuration)))
    model.fs.unit = kind(property_package=model.fs.properties, **options)
    return model, model.fs.unit


def feed(port, mixture, kelvin, pascal, equation="ideal"):
    package = reference(tuple(mixture), equation)
    found = flash(package, mixture, pascal, temperature=kelvin)
    parts = {"Liq": (1 - found.vapour_fraction, found.liquid), "Vap": (found.vapour_fraction, found.vapour)}
    formation = sum(x * package.formation(c)[0] for c, x in mixture.items())
    values = {
        "flow_mol": lambda: FLOW,
        "temperature": lambda: kelvin,
        "pressure": lambda: pascal,
        "enth_mol": lambda: found.enthalpy + formation,
        "mole_frac_comp": mixture.get,
        "flow_mol_comp": lambda c: FLOW * mixture[c],
        "flow_mol_phase_comp": lambda p, c: max(FLOW * parts[p][0] * parts[p][1].fractions[c], 1e-8),
    }
    for name, member in port.vars.items():
        for index, variable in member.items():
            variable.fix(values[name](*(index[1:] if isinstance(index, tuple) else ())))
    return found


def outlet(unit):
    return unit.control_volume.properties_out[0]


def assert_flash_agrees(mixture, equation, state, pascal, first, last, given):
    _, unit = plant(Flash, mixture, equation, state)
    before = feed(unit.inlet, mixture, first, pascal, equation)
    after = flash(reference(tuple(mixture), equation), mixture, pascal, temperature=last)
    unit.deltaP.fix(0)
    found, change = outlet(unit), after.enthalpy - before.enthalpy
    if given == "duty":
        unit.heat_duty.fix(FLOW * change)
    elif state == "FPhx":
        found.enth_mol.fix(value(unit.inlet.enth_mol[0]) + change)
    else:
        found.temperature.fix(last)
    unit.initialize()
    assert value(unit.heat_duty[0]) == pytest.approx(FLOW * change, rel=1e-4)
    assert value(found.temperature) == pytest.approx(last, abs=0.01)
    assert value(found.phase_frac["Vap"]) == pytest.approx(after.vapour_fraction, abs=1e-4)
    for name, phase, share in (
        ("Liq", after.liquid, 1 - after.vapour_fraction),
        ("Vap", after.vapour, after.vapour_fraction),
    ):
        if share:
            fractions = {c: value(found.mole_frac_phase_comp[name, c]) for c in mixture}
            assert fractions == pytest.approx(phase.fractions, abs=1e-4)
            assert value(found.dens_mol_phase[name]) == pytest.approx(phase.density, rel=1e-4)


@pytest.mark.parametrize("state", ["FTPx", "FcTP", "FpcTP", "FPhx"])
@pytest.mark.parametrize(
    ("mixture", "equation", "pascal", "first", "last", "given"),
    [
        (HDA, "ideal", 30e5, 950, 310, "duty"),
        (HDA, "ideal", 35e5, 300, 950, "duty"),
        (SYNTHESIS, "peng-robinson", 50e5, 310, 520, "duty"),
        (SYNTHESIS, "peng-robinson", 50e5, 520, 310, "outlet"),
        (AROMATICS, "ideal", 1e5, 300, 368, "duty"),
    ],
)
def test_a_flash_agrees_with_procsyns_packages(mixture, equation, state, pascal, first, last, given):
    assert_flash_agrees(mixture, equation, state, pascal, first, last, given)


def test_a_pure_component_boils():
    assert_flash_agrees({"water": 1.0}, "ideal", "FPhx", 1e5, 300, 400, "duty")


@pytest.mark.parametrize(("kelvin", "pascal"), [(250, 40e5), (180, 80e5), (1200, 3e7), (300, 1e3)])
def test_peng_robinson_agrees_with_thermo(kelvin, pascal):
    mixture = {"methane": 0.6, "propane": 0.3, "hexane": 0.1}
    constants, correlations = thermo.ChemicalConstantsPackage.from_IDs(list(mixture))
    for capacity in correlations.HeatCapacityGases:
        capacity.method = "TRCIG"  # its first choice ends near 600 K
    k = thermo.interaction_parameters.IPDB.get_ip_symmetric_matrix("ChemSep PR", constants.CASs, "kij")
    settings = {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas, "kijs": k}
    gas, liquid = (
        kind(thermo.PRMIX, settings, correlations.HeatCapacityGases)
        for kind in (thermo.CEOSGas, thermo.CEOSLiquid)
    )
    flasher = thermo.FlashVL(constants, correlations, gas, liquid)
    expected = flasher.flash(T=kelvin, P=pascal, zs=list(mixture.values()))
    model, unit = plant(Heater, mixture, "peng-robinson")
    feed(unit.inlet, mixture, kelvin, pascal, "peng-robinson")
    unit.heat_duty.fix(0)
    unit.default_initializer(always_estimate_states=True).initialize(unit)
    found = outlet(unit)
    assert value(sum(found.flow_vol_phase.values())) / FLOW == pytest.approx(expected.V(), rel=1e-4)
    formation = sum(x * heat for x, heat in zip(mixture.values(), constants.Hfgs, strict=True))
    assert value(found.enth_mol) - formation == pytest.approx(expected.H(), rel=0.01, abs=30)
    assert value(found.cp_mol) == pytest.approx(expected.bulk.Cp(), rel=0.02)
    assert degrees_of_freedom(model) == 0


@pytest.mark.parametrize("equation", EQUATIONS)
@pytest.mark.parametrize("phases", ["both", "vapour"])
def test_an_ideal_compressor_keeps_the_entropy(equation, phases):
    model, unit = plant(Compressor, SYNTHESIS, equation, phases=phases)
    before = feed(unit.inlet, SYNTHESIS, 380, 10e5, equation)
    unit.outlet.pressure.fix(30e5)
    unit.efficiency_isentropic.fix(1)
    unit.initialize()
    after = flash(reference(tuple(SYNTHESIS), equation), SYNTHESIS, 30e5, entropy=before.entropy)
    assert value(unit.work_mechanical[0]) == pytest.approx(
        FLOW * (after.enthalpy - before.enthalpy), rel=1e-4
    )
    model.fs.costing = SSLWCosting()
    unit.costing = UnitModelCostingBlock(flowsheet_costing_block=model.fs.costing)
    calculate_scaling_factors(model)
    assert_units_consistent(unit.control_volume)


@pytest.mark.parametrize("phases", ["both", "liquid"])
def test_a_pump_works_on_the_liquids_volume(phases):
    model, unit = plant(Pump, {"water": 1.0}, phases=phases)
    feed(unit.inlet, {"water": 1.0}, 298.15, 1e5)
    unit.deltaP.fix(10e5)
    unit.efficiency_pump.fix(1)
    unit.initialize()
    assert value(unit.work_mechanical[0]) == pytest.approx(FLOW * 18.07e-6 * 10e5, rel=5e-3)
    model.fs.costing = SSLWCosting()
    unit.costing = UnitModelCostingBlock(
        flowsheet_costing_block=model.fs.costing, costing_method=SSLWCostingData.cost_pump
    )


@pytest.mark.parametrize("equation", EQUATIONS)
def test_a_gibbs_reactor_finds_the_water_gas_shift(equation):
    mixture = {"CO": 0.49, "water": 0.49, "CO2": 0.01, "H2": 0.01}
    _, unit = plant(GibbsReactor, mixture, equation, phases="vapour", has_heat_transfer=True)
    feed(unit.inlet, mixture, 800, 1e5, equation)
    unit.outlet.temperature.fix(800)
    unit.initialize()
    y = {c: value(outlet(unit).mole_frac_comp[c]) for c in mixture}
    # From the JANAF tables at 800 K.
    assert y["CO2"] * y["H2"] / (y["CO"] * y["water"]) == pytest.approx(4.22, rel=0.02)
    assert value(unit.heat_duty[0]) / (FLOW * (y["CO2"] - 0.01)) == pytest.approx(-36.8e3, rel=0.01)


@pytest.mark.parametrize("equation", EQUATIONS)
def test_bubble_and_dew_points_are_built_on_demand(equation):
    model, unit = plant(Heater, AROMATICS, equation)
    points = outlet(unit).temperature_bubble, outlet(unit).temperature_dew
    feed(unit.inlet, AROMATICS, 300, 3e5, equation)
    unit.heat_duty.fix(0)
    unit.initialize()
    calculate_scaling_factors(model)
    assert_optimal_termination(get_solver().solve(model.clone()))
    for share, point in enumerate(points):
        expected = flash(reference(tuple(AROMATICS), equation), AROMATICS, 3e5, vapour_fraction=share)
        assert value(point["Vap", "Liq"]) == pytest.approx(expected.temperature, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("equation", "state"), [("ideal", "FTPx"), ("ideal", "FcTP"), ("peng-robinson", "FTPx")]
)
def test_a_tray_column_has_a_saturated_distillate(equation, state):
    _, unit = plant(
        TrayColumn,
        AROMATICS,
        equation,
        state,
        number_of_trays=10,
        feed_tray_location=5,
        condenser_type=CondenserType.totalCondenser,
        condenser_temperature_spec=TemperatureSpec.atBubblePoint,
    )
    feed(unit.feed, AROMATICS, 368, 101325, equation)
    unit.condenser.reflux_ratio.fix(1.4)
    unit.condenser.condenser_pressure.fix(101325)
    unit.reboiler.boilup_ratio.fix(1.3)
    unit.initialize()
    top = {c: value(x) for c, x in outlet(unit.condenser).mole_frac_comp.items()}
    bubble = flash(reference(tuple(AROMATICS), equation), top, 101325, vapour_fraction=0)
    assert 0.85 < top["benzene"] < 0.95
    assert value(outlet(unit.condenser).temperature) == pytest.approx(bubble.temperature, abs=0.01)


def test_a_component_of_the_users_needs_no_formula():
    solvent = Component(
        "solvent",
        molar_mass="100 g/mol",
        boiling_point="100 degC",
        heat_of_vaporization="35 kJ/mol",
        gas_heat_capacity="120 J/(mol K)",
        liquid_density="800 kg/m^3",
        formation_enthalpy=0,
    )
    model = ConcreteModel()
    model.properties = GenericParameterBlock(**modular_configuration([solvent, "1,3-butadiene"]))
    state = model.state = model.properties.build_state_block([0])
    state[0].temperature.fix(373.15)
    assert value(state[0].pressure_sat_comp["solvent"]) == pytest.approx(101325)
    assert not hasattr(model.properties, "element_list")


@pytest.mark.parametrize(
    ("components", "options", "words"),
    [
        (["water"], {"state": "FTPz"}, "FTPx"),
        (["water"], {"phases": "vapor"}, "vapour"),
        (["water"], {"equation_of_state": "peng robinson"}, "peng-robinson"),
        (["water"], {"noncondensables": ["H2"], "equation_of_state": "peng-robinson"}, "noncondensable"),
        ("water", {}, "list of names"),
        ([Component("oil", molar_mass="200 g/mol")], {}, "formation_enthalpy="),
    ],
)
def test_bad_input_says_what_to_do(components, options, words):
    with pytest.raises(ProblemError, match=words):
        modular_configuration(components, **options)
