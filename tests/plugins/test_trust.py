"""No strategy claims more than is true. Each expected value is a closed form, or brute force by SCIP."""

import math

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.gdp import Disjunct, Disjunction

import procsyn
import random_models
from procsyn import ProblemError, Range, Superstructure
from procsyn_plugins.units import ConversionReactor, Feed, PowerLaw, Product
from support import GLOBAL, STRATEGIES, Custom, plain

every_strategy = pytest.mark.parametrize("strategy", STRATEGIES)


def assert_honest(result, optimum, sign=1):
    """`optimum` is the least of `sign` times the objective, or None if nothing is feasible."""
    assert result.stop != "error", result.warnings
    if optimum is None:
        assert not result.designs
        return
    slack = 2e-5 * max(1, abs(optimum))
    assert result.status != "infeasible"
    assert result.bound is None or sign * result.bound <= optimum + slack
    assert all(sign * design.objective >= optimum - slack for design in result.designs)
    if result.status == "optimal":
        assert sign * result.objective <= optimum + 1e-4 * abs(optimum) + slack


def assert_solves(model, strategy, optimum, sign=1):
    """Every strategy finds the optimum, and the global ones prove it."""
    result = procsyn.solve(model, strategy, time_limit=60)
    assert_honest(result, optimum, sign)
    assert sign * result.objective == pytest.approx(optimum, rel=1e-4, abs=1e-4)
    assert result.status == "optimal" or strategy not in GLOBAL
    return result


def compare_with_brute_force(seed):
    recipe = random_models.draw(seed)
    optimum = random_models.brute_force(recipe)
    for strategy in STRATEGIES:
        result = procsyn.solve(
            random_models.as_pyomo(recipe),
            strategy,
            top=1 + seed % 2,
            time_limit=None if strategy == "auto" else 5,
        )
        assert_honest(result, optimum, recipe.sign)
        if strategy == "auto" and optimum is not None:
            assert recipe.sign * result.objective == pytest.approx(optimum, rel=2e-4, abs=2e-4)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_random_models_agree_with_brute_force(seed):
    compare_with_brute_force(seed)


@pytest.mark.parametrize("strategy", ["hull", "cutting-planes"])
def test_a_large_variable_that_is_zero_in_the_first_design_keeps_its_size(strategy):
    recipe = random_models.draw(9)
    assert_solves(random_models.as_pyomo(recipe), strategy, random_models.brute_force(recipe), recipe.sign)


@pytest.mark.parametrize(("seed", "strategy"), [(27, "bigm"), (77, "bigm"), (88, "hull"), (1044, "hull")])
def test_models_on_which_an_unguarded_scip_gives_a_false_bound(seed, strategy):
    recipe = random_models.draw(seed)
    assert_solves(random_models.as_pyomo(recipe), strategy, random_models.brute_force(recipe), recipe.sign)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_more_random_models_agree_with_brute_force(seed):
    compare_with_brute_force(seed)


def two_valleys(sign=1):
    """(x^2 - 1)^2 + 0.3 x starts at its worse minimum, near 1. The better one, near -1, is -0.305428."""
    model = pyo.ConcreteModel()
    model.x, model.charge = pyo.Var(bounds=(-2, 2), initialize=1), pyo.Var(bounds=(0, 5))
    model.either = Disjunction(expr=[[model.charge >= 1], [model.x >= 0.5, model.charge >= 0.8]])
    model.cost = pyo.Objective(expr=sign * ((model.x**2 - 1) ** 2 + 0.3 * model.x + model.charge), sense=sign)
    return model


@every_strategy
def test_a_start_in_the_worse_of_two_valleys(strategy):
    if strategy in GLOBAL:
        assert_solves(two_valleys(), strategy, 1 - 0.305428)
    else:
        result = procsyn.solve(two_valleys(), strategy)
        assert (result.status, result.bound) == ("feasible", None)


