"""What is left of procsyn's model once the IDAES units have gone: costs, limits, and its own units."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyomo.core import Any as AnyIndex
from pyomo.core import Block, Constraint, Objective, Var, value
from pyomo.core.expr import identify_mutable_parameters, replace_expressions

from procsyn import Model
from procsyn_idaes.expressions import Occurrences
from procsyn_idaes.starting.freedom import DECISION, equations_of, unmatched, usual_settings


class Remainder:
    """Copies expressions onto the flowsheet. A variable that is not on it yet gets a copy in `procsyn`.

    Args:
        readings: What stands for a variable of the model, by its `id`: a number, or any other expression.
    """

    def __init__(self, model: Model, flowsheet: Any, readings: Mapping[int, Any]) -> None:
        self._model, self._flowsheet, self._readings = model, flowsheet, readings
        self._new: dict[int, Any] = {}
        self._occurrences = Occurrences()
        self._block = flowsheet.procsyn = Block()
        self._block.variables = Var(AnyIndex, dense=False)
        self._block.equations, flowsheet.specifications = Constraint(AnyIndex), Constraint(AnyIndex)

    def copy(self, rows: Sequence[Any], handles: Sequence[Any]) -> list[Any]:
        """Copy the objective and the rows, then fix as many variables as are free. Returns those."""
        flowsheet, goal = self._flowsheet, self._model.pyomo.objective
        flowsheet.objective = Objective(expr=self._rewritten(goal.expr), sense=goal.sense)
        spare = []
        for row in rows:
            if (copied := self._copy(row)) is not None and self._model.label(row).specification:
                spare.append(copied)
        decisions, usual = {id(self._rewritten(handle)) for handle in handles}, usual_settings(flowsheet)
        for row in unmatched(equations_of(flowsheet), (), lambda _: 0, spare)[1]:
            row.deactivate()  # no decision could meet it: what is fixed, as in a feed, implies it
        free, surplus = unmatched(
            equations_of(flowsheet), (), lambda v: DECISION if id(v) in decisions else usual(v), spare
        )
        for row in surplus:
            row.deactivate()
            self._add(flowsheet.specifications, str(row.index()), row.expr)
        flowsheet.specifications.deactivate()
        mentioned = {key for row in equations_of(flowsheet) for key in self._occurrences(row.body)}
        free += [v for v in self._occurrences.of(flowsheet.objective.expr) if id(v) not in mentioned]
        for variable in free:
            variable.fix(skip_validation=True)
        return free

    def _copy(self, row: Any) -> Any:
        """The copy of an equation. One without free variables, or between two names of one, is left out."""
        if row.equality and self._rewritten(row.expr.args[0]) is self._rewritten(row.expr.args[1]):
            return None
        lower, body, upper = (self._rewritten(part) for part in row.to_bounded_expression())
        if not getattr(body, "is_potentially_variable", bool)():
            return None
        if row.equality and not self._occurrences(body):
            return None
        if row.equality:
            return self._add(self._block.equations, str(self._model.label(row)), body == upper)
        self._add(self._flowsheet.specifications, str(self._model.label(row)), (lower, body, upper))
        return None

    def _add(self, rows: Any, name: str, relation: Any) -> Any:
        count = 1
        while (key := name if count == 1 else f"{name} ({count})") in rows:
            count += 1
        rows[key] = relation
        return rows[key]

    def _rewritten(self, expression: Any) -> Any:
        if not hasattr(expression, "is_expression_type"):
            return expression
        leaves = [*self._occurrences.of(expression), *identify_mutable_parameters(expression)]
        return replace_expressions(
            expression, {id(leaf): self._leaf(leaf) for leaf in leaves}, remove_named_expressions=False
        )

    def _leaf(self, leaf: Any) -> Any:
        if id(leaf) not in self._new:
            if id(leaf) in self._readings:
                self._new[id(leaf)] = self._rewritten(self._readings[id(leaf)])
            elif not leaf.is_component_type() or leaf.model() is self._flowsheet.model():  # or a measure
                self._new[id(leaf)] = leaf
            elif leaf.is_parameter_type() or not leaf.is_continuous():
                self._new[id(leaf)] = value(leaf)
            else:
                self._new[id(leaf)] = self._variable(leaf)
        return self._new[id(leaf)]

    def _variable(self, old: Any) -> Any:
        assert self._model.flowsheet is not None
        new, origin = self._block.variables[old.name], self._model.flowsheet.origins.get(old)
        new.bounds = origin.declared if origin else old.bounds
        new.set_value(old.value, skip_validation=True)
        return new
