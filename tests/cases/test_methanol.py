"""Expected values: GDPlib's methanol model (1793.4292), and local optima of its other structures."""

import pickle

import pytest

import procsyn

BEST_UNITS = [
    "feed.expensive",
    "feed_compression.two_stage",
    "reactor.cheap",
    "recycle_compression.one_stage",
]

# With one stage of recycle compression. Two stages earn 50 less.
PROFITS = {
    ("cheap", "one_stage", "cheap"): -645.51,
    ("cheap", "one_stage", "expensive"): -1288.46,
    ("cheap", "two_stage", "cheap"): -192.05,
    ("cheap", "two_stage", "expensive"): -808.93,
    ("expensive", "one_stage", "cheap"): 1574.57,
    ("expensive", "one_stage", "expensive"): 953.07,
    ("expensive", "two_stage", "cheap"): 1793.43,
    ("expensive", "two_stage", "expensive"): 1157.45,
}


@pytest.fixture(scope="module")
def everything():
    return procsyn.solve(procsyn.load("methanol"), "enumerate", top=16)


def test_every_structure_has_its_known_profit(everything):
    found = {tuple(unit.split(".")[1] for unit in d.selected): d.objective for d in everything.designs}
    expected = {(*key, "one_stage"): profit for key, profit in PROFITS.items()}
    expected |= {(*key, "two_stage"): profit - 50 for key, profit in PROFITS.items()}
    assert found == pytest.approx(expected, abs=0.006)
    assert all(design.max_residual <= 1e-6 for design in everything.designs)


def test_local_optima_are_not_called_optimal(everything):
    assert (everything.status, everything.bound, everything.sense) == ("feasible", None, "max")


def test_streams_and_costs_of_the_best_design(everything):
    design = everything.designs[0]
    columns = ["total", "H2", "CO", "CH3OH", "CH4", "temperature", "pressure"]
    expected = [13.3643, 4.5722, 0.0096, 4.4868, 4.2957, 400, 9.9774]
    assert list(design.streams.loc["recycle", columns]) == pytest.approx(expected, abs=2e-4)
    assert design.costs["feed.expensive"]["raw materials"] == pytest.approx(3442.4, abs=0.05)
    assert design.costs["condenser"]["cooling"] == pytest.approx(1025.9, abs=0.05)
    assert -sum(sum(kinds.values()) for kinds in design.costs.values()) == pytest.approx(design.objective)


@pytest.mark.parametrize(("strategy", "top"), [("auto", 5), ("loa", 1), ("loa", 5)])
def test_strategies_find_the_best(strategy, top):
    result = procsyn.solve(procsyn.load("methanol"), strategy, top)
    assert result.objective == pytest.approx(1793.4292, abs=1e-3)
    assert result.designs[0].selected == BEST_UNITS
    assert (result.status, result.stop, result.bound, len(result.designs)) == (
        "feasible",
        "finished",
        None,
        top,
    )


def test_a_pickled_problem_solves_alike():
    problem = pickle.loads(pickle.dumps(procsyn.load("methanol"))).modified(require=BEST_UNITS)
    assert procsyn.solve(problem).objective == pytest.approx(1793.4292, abs=1e-3)


def test_the_exported_model_solves_alike():
    model = procsyn.build_model(procsyn.load("methanol"))
    assert procsyn.solve(model, "loa").objective == pytest.approx(1793.4292, abs=1e-3)


def test_an_impossible_purity_is_named():
    problem = procsyn.load("methanol").modified(require=BEST_UNITS, parameters={"purity": 0.99999})
    result = procsyn.solve(problem)
    assert not result.designs
    assert any("product: CH3OH purity at least 0.99999" in line for line in result.conflicts)
    assert "flash" in result.conflicts[-1]
    assert sum("temperature from 300 K to 900 K" in line for line in result.conflicts) <= 3


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_surrogate_reactors_find_the_best_structure_within_the_papers_error(seed):
    """Pedrozo et al., section 3.3.3: at worst 0.11 %."""
    result = procsyn.solve(procsyn.load("methanol"), "surrogate", options={"seed": seed})
    best = result.designs[0]
    assert (result.status, result.stop) == ("feasible", "finished")
    assert result.surrogates["units"].keys() == {"reactor.cheap", "reactor.expensive"}
    assert best.objective == pytest.approx(1793.43, abs=0.01)
    assert best.surrogate["objective"] == pytest.approx(1793.43, rel=0.0011)