@every_strategy
def test_maximizing_f_is_minimizing_minus_f(strategy):
    low, high = (procsyn.solve(two_valleys(sign), strategy) for sign in (1, -1))
    assert (low.sense, high.sense, high.status) == ("min", "max", low.status)
    assert high.objective == pytest.approx(-low.objective)
    assert high.bound == (None if low.bound is None else pytest.approx(-low.bound))


class Raising:
    def solve(self, *_, **__):
        raise RuntimeError("the licence has expired")


@every_strategy
@pytest.mark.parametrize("roles", [["nlp"], ["global"], ["milp"], ["nlp", "global"]], ids="+".join)
def test_a_subsolver_that_raises_proves_nothing_false(strategy, roles):
    result = procsyn.solve(two_valleys(), strategy, solvers=dict.fromkeys(roles, Raising()))
    assert result.status != "infeasible"
    assert result.structures["infeasible"] == 0
    assert result.bound is None or result.bound <= 1 - 0.305428 + 1e-5
    assert result.status != "optimal" or result.objective == pytest.approx(1 - 0.305428, abs=1e-4)
    if len(roles) == 2:
        assert (result.status, result.structures["converged"]) == ("unknown", 0)
        assert result.structures["not_converged"] > 0
        assert any("the licence has expired" in warning for warning in result.warnings)


@every_strategy
def test_one_choice_left_after_fixing(strategy):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 9))
    model.which = Disjunction(expr=[[model.x >= 1], [model.x >= 2], [model.x**2 >= 9]])
    model.which.disjuncts[0].indicator_var.fix(False)
    model.which.disjuncts[1].deactivate()
    model.cost = pyo.Objective(expr=model.x)
    assert len(assert_solves(model, strategy, 3).designs) == 1


@every_strategy
def test_an_inner_choice_under_an_absent_parent(strategy):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 10))
    model.outer, model.other = Disjunct(), Disjunct()
    model.outer.inner = Disjunction(expr=[[model.x**2 >= 49], [model.x >= 8]])
    model.other.limit = pyo.Constraint(expr=pyo.inequality(1, model.x, 2))
    model.either = Disjunction(expr=[model.outer, model.other])
    model.cost = pyo.Objective(expr=model.x)
    assert assert_solves(model, strategy, 1).designs[0].units == ["other"]


@every_strategy
@pytest.mark.parametrize(("charge", "optimum"), [(9, 0), (-9, -8)])
def test_division_by_and_logarithm_of_an_absent_flow(strategy, charge, optimum):
    """When built, the cost is charge + 1 / F + log F, least at F = 1. Nothing keeps F from zero."""
    model = pyo.ConcreteModel()
    model.flow, model.cost = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(-20, 20))
    built = [model.cost >= charge + 1 / model.flow + pyo.log(model.flow), model.flow >= 0.05]
    model.unit = Disjunction(expr=[built, [model.flow == 0, model.cost == 0]])
    model.objective = pyo.Objective(expr=model.cost)
    assert_solves(model, strategy, optimum)


@every_strategy
def test_a_unit_of_a_graph_that_divides_by_its_flow(strategy):
    def singular(unit):
        unit.fixed_cost(3 + unit["inlet"].flow["A"] / unit["inlet"].total - pyo.log(unit["inlet"].total))

    plant = Superstructure(["A", "B"])
    feed = plant.add("feed", Feed({"A": 1}, flow=Range(2, 4)))
    plant.connect(feed, plant.add("u", Custom(singular), bypass=True), plant.add("product", Product()))
    assert_solves(plain(plant), strategy, 0)


@every_strategy
def test_a_power_law_cost_at_zero_size(strategy):
    """Ten must be made. The first route costs 4 S^0.6, which beats 2 a unit. The second is not used."""
    model = pyo.ConcreteModel()
    model.size, model.cost = pyo.Var([1, 2], bounds=(0, 12)), pyo.Var([1, 2], bounds=(0, 99))
    laws = {1: 4 * model.size[1] ** 0.6, 2: 9 * model.size[2] ** 0.6}
    model.unit = Disjunction(
        [1, 2], rule=lambda m, i: [[m.cost[i] == laws[i]], [m.size[i] == 0, m.cost[i] == 0]]
    )
    model.bought = pyo.Var(bounds=(0, 2))
    model.demand = pyo.Constraint(expr=model.size[1] + model.size[2] + model.bought == 10)
    model.objective = pyo.Objective(expr=model.cost[1] + model.cost[2] + 2 * model.bought)
    assert_solves(model, strategy, 4 * 10**0.6)


