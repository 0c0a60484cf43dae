"""What the model stage hands on: a Pyomo GDP, and what a flowsheet knows about it."""

from collections.abc import Callable, Iterable, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from procsyn.result import Design

EASING = "easing variables"
"""The name of a Pyomo Suffix. Its keys are variables of its block that only ease a solve, and should end at
zero. A solve in which one does not is repeated from there."""


@dataclass(frozen=True, order=True)
class Limit:
    """One number of a specification, as the user wrote it.

    Attributes:
        side: "lower", "upper" or "equal".
        scale: How far the constraint's own limit moves for each unit of the number. It may be an expression.
    """

    side: str
    text: str
    measure: str
    scale: Any = field(default=1.0, compare=False)


class Label(NamedTuple):
    """How to name a constraint or a variable's limits to the user.

    Attributes:
        owner: The unit or stream that it belongs to; "" for the whole plant.
        text: What it says; "" if it only defines a helper variable.
        specification: The user asked for it, as opposed to physics or wiring.
        limits: The numbers in it that can have a marginal cost. None if it was not made from a `Spec`.
    """

    owner: str
    text: str
    specification: bool = False
    limits: tuple[Limit, ...] | None = None

    def __str__(self) -> str:
        return f"{self.owner}: {self.text}" if self.owner else self.text


class Origin(NamedTuple):
    """Where a variable's bounds come from. The Pyomo variable carries the tightest known, guesses included.

    Attributes:
        declared: The bounds that the user or the unit stated. Only these are part of the problem.
        guessed: Bounds assumed where none could be proven; infinite elsewhere.
    """

    declared: tuple[float, float]
    guessed: tuple[float, float]


@dataclass(frozen=True)
class Step:
    """One unit or junction of a pass along the flowsheet.

    Attributes:
        constraints: What ties its unknowns to the steps upstream.
        unknowns: The Pyomo variables that it determines.
        inputs: The Pyomo variables that `estimate` reads.
        estimate: Sets rough values of the unknowns. It is told which constraints are in force.
        unit: The name of the unit; "" for a junction.
        handles: The unknowns that an operator or a designer would set, such as a reflux ratio.
        holdups: Balances, each with the variable that it would fill up or drain.
        diagnose: Says what keeps the unit from its specifications, at the variables' present values.
        initialize: A slow but sure start, if there is one. It is used while the first constraint is in force.
            `estimate` may then also fill an empty inlet.
        isobars: The constraints that give the streams into a junction one pressure, recycles last.
    """

    constraints: Sequence[Any]
    unknowns: Sequence[Any]
    inputs: Sequence[Any]
    estimate: Callable[[Callable[[Any], bool]], None]
    unit: str = ""
    handles: Sequence[Any] = ()
    holdups: Sequence[tuple[Any, Any]] = ()
    diagnose: Callable[[], Iterable[str]] = tuple
    initialize: Callable[[], None] | None = None
    isobars: Sequence[Any] = ()


class Flowsheet(Protocol):
    """The graph's knowledge of its Pyomo model. Mappings are keyed by Pyomo component."""

    @property
    def decisions(self) -> Mapping[str, Any]:
        """The indicator of each optional unit and each named integer variable, by the user's name."""

    @property
    def implied(self) -> Sequence[Any]:
        """Indicators and flags whose values follow from the decisions."""

    @property
    def nested(self) -> Sequence[Any]:
        """The 0-1 variables that each structure's own subproblem decides, such as those of spares."""

    @property
    def species(self) -> Sequence[Sequence[Any]]:
        """For each component, its flow or mole fraction in every stream."""

    @property
    def absences(self) -> Sequence[Sequence[tuple[Sequence[Any], Sequence[Any]]]]:
        """For each flash and each component: where it would enter, and what is zero if it does not."""

    @property
    def trace(self) -> float:
        """A value of those variables that is a thousandth of a typical one."""

    @property
    def has_properties(self) -> bool:
        """Whether it has a property package."""

    @property
    def is_rigorous(self) -> bool:
        """Whether it has a property package, or units with holdups. Its starts must then be simulated."""

    @property
    def labels(self) -> MutableMapping[Any, Label]:
        """Names for constraints and variables."""

    @property
    def origins(self) -> Mapping[Any, Origin]:
        """The origin of every bound that was derived."""

    @property
    def steps(self) -> Sequence[Step]:
        """Units and junctions in the order of flow, with recycles torn."""

    def route(self, in_force: Callable[[Any], bool]) -> Sequence[Sequence[Step]]:
        """The same for one structure, told by the constraints in force. A recycle is one group."""

    def describe(self, design: Design) -> Design:
        """The design with its units, streams, costs and variables read from the model's current values."""


@dataclass(frozen=True)
class Model:
    """A Pyomo GDP. A hand-written one has no `flowsheet`.

    Attributes:
        objective_name: What the objective is called in reports.
        measures: The unit of measure of the objective, of costs, and of each column of the stream table.
        source: The problem or the Pyomo model from which a worker can make it again.
    """

    pyomo: Any
    flowsheet: Flowsheet | None = None
    objective_name: str = "objective"
    measures: Mapping[str, str] = field(default_factory=dict)
    source: Any = None

    def label(self, component: Any) -> Label:
        """How to name a constraint or a variable to the user."""
        known = self.flowsheet.labels.get(component) if self.flowsheet else None
        return known or Label("", component.name, specification=self.flowsheet is None)
