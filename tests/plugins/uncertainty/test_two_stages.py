"""Two-stage designs against closed forms, and against the full model solved by SCIP."""

import json
from dataclasses import dataclass, replace

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsyn
from markets import DEMANDS, FEED_PRICE, PENALTY, PRICE, Works, best_for, demands, expected, market, profit
from procsyn import HeatIntegration, Problem, ProblemError, Range, Superstructure, Unit
from procsyn_plugins.uncertainty import Scenarios
from procsyn_plugins.units import EnergyDemand, EnergySupply, Feed, HeatStream, Product
from support import STRATEGIES, procsyn_command, scip_optimum

BOTH = ["enumerate", "benders"]


@pytest.mark.parametrize("strategy", [*STRATEGIES, "benders"])
def test_every_strategy_finds_the_newsvendors_capacity(strategy):
    value, works, capacity = best_for(DEMANDS)
    result = procsyn.solve(market(demands()), strategy)
    assert result.objective == pytest.approx(value, rel=1e-4)
    assert result.designs[0].selected == [f"works.{works}"]
    assert result.stochastic["sizes"][f"works.{works}.capacity"]["value"] == pytest.approx(capacity, rel=1e-4)
    assert result.bound is None or result.bound >= value - 1e-4


@pytest.mark.parametrize("strategy", BOTH)
@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.dictionaries(st.integers(10, 300), st.integers(1, 9), min_size=2, max_size=4))
def test_the_values_of_the_solution_and_of_information_match_their_definitions(strategy, weights):
    levels = {demand: weight / sum(weights.values()) for demand, weight in weights.items()}
    mean = sum(demand * chance for demand, chance in levels.items())
    here_and_now, (_, works, capacity) = best_for(levels)[0], best_for({mean: 1})
    foresight = sum(chance * best_for({demand: 1})[0] for demand, chance in levels.items())
    result = procsyn.solve(market(demands(levels)), strategy)
    near = {"abs": 2e-4 * abs(here_and_now) + 1e-3}
    assert result.status == "optimal"
    assert result.objective == pytest.approx(here_and_now, **near)
    assert result.stochastic["vss"] == pytest.approx(here_and_now - expected(works, capacity, levels), **near)
    assert result.stochastic["evpi"] == pytest.approx(foresight - here_and_now, **near)


@pytest.mark.parametrize("strategy", BOTH)
def test_each_scenario_has_its_own_operation_in_one_plant(strategy):
    _, works, capacity = best_for(DEMANDS)
    result = procsyn.solve(market(demands()), strategy)
    best = result.designs[0]
    for (demand, chance), row in zip(DEMANDS.items(), result.stochastic["scenarios"], strict=True):
        running = best.scenarios[row["name"]]
        assert (row["probability"], row["values"]) == (pytest.approx(chance), {"demand": demand})
        assert (
            row["objective"] == running.objective == pytest.approx(profit(works, capacity, demand), abs=0.1)
        )
        assert row["unmet"]["product"]["value"] == pytest.approx(max(demand - capacity, 0), abs=0.02)
        sizes = {name: entry["value"] for name, entry in running.variables[f"works.{works}"].items()}
        assert sizes == pytest.approx(
            {"capacity": capacity, "capacity in use": min(capacity, demand)}, abs=0.02
        )
    assert -sum(sum(kinds.values()) for kinds in best.costs.values()) == pytest.approx(best.objective)
    assert best.max_residual <= 1e-6


@pytest.mark.parametrize("strategy", BOTH)
def test_one_scenario_is_the_deterministic_problem(strategy):
    result = procsyn.solve(market(demands({70: 1.0})), strategy)
    plain = procsyn.solve(market().modified(parameters={"demand": 70}))
    assert [d.objective for d in result.designs] == pytest.approx(
        [d.objective for d in plain.designs], rel=1e-4
    )
    assert (result.stochastic["vss"], result.stochastic["evpi"]) == pytest.approx((0, 0), abs=1e-3)


@pytest.mark.parametrize("strategy", BOTH)
def test_a_smooth_cost_puts_the_capacity_between_two_demands(strategy):
    # The last unit of capacity earns 9 in the scenarios above it, which have 0.8, and costs 0.1 K.
    capacity = (PRICE - FEED_PRICE + PENALTY) * 0.8 / 0.1
    sold = sum(chance * min(demand, capacity) for demand, chance in DEMANDS.items())
    result = procsyn.solve(market(demands(), works={"only": Works(0.05, 2)}), strategy)
    assert result.objective == pytest.approx(9 * sold - 112 - 0.05 * capacity**2, rel=1e-4)
    assert result.stochastic["sizes"]["works.only.capacity"]["value"] == pytest.approx(capacity, rel=1e-2)


def test_benders_proves_a_convex_model():
    problem = with_unit(lambda _: Works(0.25, 2)).with_feature(demands(unmet={"product": 9}))
    result = procsyn.solve(problem, "benders")
    least = 0.05 * 72**2 + 9 * (0.5 * 28 + 0.3 * 108)
    assert result.objective == pytest.approx(least, rel=1e-4)
    assert least * (1 - 3e-4) < result.bound <= least


