"""The full two-stage model: a copy of the plant for each scenario, tied by what they share.

It is the deterministic equivalent of problem (P1) in Chen et al. (2022).
"""

from collections.abc import Callable, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import replace
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.core import Block, ConcreteModel, ConstraintList, Objective, Var, value
from pyomo.gdp import Disjunct

from procsyn import Design, Model, Problem, ProblemError, Run
from procsyn.errors import located
from procsyn.model import Flowsheet, Label, Origin, Step
from procsyn_plugins.uncertainty.designs import combined
from procsyn_plugins.uncertainty.recourse import in_scenario
from procsyn_plugins.uncertainty.scenarios import Scenario, Scenarios

MOST_COPIES = 200


def extensive_model(problem: Problem, declared: Scenarios, run: Run) -> Model:
    """Its blocks are named by `prefix`."""
    scenarios, parts = declared.in_numbers(problem), []
    if len(scenarios) > MOST_COPIES:
        raise ProblemError(
            f"Scenarios: one model holds up to {MOST_COPIES} of them, and there are {len(scenarios)}. "
            "Solve it with the strategy 'benders', which needs no such model."
        )
    for scenario in scenarios:
        one = in_scenario(problem, declared, scenario)
        with located(f"Scenario {scenario.name!r}"):
            parts.append(run.registry.first("model", Model, problem=one, graph=one.graph, run=run))
    whole, flowsheet = ConcreteModel(problem.name or "procsyn"), _Copies(parts, scenarios)
    for number, part in enumerate(parts):
        whole.add_component(prefix(number).rstrip("."), part.pyomo)
        part.pyomo.objective.deactivate()
    goals = [part.pyomo.objective for part in parts]
    expected = sum(s.probability * goal.expr for s, goal in zip(scenarios, goals, strict=True))
    whole.objective = Objective(expr=expected, sense=goals[0].sense)
    return replace(parts[0], pyomo=whole, flowsheet=flowsheet)


def prefix(number: int) -> str:
    """What the names of a scenario's variables begin with."""
    return f"scenario_{number + 1}."


class _Copies:
    """The `Flowsheet` of them all. The first copy makes the decisions, and the others follow."""

    def __init__(self, parts: Sequence[Model], scenarios: Sequence[Scenario]) -> None:
        self._parts, self._scenarios = parts, scenarios
        self._sheets: list[Flowsheet] = [part.flowsheet for part in parts if part.flowsheet]
        first = self._sheets[0]
        self.decisions = first.decisions
        self.has_properties, self.is_rigorous = first.has_properties, first.is_rigorous
        self.trace = min(sheet.trace for sheet in self._sheets)
        self.nested = [flag for sheet in self._sheets for flag in sheet.nested]
        self.absences = [group for sheet in self._sheets for group in sheet.absences]
        self.steps = [step for sheet in self._sheets for step in sheet.steps]
        by_component = zip(*(sheet.species for sheet in self._sheets), strict=True)
        self.species = [[variable for amounts in copies for variable in amounts] for copies in by_component]
        self.labels: MutableMapping[Any, Label] = ComponentMap(self._labels())
        self.origins: Any = ComponentMap(item for sheet in self._sheets for item in sheet.origins.items())
        self.implied = list(first.implied)
        self._tie()

    def route(self, in_force: Callable[[Any], bool]) -> Sequence[Sequence[Step]]:
        return [group for sheet in self._sheets for group in sheet.route(in_force)]

    def describe(self, design: Design) -> Design:
        points: list[dict[str, float]] = [{} for _ in self._parts]
        for name, number in design.point.items():
            block, _, own = name.partition(".")
            points[int(block.rpartition("_")[2]) - 1][own] = number
        designs = [
            sheet.describe(replace(design, objective=value(part.pyomo.objective.expr), point=point))
            for part, sheet, point in zip(self._parts, self._sheets, points, strict=True)
        ]
        return combined(designs, self._scenarios)

    def _labels(self) -> Iterator[tuple[Any, Label]]:
        for sheet, scenario in zip(self._sheets, self._scenarios, strict=True):
            for component, label in sheet.labels.items():
                is_its_own = label.specification and "(parameter " in label.text
                yield component, label._replace(text=label.text + f" in {scenario.name!r}" * is_its_own)

    def _tie(self) -> None:
        leader, *followers = (_first_stage(part.pyomo) for part in self._parts)
        for follower, scenario in zip(followers, self._scenarios[1:], strict=True):
            if follower.keys() != leader.keys():
                raise ProblemError(f"Scenarios: {scenario.name!r} changes which decisions there are.")
            for name, variable in follower.items():
                self.labels[_ties_beside(variable).add(variable == leader[name])] = Label("", "")
                self.implied += [] if variable.is_continuous() else [variable]
        for name, variable in leader.items():
            if variable.is_continuous():
                self._widen([variable, *(follower[name] for follower in followers)])

    def _widen(self, copies: Sequence[Any]) -> None:
        """What was guessed of a size from one scenario alone may be too little for another."""
        origins = [self.origins.get(variable) for variable in copies]
        if all(origins):
            guessed = _hull([origin.guessed for origin in origins])
            bounds = _hull([variable.bounds for variable in copies])
            for variable, origin in zip(copies, origins, strict=True):
                variable.bounds, self.origins[variable] = bounds, Origin(origin.declared, guessed)


def _hull(intervals: Sequence[tuple[float, float]]) -> tuple[float, float]:
    return min(low for low, _ in intervals), max(high for _, high in intervals)


def _first_stage(plant: Any) -> Mapping[str, Any]:
    """All discrete variables, the sizes, and what the user shares."""
    variables = plant.component_data_objects(Var, descend_into=(Block, Disjunct))
    discrete = (variable for variable in variables if not (variable.is_continuous() or variable.fixed))
    shared = (*plant.extensions.installed.values(), *plant.extensions.shared.values())
    return {variable.name: variable for variable in (*discrete, *shared)}


def _ties_beside(variable: Any) -> Any:
    """A list of constraints that hold exactly while the variable matters."""
    block = variable.parent_block()
    if getattr(block, "binary_indicator_var", None) is variable:
        block = block.parent_block()
    if block.component("as in the first scenario") is None:
        block.add_component("as in the first scenario", ConstraintList())
    return block.component("as in the first scenario")
