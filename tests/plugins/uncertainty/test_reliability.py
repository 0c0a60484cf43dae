"""Spares and availability against an enumeration of every arrangement and every state of the units."""

import math
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsyn
from markets import DEMANDS, PENALTY, WORKS, Works, demands, market
from procsyn import Problem, ProblemError, Range, Superstructure
from procsyn_plugins.uncertainty import Reliability, Spare, Stage
from procsyn_plugins.units import Feed, Product
from support import STRATEGIES, scip_optimum

FLOW, MARGIN = 10, 80
CAPITAL = {"pump": 5.0, "compressor": 60.0, "filter": 12.0}
STAGES = {
    "pump": Stage(Spare(0.9, repair_cost=1)),
    "compressor": Stage(Spare(0.97), most=2),
    "filter": Stage([Spare(0.95, fixed_cost=2), Spare(0.8, cost_ratio=0.3), Spare(0.99, cost_ratio=3)]),
}


def chain(stages=STAGES, objective="profit", **options):
    plant = Superstructure(["A"])
    units = [plant.add(name, Works(capital / FLOW)) for name, capital in CAPITAL.items()]
    product = plant.add("product", Product(flow=FLOW, price=MARGIN + 2))
    plant.connect(plant.add("feed", Feed({"A": 1}, price=2)), *units, product)
    return Problem(
        plant, objective, measures=None, capital_charge=1, features=[Reliability(stages, **options)]
    )


def by_states(installed):
    """The chance of the states of all units in which each stage has one that works."""
    units = [(stage, unit.availability) for stage, listed in installed.items() for unit in listed]
    return sum(
        math.prod(p if is_up else 1 - p for (_, p), is_up in zip(units, state, strict=True))
        for state in product((True, False), repeat=len(units))
        if {stage for (stage, _), is_up in zip(units, state, strict=True) if is_up} == set(installed)
    )


def plants(stages):
    """The availability and the fixed costs of every way to equip the chain."""
    pools = {n: [s.units] * s.most if isinstance(s.units, Spare) else s.units for n, s in stages.items()}
    ways = [{c for k in range(len(pool)) for c in combinations(pool, k + 1)} for pool in pools.values()]
    for chosen in product(*ways):
        installed = dict(zip(stages, chosen, strict=True))
        each = ((name, unit) for name, listed in installed.items() for unit in listed)
        cost = sum(u.cost_ratio * CAPITAL[name] + u.fixed_cost + u.repair_cost for name, u in each)
        yield by_states(installed), cost


def best_profit(stages, least=0):
    return max((MARGIN * FLOW * up - cost, up) for up, cost in plants(stages) if up >= least)


@pytest.mark.parametrize("strategy", [*STRATEGIES, "benders"])
def test_every_strategy_chooses_the_best_spares(strategy):
    value, availability = best_profit(STAGES)
    result = procsyn.solve(chain(), strategy)
    assert result.objective == pytest.approx(value, rel=1e-6)
    assert result.reliability["availability"] == pytest.approx(availability, rel=1e-12)
    assert result.bound is None or result.bound >= value - 1e-4


spares = st.builds(
    Spare,
    st.floats(0.6, 0.999),
    cost_ratio=st.sampled_from([0.5, 1.0, 2.0]),
    repair_cost=st.sampled_from([0.0, 3.0]),
)
stages = st.builds(Stage, spares | st.lists(spares, min_size=1, max_size=3), st.integers(1, 3))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.fixed_dictionaries(dict.fromkeys(CAPITAL, stages)))
def test_availability_matches_the_enumeration_of_unit_states(declared):
    result = procsyn.solve(chain(declared), "loa")
    chosen = result.reliability["stages"]
    installed = {name: [declared[name].candidates[n - 1] for n in chosen[name]["units"]] for name in declared}
    assert result.reliability["availability"] == pytest.approx(by_states(installed), rel=1e-12)
    assert result.objective == pytest.approx(best_profit(declared)[0], rel=1e-4)


def test_the_result_has_the_spares_and_their_value():
    result = procsyn.solve(chain())
    single = MARGIN * FLOW * 0.9 * 0.97 * 0.95 - sum(CAPITAL.values()) - 1 - 2
    figures, best = result.reliability, result.designs[0]
    assert result.status == "optimal"
    assert figures["without_spares"]["objective"] == pytest.approx(single)
    assert figures["vrs"] == pytest.approx(best_profit(STAGES)[0] - single)
    assert {name: stage["units"] for name, stage in figures["stages"].items()} == {
        "pump": [1, 2, 3],
        "compressor": [1],
        "filter": [1, 2],
    }
    assert best.choices == {"pump.spares": 2, "filter.unit 1": 1, "filter.unit 2": 1}
    assert -sum(sum(kinds.values()) for kinds in best.costs.values()) == pytest.approx(best.objective)
    assert scip_optimum(procsyn.build_model(chain())) == pytest.approx(result.objective, rel=1e-6)


