"""What all parts of one model build share."""

from dataclasses import dataclass, field
from typing import Any

from pyomo.core import Block, ConcreteModel, Var
from pyomo.core.expr.numvalue import is_potentially_variable

from procsyn import Expression, Problem, Relations, Run, Superstructure
from procsyn.graph.logic import Plain
from procsyn.model import Label
from procsyn_plugins.model.conditions import TRUE, negation
from procsyn_plugins.model.nesting import Nesting
from procsyn_plugins.model.switches import Switches
from procsyn_plugins.model.topology import Topology
from procsyn_plugins.model.values import Values
from procsyn_plugins.model.writer import Writer, attach


@dataclass
class Equations:
    """Constraints and the variables that they determine. `Step` explains the handles and holdups."""

    constraints: list[Any] = field(default_factory=list)
    unknowns: list[Any] = field(default_factory=list)
    handles: list[Any] = field(default_factory=list)
    holdups: list[tuple[Any, Any]] = field(default_factory=list)


class Context:
    """The Pyomo model under construction, and the tools that write to it."""

    def __init__(self, problem: Problem, graph: Superstructure, run: Run) -> None:
        self.problem, self.graph, self.run = problem, graph, run
        self.nesting = Nesting(graph)
        self.topology = Topology(graph, self.nesting)
        self.model = ConcreteModel(problem.name or "procsyn")
        self.model.streams, self.model.while_present, self.model.extensions = Block(), Block(), Block()
        self.writer = Writer()
        self.switches = Switches(self.model, self.nesting.optional, self.writer)
        self.values = Values(self.model, problem, graph, self.writer)

    def add_when(self, condition: Plain, relations: Relations, label: Label) -> list[Any]:
        """Add constraints that hold under a condition."""
        if not relations:
            return []
        return self.writer.add(self.switches.when(condition), str(label), relations, label)

    def while_present(self, unit: str, name: str, expression: Expression, into: Equations) -> Expression:
        """What equals `expression` while the unit is present and zero otherwise.

        The objective and other global expressions use this, so that they never evaluate an absent unit.
        """
        presence = self.nesting.presence(unit)
        if presence == TRUE or not is_potentially_variable(expression):
            return expression * self.switches.indicator(presence)
        label = Label(unit, name)
        variable = attach(self.model.while_present, str(label), Var())
        self.writer.labels[variable] = label
        into.unknowns.append(variable)
        into.constraints += self.add_when(presence, [variable == expression], label)
        into.constraints += self.add_when(negation(presence), [variable == 0], label)
        return variable
