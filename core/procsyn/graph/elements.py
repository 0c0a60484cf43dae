"""The immutable records that a superstructure stores."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from procsyn.errors import unknown_name
from procsyn.graph.logic import Plain
from procsyn.graph.unit import Expression, Port, Relations, Side, State, Unit, UnitModel
from procsyn.graph.values import Spec, Value

if TYPE_CHECKING:
    from procsyn.problem import Problem


class End(NamedTuple):
    """A port of a unit, as one end of a stream."""

    unit: str
    port: str

    def __str__(self) -> str:
        return f"{self.unit}.{self.port}"


@dataclass(frozen=True)
class Node:
    """A unit of the graph: equipment, or a section that holds other units.

    Attributes:
        name: The path from the top, joined by dots.
        unit: The equipment; None for a section.
        single_choice: The section holds alternatives, of which exactly one is present.
        bypass: For each inlet, the outlet that its flow takes while the unit is absent.
        fixed_cost: Charged while the unit is present, USD/yr.
    """

    name: str
    unit: Unit | None
    inlets: tuple[Port, ...]
    outlets: tuple[Port, ...]
    optional: bool = False
    single_choice: bool = False
    bypass: Mapping[str, str] = field(default_factory=dict)
    fixed_cost: Value | None = None

    @property
    def parent(self) -> str:
        """The section that holds this unit; "" at the top."""
        return self.name.rpartition(".")[0]

    @property
    def ports(self) -> tuple[Port, ...]:
        """Inlets, then outlets."""
        return self.inlets + self.outlets

    def port(self, name: str) -> Port:
        """The port of that name."""
        for port in self.ports:
            if port.name == name:
                return port
        raise unknown_name(f"port of {self.name!r}:", name, (port.name for port in self.ports))


@dataclass(frozen=True)
class Stream:
    """A possible flow from one port to another. `Section.connect` explains the attributes."""

    name: str
    source: End
    target: End
    flow: Spec = None
    temperature: Spec = None
    pressure: Spec = None
    fraction: Spec = None
    price: Value | None = None
    start: Mapping[str, Value] | None = field(default=None, hash=False)


class Removal(NamedTuple):
    """A candidate stream that screening has dropped, with every rule that it broke."""

    source: End
    target: End
    reasons: tuple[str, ...]


class Duty(NamedTuple):
    """What a unit has declared with `UnitModel.heat`. The expressions hold only while it is present.

    Attributes:
        stream: The unit's inlet and outlet, if this heat alone takes the one to the other.
    """

    unit: str
    name: str
    heat: Expression
    supply: Expression
    target: Expression
    side: Side | None = None
    film: Expression | None = None
    stream: tuple[State, State] | None = None


class Charge(NamedTuple):
    """A cost in the problem's cost measure, which is zero while its owner is absent. Revenue is negative.

    Attributes:
        is_fixed: It is due whether or not the plant runs.
        stated: A unit's cost in terms of its own variables, which hold only while it is present.
    """

    owner: str
    kind: str
    amount: Expression
    is_fixed: bool = False
    stated: Expression = None


class PlantModel(Protocol):
    """The whole model, as a user's constraint or objective sees it. Flows are in SI units."""

    def stream(self, name: str) -> State:
        """The state of a stream. Its flow is zero while either end is absent."""

    def port(self, unit: str, port: str) -> State:
        """The state at a unit's port."""

    def variable(self, unit: str, name: str) -> Expression:
        """A unit's variable, or zero while the unit is absent."""

    def read(self, unit: str, quantity: Callable[[UnitModel], Expression]) -> Expression:
        """What `quantity` makes of a unit's model, or zero while it is absent. A section sums its units'."""

    def present(self, unit: str) -> Expression:
        """One if the unit is present, else zero."""

    def value(self, value: Value, measure: str = "") -> Expression:
        """A number, quantity or symbol, converted to `measure`."""

    def cost(self, unit: str | None = None, kind: str | None = None) -> Expression:
        """Costs in the problem's cost measure: all, or those of one unit or section, or of one kind."""

    def revenue(self) -> Expression:
        """Income from sales, in the problem's cost measure."""


class PlantBuilder(PlantModel, Protocol):
    """The model as a plugin sees it, which may add to it."""

    @property
    def problem(self) -> "Problem":
        """The problem that it is a model of."""

    @property
    def duties(self) -> Sequence[Duty]:
        """All the heat that units have declared."""

    @property
    def charges(self) -> Sequence[Charge]:
        """All costs so far."""

    def variables(self, unit: str, *, sizes: bool = False) -> Mapping[str, tuple[Expression, str]]:
        """A unit's variables with their measures, or only its capacities. For "" the shared variables."""

    def in_use(self, stream: str) -> Expression:
        """One while present units supply and drain the stream, else zero."""

    def add(self, name: str, unit: Unit, *, optional: bool = False, beside: str = "") -> UnitModel:
        """Build a unit without ports, which may read the others' variables, and is started after them.

        Unless it is optional, it is present whenever the unit `beside` is.
        """

    def constrain(
        self, owner: str, name: str, relations: Relations, *, present: str = "", absent: str = ""
    ) -> None:
        """Give a unit that was added more equations, which hold while another is present or is absent."""

    def waive(self, unit: str, kind: str) -> bool:
        """Drop a unit's costs of one kind, and say whether it had any."""

    def charge(self, owner: str, kind: str, amount: Expression, measure: str = "USD/yr") -> None:
        """Add a cost that is due as it stands. In "USD" it is an investment, and in "" a cost as charged."""

    def run_for(self, share: Expression) -> None:
        """Let the sales and the costs of running so far count for only this share of the time."""

    def fall_short(self, unit: str, price: Value) -> Expression:
        """Let a unit miss its flow or power, at a price. Returns what missing all would cost, USD/s."""

    def install(self) -> dict[str, Any]:
        """Pay for sizes that are at least the loads, not equal to them. Returns their variables by name."""

    def nest(self, flags: Sequence[Any], choices: Mapping[str, Expression]) -> None:
        """Leave 0-1 variables to each flowsheet's subproblem. Designs list these `choices`, unless zero."""


@dataclass(frozen=True)
class Rule:
    """A proposition that holds while its section is present."""

    name: str
    proposition: Plain
    section: str = ""


@dataclass(frozen=True)
class Requirement:
    """A user's algebraic constraint that holds while its section is present."""

    name: str
    relations: Callable[[PlantModel], Relations]
    section: str = ""
