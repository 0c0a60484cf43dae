import logging
import os
from copy import deepcopy

import casadi
import idaes
import numpy as np
import pytest
import thermo
from idaes.core import FlowsheetBlock
from idaes.core.solvers import get_solver
from idaes.core.util import model_statistics
from idaes.core.util.functions import functions_lib
from idaes.core.util.scaling import get_jacobian
from idaes.models.properties.general_helmholtz import helmholtz_available
from idaes.models.properties.iapws95 import Iapws95ParameterBlock
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.properties.modular_properties.eos import ceos_common
from idaes.models.properties.modular_properties.eos.ceos_common import CubicThermoExpressions, CubicType
from idaes.models.properties.modular_properties.examples.BT_PR import configuration as benzene_toluene
from idaes.models.properties.modular_properties.phase_equil import SmoothVLE
from idaes.models.unit_models import Flash, HeatExchanger, heat_exchanger
from pyomo.contrib.solver.common.factory import SolverFactory as NewerFactory
from pyomo.environ import (
    ConcreteModel,
    Constraint,
    Objective,
    SolverFactory,
    TerminationCondition,
    Var,
    assert_optimal_termination,
    units,
    value,
)
from pyomo.util.check_units import assert_units_consistent

from procsyn_idaes.extensions import pip_only, remedy, silenced
from procsyn_idaes.extensions.roots import HIGHEST, LOWEST, cubic_root
from procsyn_plugins.engine.translation.expressions import Translator, stack

NAMES = ("benzene", "toluene")
INTERFACES = ("ipopt", "ipopt_v2")
without_extensions = pytest.mark.skipif(
    functions_lib() is not None or helmholtz_available(), reason="IDAES's extensions are installed"
)


class Stop(BaseException):
    pass


def stop():
    raise Stop


def flowsheet(configuration):
    model = ConcreteModel()
    model.fs = FlowsheetBlock(dynamic=False)
    model.fs.properties = GenericParameterBlock(**configuration)
    return model


def feed(port, kelvin, pascal):
    port.flow_mol.fix(1)
    port.mole_frac_comp.fix(0.5)
    port.temperature.fix(kelvin)
    port.pressure.fix(pascal)


def cubic_flash(kelvin, pascal, kind=CubicType.PR, k=0.0):
    options = {"equation_of_state_options": {"type": kind}}
    changes = {
        "phases": {name: phase | options for name, phase in benzene_toluene["phases"].items()},
        "phase_equilibrium_state": {("Vap", "Liq"): SmoothVLE},
        "parameter_data": {f"{kind.name}_kappa": {(i, j): k * (i != j) for i in NAMES for j in NAMES}},
    }
    model = flowsheet(benzene_toluene | changes)
    model.fs.flash = unit = Flash(property_package=model.fs.properties)
    feed(unit.inlet, kelvin, pascal)
    unit.heat_duty.fix(0)
    unit.deltaP.fix(0)
    return model


def thermo_flash(parameters, kelvin, pascal, kind, k):
    tc, pc, omega = (
        [value(getattr(parameters.get_component(name), constant)) for name in NAMES]
        for constant in ("temperature_crit", "pressure_crit", "omega")
    )
    equation = thermo.PRMIX if kind is CubicType.PR else thermo.SRKMIX
    settings = {"Tcs": tc, "Pcs": pc, "omegas": omega, "kijs": [[0, k], [k, 0]]}
    constants = thermo.ChemicalConstantsPackage(Tcs=tc, Pcs=pc, omegas=omega, MWs=[78.11, 92.14])
    gas, liquid = thermo.CEOSGas(equation, settings), thermo.CEOSLiquid(equation, settings)
    return thermo.FlashVL(constants, None, gas, liquid).flash(T=kelvin, P=pascal, zs=[0.5, 0.5])


def square_root():
    model = ConcreteModel()
    model.x = Var(initialize=30)
    model.equation = Constraint(expr=model.x**2 == 2)
    return model


def global_state():
    loggers = [log for log in logging.root.manager.loggerDict.values() if isinstance(log, logging.Logger)]
    return [
        [{name: (f.get_class(name), f.doc(name)) for name in f} for f in (SolverFactory, NewerFactory)],
        deepcopy(idaes.cfg.value()),
        [
            dict(vars(owner))
            for owner in (CubicThermoExpressions, ceos_common, heat_exchanger, model_statistics)
        ],
        {log.name: log.level for log in loggers if log.level},
        {handler: list(handler.filters) for log in loggers for handler in log.handlers},
        dict(os.environ),
    ]