def test_a_unit_that_is_built_but_best_left_at_zero_size():
    plant = Superstructure(["A", "B"])
    feed, product = plant.add("feed", Feed({"A": 1}, flow=10)), plant.add("product", Product())
    for cost in (10, 20, 30):
        reactor = ConversionReactor({"A": -1, "B": 1}, 0.9, capital=PowerLaw(cost, 10, 0.4))
        plant.connect(feed, plant.add(f"r{cost}", reactor), flow=Range(0, 7))
        plant.connect(f"r{cost}", product)
    assert procsyn.solve(plain(plant)).objective == pytest.approx(0.2 * (10 * 0.7**0.4 + 20 * 0.3**0.4))
    assert procsyn.solve(plain(plant), "enumerate").structures["not_converged"] == 0


def without_bounds():
    model = pyo.ConcreteModel()
    model.x, model.level = pyo.Var(), pyo.Var()
    model.either = Disjunction(
        expr=[[model.level >= (model.x - 3) ** 2 + 2], [model.level >= 1, model.x <= -4]]
    )
    model.cost = pyo.Objective(expr=model.level + 0.1 * model.x**2)
    return model


@every_strategy
def test_a_variable_without_bounds(strategy):
    if strategy in ("bigm", "hull", "cutting-planes"):
        with pytest.raises(ProblemError, match=r"Variable (x|level) has no (lower|upper) bound"):
            procsyn.solve(without_bounds(), strategy)
    else:
        assert_solves(without_bounds(), strategy, 2.6)


@pytest.mark.parametrize("strategy", ["auto", "enumerate", "loa", "gloa", "lbb", "ldsda", "md"])
def test_an_unbounded_objective_is_neither_optimal_nor_infeasible(strategy):
    model = without_bounds()
    model.cost.expr = model.level + model.x
    result = procsyn.solve(model, strategy)
    assert result.status in ("feasible", "unknown")
    assert result.bound is None


@every_strategy
@pytest.mark.parametrize("nonlinear", [False, True])
def test_integers_that_cannot_meet_an_equality(strategy, nonlinear):
    model = pyo.ConcreteModel()
    model.a, model.b = (
        pyo.Var(within=pyo.Integers, bounds=(0, 4)),
        pyo.Var(within=pyo.Integers, bounds=(0, 4)),
    )
    model.parity = pyo.Constraint(
        expr=(model.a**2 + model.b**2 if nonlinear else 2 * model.a + 4 * model.b) == 7
    )
    model.cost = pyo.Objective(expr=model.a)
    result = procsyn.solve(model, strategy)
    assert result.status == "infeasible" or (
        nonlinear and strategy not in GLOBAL and result.status == "unknown"
    )
    assert "parity" in result.conflicts


@pytest.mark.parametrize("strategy", ["auto", "gloa", "lbb", "bigm"])
def test_integers_without_upper_bounds(strategy):
    model = pyo.ConcreteModel()
    model.n = pyo.Var([1, 2], within=pyo.NonNegativeIntegers)
    model.demand = pyo.Constraint(expr=7 * model.n[1] + 5 * model.n[2] >= 2003)
    model.cost = pyo.Objective(expr=10 * model.n[1] + 8 * model.n[2])
    assert_solves(
        model, strategy, min(10 * a + 8 * max(0, math.ceil((2003 - 7 * a) / 5)) for a in range(300))
    )


