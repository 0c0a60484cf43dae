"""What spares the bridge a solver or a build, and what it tells of a package."""

import pyomo.environ as pyo
import pytest
from idaes.models.unit_models import Mixer
from idaes.models_extra.column_models import TrayColumn

from procsyn import ProblemError
from procsyn_idaes import IdaesProperties, IdaesUnit
from procsyn_idaes.starting.square import solve_square
from procsyn_plugins.properties import PengRobinson


def root_of(square):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=1.0, bounds=(0, 10))
    model.row = pyo.Constraint(expr=model.x**2 == square)
    return model


def test_a_square_system_is_solved_in_place():
    assert solve_square(model := root_of(4))
    assert model.x.value == pytest.approx(2, abs=1e-9)


def test_no_root_within_the_bounds_leaves_the_values_alone():
    assert not solve_square(model := root_of(400))
    assert model.x.value == 1


def test_an_optimization_is_left_to_the_solver():
    model = root_of(1)
    model.goal = pyo.Objective(expr=model.x)
    assert not solve_square(model)


def test_units_of_one_class_keep_the_ports_of_their_own_configuration():
    package = IdaesProperties.from_names(["benzene", "toluene"])
    for names in (["a", "b"], ["c", "d", "e"], ["a", "b"]):
        assert IdaesUnit(Mixer, property_package=package, inlet_list=names).inlets == names


def test_a_column_refuses_flows_by_phase():
    package = IdaesProperties.from_names(["benzene", "toluene"], state="FpcTP")
    with pytest.raises(ProblemError, match="FTPx or FcTP"):
        IdaesUnit(TrayColumn, property_package=package)


def test_a_package_from_names_passes_on_the_notes_of_the_databank():
    names = ["acetone", "toluene"]
    notes = IdaesProperties.from_names(names, equation_of_state="peng-robinson").notes
    assert notes
    assert notes == PengRobinson(names).notes