def test_benders_claims_no_bound_on_a_nonconvex_model():
    problem = market(demands(), works={"only": Works(30, 0.6)})
    result = procsyn.solve(problem, "benders")
    assert result.objective == pytest.approx(8 * 112 - 30 * 180**0.6, rel=1e-4)
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("strategy", BOTH)
def test_a_demand_that_must_be_met_sets_the_size_however_unlikely(strategy):
    levels = {50: 0.99, 200: 0.01}
    result = procsyn.solve(market(demands(levels, unmet={})), strategy)
    assert result.objective == pytest.approx(expected("large", 200, levels), rel=1e-4)
    assert result.stochastic["vss"] is None
    assert result.stochastic["mean_value"]["fails_in"] == ["demand 200"]


@pytest.mark.parametrize("strategy", BOTH)
def test_a_cost_is_minimized_with_the_same_signs(strategy):
    result = procsyn.solve(market(demands(unmet={"product": 11}), objective="annual cost"), strategy)
    figures = result.stochastic
    assert result.objective == pytest.approx(PRICE * 112 - best_for(DEMANDS)[0], rel=1e-4)
    assert figures["wait_and_see"] < result.objective < figures["mean_value"]["expected"]
    assert min(figures["vss"], figures["evpi"]) > 0


@dataclass(frozen=True)
class Vessel(Unit):
    """Its capital follows from a setting, and it declares no capacity."""

    def build(self, unit):
        setting = unit.variable("setting", Range(0, 10))
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))
        unit.equation("throughput", unit["inlet"].total <= 20 * setting)
        unit.capital_cost(40 * setting)
        unit.operating_cost(3 * setting)


@pytest.mark.parametrize("strategy", BOTH)
@pytest.mark.parametrize(("shared", "running"), [((), 3 * 112 / 20), (["only.setting"], 3 * 9)])
def test_capital_covers_every_scenario_and_a_shared_variable_cannot_adapt(strategy, shared, running):
    result = procsyn.solve(market(demands(shared=shared), works={"only": Vessel()}), strategy)
    assert result.objective == pytest.approx(8 * 112 - 40 * 9 - running, rel=2e-4)


@pytest.mark.parametrize("strategy", BOTH)
def test_power_can_be_unmet_too(strategy):
    plant = Superstructure(["A"])
    demand = EnergyDemand(power=plant.parameter("load", "1 MW"))
    supply = EnergySupply(power=Range(high="2 MW"), price="10 USD/GJ")
    plant.connect(plant.add("grid", supply), plant.add("site", demand))
    scenarios = Scenarios.levels({"load": ["1000 kW", "3 MW"]}, unmet={"site": "0.36 USD/kWh"})
    result = procsyn.solve(Problem(plant, features=[scenarios]), strategy)
    assert result.objective == pytest.approx(8000 * 3.6 * (10 * 1.5 + 100 * 0.5), rel=1e-5)


@pytest.mark.parametrize("strategy", BOTH)
def test_utility_targets_adapt_to_each_scenario(strategy):
    plant = Superstructure(["heat"])
    plant.add("hot", HeatStream("420 K", "330 K", heat=plant.parameter("released", "-900 kW")))
    plant.add("cold", HeatStream("310 K", "400 K", heat="900 kW"))
    problem = Problem(plant, heat_integration="targets")
    alone = [procsyn.solve(problem.modified(parameters={"released": n})).objective for n in (-450, -1800)]
    result = procsyn.solve(problem.with_feature(Scenarios.levels({"released": [-450, -1800]})), strategy)
    assert result.objective == pytest.approx(sum(alone) / 2, rel=1e-4)


def test_the_full_model_is_a_plain_gdp_that_scip_solves_alike():
    assert scip_optimum(procsyn.build_model(market(demands()))) == pytest.approx(
        best_for(DEMANDS)[0], rel=1e-5
    )
    assert procsyn.check(market(demands())) == []


def test_scenarios_can_be_set_to_their_mean_or_off():
    problem = market(demands())
    for setting, demand in (("mean", 112), ("off", 100)):
        result = procsyn.solve(problem.modified(parameters={"scenarios": setting}))
        assert (result.objective, result.stochastic) == (pytest.approx(best_for({demand: 1})[0]), None)
    with pytest.raises(ProblemError, match=r"'demand'.*scenarios supply.*scenarios=off"):
        problem.modified(parameters={"demand": 5})


@pytest.mark.parametrize("strategy", [*BOTH, "loa"])
def test_a_scenario_that_no_design_can_serve_is_named(strategy):
    problem = market(Scenarios([("usual", 0.9, {"demand": 100}), ("boom", 0.1, {"demand": 400})]))
    problem.graph.constrain("supply", lambda m: m.port("feed", "outlet").total <= 300)
    result = procsyn.solve(problem, strategy)
    assert (result.status, result.designs) == ("infeasible", [])
    assert result.conflicts[0].startswith("scenario 'boom' (demand = 400): no design can serve it")
    assert not any("usual" in line for line in result.conflicts)