@pytest.mark.parametrize(
    ("kelvin", "pascal", "kind", "k", "phase"),
    [
        (320, 1e5, CubicType.PR, 0.0, "L"),
        (368, 1e5, CubicType.PR, 0.0, "VL"),
        (450, 1e5, CubicType.PR, 0.0, "V"),
        (428, 5e5, CubicType.PR, 0.03, "VL"),
        (368, 1e5, CubicType.SRK, 0.0, "VL"),
    ],
)
def test_a_cubic_flash_agrees_with_thermo(kelvin, pascal, kind, k, phase):
    with pip_only(), silenced():
        model = cubic_flash(kelvin, pascal, kind, k)
        model.fs.flash.initialize()
    state = model.fs.flash.control_volume.properties_out[0]
    # Two phases are in equilibrium at a smoothed temperature, a little off the state's.
    at = value(state._teq["Vap", "Liq"]) if phase == "VL" else kelvin
    expected = thermo_flash(model.fs.properties, at, pascal, kind, k)
    assert expected.phase == phase
    assert value(state.phase_frac["Vap"]) == pytest.approx(expected.VF, abs=5e-3)  # IDAES rounds Omega
    for name, theirs in (("Liq", expected.liquid0 if "L" in phase else None), ("Vap", expected.gas)):
        if theirs is not None:
            assert value(state.mole_frac_phase_comp[name, "benzene"]) == pytest.approx(theirs.zs[0], abs=1e-3)
            assert value(state.compress_fact_phase[name]) == pytest.approx(theirs.Z(), rel=1e-3)


@pytest.mark.parametrize("interface", INTERFACES)
def test_both_routes_initialize_and_the_model_outlives_the_context(interface, capsys):
    with pip_only():
        model = cubic_flash(368, 1e5)
        unit, solver = model.fs.flash, get_solver(interface)
        unit.initialize() if interface == "ipopt" else unit.default_initializer().initialize(unit)
    unit.inlet.temperature.fix(367)
    assert_optimal_termination(solver.solve(copy := model.clone()))
    assert value(copy.fs.flash.vap_outlet.temperature[0]) == pytest.approx(367, abs=0.01)
    copy.fs.flash.report()
    assert "Vapor Outlet" in capsys.readouterr().out


def test_roots_are_the_outer_real_ones_and_have_finite_derivatives():
    model, translator = ConcreteModel(), Translator()
    model.c = Var(range(3))
    roots = [cubic_root(side, *model.c.values()) for side in (LOWEST, HIGHEST)]
    for variable in model.c.values():
        translator.column(variable)
    forms, x = [translator.form(root) for root in roots], casadi.vcat(translator.symbols)
    z = stack(forms, x)
    engine = casadi.Function("f", [x], [z, casadi.jacobian(z, x), casadi.hessian(z[0] + z[1], x)[0]])
    simple = [(0, 1, 0), (0, -1, 0), (0, 0, 1), (3, 3, 2), *np.random.default_rng(0).normal(size=(200, 3))]
    repeated = [(0, 0, 0), (-3, 3, -1), (0, -3, 2), (0, -3, -2), (-1, 0, 0)]
    for index, coefficients in enumerate(simple + repeated):
        model.c.set_values(dict(enumerate(coefficients)))
        found, slopes, curvatures = (np.array(part) for part in engine(coefficients))
        assert np.isfinite([*found.flat, *slopes.flat, *curvatures.flat, *map(value, roots)]).all()
        if index < len(simple):
            real = [root.real for root in np.roots([1, *coefficients]) if abs(root.imag) < 1e-9]
            assert [value(root) for root in roots] == pytest.approx([min(real), max(real)], abs=1e-9)
            for root, row in zip((min(real), max(real)), slopes, strict=True):
                implicit = -np.array([root**2, root, 1]) / np.polyval(np.polyder([1, *coefficients]), root)
                assert row == pytest.approx(implicit, rel=1e-6, abs=1e-9)


def test_a_root_that_is_asked_for_twice_is_built_once():
    model = ConcreteModel()
    model.t = Var(initialize=300, units=units.K)

    def root(scale):
        return CubicThermoExpressions(model).z_vap(
            CubicType.PR, A=scale * units.K / model.t, B=units.K / model.t
        )

    with pip_only():
        assert root(9) is root(9)
        assert root(9) is not root(8)
        assert_units_consistent(root(9))
        assert value(CubicThermoExpressions(model).z_liq(b=-6, c=11, d=-6)) == pytest.approx(1)


