"""The specifications that bind, against closed forms and finite differences."""

from dataclasses import replace

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import procsyn
from markets import demands, market
from procsyn import Material, Problem, Range, Superstructure
from procsyn_plugins.units import Feed, Product
from support import STRATEGIES, Custom, best, line, plain, recycle_plant


def costs(design):
    return {(one["owner"], one["text"]): one["marginal_cost"] for one in design.binding}


def blend(flow=10, purity=0.8, crude=None, material=("A", "B"), prices=(5, 1)):
    """Pure A at 5 and a crude of half A at 1. The product costs flow (8 purity - 3)."""
    plant = Superstructure(material)
    product = plant.add("product", Product(flow=flow, purity={"A": purity}))
    plant.connect(plant.add("pure", Feed({"A": 1}, price=prices[0])), product)
    plant.connect(plant.add("crude", Feed({"A": 0.5, "B": 0.5}, flow=crude, price=prices[1])), product)
    return plant


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_prices_a_demand_and_a_recycle_limit(strategy):
    # The cost is 2 (10 / x) (1 - r (1 - x)) + 0.1 (10 / x) + fixed, at a conversion x and a recycle r.
    for design in procsyn.solve(plain(recycle_plant()), strategy).designs:
        x = 0.5 if design.selected == ["reactor.small"] else 0.8
        assert costs(design) == pytest.approx(
            {
                ("product", "flow = 10"): (2 * (1 - 0.9 * (1 - x)) + 0.1) / x,
                ("recycle", "fraction at most 0.9"): -20 * (1 - x) / x,
            },
            rel=1e-4,
        )


@pytest.mark.parametrize(("objective", "sign"), [("annual cost", 1), ("profit", -1)])
def test_a_purity_is_priced_for_each_unit_of_itself_in_the_objectives_own_sign(objective, sign):
    design = best(plain(blend(Range(low=10), crude=Range(high=50)), objective))
    expected = {("product", "flow at least 10"): sign * 3.4, ("product", "A purity at least 0.8"): sign * 80}
    assert costs(design) == pytest.approx(expected)
    assert [one["side"] for one in design.binding] == ["lower", "lower"]


def test_costs_are_in_the_measures_that_were_written():
    plant = blend("36 kmol/h", "80 %", prices=("5 USD/kmol", "1 USD/kmol"))
    problem = Problem(plant)
    hours, found = problem.seconds_per_year / 3600, {one["text"]: one for one in best(problem).binding}
    assert {text: one["measure"] for text, one in found.items()} == {
        "flow = 36 kmol/h": "USD/yr per kmol/h",
        "A purity at least 80 %": "USD/yr per %",
    }
    assert found["flow = 36 kmol/h"]["marginal_cost"] == pytest.approx(3.4 * hours)
    assert found["A purity at least 80 %"]["marginal_cost"] == pytest.approx(0.08 * 36 * hours)


def test_the_limit_of_a_variable_takes_over_from_a_purity():
    design = best(plain(blend(crude=Range(1, 3))))
    assert costs(design) == pytest.approx({("product", "flow = 10"): 5, ("crude", "flow at most 3"): -4})
    assert {one["side"] for one in design.binding} == {"equal", "upper"}


def test_the_materials_limit_on_a_pure_stream_is_counted_once():
    plant = line(material=Material(["A"], max_flow=7), feed=Feed({"A": 1}, price=1), product=Product(price=3))
    ((_, text), cost), *others = costs(best(plain(plant, "profit"))).items()
    assert (text, cost, others) == ("flow at most 7", pytest.approx(2), [])


