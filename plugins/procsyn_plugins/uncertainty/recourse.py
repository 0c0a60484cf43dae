"""The model of one scenario, in which what is installed is set apart from what is used."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from procsyn import Expression, PlantBuilder, Problem, ProblemError
from procsyn.errors import located, unknown_name
from procsyn.quantities import split_quantity
from procsyn_plugins.uncertainty.scenarios import Scenario, Scenarios

_AS_IT_STANDS = (Scenario("as it stands", 1.0, {}),)


def mean_of(scenarios: Sequence[Scenario]) -> Scenario:
    """The scenario of the mean values. All must be in numbers."""
    names = scenarios[0].values
    means = {name: sum(s.probability * float(s.values[name]) for s in scenarios) for name in names}
    return Scenario("mean values", 1.0, {name: float(f"{mean:.14g}") for name, mean in means.items()})


def in_scenario(problem: Problem, declared: Scenarios, scenario: Scenario) -> Problem:
    """The problem with one outcome made certain."""
    certain = problem.with_feature(replace(declared, table=_AS_IT_STANDS, mean=False))
    return certain.modified(parameters=scenario.values)


def is_certain(declared: Scenarios) -> bool:
    """Whether it is what `in_scenario` makes."""
    return tuple(declared.table) == _AS_IT_STANDS


def measures_of(problem: Problem, declared: Scenarios) -> dict[str, str]:
    """The unit of measure of each uncertain parameter."""
    return {name: split_quantity(problem.graph.parameters[name])[1] for name in declared.parameters}


def add_recourse(plant: PlantBuilder, block: Any, declared: Scenarios) -> Expression:
    """Price unmet demand, and note what scenarios share. Returns the cost of meeting no demand, USD/s."""
    forgone: Expression = 0
    for unit, price in declared.unmet.items():
        with located(f"Scenarios: unmet demand of {unit!r}"):
            forgone += plant.fall_short(unit, price)
    block.shared = {}
    for name in declared.shared:
        with located(f"Scenarios: shared variable {name!r}"):
            block.shared[name] = _variable(plant, name)
    block.installed = plant.install()
    return forgone


def _variable(plant: PlantBuilder, name: str) -> Any:
    unit, _, own = ("", "", name) if name in plant.variables("") else name.rpartition(".")
    if own not in (known := plant.variables(unit)):
        hint = "" if unit else " Name a unit's with its unit, as in 'reactor.temperature'."
        raise ProblemError(f"{unknown_name('variable', own, known)}{hint}")
    if not getattr(known[own][0], "is_variable_type", bool)():
        raise ProblemError("It follows from other variables. Share those instead.")
    return known[own][0]