def test_underwoods_temperature_difference_has_a_closed_form():
    with pip_only(), silenced():
        model = flowsheet(benzene_toluene)
        side = {"property_package": model.fs.properties}
        model.fs.exchanger = unit = HeatExchanger(
            hot_side=side,
            cold_side=side,
            delta_temperature_callback=heat_exchanger.delta_temperature_underwood_callback,
        )
    unit.delta_temperature_in.fix(64)
    unit.delta_temperature_out.fix(-8)
    assert value(unit.delta_temperature[0]) == pytest.approx(((4 - 2) / 2) ** 3)
    assert units.get_units(unit.delta_temperature[0]) == units.K


@pytest.mark.parametrize("interface", INTERFACES)
def test_refused_options_are_dropped_and_others_obeyed(interface):
    with pip_only():
        solver = get_solver(interface)
    solver.options = {"linear_solver": "ma27", "tol": 1e-9}
    model, own = square_root(), dict(solver.options.items())
    stopped = solver.solve(model, options={"max_iter": 0}, load_solutions=False)
    assert stopped.solver.termination_condition == TerminationCondition.maxIterations
    assert_optimal_termination(solver.solve(model, options={"linear_solver": "ma97"}))
    assert value(model.x) == pytest.approx(2**0.5)
    assert dict(solver.options.items()) == own


@pytest.mark.parametrize("interface", INTERFACES)
def test_pounce_survives_options_that_only_ipopt_has(interface, monkeypatch):
    monkeypatch.setattr("pyomo.common.fileutils.PathData.available", lambda self: False)
    with pip_only():
        solver = SolverFactory(interface)
    monkeypatch.undo()
    options = {"halt_on_ampl_error": "yes", "OF_ma57_automatic_scaling": "yes", "OF_mumps_pivtol": 0.1}
    assert_optimal_termination(solver.solve(square_root(), options=options))


def test_a_solve_without_limits_gets_some(monkeypatch):
    monkeypatch.setattr("procsyn_idaes.extensions.solvers._LIMITS", {"max_iter": 2, "max_cpu_time": 60})
    model = ConcreteModel()
    model.x = Var(initialize=100)
    model.objective = Objective(expr=model.x**6)
    with pip_only():
        results = SolverFactory("ipopt").solve(model, load_solutions=False)
    assert results.solver.termination_condition == TerminationCondition.maxIterations


def test_checkpoints_act_only_while_their_context_is_open():
    calls = []
    with pip_only(lambda: calls.append("outer")):
        with pip_only(lambda: calls.append("inner")):
            solver = get_solver()
            solver.solve(square_root())
        get_solver("ipopt_v2").solve(square_root())
    solver.solve(square_root())
    assert calls == ["outer", "inner", "outer"]


def test_no_global_state_changes_even_after_an_exception():
    with pip_only(), silenced():
        unit = cubic_flash(368, 1e5).fs.flash
        get_solver().solve(square_root())  # whatever is imported late is now there
    before = global_state()
    with pip_only(), silenced():
        unit.initialize(outlvl=logging.DEBUG)
    assert global_state() == before
    with pytest.raises(Stop), pip_only(), silenced(), pip_only(stop), silenced():
        unit.initialize(outlvl=logging.ERROR)
    assert global_state() == before


def test_silence_covers_idaes_pyomo_and_prints_but_no_other_log(caplog, capsys):
    with silenced():
        for name in ("idaes.core", "pyomo.core", "procsyn"):
            logging.getLogger(name).error(name)
        print("hidden")
    logging.getLogger("idaes.core").error("afterwards")
    assert caplog.messages == ["procsyn", "afterwards"]
    assert "hidden" not in capsys.readouterr().out


def water(model):
    with pip_only():
        model.water = Iapws95ParameterBlock()


def cube_root(model):
    model.cbrt = heat_exchanger.ExternalFunction(library=functions_lib(), function="cbrt")
    model.equation.set_value(model.cbrt(model.x) == 2)
    with pip_only():
        get_solver().solve(model)


@without_extensions
@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (water, "IAPWS"),
        (CubicThermoExpressions, "cubic"),
        (cube_root, "underwood"),
        (get_jacobian, "Jacobians"),
    ],
)
def test_a_missing_extension_has_a_remedy(attempt, words):
    with silenced(), pytest.raises((RuntimeError, AttributeError)) as caught:
        attempt(square_root())
    wrapped = ValueError("The unit could not be built.")
    wrapped.__cause__ = caught.value
    assert words in remedy(wrapped)
    assert "idaes get-extensions" in remedy(caught.value)


def test_other_errors_have_no_remedy():
    assert remedy(AttributeError("'NoneType' object has no attribute 'strip'")) is None
