"""Hand-written Pyomo models: their features, SolverFactory, and the user's own solvers."""

import subprocess
import sys

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import procsyn
from procsyn import ProblemError
from support import STRATEGIES


def pump():
    """A head of 30 m from n stages of either size. Three large stages, at 11 + 0.1 * 30, are cheapest."""
    model, units = pyo.ConcreteModel(), pyo.units
    model.head = pyo.Var(bounds=(0, 99), units=units.m)
    model.stages = pyo.Var(within=pyo.Integers, bounds=(1, 9))
    model.price, model.spare = pyo.Var(bounds=(0, 99)), pyo.BooleanVar()
    model.needed = pyo.Param(initialize=3000, mutable=True, units=units.cm)
    model.duty = pyo.Constraint(expr=model.head >= units.convert(model.needed, units.m))
    sizes = [
        [model.head <= lift * units.m * model.stages, model.price >= cost * model.stages**2 + 2]
        for lift, cost in ((4, 0.3), (11, 1))
    ]
    model.size = Disjunction(expr=sizes)
    model.rule = pyo.LogicalConstraint(expr=model.spare.equivalent_to(model.size.disjuncts[1].indicator_var))
    model.cost = pyo.Objective(expr=model.price + 0.1 * model.head / units.m)
    return model


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_solver_factory_loads_the_best_design(strategy):
    model = pump()
    results = pyo.SolverFactory("procsyn").solve(model, strategy=strategy)
    assert (model.stages.value, model.spare.value, pyo.value(model.cost)) == (3, True, pytest.approx(14))
    assert [disjunct.indicator_var.value for disjunct in model.size.disjuncts] == [False, True]
    assert results.problem.upper_bound == pytest.approx(14)
    assert pyo.check_optimal_termination(results) or strategy in ("loa", "md", "ldsda", "srminlp")


def test_solver_factory_reports_infeasibility_and_loads_nothing():
    model = pump()
    model.needed = 12000
    results = pyo.SolverFactory("procsyn", time_limit=60).solve(model)
    assert (results.solver.termination_condition, model.head.value) == (
        pyo.TerminationCondition.infeasible,
        None,
    )


@pytest.mark.parametrize("imports", ["procsyn, pyomo.environ", "pyomo.environ, procsyn"])
def test_the_solver_is_registered_in_either_order_of_import(imports):
    code = f"import {imports}\nassert pyomo.environ.SolverFactory('procsyn').available()"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_any_design_loads_into_a_clone():
    second = procsyn.solve(pump(), "enumerate").designs[1]
    model = pump()
    second.load(model)
    assert (model.stages.value, pyo.value(model.cost)) == (4, pytest.approx(21))
    with pytest.raises(ProblemError, match="not one of that model"):
        second.load(pyo.ConcreteModel())


def test_all_different_and_count_if():
    model = pyo.ConcreteModel()
    model.n = pyo.Var(range(3), within=pyo.Integers, bounds=(1, 4))
    model.distinct = pyo.LogicalConstraint(expr=pyo.all_different(*model.n.values()))
    model.y = pyo.BooleanVar(range(2))
    model.counted = pyo.LogicalConstraint(expr=pyo.exactly(model.n[0], *model.y.values()))
    model.cost = pyo.Objective(expr=-model.n[0] * 5 + 2 * model.n[1] + model.n[2])
    assert procsyn.solve(model).objective == -10 + 2 + 3


def test_an_external_function():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 5)), pyo.Var()
    model.table = pyo.ExternalFunction(lambda x, shift: (x - shift) ** 2 + 1)
    model.either = Disjunction(expr=[[model.y == model.table(model.x, 2.0)], [model.y == 3]])
    model.cost = pyo.Objective(expr=model.y + model.x)
    result = procsyn.solve(model)
    assert (result.objective, result.status) == (pytest.approx(2.75, abs=1e-5), "feasible")


def test_a_model_without_an_objective_is_a_search_for_a_feasible_point():
    model = pump()
    model.cost.deactivate()
    assert procsyn.solve(model).status == "optimal"


def convex():
    """A quadratic form with a cross term, a logarithm and a reciprocal."""
    model = pyo.ConcreteModel()
    x, y = model.x, model.y = pyo.Var(bounds=(0.1, 9)), pyo.Var(bounds=(0.1, 9))
    model.either = Disjunction(expr=[[pyo.log(x) >= 1], [1 / x + 1 / y <= 1]])
    model.cost = pyo.Objective(expr=x**2 + x * y + y**2)
    return model


