"""Expected values: GDPlib's syngas model (4669 USD/h, -5354.8 kg/h), and global optima of its variants."""

import math
import pickle
from dataclasses import replace

import pytest

import procsyn
from procsyn import Objective
from procsyn.pipeline import _model
from procsyn_cases import syngas
from support import best, scip_optimum

OPTIMUM = 4669.0235
BEST_UNITS = ["reformer.DMR", "shift", "compression.none", "second_absorber", "final_bypass"]


def best_structure():
    return syngas.build().modified(require=BEST_UNITS, forbid=["DMR.booster", "first_bypass", "psa"])


@pytest.fixture(scope="module")
def design():
    return best(pickle.loads(pickle.dumps(best_structure())))


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_scip_proves_the_optimum(transformation):
    model = procsyn.build_model(procsyn.load("syngas"))
    assert scip_optimum(model, transformation) == pytest.approx(OPTIMUM, abs=5e-3)


@pytest.mark.parametrize("objective", [syngas.cost, syngas.emissions])
def test_no_bound_is_guessed(objective):
    problem = replace(syngas.build(), objective=Objective(objective))
    origins = _model(problem, procsyn.Run()).flowsheet.origins
    assert {origin.guessed for origin in origins.values()} == {(-math.inf, math.inf)}


def test_the_search_finds_the_best_way_to_condition_dry_reformed_gas():
    found = best(syngas.build().modified(require=["DMR"], forbid=["DMR.booster"]), top=1)
    assert found.objective == pytest.approx(OPTIMUM, abs=1e-3)
    assert found.selected == BEST_UNITS


def test_streams_of_the_best_design(design):
    expected = {
        "reformer.DMR.reformer feed": [0.167433, 0, 0, 0, 0.167433],
        "raw syngas": [0.009912, 0.005107, 0.309885, 0.320115, 0.004805],
        "shift.shift steam": [0, 0.015337, 0, 0, 0],
        "shifted gas": [0.009912, 0.000329, 0.33, 0.3, 0.024920],
        "second CO2 vent": [0, 0, 0, 0, 0.009920],
        "syngas": [0.009912, 0, 0.33, 0.3, 0.015],
    }
    for name, flows in expected.items():
        found = design.streams.loc[name, ["CH4", "H2O", "H2", "CO", "CO2"]]
        assert list(found) == pytest.approx(flows, abs=1e-6), name


def test_costs_of_the_best_design(design):
    expected = {
        ("reformer.DMR.supply", "raw materials"): 2758.947,
        ("reformer.DMR.reactor", "natural gas"): 1682.567,
        ("reformer.DMR.reactor", "capital"): 210.855,
        ("shift.boiler", "raw materials"): 9.939,
        ("shift.converter", "capital"): 2.554,
        ("shift.converter", "preheating"): 0,
        ("flash", "capital"): 2.061,
        ("second_absorber", "capital"): 2.101,
    }
    found = {(unit, kind): cost for unit, kinds in design.costs.items() for kind, cost in kinds.items()}
    assert found == pytest.approx(expected, abs=1e-3)


def test_emissions_of_the_best_design():
    problem = replace(best_structure(), objective=Objective(syngas.emissions))
    problem.graph.constrain("budget", lambda m: m.cost() <= OPTIMUM + 1e-3)
    assert best(problem).objective == pytest.approx(-5354.83, abs=0.02)


def test_only_dry_reforming_is_feasible():
    assert scip_optimum(procsyn.build_model(syngas.build().modified(forbid=["DMR"]))) is None


@pytest.mark.slow
@pytest.mark.parametrize(("reformer", "cost"), [("POX", 6286.01), ("BR", 7811.37), ("TR", 8869.80)])
def test_the_adiabatic_exponent_admits_other_reformers(reformer, cost):
    problem = syngas.build().modified(require=[reformer], parameters={"compression_exponent": 1 / 3})
    assert scip_optimum(procsyn.build_model(problem)) == pytest.approx(cost, abs=0.01)
