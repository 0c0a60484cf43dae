import itertools

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import procsyn
from procsyn import ProblemError, Range, Superstructure
from procsyn_plugins.units import Bypass, Feed, Product
from support import plain, recycle_plant


def separable(count):
    """Each x is either in [0, 1] at no charge, or free at a charge. The optimum is known term by term."""
    model = pyo.ConcreteModel()
    model.x, model.loss = pyo.Var(range(count), bounds=(0, 5)), pyo.Var(range(count), bounds=(0, 40))
    targets, charges = [1 + (3 * i % 7) / 2 for i in range(count)], [0.4 + (i % 5) for i in range(count)]

    def options(m, i):
        loss = (m.x[i] - targets[i]) ** 2
        return [[m.x[i] <= 1, m.loss[i] >= loss], [m.loss[i] >= loss + charges[i]]]

    model.choice = Disjunction(range(count), rule=options)
    model.cost = pyo.Objective(expr=sum(model.loss.values()))
    return model, sum(min((t - 1) ** 2, c) for t, c in zip(targets, charges, strict=True))


@pytest.mark.parametrize("strategy", ["loa", "auto"])
def test_a_million_structures_take_few_subproblems(strategy):
    model, optimum = separable(20)
    result = procsyn.solve(model, strategy, top=1)
    assert result.objective == pytest.approx(optimum, abs=1e-5)
    assert sum(result.structures.values()) < 100
    assert not result.exhaustive


def test_enumeration_is_lazy_and_keeps_its_designs_at_the_time_limit():
    result = procsyn.solve(separable(60)[0], "enumerate", time_limit=2)
    assert (result.stop, result.status) == ("time_limit", "feasible")


def test_loa_looks_at_neighbours_when_a_nonconvex_master_misleads():
    model = pyo.ConcreteModel()
    model.x, model.cost = pyo.Var(bounds=(0.01, 10)), pyo.Var(bounds=(-50, 50))
    model.concave = pyo.Constraint(expr=model.cost >= -((model.x - 4) ** 2) + 0.1 * model.x)
    model.n = pyo.Var(within=pyo.Integers, bounds=(1, 9))
    model.link = pyo.Constraint(expr=model.x == model.n)
    model.objective = pyo.Objective(expr=model.cost + 0.9 * (model.n - 6) ** 2 + 0.3 * (model.n - 6) ** 4)
    expected = min(-((n - 4) ** 2) + 0.1 * n + 0.9 * (n - 6) ** 2 + 0.3 * (n - 6) ** 4 for n in range(1, 10))
    assert procsyn.solve(model, "loa", top=1).objective == pytest.approx(expected, abs=1e-6)


def test_loa_goes_on_when_its_first_structures_are_infeasible():
    model = pyo.ConcreteModel()
    model.y, model.x = pyo.Var(range(4), within=pyo.Binary), pyo.Var(bounds=(0, 1))
    code = sum(2**i * model.y[i] for i in range(4))
    model.only = pyo.Constraint(expr=(code - 11) ** 2 + model.x**2 <= 0.25)
    model.cost = pyo.Objective(expr=code - model.x)
    assert procsyn.solve(model, "loa").objective == pytest.approx(10.5)


def test_loa_ranks_the_top_designs_of_a_linear_plant():
    plant, costs = Superstructure(["A"]), [3, 5, 9, 17, 33, 65, 129]
    units = [plant.add(f"u{cost}", Bypass(), bypass=True, fixed_cost=cost) for cost in costs]
    plant.connect(
        plant.add("feed", Feed({"A": 1}, flow=Range(1, 2))), *units, plant.add("product", Product())
    )
    plant.require(procsyn.at_least(2, *units))
    expected = sorted(sum(s) for size in range(2, 8) for s in itertools.combinations(costs, size))[:6]
    assert [d.objective for d in procsyn.solve(plain(plant), "loa", top=6).designs] == expected


def test_the_iteration_limit_is_reported():
    result = procsyn.solve(separable(20)[0], "loa", top=50, options={"max_iterations": 2})
    assert (result.stop, result.options["strategy_options"]["max_iterations"]) == ("iteration_limit", 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"patiense": 1}, "Did you mean 'patience'"),
        ({"patience": 0}, "1 or more"),
        ({"patience": "x"}, "not a value like"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ProblemError, match=message):
        procsyn.solve(plain(recycle_plant()), "loa", options=options)


def test_a_strategy_that_raises_keeps_its_designs():
    class Fragile:
        def run(self, search):
            search.solve(next(search.structures({"reactor.large": 1})))
            raise KeyError("oops")

    result = procsyn.solve(plain(recycle_plant()), Fragile())
    assert (result.stop, result.status, result.designs[0].selected) == (
        "error",
        "feasible",
        ["reactor.large"],
    )
    assert "'Fragile' failed: KeyError" in result.warnings[0]


def test_a_strategy_that_solves_nothing_proves_nothing():
    class Idle:
        def run(self, search):
            assert search.solve((1, 1)).outcome == "infeasible"  # both reactors: the logic forbids it

    result = procsyn.solve(plain(recycle_plant()), Idle())
    assert (result.status, result.stop, sum(result.structures.values())) == ("unknown", "finished", 0)
