import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.gdp import Disjunct, Disjunction
from scipy.optimize import linprog

import procsyn
from procsyn import Problem, ProblemError, Range, Run
from procsyn.model import Model
from procsyn_plugins.engine.conduct import conduct
from procsyn_plugins.engine.translation.translate import translate
from procsyn_plugins.strategies.enumeration import Enumerate
from procsyn_plugins.units import ConversionReactor, Feed, Product
from support import Custom, best, line, plain, recycle_cost, recycle_plant


def two_circles(sense=pyo.minimize):
    """The point of either unit circle, at (0, 0) or (4, 0), that is nearest to (6, 0): one away."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    model.where = Disjunction(expr=[[model.x**2 + model.y**2 <= 1], [(model.x - 4) ** 2 + model.y**2 <= 1]])
    model.distance = pyo.Objective(expr=int(sense) * ((model.x - 6) ** 2 + model.y**2), sense=sense)
    return model


@pytest.mark.parametrize("strategy", ["auto", "enumerate", "loa"])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_a_hand_written_gdp_is_solved_and_left_untouched(strategy, sense):
    model = two_circles(sense)
    before = [component.name for component in model.component_objects()]
    result = procsyn.solve(model, strategy)
    assert [design.objective for design in result.designs] == pytest.approx([sense * 1, sense * 25], abs=1e-6)
    assert result.designs[0].units == ["where_disjuncts[1]"]
    assert (model.x.value, model.where.disjuncts[0].indicator_var.value) == (None, None)
    assert [component.name for component in model.component_objects()] == before


def test_an_inner_choice_under_an_absent_parent_is_not_counted():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 10))
    model.outer, model.other = Disjunct(), Disjunct()
    model.outer.inner = Disjunction(expr=[[model.x >= 3], [model.x >= 2]])
    model.other.limit = pyo.Constraint(expr=model.x >= 5)
    model.either = Disjunction(expr=[model.outer, model.other])
    model.cost = pyo.Objective(expr=model.x)
    result = procsyn.solve(model)
    assert ([d.objective for d in result.designs], result.status, result.bound) == ([2, 3, 5], "optimal", 2)


@pytest.mark.parametrize(
    "function",
    [
        pyo.exp,
        pyo.log,
        pyo.log10,
        pyo.sqrt,
        pyo.sin,
        pyo.cos,
        pyo.tan,
        pyo.asin,
        pyo.acos,
        pyo.atan,
        pyo.tanh,
        abs,
        lambda x: 2**x,
        lambda x: x**x,
        lambda x: 3 / x,
        lambda x: pyo.Expr_if(x <= 0.5, 1, 2),
    ],
)
def test_functions_translate_to_what_pyomo_evaluates(function):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0.1, 0.9)), pyo.Var()
    model.named = pyo.Expression(expr=function(model.x))
    model.cubic = pyo.Constraint(expr=model.x**3 == 0.343)
    model.definition = pyo.Constraint(expr=model.y == model.named)
    model.cost = pyo.Objective(expr=model.y)
    assert procsyn.solve(model).objective == pytest.approx(pyo.value(function(0.7)))


def test_what_has_no_derivative_is_refused_by_name():
    model = two_circles()
    model.steps = pyo.Constraint(expr=pyo.floor(model.x) <= 3)
    with pytest.raises(ProblemError, match=r"steps: floor\(\) cannot be differentiated"):
        procsyn.solve(model)


def test_a_changed_parameter_needs_no_new_translation():
    run = Run()
    program = translate(Model(procsyn.build_model(plain(recycle_plant()))), run)
    dearer = replace(program, parameter_values=np.array([50.0]))
    assert conduct(dearer, Enumerate(), run).objective == pytest.approx(recycle_cost(0.8, 4, price=50))


small = st.sampled_from([0, 0, 0, 1, -1, 2, -3, 0.5])
linear_rows = st.tuples(
    st.lists(small, min_size=5, max_size=5), st.sampled_from(["==", "<=", "<="]), st.integers(-3, 6)
)


@settings(max_examples=150)
@given(st.lists(linear_rows, min_size=1, max_size=6), st.lists(small, min_size=5, max_size=5), st.booleans())
def test_presolve_agrees_with_scipy_on_sparse_linear_programs(rows, costs, repeat):
    rows = [row for row in rows + rows[:1] * repeat if any(row[0])]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(5), bounds=(0, 4))
    model.rows = pyo.ConstraintList()
    for coefficients, relation, level in rows:
        body = sum(c * x for c, x in zip(coefficients, model.x.values(), strict=True))
        model.rows.add(body == level if relation == "==" else body <= level)
    model.cost = pyo.Objective(expr=sum(c * x for c, x in zip(costs, model.x.values(), strict=True)))
    parts = [
        [row[k] for row in rows if row[1] == relation] or None for relation in ("<=", "==") for k in (0, 2)
    ]
    expected = linprog(costs, *parts, bounds=(0, 4))
    result = procsyn.solve(model)
    assert result.status == ("optimal" if expected.success else "infeasible")
    assert result.objective == pytest.approx(expected.fun, abs=1e-7)


def test_multipliers_come_back_through_the_presolve():
    """The row x*y == z becomes a copy once y is fixed. d(objective)/d(its right side) is -1.5 in size."""
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(4, 9))
    model.fixed = pyo.Constraint(expr=model.y == 2)
    model.product = pyo.Constraint(expr=model.x * model.y - model.z == 0)
    model.cost = pyo.Objective(expr=3 * model.x)
    found = []

    class Probe:
        def run(self, search):
            found.extend(search.tangents(search.solve(())))

    procsyn.solve(model, Probe())
    (tangent,) = found
    assert (tangent.multiplier, tangent.upper) == (pytest.approx(1.5), math.inf)


def test_redundant_equations_do_not_hide_the_objective():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0.1, 5))
    x, y, z = model.x.values()
    model.rows = pyo.ConstraintList(rule=[x * y == 1, y * z == 2, x * y + y * z == 3])
    model.cost = pyo.Objective(expr=x + 3 * y + z)
    assert procsyn.solve(model).objective == pytest.approx(6, rel=1e-6)


@pytest.mark.parametrize("scale", [1e-5, 1, 1e7])
def test_the_scale_of_flows_does_not_matter(scale):
    reactor = ConversionReactor({"A": -1, "B": 1}, Range(0.1, 0.8))
    plant = line(reactor, feed=Feed({"A": 1}, price=1), product=Product())
    plant.constrain("demand", lambda m: m.port("product", "inlet").flow["B"] >= m.value(scale, "mol/s"))
    assert best(plain(plant)).objective == pytest.approx(scale / 0.8, rel=1e-6)


def test_an_impossible_linear_specification_is_proven_and_named():
    reactor = ConversionReactor({"A": -1, "B": 1}, 0.5)
    plant = line(
        reactor,
        feed=Feed({"A": 1}, flow=Range(high="5 kmol/h"), price=1),
        product=Product(flow="8 kmol/h", purity={"B": 0.1}),
    )
    result = procsyn.solve(Problem(plant))
    assert result.status == "infeasible"
    assert sorted(result.conflicts) == [
        "feed: flow from 0 to 5 kmol/h",
        "product: flow = 8 kmol/h",
        "the equations of feed, u0",
    ]


def test_an_impossible_nonlinear_specification_is_proven_and_named():
    reactors = [ConversionReactor({"A": -1, "B": 1}, Range(0.1, 0.6))] * 2
    result = procsyn.solve(
        plain(line(*reactors, feed=Feed({"A": 1}, flow=Range(1, 2)), product=Product(purity={"B": 0.9})))
    )
    assert result.status == "infeasible"
    assert {"product: B purity at least 0.9", "u0: conversion from 0.1 to 0.6"} <= set(result.conflicts)


def test_a_failure_to_converge_is_not_called_infeasible():
    def unsolvable(unit):  # no root, but SCIP has no arctangent to prove it with
        unit.equation("impossible", pyo.atan(unit.variable("x", Range(-5, 5))) == 2)

    result = procsyn.solve(plain(line(Custom(unsolvable))))
    assert (result.status, result.structures["not_converged"]) == ("unknown", 1)
    assert result.conflicts[0] == "u0: impossible"


def test_a_point_that_pyomo_cannot_evaluate_is_no_design():
    def undefined(unit):  # CasADi simplifies B / B to one
        unit.fixed_cost(unit["inlet"].flow["B"] / unit["inlet"].flow["B"])

    assert procsyn.solve(plain(line(Custom(undefined)))).status == "unknown"


def test_a_failing_estimate_costs_only_the_start():
    class Guessing(Custom):
        def estimate(self, unit):
            raise RuntimeError("no idea")

    def curved(unit):
        unit.fixed_cost((unit.variable("x", Range(0, 5)) - 2) ** 2 + 1)

    result = procsyn.solve(plain(line(Guessing(curved))))
    assert result.objective == pytest.approx(1)
    assert "estimate of unit 'u0' failed" in result.warnings[0]


def test_a_time_limit_that_ends_the_build_gives_an_empty_result():
    result = procsyn.solve(procsyn.load("methanol"), time_limit=1e-6)
    assert (result.status, result.stop, result.sense, result.designs) == ("unknown", "time_limit", "max", [])


def test_solvers_print_nothing_and_ignore_stray_option_files(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("max_iter 0\nprint_level 5\n")
    assert procsyn.solve(two_circles(), "loa").objective == pytest.approx(1, abs=1e-6)
    assert capfd.readouterr() == ("", "")
    assert [path.name for path in tmp_path.iterdir()] == ["ipopt.opt"]
