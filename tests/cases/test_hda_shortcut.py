"""Expected values: local optima of GDPlib's HDA model, each with its structure fixed."""

import pickle

import pytest

import procsyn

BEST_UNITS = {
    "hydrogen_treatment.none",
    "reactor.adiabatic",
    "purge.membrane",
    "recycle_gas.direct",
    "light_ends.column",
    "toluene_recovery.column",
}
BEST_PROFIT = 5965.86

# By the alternatives in which a structure differs from the best.
PROFITS = {
    (): BEST_PROFIT,
    ("hydrogen_treatment.membrane",): 5801.28,
    ("reactor.isothermal",): 5762.02,
    ("recycle_gas.scrubbed",): 5704.58,
    ("toluene_recovery.flash",): 5672.9,
    ("reactor.isothermal", "toluene_recovery.flash"): 5468.9,
    ("purge.burnt",): 4824.33,
}


def changes(design):
    return tuple(sorted(set(design.selected) - BEST_UNITS))


@pytest.fixture(scope="module")
def stabilised():
    problem = procsyn.load("hda-shortcut").modified(require=["light_ends.column"])
    return procsyn.solve(problem, "enumerate", top=32)


def test_the_case_is_clean():
    assert procsyn.check(procsyn.load("hda-shortcut")) == []


def test_every_structure_with_the_stabiliser_converges(stabilised):
    assert stabilised.structures == {"converged": 32, "infeasible": 0, "not_converged": 0}
    assert all(design.max_residual <= 1e-6 for design in stabilised.designs)
    assert not stabilised.warnings


def test_structures_have_their_known_profits(stabilised):
    found = {changes(design): design.objective for design in stabilised.designs}
    assert {key: found[key] for key in PROFITS} == pytest.approx(PROFITS, abs=0.1)
    assert set(stabilised.designs[0].selected) == BEST_UNITS


@pytest.mark.parametrize(
    ("stream", "flows", "temperature", "pressure"),
    [
        ("mixed feed", [17.5589, 13.1961, 0.0890, 3.4219, 0.0009], 334.38, 3.93),
        ("quenched effluent", [15.4776, 15.3882, 2.7790, 1.6616, 0.0231], 894.3, 3.24056),
        ("gas recycle", [15.3563, 13.0802, 0.0617, 0.0114, 0], 335.86, 3.93),
        ("toluene recycle", [0, 0, 0.0272, 1.2817, 0.0009], 383.31, 3.93),
        ("product", [0, 0, 2.0794, 0.0006, 0], 352.83, 0.1),
    ],
)
def test_streams_of_the_best_design(stabilised, stream, flows, temperature, pressure):
    row = stabilised.designs[0].stream_rows[stream]
    names = ["H2", "CH4", "benzene", "toluene", "diphenyl", "pressure"]
    assert [row[name] for name in names] == pytest.approx([*flows, pressure], abs=1e-3)
    assert row["temperature"] == pytest.approx(temperature, abs=0.02)


def test_equipment_of_the_best_design(stabilised):
    expected = {
        ("reactor.adiabatic", "volume"): 132.72,
        ("purge.membrane.module", "area"): 3477,
        ("purge.membrane.compressor", "power"): 28.708,
        ("light_ends.column.stabiliser", "trays"): 13.312,
        ("benzene_column", "trays"): 52.294,
        ("toluene_recovery.column.toluene_column", "trays"): 10.706,
    }
    variables = stabilised.designs[0].variables
    found = {(unit, name): variables[unit][name]["value"] for unit, name in expected}
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_degasser_needs_the_absorber():
    problem = procsyn.load("hda-shortcut").modified(require=["light_ends.flash", "recycle_gas.direct"])
    result = procsyn.solve(problem)
    assert (result.status, sum(result.structures.values())) == ("infeasible", 0)


def test_a_pickled_problem_solves_alike():
    problem = pickle.loads(pickle.dumps(procsyn.load("hda-shortcut"))).modified(require=sorted(BEST_UNITS))
    assert procsyn.solve(problem).objective == pytest.approx(BEST_PROFIT, abs=0.01)


@pytest.mark.slow
def test_auto_finds_the_best_of_all_structures():
    result = procsyn.solve(procsyn.load("hda-shortcut"), top=64)
    assert sum("light_ends.column" in design.selected for design in result.designs) == 32
    assert result.objective == pytest.approx(BEST_PROFIT, abs=0.01)
    assert set(result.designs[0].selected) == BEST_UNITS
    assert sum(result.structures.values()) == 48
    assert result.structures["converged"] >= 40