@pytest.mark.parametrize("strategy", BOTH)
def test_a_structure_that_serves_only_some_scenarios_counts_for_foresight(strategy):
    problem = market(demands({40: 0.5, 300: 0.5}, unmet={}))
    problem.graph.constrain("limit", lambda m: m.variable("small", "capacity") <= 50)
    result = procsyn.solve(problem, strategy)
    assert result.structures == {"converged": 1, "infeasible": 1, "not_converged": 0}
    foresight = (profit("small", 40, 40) + profit("large", 300, 300)) / 2
    assert result.stochastic["wait_and_see"] == pytest.approx(foresight, rel=1e-5)


@dataclass(frozen=True)
class Stepped(Unit):
    """It reads a parameter as a number, and so builds its value into the model."""

    demand: object

    def build(self, unit):
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))
        unit.operating_cost((1 if pyo.value(unit.value(self.demand)) < 150 else 2) * unit["inlet"].total)


def with_unit(make):
    plant = Superstructure(["A"])
    demand = plant.parameter("demand", 100)
    ends = plant.add("feed", Feed({"A": 1})), plant.add("unit", make(demand))
    plant.connect(*ends, plant.add("product", Product(flow=demand)))
    return Problem(plant, measures=None, features=[demands(unmet={})])


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (
            market(Scenarios([("a", 1, {"demnd": 3})])),
            "Scenario 'a': Unknown parameter 'demnd'. Did you mean",
        ),
        (market(demands(unmet={"prodct": 1})), "unmet demand of 'prodct': Unknown unit"),
        (market(demands(unmet={"feed": 1})), "unmet demand of 'feed': It specifies no least flow"),
        (market(demands(shared=["small.size"])), "shared variable 'small.size': Unknown variable"),
        (with_unit(Stepped), "'demand 180' changes the form of the model"),
        (replace(market(demands()), heat_integration=HeatIntegration("network")), "Use 'targets'"),
    ],
)
def test_a_faulty_declaration_is_named(problem, message):
    with pytest.raises(ProblemError, match=message):
        procsyn.solve(problem)


def test_a_parameter_without_effect_is_warned_of():
    problem = market(Scenarios.levels({"spare": [1, 2]}))
    problem.graph.parameter("spare", 1)
    assert "depends on these uncertain parameters: 'spare'" in procsyn.solve(problem).warnings[0]


def test_the_command_line_shows_and_stores_the_figures(tmp_path):
    table = tmp_path / "demands.csv"
    table.write_text("scenario,probability,demand\n[red]low,0.4,8\nhigh,0.6,12\n", encoding="utf-8")
    done = procsyn_command("run", "two-reactors", "--set", f"scenarios={table}", "--out", tmp_path)
    assert (done.returncode, "[red]low" in done.stdout) == (0, True)
    assert "Value of perfect information" in done.stdout
    stored = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert stored["stochastic"]["evpi"] > 0
    assert list(stored["designs"][0]["scenarios"]) == ["[red]low", "high"]
    assert stored["designs"][0]["scenarios"]["high"]["streams"]


@dataclass(frozen=True)
class Apart(Unit):
    """It works only at flows far from 100, and no linear row says so."""

    def build(self, unit):
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))
        setting = unit.variable("setting", Range(-3, 3))
        unit.equation("odd", 900 * pyo.cosh(setting) == (unit["inlet"].total - 100) ** 2)


@pytest.mark.parametrize("strategy", BOTH)
def test_the_mean_values_need_not_be_feasible(strategy):
    result = procsyn.solve(market(demands({50: 0.5, 150: 0.5}, unmet={}), works={"only": Apart()}), strategy)
    assert result.objective == pytest.approx(800)
    assert (result.stochastic["vss"], result.stochastic["evpi"]) == (None, pytest.approx(0, abs=1e-6))


@pytest.mark.parametrize("strategy", BOTH)
def test_economies_of_scale_do_not_trap_a_structure_at_its_largest_size(strategy):
    levels, laws = {50: 0.2, 100: 0.7, 200: 0.1}, {"first": Works(10.5, 0.6), "second": Works(10.6, 0.6)}
    result = procsyn.solve(market(demands(levels), works=laws).modified(parameters={"price": 5}), strategy)

    def value(cost, size):
        return (
            4 * sum(chance * min(demand, size) for demand, chance in levels.items()) - 100 - cost * size**0.6
        )

    best = [max(value(cost, size) for size in levels) for cost in (10.5, 10.6)]
    assert [design.objective for design in result.designs] == pytest.approx(best, rel=1e-4)


def test_a_negative_demand_is_bad_input():
    with pytest.raises(ProblemError, match="Scenario 'demand -5': Unit 'product': flow: It is negative"):
        procsyn.solve(market(demands([-5, 20, 300])))


def test_a_table_set_on_any_problem_may_spell_its_parameters_loosely(tmp_path):
    (tmp_path / "t.csv").write_text("Demand;Price\n40;9,5\n100;10\n", encoding="utf-8")
    problem = market().modified(parameters={"scenarios": str(tmp_path / "t.csv")})
    assert problem.feature(Scenarios).table[0].values == {"demand": 40, "price": 9.5}
