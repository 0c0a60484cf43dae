"""What a result keeps for its report: progress, failures, screened streams and heat."""

from dataclasses import replace

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import procsyn
from markets import demands, market
from procsyn import HeatIntegration, Outcome, Range, Result, Run, Solution, Superstructure
from procsyn_plugins.engine.history import History
from procsyn_plugins.heat import Stream, table_problem
from procsyn_plugins.units import Bypass, ConversionReactor, Feed, Product
from support import Custom, plain, recycle_cost, recycle_plant


def choosing(product=None, **alternatives):
    plant = Superstructure(["A", "B"])
    choice = plant.choice("step")
    for name, unit in alternatives.items():
        choice.add(name, unit)
    plant.connect(
        plant.add("feed", Feed({"A": 1}, flow=10)), choice, plant.add("product", product or Product())
    )
    return plain(plant)


@pytest.mark.parametrize("strategy", ["enumerate", "loa", "lbb", "bigm"])
def test_the_history_ends_at_the_best_design(strategy):
    result = procsyn.solve(plain(recycle_plant(), "profit"), strategy)
    history = result.history
    known = [pytest.approx(-recycle_cost(*reactor)) for reactor in ((0.5, 1), (0.8, 4))]
    assert all(entry["objective"] in known for entry in history)
    assert [entry["best"] for entry in history] == [
        max(entry["objective"] for entry in history[:count]) for count in range(1, len(history) + 1)
    ]
    assert history[-1]["best"] == result.objective
    times = [entry["seconds"] for entry in history]
    assert times == sorted(times)


def test_a_long_history_is_thinned_and_keeps_its_improvements():
    history = History(Run(), 1)
    for number in range(1, 5001):
        history.add(Solution((), Outcome.CONVERGED, -number if number % 777 == 0 else 1.0))
    entries = history.entries()
    assert 250 < len(entries) <= 500
    assert {1, 5000, *range(777, 5000, 777)} <= {entry["solve"] for entry in entries}


@pytest.mark.parametrize("strategy", ["enumerate", "benders"])
def test_scenario_runs_have_the_history_of_their_expected_objective(strategy):
    result = procsyn.solve(market(demands()), strategy)
    assert result.history[-1]["best"] == pytest.approx(result.objective)


def test_an_infeasible_structure_names_the_specification_even_when_resumed(tmp_path):
    reactors = {
        name: ConversionReactor({"A": -1, "B": 1}, x) for name, x in (("weak", 0.5), ("strong", 0.95))
    }
    problem = choosing(Product(purity={"B": 0.9}), **reactors)
    result = procsyn.solve(problem, "enumerate", out=tmp_path)
    (failure,) = result.failures
    assert (failure["selected"], failure["outcome"]) == (["step.weak"], "infeasible")
    assert "product: B purity at least 0.9" in failure["reasons"]
    assert [entry["objective"] for entry in result.history if entry["outcome"] == "infeasible"] == [None]
    assert procsyn.solve(problem, "enumerate", out=tmp_path, resume=True).failures == result.failures


def test_a_nonlinear_conflict_is_examined_although_there_is_a_design():
    def extra(unit):
        x, y = unit.variable("x", Range(0, 9)), unit.variable("y", Range(0, 9))
        unit.specify("reach", x * y, Range(low=20))
        unit.specify("weight", x**2 + y**2, Range(high=10))

    (failure,) = procsyn.solve(choosing(tight=Custom(extra), pipe=Bypass()), "enumerate").failures
    assert {"step.tight: reach at least 20", "step.tight: weight at most 10"} <= set(failure["reasons"])


def test_failures_of_a_pyomo_model_are_capped():
    m = pyo.ConcreteModel()
    m.x, m.n = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 40), within=pyo.Integers)
    m.need = pyo.Constraint(expr=m.x >= m.n)
    m.either = Disjunction(expr=[[m.x <= 0.5], [m.x <= 0.7]])
    m.cost = pyo.Objective(expr=m.x)
    result = procsyn.solve(m, "enumerate")
    assert (result.structures["infeasible"], len(result.failures)) == (80, 50)
    assert all(len(f["selected"]) == 1 and f["choices"]["n"] > 0 for f in result.failures)
    assert all("need" in failure["reasons"] for failure in result.failures)


def test_screened_streams_keep_their_rules():
    problem = procsyn.load("methanol-generated")
    removals = procsyn.screen(procsyn.generate(problem)).graph.removals
    screened = procsyn.solve(problem, "loa", top=1, options={"max_iterations": 1}).screened
    assert [(one["from"], one["to"]) for one in screened] == [
        (str(r.source), str(r.target)) for r in removals
    ]
    reasons = [reason for one in screened for reason in one["reasons"] if reason["rule"]]
    assert reasons
    assert {f"{r['rule']}: {r['reason']}" for r in reasons} <= {t for r in removals for t in r.reasons}


STREAMS = [Stream("oil no. 2", 400, 320, -800e3), Stream("feed", 310, 410, 1000e3)]


@pytest.mark.parametrize("method", ["targets", "sequential", "network"])
def test_a_design_has_its_composite_curves(method, tmp_path):
    result = procsyn.solve(table_problem(STREAMS, HeatIntegration(method, approach="10 degC")), top=1)
    result.save(tmp_path / "result.json")
    heat = Result.load(tmp_path / "result.json").designs[0].heat
    assert (heat["dtmin"], heat["hot_utility"], heat["cold_utility"]) == pytest.approx((10, 200, 0))
    assert heat["hot_composite"] == {"heat": [0, 800], "temperature": [320, 400]}
    assert heat["cold_composite"] == {"heat": [0, 1000], "temperature": [310, 410]}
    assert bool(heat["exchangers"]) == (method == "network")
    if method == "network":
        lines = {s["name"]: (s["supply"], s["target"], s["duty"]) for s in heat["network_streams"]}
        assert lines == {"oil no. 2": pytest.approx((400, 320, 800)), "feed": pytest.approx((310, 410, 1000))}
        assert sum(one["duty"] for one in heat["exchangers"] if one["cold"] == "feed") == pytest.approx(1000)


def test_the_curves_follow_the_approach_parameter():
    problem = table_problem(STREAMS, "targets")
    setting = HeatIntegration(approach=problem.graph.parameter("gap", "36 degF"))
    heat = procsyn.solve(replace(problem, heat_integration=setting)).designs[0].heat
    assert (heat["dtmin"], heat["hot_utility"], len(heat["streams"])) == pytest.approx((20, 300, 2))
