"""Handles for drawing a superstructure: add units, nest them, connect them and state rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

from procsyn.errors import ProblemError, listing, located
from procsyn.graph.elements import End, Node, PlantModel, Requirement, Rule, Stream
from procsyn.graph.logic import Plain, Present, Proposition, Term, as_plain
from procsyn.graph.unit import Port, Relations, Unit, as_ports
from procsyn.graph.values import Spec, Value

if TYPE_CHECKING:
    from procsyn.graph.superstructure import Superstructure

MAX_DEPTH = 100


class Handle(Proposition):
    """A unit of a superstructure. In a rule it means "this unit is present"; index it for a port."""

    def __init__(self, graph: Superstructure, name: str) -> None:
        self._graph = graph
        self.name = name

    def __getitem__(self, port: str) -> End:
        return End(self.name, self._graph.node(self.name).port(port).name)

    def plain(self) -> Plain:
        return Present(self.name)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"


Connectable: TypeAlias = Handle | End | str
Bypass: TypeAlias = bool | Mapping[str, str]


class Section(Handle):
    """A unit that holds other units. Streams enter and leave it through its own ports."""

    def add(
        self,
        name: str,
        unit: Unit,
        *,
        optional: bool = False,
        bypass: Bypass = False,
        fixed_cost: Value | None = None,
    ) -> Handle:
        """Add equipment.

        Args:
            name: Unique in this section. Any text without a dot.
            unit: An instance of a unit type.
            optional: The optimizer decides whether to build it. While absent it carries no flow.
            bypass: Optional too, but while it is absent its inlet flows on to its outlet. For a unit
                with several ports, map each such inlet to its outlet.
            fixed_cost: Charged while it is present, USD/yr.
        """
        if not isinstance(unit, Unit):
            raise ProblemError(
                f"Unit {name!r} must be an instance of a unit type, as in Mixer(); got {unit!r}."
            )
        with located(f"Unit {self._path(name)!r}"):
            ports = as_ports(unit.inlets), as_ports(unit.outlets)
        node = Node(name, unit, *ports, optional, fixed_cost=fixed_cost)
        return Handle(self._graph, self._insert(node, bypass))

    def section(
        self,
        name: str,
        *,
        inlets: Sequence[str | Port] = ("inlet",),
        outlets: Sequence[str | Port] = ("outlet",),
        optional: bool = False,
        bypass: Bypass = False,
        fixed_cost: Value | None = None,
    ) -> Section:
        """Add a unit that holds other units. The keywords beside its ports are those of `add`."""
        node = Node(name, None, as_ports(inlets), as_ports(outlets), optional, fixed_cost=fixed_cost)
        return Section(self._graph, self._insert(node, bypass))

    def choice(self, name: str, *, optional: bool = False) -> Section:
        """Add a single-choice unit: exactly one of the units added to it is present.

        It takes on the ports of its alternatives by name, and connects them itself.
        """
        return Section(self._graph, self._insert(Node(name, None, (), (), optional, single_choice=True)))

    def connect(
        self,
        *ends: Connectable,
        name: str | None = None,
        flow: Spec = None,
        temperature: Spec = None,
        pressure: Spec = None,
        fraction: Spec = None,
        price: Value | None = None,
        start: Mapping[str, Value] | None = None,
    ) -> None:
        """Draw a stream from each end to the next.

        The keywords describe a single stream, and hold while the units at both its ends are present.

        Args:
            ends: Ports (``flash["vapour"]`` or ``"flash.vapour"``), or units that have only one such port.
            name: Its name in results and constraints. By default ``"source -> target"``.
            flow: Total flow, mol/s; or W for an energy stream.
            temperature: K.
            pressure: Pa.
            fraction: Its share of the flow that leaves its source port.
            price: Cost of its flow, USD/mol; or USD/J for an energy stream.
            start: Where the solver begins: flows by component, "temperature" and "pressure". Seldom needed.
        """
        settings = (flow, temperature, pressure, fraction, price, start)
        if len(ends) < 2 or (len(ends) > 2 and any(given is not None for given in (name, *settings))):
            raise ProblemError("connect() takes two or more ends, and exactly two if it is given keywords.")
        for first, second in pairwise(ends):
            source, target = self._end(first, leaving=True), self._end(second, leaving=False)
            label = self._path(name) if name else self._graph.stream_name(source, target)
            self._graph.add_stream(Stream(label, source, target, *settings))

    def require(self, proposition: Term, name: str | None = None) -> None:
        """State a logical rule, which holds while this section is present."""
        plain = as_plain(proposition)
        text = f"{plain} is present" if isinstance(plain, Present) else str(plain)
        self._graph.rules.append(
            Rule(name or (text[1:-1] if text.startswith("(") else text), plain, self.name)
        )

    def constrain(self, name: str, relations: Callable[[PlantModel], Relations]) -> None:
        """Add a constraint across units or streams, which holds while this section is present.

        `relations` is called with the model. Use a module-level function if the graph is to be pickled.
        """
        if not callable(relations):
            raise ProblemError(f"Constraint {name!r} must be a function of the model, as in lambda m: ...")
        self._graph.requirements.append(Requirement(name, relations, self.name))

    def _path(self, name: str) -> str:
        return f"{self.name}.{name}" if self.name else name

    def _insert(self, node: Node, bypass: Bypass = False) -> str:
        if not isinstance(node.name, str) or not node.name.strip() or "." in node.name:
            raise ProblemError(
                f"{node.name!r} cannot name a unit. Use text without dots, which mark nesting."
            )
        if self.name.count(".") + 1 >= MAX_DEPTH:
            raise ProblemError(f"Unit {node.name!r} is nested more than {MAX_DEPTH} deep. Flatten a level.")
        alternative = bool(self.name) and self._graph.node(self.name).single_choice
        if alternative and bypass:
            raise ProblemError(f"Alternative {node.name!r} cannot be bypassed. Add a Bypass() to the choice.")
        node = replace(
            node, name=self._path(node.name), optional=node.optional or alternative or bool(bypass)
        )
        self._graph.add_node(replace(node, bypass=_bypass_routes(node, bypass)))
        return node.name

    def _end(self, end: Connectable, leaving: bool) -> End:
        if isinstance(end, Handle):
            if end._graph is not self._graph:
                raise ProblemError(f"Unit {end.name!r} belongs to another superstructure.")
            end = end.name
        elif isinstance(end, str):
            end = self._graph.find_end(end, self.name)
        elif not isinstance(end, End):
            raise ProblemError(
                f"Cannot connect {end!r}. Use what add() returns, one of its ports, or a name."
            )
        return end if isinstance(end, End) else _only_port(self._graph.node(end), leaving)


def _only_port(node: Node, leaving: bool) -> End:
    ports, side = (node.outlets, "outlet") if leaving else (node.inlets, "inlet")
    main = [port for port in ports if not port.energy] or ports
    if not main:
        hint = " Add its alternatives before you connect it." if node.single_choice else ""
        raise ProblemError(f"Unit {node.name!r} has no {side}.{hint}")
    if len(main) > 1:
        names = listing(str(End(node.name, port.name)) for port in ports)
        raise ProblemError(f"Unit {node.name!r} has several {side}s. Name one: {names}.")
    return End(node.name, main[0].name)


def _bypass_routes(node: Node, bypass: Bypass) -> dict[str, str]:
    if bypass is True:
        bypass = {_only_port(node, leaving=False).port: _only_port(node, leaving=True).port}
    routes = dict(bypass or {})
    for inlet, outlet in routes.items():
        first, second = node.port(inlet), node.port(outlet)
        if first not in node.inlets or second not in node.outlets or first.energy != second.energy:
            raise ProblemError(
                f"The bypass of {node.name!r} must lead from an inlet to an outlet of its kind."
            )
    if len(set(routes.values())) < len(routes):
        raise ProblemError(f"Each bypass of {node.name!r} needs an outlet of its own.")
    return routes