def test_a_least_availability_is_kept_or_named():
    result = procsyn.solve(chain(least=0.99))
    assert (result.objective, result.reliability["availability"]) == pytest.approx(best_profit(STAGES, 0.99))
    assert result.reliability["vrs"] is None
    impossible = procsyn.solve(chain(least=0.9999))
    assert impossible.status == "infeasible"
    assert any("availability at least 0.9999" in line for line in impossible.conflicts)


def test_downtime_has_a_cost_where_sales_are_left_out():
    cheapest = min(cost + 2 * FLOW * up + 500 * (1 - up) for up, cost in plants(STAGES))
    assert procsyn.solve(chain(objective="annual cost", downtime_cost=500)).objective == pytest.approx(
        cheapest
    )
    with pytest.raises(ProblemError, match=r"would look cheap\. Give a downtime_cost"):
        procsyn.solve(chain(objective="annual cost"))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_budget_rules_out_spares_and_not_the_plant(strategy):
    problem = chain()
    problem.graph.constrain("budget", lambda m: m.cost() <= 103)
    allowed = [(up, cost) for up, cost in plants(STAGES) if cost + 2 * FLOW * up <= 103]
    result = procsyn.solve(problem, strategy)
    assert result.objective == pytest.approx(max(MARGIN * FLOW * up - cost for up, cost in allowed))


def test_spares_and_size_are_chosen_together():
    # With n units the profit is 10 A K - n K^2 / 4, at its best 100 A^2 / n.
    plant = Superstructure(["A"])
    ends = plant.add("feed", Feed({"A": 1}, flow=Range(0, 100))), plant.add("works", Works(0.25, 2))
    plant.connect(*ends, plant.add("product", Product(price=10)))
    stage = Stage(Spare(0.3), most=6)
    problem = Problem(
        plant, "profit", measures=None, capital_charge=1, features=[Reliability({"works": stage})]
    )
    best = max(100 * (1 - 0.7**n) ** 2 / n for n in range(1, 7))
    assert procsyn.solve(problem, "loa").objective == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("strategy", ["enumerate", "loa", "benders"])
def test_scenarios_and_spares_together(strategy):
    uptimes = {"small": 0.8, "large": 0.6}

    def value(works, count, capacity):
        up, (unit_cost, fixed_cost) = 1 - (1 - uptimes[works]) ** count, WORKS[works]
        sold = up * sum(chance * min(demand, capacity) for demand, chance in DEMANDS.items())
        return 58 * sold - PENALTY * (112 - sold) - count * (unit_cost * capacity + fixed_cost)

    reliability = Reliability({name: Stage(Spare(uptime)) for name, uptime in uptimes.items()})
    result = procsyn.solve(market(demands(), reliability).modified(parameters={"price": 60}), strategy)
    best, single = (
        max(value(*way) for way in product(WORKS, counts, DEMANDS)) for counts in ((1, 2, 3), (1,))
    )
    assert result.objective == pytest.approx(best, rel=1e-4)
    assert result.reliability["vrs"] == pytest.approx(best - single, abs=1e-4 * best)
    assert min(result.stochastic["vss"], result.stochastic["evpi"]) > 0


def test_a_section_fails_and_is_doubled_as_a_whole():
    problem = market(Reliability({"works": Stage(Spare(0.5), most=2)})).modified(parameters={"price": 42})
    assert procsyn.solve(problem).objective == pytest.approx(0.75 * 4000 - 2 * (300 + 170))


def test_availability_from_rates():
    assert Spare(failure_rate="2 1/yr", repair_rate="0.05 1/h").uptime == pytest.approx(4380 / (4380 + 20))
    assert Spare(failure_rate=1, repair_rate=9).uptime == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Spare(97), "fraction above 0"),
        (lambda: Spare(0.9, failure_rate=1, repair_rate=2), "either an availability"),
        (lambda: Spare(failure_rate="2 1/yr", repair_rate=3), "both rates a unit"),
        (lambda: Spare(failure_rate="2 kg", repair_rate="3 1/h"), "failure_rate"),
        (lambda: Stage(0.9), "takes a Spare"),
        (lambda: Stage(Spare(0.9), most=0), "from 1 to 10"),
        (lambda: Reliability({"pump": Spare(0.9)}), "stages by name"),
        (lambda: procsyn.solve(chain({"pmp": STAGES["pump"]})), "Stage 'pmp': Unknown unit 'pmp'. Did you"),
        (
            lambda: procsyn.solve(market(Reliability(dict.fromkeys(["works", "small"], STAGES["pump"])))),
            "overlaps the stage 'works'",
        ),
        (lambda: market().modified(parameters={"reliability": "on"}), "declares no reliability"),
    ],
)
def test_a_faulty_declaration_is_named(make, message):
    with pytest.raises(ProblemError, match=message):
        make()


@pytest.mark.parametrize("strategy", ["enumerate", "benders"])
def test_a_design_without_spares_has_no_value_over_itself(strategy):
    features = demands({50: 0.2, 100: 0.7, 200: 0.1}), Reliability({"only": Stage(Spare(0.95))})
    result = procsyn.solve(market(*features, works={"only": Works(20, 0.6)}), strategy)
    assert (result.designs[0].choices, result.reliability["vrs"]) == ({}, pytest.approx(0, abs=0.05))
