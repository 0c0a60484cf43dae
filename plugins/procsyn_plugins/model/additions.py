"""What a plugin adds to a model whose units are built."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from procsyn import Duty, Problem, ProblemError, Relations, Unit, UnitModel
from procsyn.graph.elements import Node
from procsyn.model import Label
from procsyn_plugins.model.conditions import negation
from procsyn_plugins.model.context import Equations
from procsyn_plugins.model.piping import Operation
from procsyn_plugins.model.plant_model import Plant
from procsyn_plugins.model.unit_model import UnitBlock


@dataclass(frozen=True)
class OpenPlant(Plant):
    """The `PlantBuilder`.

    Attributes:
        added: In their order: each unit that was added, after the variables that were made for it.
    """

    added: list[Operation] = field(default_factory=list)

    @property
    def problem(self) -> Problem:
        return self.context.problem

    @property
    def duties(self) -> Sequence[Duty]:
        return [duty for unit in self.units.values() for duty in unit.duties]

    def add(self, name: str, unit: Unit, *, optional: bool = False, beside: str = "") -> UnitModel:
        if name in self.units:
            raise ProblemError(f"Unit {name!r}: this name is needed for a part of the model. Choose another.")
        self.context.nesting.admit(name, optional, beside)
        if optional:
            self.context.switches.admit(name)
        node = Node(name, unit, (), (), optional)
        model = self.units[name] = UnitBlock(node, self.context, self.piping, self.ledger)
        operation = model.build()
        assert operation is not None
        if self.extra.unknowns:
            self.added.append(Operation([], [], Equations(self.extra.constraints, self.extra.unknowns)))
            self.extra.constraints, self.extra.unknowns = [], []
        self.added.append(operation)
        return model

    def constrain(
        self, owner: str, name: str, relations: Relations, *, present: str = "", absent: str = ""
    ) -> None:
        presence = self.context.nesting.presence
        condition = negation(presence(absent)) if absent else presence(present)
        operation = next(operation for operation in self.added if operation.unit == owner)
        operation.equations.constraints += self.context.add_when(condition, relations, Label(owner, name))

    def waive(self, unit: str, kind: str) -> bool:
        before = len(entries := self.ledger.entries)
        entries[:] = [entry for entry in entries if (entry.owner, entry.kind) != (unit, kind)]
        return len(entries) < before
