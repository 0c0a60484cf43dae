"""What cannot be designed under uncertainty, and why."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from pyomo.core import Block, Constraint, Var, value
from pyomo.core.expr import identify_mutable_parameters
from pyomo.gdp import Disjunct

from procsyn import Model, Outcome, Problem, ProblemError, Run
from procsyn.errors import listing, located
from procsyn_plugins.uncertainty.operating import Operator
from procsyn_plugins.uncertainty.recourse import in_scenario, mean_of
from procsyn_plugins.uncertainty.scenarios import Scenario, Scenarios

_MOST_STRUCTURES, _MOST_NAMED = 64, 3
_NEAR_ZERO, _MOST_BUILDS = 0.01, 12


def check_integration(problem: Problem, subject: str) -> None:
    """A network's search needs fixed streams, and sequential targets know nothing of downtime."""
    if (method := problem.integration.method) not in ("none", "targets"):
        raise ProblemError(
            f"{subject}: heat integration by {method!r} takes one steady operation. Use 'targets'."
        )


def check_parameters(
    problem: Problem, declared: Scenarios, scenarios: Sequence[Scenario], model: Model, run: Run
) -> None:
    """One model serves all scenarios only if no unit has built a parameter's value into its equations."""
    for scenario in islice(_extremes(scenarios), _MOST_BUILDS):
        one = in_scenario(problem, declared, scenario)
        with located(f"Scenario {scenario.name!r}"):
            other = run.registry.first("model", Model, problem=one, graph=one.graph, run=run)
        for name in scenario.values:
            other.pyomo.parameters[name] = value(model.pyomo.parameters[name])
        if where := _difference(model, other):
            raise ProblemError(
                f"Scenarios: {scenario.name!r} changes the form of the model, and not only its numbers "
                f"({where}). Leave that parameter certain, or use `procsyn sweep` on it."
            )


def unserved(operator: Operator) -> Iterator[tuple[Scenario, bool]]:
    """The first few scenarios that have no design even by themselves, and whether that is proven."""
    search, named = operator.search, 0
    likely = [solution.structure for solution in search.ranked()]
    structures = list(dict.fromkeys(chain(likely, islice(search.structures(), _MOST_STRUCTURES + 1))))
    for scenario, values in zip(operator.scenarios, operator.values, strict=True):
        alone = search.with_parameters(values)
        if all(alone.solve(structure).point is None for structure in structures):
            is_proven = all(solution.outcome is Outcome.INFEASIBLE for solution in alone.solved())
            yield scenario, is_proven and len(structures) <= _MOST_STRUCTURES
            if (named := named + 1) == _MOST_NAMED:
                return


def unused(model: Model, names: Sequence[str]) -> str:
    """Those of the parameters that nothing in the model depends on."""
    wanted = {id(model.pyomo.parameters[name]): name for name in names}
    rows = model.pyomo.component_data_objects(Constraint, descend_into=(Block, Disjunct))
    for component in chain([model.pyomo.objective], rows):
        for parameter in identify_mutable_parameters(component.expr) if wanted else ():
            wanted.pop(id(parameter), None)
    return listing(map(repr, wanted.values()))


def _extremes(scenarios: Sequence[Scenario]) -> Iterator[Scenario]:
    """A few that between them have the least and the greatest value of each parameter."""
    mean = mean_of(scenarios).values
    wanted = {
        (name, end(float(scenario.values[name]) for scenario in scenarios))
        for name in scenarios[0].values
        for end in (min, max)
    } - set(mean.items())
    while wanted:
        yield (
            chosen := max(scenarios, key=lambda scenario: len(wanted.intersection(scenario.values.items())))
        )
        wanted = wanted.difference(chosen.values.items())


def _difference(model: Model, other: Model) -> str:
    """The first variable or equation in which two models differ."""
    mine, theirs = (_all(Var, one) for one in (model, other))
    if [variable.local_name for variable in mine] != [variable.local_name for variable in theirs]:
        return "it has other variables"
    for variable, twin in zip(mine, theirs, strict=True):
        if _declared(model, variable) != _declared(other, twin):
            return f"the limits of {model.label(variable)}"
    starts = [variable.value for variable in mine]
    try:
        for variable, twin, start in zip(mine, theirs, starts, strict=True):
            for one in (variable, twin):  # at zero a coefficient would not show
                one.set_value(
                    start or (_NEAR_ZERO if variable.is_continuous() else start), skip_validation=True
                )
        return _in_equations(model, other)
    finally:
        for variable, start in zip(mine, starts, strict=True):
            variable.set_value(start, skip_validation=True)


def _in_equations(model: Model, other: Model) -> str:
    mine, theirs = (_all(Constraint, one) for one in (model, other))
    if len(mine) != len(theirs):
        return "it has other equations"
    for row, twin in zip(mine, theirs, strict=True):
        if any(abs(a - b) > 1e-7 * max(1.0, abs(a)) for a, b in zip(_sides(row), _sides(twin), strict=True)):
            return str(model.label(row))
    goal, twin = (_number(one.pyomo.objective.expr) for one in (model, other))
    return "" if math.isclose(goal, twin, rel_tol=1e-9, abs_tol=1e-9) else "a cost"


def _all(kind: Any, model: Model) -> list[Any]:
    return list(model.pyomo.component_data_objects(kind, descend_into=(Block, Disjunct)))


def _declared(model: Model, variable: Any) -> Any:
    origin = model.flowsheet.origins.get(variable) if model.flowsheet else None
    ends = origin.declared if origin else variable.bounds
    return [end if end is not None and math.isfinite(end) else None for end in ends]


def _sides(row: Any) -> list[float]:
    return list(map(_number, row.to_bounded_expression()))


def _number(expression: Any) -> float:
    """Zero if it has no value."""
    try:
        number = value(expression, exception=False) if expression is not None else 0.0
    except (ArithmeticError, ValueError, TypeError):
        return 0.0
    return number if isinstance(number, int | float) else 0.0
