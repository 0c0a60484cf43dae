"""An expression of one model, kept so that it can be stated again in another."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from pyomo.core import Var, value
from pyomo.core.expr import identify_mutable_parameters, identify_variables, replace_expressions

from procsyn import Expression, UnitModel
from procsyn.graph.values import Symbol


class Template(NamedTuple):
    """An expression in placeholders: for variables by their place, and for named parameters by name."""

    expression: Expression
    variables: Mapping[str, Any]
    parameters: Mapping[str, Any]

    def stated(self, unit: UnitModel, find: Callable[[str], Expression]) -> Expression:
        """`find` gives the quantity at each place."""
        known = {id(holder): find(place) for place, holder in self.variables.items()}
        for name, holder in self.parameters.items():
            known[id(holder)] = unit.value(Symbol(name), unit.measure_of(Symbol(name)))
        return replace_expressions(self.expression, known)


def template_of(expression: Expression, place_of: Callable[[Any], str]) -> Template:
    """What is neither free nor a named parameter becomes a number."""
    variables: dict[str, Any] = {}
    parameters: dict[str, Any] = {}
    swaps = {}
    for variable in identify_variables(expression):
        swaps[id(variable)] = variable.value if variable.fixed else _holder(variables, place_of(variable))
    for parameter in identify_mutable_parameters(expression):
        is_named = parameter.parent_component() is getattr(parameter.model(), "parameters", None)
        swaps[id(parameter)] = _holder(parameters, parameter.index()) if is_named else value(parameter)
    return Template(replace_expressions(expression, swaps), variables, parameters)


def _holder(holders: dict[str, Any], name: str) -> Any:
    if name not in holders:
        holders[name] = Var(name=name)
        holders[name].construct()
    return holders[name]