def test_a_convex_model_is_recognized_and_needs_no_global_solver():
    result = procsyn.solve(convex(), "enumerate")
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(2.71828**2 + 0.271828 + 0.01, abs=1e-4),
    )
    assert "2 structures, convex" in procsyn.solve(convex()).notes[0]


@pytest.mark.parametrize(
    "objective",
    [
        lambda x, y: x**2 + 3 * x * y + y**2,
        lambda x, y: (x - 5) ** 3,
        lambda x, y: pyo.sqrt(x) + y,
        lambda x, y: -pyo.exp(x),
    ],
)
def test_what_is_not_convex_is_not_taken_for_it(objective):
    model = convex()
    model.cost.expr = objective(model.x, model.y)
    assert procsyn.solve(model, "enumerate").status == "feasible"


@pytest.mark.parametrize(
    ("strategy", "solvers"),
    [
        ("loa", {"nlp": "pounce"}),
        ("gloa", {"milp": "appsi_highs"}),
        ("loa", {"milp": "highs"}),
        ("bigm", {"global": "scip_direct"}),
    ],
)
def test_a_users_solver_fills_a_role(strategy, solvers):
    ((role, name),) = solvers.items()
    import pyomo_pounce  # noqa: F401

    class Counting:
        calls = 0

        def solve(self, *arguments, **options):
            self.calls += 1
            return pyo.SolverFactory(name).solve(*arguments, **options)

    counting = Counting()
    for given in (solvers, {role: counting}):
        result = procsyn.solve(convex(), strategy, solvers=given, time_limit=60)
        assert (result.objective, result.warnings) == (pytest.approx(7.6709, abs=1e-3), [])
    assert counting.calls > 0


@pytest.mark.parametrize(
    ("solvers", "message"),
    [
        ({"npl": "pounce"}, "Did you mean 'nlp'"),
        ({"nlp": "ipop"}, "Did you mean 'ipopt'"),
        ({"global": "pounce"}, "local solver"),
    ],
)
def test_a_solver_that_cannot_serve_is_refused_before_the_search(solvers, message):
    with pytest.raises(ProblemError, match=message):
        procsyn.solve(convex(), solvers=solvers)


@pytest.mark.parametrize(
    ("strategy", "options"),
    [
        ("bigm", {"solver": "bonmin"}),
        ("bigm", {"solver": "mindtpy"}),
        ("bigm", {"basic_steps": 2}),
        ("hull", {"basic_steps": 2}),
    ],
    ids=str,
)
def test_options_of_the_reformulations(strategy, options, capfd):
    result = procsyn.solve(procsyn.load("eight-process"), strategy, options=options, time_limit=60)
    assert (result.warnings, result.stop) == ([], "finished")
    assert result.objective == pytest.approx(68.0097, abs=1e-3)
    assert result.status == ("feasible" if "solver" in options else "optimal")
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("scale", [1e-9, 1e-2, 1e9])
def test_an_equation_with_a_factor_around_it_is_not_rejected_for_its_rounding(scale):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(1, 9)), pyo.Var(bounds=(1, 900))
    model.row = pyo.Constraint(expr=scale * model.x * (pyo.exp(model.x) - 7.3 * model.y) == 0)
    model.goal = pyo.Objective(expr=(model.x - 3.1) ** 2)
    assert procsyn.solve(model, "enumerate").objective == pytest.approx(0, abs=1e-8)


def test_scaling_factors_set_the_size_at_which_a_solver_sees_a_variable():
    class Watching:
        def solve(self, seen, **options):
            self.start = seen.x[0].value
            return pyo.SolverFactory("pounce").solve(seen, **options)

    import pyomo_pounce  # noqa: F401 (registers the solver)

    model, solver = pyo.ConcreteModel(), Watching()
    model.x, model.scaling_factor = pyo.Var(initialize=2), pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.scaling_factor[model.x] = 1 / 50
    model.goal = pyo.Objective(expr=pyo.exp(model.x - 2) - model.x)
    assert procsyn.solve(model, "enumerate", solvers={"nlp": solver}).objective == pytest.approx(-1)
    assert solver.start == pytest.approx(2 / 50)
