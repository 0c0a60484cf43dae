"""The two cases of Chen et al. (2022). Their scenario data are assumed, so only relations can be checked."""

import json
import math
from functools import cache

import pytest

import procsyn
from procsyn_plugins.uncertainty import Scenarios
from support import procsyn_command

PUBLISHED = {"methanol-stochastic": 1793.4292, "hda-stochastic": 5965.85}
"""The optima of the plain cases, from GDPlib."""


@cache
def solved(case, strategy="auto", top=1, **settings):
    return procsyn.solve(procsyn.load(case).modified(parameters=settings), strategy, top)


def assert_in_order(result, mean_value=None):
    figures = result.stochastic
    assert figures["wait_and_see"] > result.objective > figures["mean_value"]["expected"]
    assert figures["vss"] == pytest.approx(result.objective - figures["mean_value"]["expected"])
    assert figures["evpi"] == pytest.approx(figures["wait_and_see"] - result.objective)
    assert mean_value is None or figures["mean_value"]["objective"] == pytest.approx(mean_value, rel=1e-5)
    assert (result.status, result.bound, result.warnings) == ("feasible", None, [])
    assert len(result.designs[0].scenarios) == 9
    assert result.designs[0].max_residual <= 1e-6


def assert_spares_pay(result):
    figures, stages = result.reliability, result.reliability["stages"].values()
    assert figures["availability"] == pytest.approx(math.prod(stage["availability"] for stage in stages))
    assert figures["availability"] > figures["without_spares"]["availability"]
    assert figures["vrs"] > 0


@pytest.mark.parametrize(
    "case", ["methanol-stochastic", pytest.param("hda-stochastic", marks=pytest.mark.slow)]
)
def test_the_mean_values_give_the_published_optimum(case):
    assert solved(case, scenarios="mean").objective == pytest.approx(PUBLISHED[case], rel=1e-5)


@pytest.mark.parametrize("strategy", ["enumerate", "benders"])
def test_one_scenario_gives_the_published_optimum(strategy):
    problem = procsyn.load("methanol").with_feature(Scenarios.levels({"max_production": [1.0]}))
    assert procsyn.solve(problem, strategy, 1).objective == pytest.approx(1793.4292, rel=1e-5)


@pytest.mark.slow
def test_methanol_by_benders_agrees_with_the_full_model():
    decomposed, whole = (solved("methanol-stochastic", strategy, 3) for strategy in ("benders", "loa"))
    for result in decomposed, whole:
        assert_in_order(result, 1793.4292)
    for one, other in zip(decomposed.designs, whole.designs, strict=True):
        assert (one.selected, one.objective) == (other.selected, pytest.approx(other.objective, rel=5e-4))
    # Foresight at a demand of 1 kmol/s and the source's price is the plain case.
    assert decomposed.stochastic["scenarios"][4]["wait_and_see"] == pytest.approx(1793.4292, rel=1e-5)


@pytest.mark.slow
def test_methanol_with_reliability_from_the_command_line():
    done = procsyn_command("run", "methanol-stochastic", "--set", "reliability=true", "--top", 1, "--json")
    stored = json.loads(done.stdout)
    assert min(stored["stochastic"]["vss"], stored["stochastic"]["evpi"], stored["reliability"]["vrs"]) > 0
    assert 0.9 < stored["reliability"]["availability"] < 1


@pytest.mark.slow
def test_hda_by_benders_agrees_with_the_full_model():
    decomposed, problem = solved("hda-stochastic"), procsyn.load("hda-stochastic")
    assert_in_order(decomposed, 5965.85)
    whole = procsyn.solve(problem.modified(require=decomposed.designs[0].selected), "enumerate")
    assert decomposed.objective == pytest.approx(whole.objective, rel=5e-4)


@pytest.mark.slow
def test_hda_with_reliability():
    result = solved("hda-stochastic", reliability="on")
    assert_in_order(result)
    assert_spares_pay(result)


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["enumerate", "benders"])
def test_a_time_limit_keeps_a_design_for_all_scenarios(strategy):
    result = procsyn.solve(procsyn.load("hda-stochastic"), strategy, time_limit=25)
    assert result.stop == "time_limit"
    assert result.objective >= result.stochastic["mean_value"]["expected"] - 1e-3
