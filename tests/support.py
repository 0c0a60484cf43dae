"""Small plants and tools that several test modules share."""

import subprocess
import sys
from dataclasses import dataclass

import pyomo.environ as pyo

import procsyn
from procsyn import Problem, Range, Superstructure, Unit
from procsyn_plugins.units import ComponentSeparator, ConversionReactor, Feed, Product


def plain(plant, objective="annual cost"):
    """A problem without units of measure, so that expected values are simple sums."""
    return Problem(plant, objective, measures=None)


def best(problem, **options):
    result = procsyn.solve(problem, **options)
    assert result.designs, (result.conflicts, result.warnings, result.structures)
    return result.designs[0]


def line(*units, material=("A", "B"), feed=None, product=None):
    """A feed of 10 of A, the given units in series as u0, u1, ..., and a product."""
    plant = Superstructure(material)
    ends = [plant.add("feed", feed or Feed({"A": 1}, flow=10))]
    ends += [plant.add(f"u{index}", unit) for index, unit in enumerate(units)]
    plant.connect(*ends, plant.add("product", product or Product()))
    return plant


def recycle_plant(material=("A", "B"), conversions=(0.5, 0.8), recovery=0.9):
    """Ten of B from A: a choice of reactors, a separator, and a recycle of the unconverted A."""
    plant = Superstructure(material)
    feed = plant.add("feed", Feed({"A": 1}, price=plant.parameter("price", 2)))
    reactor = plant.choice("reactor")
    for name, conversion, cost in zip(("small", "large"), conversions, (1, 4), strict=True):
        reactor.add(
            name, ConversionReactor({"A": -1, "B": 1}, conversion, operating_cost=0.1), fixed_cost=cost
        )
    separator = plant.add("separator", ComponentSeparator({"A": 1}))
    plant.connect(feed, reactor, separator)
    plant.connect(separator["bottom"], plant.add("product", Product(flow=10)))
    plant.connect(separator["top"], reactor, name="recycle", fraction=Range(0, recovery))
    plant.connect(separator["top"], plant.add("purge", Product()))
    return plant


def recycle_cost(conversion, fixed_cost, price=2, recovery=0.9):
    """The closed form for `recycle_plant` with all the recycle that is allowed."""
    reactor_feed = 10 / conversion
    fresh = reactor_feed * (1 - recovery * (1 - conversion))
    return price * fresh + 0.1 * reactor_feed + fixed_cost


@dataclass(frozen=True)
class Custom(Unit):
    """A unit that passes its flow on, and whatever else `extra` states."""

    extra: object

    def build(self, unit):
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))
        self.extra(unit)


def scip_optimum(model, transformation="gdp.bigm"):
    """The global optimum of a copy of a Pyomo GDP by Pyomo and SCIP alone; None if it is infeasible."""
    model = model.clone()
    pyo.TransformationFactory("core.logical_to_linear").apply_to(model)
    pyo.TransformationFactory(transformation).apply_to(model)
    from pyomo.contrib.solver.common.factory import SolverFactory

    found = SolverFactory("scip_direct").solve(
        model, load_solutions=False, raise_exception_on_nonoptimal_result=False, time_limit=60
    )
    assert found.termination_condition.name in ("convergenceCriteriaSatisfied", "provenInfeasible")
    return found.incumbent_objective


def procsyn_command(*arguments, **options):
    return subprocess.run(
        [sys.executable, "-m", "procsyn", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        **options,
    )


GLOBAL = ["auto", "gloa", "lbb", "bigm", "hull", "cutting-planes"]
STRATEGIES = [*GLOBAL, "enumerate", "loa", "md", "ldsda", "srminlp"]
