"""Models to explore, whose optima have closed forms."""

import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction

from procsyn import Problem, Range, Superstructure
from procsyn_plugins.units import Feed, Mixer, Product

ODD_NAMES = [
    "<script>",
    "=1+1",
    "[red]",
    'a"b\\',
    "反应器",
    "heat pump",
    "it's",
    "#1",
    "-x",
    '"q"',
    "7",
    "a\nb",
]


def odd_plant():
    """One of many alternatives. The n-th costs n, and the feed 10 times the price."""
    plant = Superstructure(["A"])
    choice = plant.choice("way")
    for cost, name in enumerate(ODD_NAMES, 1):
        choice.add(name, Mixer(), fixed_cost=cost)
    feed = plant.add("feed", Feed({"A": 1}, price=plant.parameter("feed price [b]", 2)))
    plant.connect(feed, choice, plant.add("the product", Product(flow=Range(low=10))))
    return Problem(plant, measures=None)


def two_ranges():
    """The least (x - target)^2 + n / 4, with x at most 2, or else at least 6 at a cost of 1; and x <= 3 n."""
    model = pyo.ConcreteModel()
    model.target = pyo.Param(initialize=5, mutable=True)
    model.x = pyo.Var(bounds=(0, 10))
    model.n = pyo.Var(domain=pyo.Integers, bounds=(0, 4))
    model.low, model.high = Disjunct(), Disjunct()
    model.low.limit = pyo.Constraint(expr=model.x <= 2)
    model.high.limit = pyo.Constraint(expr=model.x >= 6)
    model.either = Disjunction(expr=[model.low, model.high])
    model.room = pyo.Constraint(expr=model.x <= 3 * model.n)
    model.cost = pyo.Objective(
        expr=(model.x - model.target) ** 2 + model.n / 4 + model.high.binary_indicator_var
    )
    return model


def endless():
    """A million structures, each with a nonlinear subproblem."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(20), bounds=(0, 5))
    model.either = Disjunction(range(20), rule=lambda m, i: [[pyo.exp(m.x[i]) <= 2], [m.x[i] >= 3]])
    model.cost = pyo.Objective(expr=sum((x - 2) ** 2 for x in model.x.values()))
    return model