@pytest.mark.parametrize(
    "sides",
    [
        lambda x, y: (x, y),
        lambda x, y: (x * x / x, y),
        lambda x, y: ((x * x) * (1 / x), 1.0 * y),
        lambda x, y: (x + (y**2 - y**2), y + 0.5 * y - 0.5 * y),
    ],
)
def test_a_fixed_ratio_has_the_right_sign_however_pyomo_writes_it(sides):
    def extra(unit):
        x, y = unit.variable("x", Range(1, 100)), unit.variable("y", 4)
        quantity, per = sides(x, y)
        unit.specify("ratio", quantity, 2, per=per)
        unit.fixed_cost(x**2)

    assert costs(best(plain(line(Custom(extra))))) == pytest.approx(
        {("u0", "ratio = 2"): 2 * 8 * 4, ("u0", "y = 4"): 2 * 8 * 2}, rel=1e-5
    )


def test_a_fixed_split_sums_over_its_components():
    plant = Superstructure(["A", "B"])
    feed = plant.add("feed", Feed({"A": 0.3, "B": 0.7}, flow=10))
    plant.connect(feed, plant.add("sold", Product(price=3)), name="share", fraction=0.25)
    plant.connect(feed, plant.add("rest", Product(price=1)))
    assert costs(best(plain(plant, "profit")))["share", "fraction = 0.25"] == pytest.approx(20)


def test_a_limit_that_gains_nothing_by_itself_is_left_out():
    def extra(unit):
        x = unit.variable("x", Range(0, 5))
        unit.equation("physics", x <= 5)
        unit.fixed_cost(10 - x)

    assert best(plain(line(Custom(extra)))).binding == []


def test_a_constraint_of_the_plant_is_listed_by_its_name():
    plant = blend(purity=0.5)
    plant.constrain("contract", lambda m: m.port("pure", "outlet").total >= 2)
    assert costs(best(plain(plant)))["", "contract"] == pytest.approx(4)


@pytest.mark.parametrize(("sense", "sign"), [(pyo.minimize, 1), (pyo.maximize, -1)])
@pytest.mark.parametrize("strategy", ["enumerate", "bigm"])
def test_a_pyomo_model_has_its_constraints_and_bounds_priced(sense, sign, strategy):
    m = pyo.ConcreteModel()
    m.x, m.y, m.z, m.w, m.copy = (pyo.Var(bounds=(0, 10)) for _ in range(5))
    m.y.setub(2)
    m.band = pyo.Constraint(expr=(3, m.z, 8))
    m.demand = pyo.Constraint(expr=2 * m.w == 6)
    m.balance = pyo.Constraint(expr=m.copy == m.w)
    m.either = Disjunction(expr=[[m.x + m.y >= 5], [m.x >= 9]])
    m.cost = pyo.Objective(expr=sign * (m.x**2 + m.y + m.z**2 + 7 * m.copy), sense=sense)
    expected = {"either_disjuncts[0].constraint[1]": 6, "y at most 2": -5, "band": 6, "demand": 3.5}
    found = costs(best(m, strategy=strategy))
    assert found == pytest.approx({("", name): sign * cost for name, cost in expected.items()}, rel=1e-5)


@pytest.mark.slow
def test_methanol_agrees_with_finite_differences():
    problem = procsyn.load("methanol")
    design = best(problem, strategy="loa", top=1)
    held = problem.modified(require=design.selected)
    for name, level, measure in (("purity", 0.9, ""), ("max_production", 1.0, " kmol/s")):
        low, high = (
            best(held.modified(parameters={name: f"{level + step}{measure}"}), top=1, start=design).objective
            for step in (-1e-3, 1e-3)
        )
        (cost,) = (one["marginal_cost"] for one in design.binding if f"parameter {name}" in one["text"])
        assert cost == pytest.approx((high - low) / 2e-3, rel=2e-3)


def test_with_scenarios_a_cost_is_that_of_the_expected_objective():
    def solved(most):
        problem = market(demands())
        graph = problem.graph.copy()
        graph.constrain("permit", lambda m: m.port("feed", "outlet").total <= most)
        return best(replace(problem, graph=graph), strategy="enumerate", top=1)

    slope = (solved(61).objective - solved(59).objective) / 2
    assert slope > 0
    assert costs(solved(60))["", "permit"] == pytest.approx(slope, rel=5e-3)
