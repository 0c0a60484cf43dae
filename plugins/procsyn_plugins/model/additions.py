"""What a plugin adds to a model whose units are built."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from procsyn import Duty, Expression, Problem, ProblemError, Relations, Unit, UnitModel, Value
from procsyn.graph.elements import Charge, Node
from procsyn.graph.superstructure import resolve
from procsyn.model import Label
from procsyn_plugins.model.conditions import negation
from procsyn_plugins.model.context import Equations
from procsyn_plugins.model.installing import install
from procsyn_plugins.model.piping import Operation
from procsyn_plugins.model.plant_model import Plant
from procsyn_plugins.model.unit_model import UnitBlock


@dataclass(frozen=True)
class OpenPlant(Plant):
    """The `PlantBuilder`.

    Attributes:
        added: In their order: each unit that was added, after the variables that were made for it.
        nested: The 0-1 variables that subproblems decide.
        choices: What designs say of those.
    """

    added: list[Operation] = field(default_factory=list)
    nested: list[Any] = field(default_factory=list)
    choices: dict[str, Expression] = field(default_factory=dict)

    @property
    def problem(self) -> Problem:
        return self.context.problem

    @property
    def duties(self) -> Sequence[Duty]:
        return [duty for unit in self.units.values() for duty in unit.duties]

    @property
    def charges(self) -> Sequence[Charge]:
        return list(self.ledger.entries)

    def variables(self, unit: str, *, sizes: bool = False) -> Mapping[str, tuple[Expression, str]]:
        if not unit:
            return {name: self.context.values.symbols[name] for name in self.context.graph.variables}
        model = self.units[self._find(unit)]
        return {
            name: entry for name, entry in model.reported.items() if not sizes or name in model.capacities
        }

    def in_use(self, stream: str) -> Expression:
        links = {link.name: link for link in self.context.topology.links if link.stream}
        return self.context.switches.indicator(links[resolve("stream", stream, links)].live)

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

    def charge(self, owner: str, kind: str, amount: Expression, measure: str = "USD/yr") -> None:
        ledger = self.ledger
        yearly = {"USD/yr": 1.0, "USD": ledger.capital_charge, "USD/s": self.problem.seconds_per_year}
        factor = yearly[measure] * ledger.per_year if measure else 1.0
        ledger.entries.append(Charge(owner, kind, factor * amount, is_fixed=measure != "USD/s"))

    def run_for(self, share: Expression) -> None:
        entries = self.ledger.entries
        entries[:] = [e if e.is_fixed else e._replace(amount=share * e.amount) for e in entries]

    def fall_short(self, unit: str, price: Value) -> Expression:
        model, ledger = self.units[self._find(unit)], self.ledger
        missing, wanted, measure = model.shortfall()
        each = self.value(price, f"USD/s/({measure or 1})")
        ledger.entries.append(model.charged("unmet demand", False, ledger.per_second * each * missing))
        return each * wanted * self.present(unit)

    def install(self) -> dict[str, Any]:
        installed: dict[str, Any] = {}
        for place, entry in enumerate(entries := self.ledger.entries):
            if entry.is_fixed and entry.stated is not None:
                unit = self.units[entry.owner]
                if (amount := install(unit, entry.stated, entry.kind, installed)) is not entry.stated:
                    entries[place] = unit.charged(entry.kind, True, amount)
        return installed

    def nest(self, flags: Sequence[Any], choices: Mapping[str, Expression]) -> None:
        self.nested.extend(flags)
        self.choices.update(choices)
