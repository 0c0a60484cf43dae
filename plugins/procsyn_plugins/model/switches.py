"""Disjuncts and their logic: the block in which to state what holds under a condition."""

from collections.abc import Iterable
from typing import Any

from pyomo.core import Block, Constraint
from pyomo.gdp import Disjunct, Disjunction

from procsyn.graph.elements import Rule
from procsyn.graph.logic import Count, Plain, Present
from procsyn.model import Label
from procsyn_plugins.model.conditions import FALSE, TRUE, count, negated
from procsyn_plugins.model.writer import Writer, attach

_DEFINITION = Label("", "")


class Switches:
    """A pair of Disjuncts for each optional unit, and for each compound condition that is needed.

    The Disjuncts are all at the top of the model, and logic is linear in their indicators. Pyomo's
    LogicalConstraint would read better, but GDPopt then takes each subproblem for a MINLP.
    """

    def __init__(self, model: Any, optional: list[str], writer: Writer) -> None:
        self._model, self._writer = model, writer
        model.present, model.absent = Disjunct(optional), Disjunct(optional)
        model.exists = Disjunction(optional, rule=lambda m, unit: [m.present[unit], m.absent[unit]])
        model.conditions, model.rules = Block(), Block()
        self.pairs: dict[Plain, tuple[Any, Any]] = {
            Present(unit): (model.present[unit], model.absent[unit]) for unit in optional
        }

    def admit(self, unit: str) -> None:
        """Give Disjuncts to an optional unit that is not in the graph."""
        block = self._model.extensions
        pair = attach(block, f"{unit} present", Disjunct()), attach(block, f"{unit} absent", Disjunct())
        attach(block, f"{unit} exists", Disjunction(expr=list(pair)))
        self.pairs[Present(unit)] = pair

    def when(self, condition: Plain) -> Any:
        """The block whose constraints hold under the condition; None if it never holds."""
        if condition in (TRUE, FALSE):
            return self._model if condition == TRUE else None
        denied = negated(condition)
        key = condition if denied is None else denied
        if isinstance(key, Count) and key not in self.pairs:
            self.pairs[key] = self._new_pair(key)
        return self.pairs[key][denied is not None]

    def indicator(self, condition: Plain) -> Any:
        """One while the condition holds, else zero."""
        if condition in (TRUE, FALSE):
            return int(condition == TRUE)
        denied = negated(condition)
        return self.when(condition).binary_indicator_var if denied is None else 1 - self.indicator(denied)

    def holds(self, condition: Plain) -> bool:
        """Whether the condition holds at the indicators' current values."""
        if isinstance(condition, Present):
            return bool(self.pairs[condition][0].indicator_var.value)
        return condition.least <= sum(map(self.holds, condition.terms)) <= condition.most

    def state(self, rules: Iterable[Rule]) -> None:
        """Add rules as constraints on the indicators."""
        for rule in rules:
            if rule.proposition == FALSE:
                broken = attach(self._model.rules, rule.name, Constraint(expr=Constraint.Infeasible))
                self._writer.labels[broken] = Label("", f"{rule.name}, which can never hold", True)
            else:
                label = Label("", rule.name, True)
                self._writer.add(self._model.rules, rule.name, self._relations(rule.proposition), label)

    def _relations(self, proposition: Plain) -> list[Any]:
        if isinstance(proposition, Present):
            return [self.indicator(proposition) == 1]
        terms, least, most = proposition.terms, proposition.least, proposition.most
        if least == len(terms):
            return [relation for term in terms for relation in self._relations(term)]
        held = sum(map(self.indicator, terms))
        if least == most:
            return [held == least]
        return [held >= least] * (least > 0) + [held <= most] * (most < len(terms))

    def _new_pair(self, condition: Count) -> tuple[Any, Any]:
        terms, least, most = condition.terms, condition.least, condition.most
        if least > 0 and most < len(terms):  # its opposite is not linear, but that of each half is
            return self._new_pair(Count((count(terms, least), count(terms, 0, most)), 2, 2))
        held = sum(map(self.indicator, terms))
        relations = (held >= least, held <= least - 1) if least else (held <= most, held >= most + 1)
        block, number = self._model.conditions, len(self.pairs)
        pair = attach(block, f"holds_{number}", Disjunct()), attach(block, f"fails_{number}", Disjunct())
        attach(block, f"condition_{number}", Disjunction(expr=list(pair)))
        for disjunct, relation in zip(pair, relations, strict=True):
            self._writer.add(disjunct, "definition", relation, _DEFINITION)
        return pair
