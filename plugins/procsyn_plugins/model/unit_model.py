"""What a unit type's `build` writes to."""

from collections.abc import Sequence
from typing import Any

from pyomo.core import Block, Constraint, Var

from procsyn import Expression, ProblemError, Range, Relations, Spec, Value
from procsyn.errors import located
from procsyn.graph.elements import Node
from procsyn.model import Label
from procsyn_plugins.model.context import Context, Equations
from procsyn_plugins.model.costs import REVENUE, Entry, Ledger
from procsyn_plugins.model.piping import Operation, Piping
from procsyn_plugins.model.states import StreamState
from procsyn_plugins.model.topology import Joint
from procsyn_plugins.model.writer import attach


class UnitBlock:
    """The `UnitModel` of one node. Its Pyomo block lies in the Disjunct of the node's guard.

    Attributes:
        reported: The unit's variables, sizes and duties, each with its measure.
    """

    def __init__(self, node: Node, context: Context, piping: Piping, ledger: Ledger) -> None:
        self.node, self._context, self._piping, self._ledger = node, context, piping, ledger
        self.block = attach(context.switches.when(context.nesting.presence(node.name)), node.name, Block())
        self.reported: dict[str, tuple[Expression, str]] = {}
        self._costs: dict[str, Expression] = {}
        for port in node.ports:
            attach(self.block, port.name, self[port.name].as_port())

    def build(self) -> Operation | None:
        """Let the unit state itself, and book its costs. A section has costs only."""
        node, unit = self.node, self.node.unit
        with located(f"Unit {node.name!r}"):
            if node.fixed_cost is not None:
                self.fixed_cost(self.value(node.fixed_cost, "USD/yr"))
            if unit is not None:
                unit.build(self)
        equations = Equations(
            list(self.block.component_data_objects(Constraint, active=True)),
            list(self.block.component_data_objects(Var)),
        )
        for component in (*equations.constraints, *equations.unknowns):  # those put straight on the block
            if component not in self._context.writer.labels:
                name = component.getname(fully_qualified=True, relative_to=self.block)
                self._context.writer.labels[component] = Label(node.name, name)
        for kind, amount in self._costs.items():
            charged = self._context.while_present(node.name, f"{kind} cost", amount, equations)
            self._ledger.entries.append(Entry(node.name, kind, charged))
        if unit is None:
            return None
        inlets, outlets = ([self[port.name] for port in side] for side in (node.inlets, node.outlets))
        return Operation(inlets, outlets, equations, lambda: unit.estimate(self), node.name)

    @property
    def components(self) -> Sequence[str]:
        return self._context.graph.material.components

    def __getitem__(self, port: str) -> StreamState:
        return self._piping.state[Joint(self.node.name, self.node.port(port).name)]

    def value(self, value: Value, measure: str = "") -> Expression:
        return self._context.values.convert(value, measure)

    def variable(self, name: str, spec: Spec = None, measure: str = "") -> Any:
        variable, _ = self._context.values.variable(self.block, self.node.name, name, spec, measure)
        self._report(name, variable, measure)
        return variable

    def equation(self, name: str, relations: Relations) -> None:
        self._context.writer.add(self.block, name, relations, Label(self.node.name, name))

    def specify(
        self, name: str, quantity: Expression, spec: Spec, measure: str = "", per: Expression = 1
    ) -> None:
        self._context.values.specify(self.block, self.node.name, name, quantity, spec, measure, per)

    def capacity(self, name: str, load: Expression, measure: str = "") -> Expression:
        size = self.variable(name, Range(low=0), measure)
        self._context.writer.labels[size] = Label(self.node.name, name)
        self.equation(f"{name} serves the load", size == load)
        return size

    def heat(self, name: str, duty: Expression, supply: Expression, target: Expression) -> None:
        self._report(name, duty, "W")
        self._report(f"{name} supply", supply, "K")
        self._report(f"{name} target", target, "K")

    def capital_cost(self, amount: Expression) -> None:
        self.fixed_cost(self._context.problem.capital_charge * amount, "capital")

    def fixed_cost(self, amount: Expression, kind: str = "fixed") -> None:
        self._costs[kind] = self._costs.get(kind, 0) + self._ledger.per_year * amount

    def operating_cost(self, rate: Expression, kind: str = "operating") -> None:
        self._costs[kind] = self._costs.get(kind, 0) + self._ledger.per_second * rate

    def revenue(self, rate: Expression) -> None:
        self.operating_cost(-rate, REVENUE)

    def _report(self, name: str, quantity: Expression, measure: str) -> None:
        if name in self.reported:
            raise ProblemError(f"It has two variables named {name!r}. Rename one.")
        self.reported[name] = quantity, measure