@pytest.mark.parametrize("strategy", ["bigm", "hull", "cutting-planes"])
def test_a_binary_left_at_its_tolerance_makes_no_product(strategy):
    """With M = 1e9, an indicator of 1e-8 would let the whole demand through an unbuilt unit."""
    model = pyo.ConcreteModel()
    model.made, model.charge = pyo.Var(bounds=(0, 1e9)), pyo.Var(bounds=(0, 1e9))
    model.bought = pyo.Var(bounds=(0, 1e9))
    model.unit = Disjunction(expr=[[model.charge >= 50], [model.made == 0]])
    model.demand = pyo.Constraint(expr=model.made + model.bought >= 5)
    model.cost = pyo.Objective(expr=model.charge + 20 * model.bought)
    assert_solves(model, strategy, 50)


@pytest.mark.parametrize("strategy", ["bigm", "hull"])
def test_a_guessed_bound_supports_no_proof(strategy):
    plant = Superstructure(["A", "B"])
    choice = plant.choice("reactor")
    for name, most in (("small", 0.5), ("large", 0.8)):
        choice.add(name, ConversionReactor({"A": -1, "B": 1}, Range(0.1, most)))
    plant.connect(plant.add("feed", Feed({"A": 1}, price=1)), choice, plant.add("product", Product()))
    plant.constrain("demand", lambda m: m.port("product", "inlet").flow["B"] >= 8)  # nothing limits the feed
    result = procsyn.solve(plain(plant), strategy, time_limit=20)
    assert result.objective == pytest.approx(10)
    assert "proves nothing here, because it had to guess a bound on" in result.notes[0]
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("flow", [1e-4, 1, 1e4])
def test_a_limit_on_a_trace_holds_at_any_scale(flow):
    plant = Superstructure(["A", "S"])
    guard = plant.add("guard", ConversionReactor({"S": -1}, 0.99), bypass=True, fixed_cost=7)
    product = plant.add("product", Product(purity={"S": Range(high=1e-8)}))
    plant.connect(plant.add("feed", Feed({"A": 1 - 5e-7, "S": 5e-7}, flow=flow)), guard, product)
    result = procsyn.solve(plain(plant))
    assert (result.status, result.objective) == ("optimal", 7)


def test_a_false_bound_from_a_strategy_is_not_reported():
    class Boastful:
        def run(self, search):
            search.report_bound(100.0)
            search.solve(next(search.structures()))

    result = procsyn.solve(two_valleys(), Boastful())
    assert (result.status, result.bound) == ("feasible", None)


@every_strategy
def test_a_fixed_boolean_fixes_its_binary(strategy):
    model = pyo.ConcreteModel()
    model.truth, model.other, model.binary = pyo.BooleanVar(), pyo.BooleanVar(), pyo.Var(within=pyo.Binary)
    model.truth.associate_binary_var(model.binary)
    model.truth.fix(True)
    model.rule = pyo.LogicalConstraint(expr=model.truth | model.other)
    model.cost = pyo.Objective(expr=model.binary)
    assert_solves(model, strategy, 1)


@pytest.mark.parametrize("strategy", ["auto", "enumerate", "gloa"])
@pytest.mark.parametrize("most", [1e3, 1e10, 1e17, None])
def test_a_slight_slope_over_a_wide_range_gives_no_false_bound(strategy, most):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, most), initialize=1)
    model.gain = pyo.Objective(expr=1e5 + pyo.log(model.x), sense=pyo.maximize)
    result = procsyn.solve(model, strategy, time_limit=20)
    if most:
        assert result.objective == pytest.approx(1e5 + math.log(most), abs=1e-3)
        assert result.bound is None or result.bound >= 1e5 + math.log(most) - 1e-3
    else:
        assert (result.status, result.bound) == ("feasible", None)
        assert "may be unbounded" in result.warnings[0]


def test_an_unbounded_structure_beside_a_bounded_one_is_said_to_be():
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.either = Disjunction(expr=[[model.x >= 1], [model.x <= 0]])
    model.cost = pyo.Objective(expr=model.x)
    result = procsyn.solve(model)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.warnings[0].startswith("x keeps growing")


@pytest.mark.parametrize("strategy", GLOBAL)
def test_a_variable_exponent(strategy):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0.25, 3)), pyo.Var(bounds=(-2, 2))
    model.cost = pyo.Objective(expr=model.x**model.y)
    assert_solves(model, strategy, 0.0625)
