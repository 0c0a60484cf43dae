"""Disjuncts and logical constraints: the block in which to state what holds under a condition."""

from collections.abc import Iterable
from typing import Any

from pyomo.core import Any as AnyIndex
from pyomo.core import Block, Constraint, LogicalConstraint, atleast, atmost, exactly, land, lnot, lor
from pyomo.gdp import Disjunct, Disjunction

from procsyn.graph.elements import Rule
from procsyn.graph.logic import Plain, Present
from procsyn.model import Label
from procsyn_plugins.model.conditions import FALSE, TRUE, negated
from procsyn_plugins.model.writer import Writer, attach


class Switches:
    """A pair of Disjuncts for each optional unit, and for each compound condition that a port needs.

    The Disjuncts are all at the top of the model. Nesting is stated as logic.
    """

    def __init__(self, model: Any, optional: list[str], writer: Writer) -> None:
        self._model, self._writer = model, writer
        model.present, model.absent = Disjunct(optional), Disjunct(optional)
        model.exists = Disjunction(optional, rule=lambda m, unit: [m.present[unit], m.absent[unit]])
        model.conditions = Block()
        model.rules = LogicalConstraint(AnyIndex)
        self.pairs: dict[Plain, tuple[Any, Any]] = {
            Present(unit): (model.present[unit], model.absent[unit]) for unit in optional
        }

    def when(self, condition: Plain) -> Any:
        """The block whose constraints hold under the condition; None if it never holds."""
        if condition in (TRUE, FALSE):
            return self._model if condition == TRUE else None
        denied = negated(condition)
        key = condition if denied is None else denied
        if key not in self.pairs:
            self.pairs[key] = self._new_pair(key)
        return self.pairs[key][denied is not None]

    def indicator(self, condition: Plain) -> Any:
        """One while the condition holds, else zero."""
        if condition in (TRUE, FALSE):
            return int(condition == TRUE)
        return self.when(condition).binary_indicator_var

    def holds(self, condition: Plain) -> bool:
        """Whether the condition holds at the indicators' current values."""
        if isinstance(condition, Present):
            return bool(self._model.present[condition.unit].indicator_var.value)
        return condition.least <= sum(map(self.holds, condition.terms)) <= condition.most

    def state(self, rules: Iterable[Rule]) -> None:
        """Add rules as logical constraints."""
        for rule in rules:
            if rule.proposition == FALSE:
                broken = attach(self._model, "broken_rule", Constraint(expr=Constraint.Infeasible))
                self._writer.labels[broken] = Label("", f"{rule.name}, which can never hold", True)
            elif rule.proposition != TRUE:
                self._add(self._boolean(rule.proposition), Label("", rule.name, True))

    def _add(self, expression: Any, label: Label) -> None:
        index = len(self._model.rules)
        self._model.rules[index] = expression
        self._writer.labels[self._model.rules[index]] = label

    def _new_pair(self, condition: Plain) -> tuple[Any, Any]:
        block, number = self._model.conditions, len(self.pairs)
        pair = attach(block, f"holds_{number}", Disjunct()), attach(block, f"fails_{number}", Disjunct())
        attach(block, f"condition_{number}", Disjunction(expr=list(pair)))
        self._add(pair[0].indicator_var.equivalent_to(self._boolean(condition)), Label("", "a stream's use"))
        return pair

    def _boolean(self, proposition: Plain) -> Any:
        if isinstance(proposition, Present):
            return self._model.present[proposition.unit].indicator_var
        terms = [self._boolean(term) for term in proposition.terms]
        least, most = proposition.least, proposition.most
        if most == 0:
            return lnot(terms[0] if len(terms) == 1 else lor(*terms))
        if least == len(terms):
            return land(*terms)
        if most == len(terms):
            return lor(*terms) if least == 1 else atleast(least, *terms)
        if least == most:
            return exactly(least, *terms)
        return atmost(most, *terms) if least == 0 else land(atleast(least, *terms), atmost(most, *terms))
