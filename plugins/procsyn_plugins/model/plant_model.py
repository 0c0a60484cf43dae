"""What a user's constraint or objective reads from."""

from collections.abc import Callable
from dataclasses import dataclass, field

from procsyn import Expression, State, UnitModel, Value
from procsyn.errors import unknown_name
from procsyn.graph.superstructure import resolve
from procsyn_plugins.model.context import Context, Equations
from procsyn_plugins.model.costs import REVENUE, Ledger
from procsyn_plugins.model.piping import Piping
from procsyn_plugins.model.unit_model import UnitBlock


@dataclass(frozen=True)
class Plant:
    """The `PlantModel` as seen from one section, whose own names are tried first.

    Attributes:
        extra: Variables made on demand, which are zero while their unit is absent.
    """

    context: Context
    piping: Piping
    ledger: Ledger
    units: dict[str, UnitBlock]
    section: str = ""
    extra: Equations = field(default_factory=Equations)

    def stream(self, name: str) -> State:
        links = {link.name: link for link in self.context.topology.links if link.stream}
        return self.piping.state[links[resolve("stream", name, links, self.section)]]

    def port(self, unit: str, port: str) -> State:
        return self.units[self._find(unit)][port]

    def variable(self, unit: str, name: str) -> Expression:
        owner = self._find(unit)
        reported = self.units[owner].reported
        if name not in reported:
            raise unknown_name(f"variable of {owner!r}:", name, reported)
        return self._while_present(owner, name, reported[name][0])

    def read(self, unit: str, quantity: Callable[[UnitModel], Expression]) -> Expression:
        owner = self._find(unit)
        return sum(
            self._while_present(name, "reading", quantity(model))
            for name, model in self.units.items()
            if model.node.unit is not None and f"{name}.".startswith(f"{owner}.")
        )

    def present(self, unit: str) -> Expression:
        return self.context.switches.indicator(self.context.nesting.presence(self._find(unit)))

    def value(self, value: Value, measure: str = "") -> Expression:
        return self.context.values.convert(value, measure)

    def cost(self, unit: str | None = None, kind: str | None = None) -> Expression:
        kinds = dict.fromkeys(entry.kind for entry in self.ledger.entries)
        if kind is not None and kind not in kinds:
            raise unknown_name("kind of cost", kind, kinds)
        return sum(self.ledger.amounts(None if unit is None else self._find(unit), kind))

    def revenue(self) -> Expression:
        return -sum(self.ledger.amounts(kind=REVENUE))

    def _while_present(self, owner: str, name: str, quantity: Expression) -> Expression:
        nesting = self.context.nesting
        if nesting.guard[owner] in nesting.lineage(nesting.guard[self.section]):
            return quantity
        return self.context.while_present(owner, name, quantity, self.extra)

    def _find(self, unit: str) -> str:
        name = getattr(unit, "name", unit)
        is_plain = not self.section and name in self.units
        return name if is_plain else self.context.graph.find(name, self.section)
