"""The superstructure: it stores the graph, keeps it well formed, and resolves names."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import networkx as nx

from procsyn.errors import ProblemError, listing, unknown_name
from procsyn.graph.builder import Section
from procsyn.graph.elements import End, Node, Removal, Requirement, Rule, Stream
from procsyn.graph.material import Material
from procsyn.graph.unit import Annotation
from procsyn.graph.values import Range, Symbol
from procsyn.properties import PropertyPackage


class Superstructure(Section):
    """All candidate units and streams of a process, and the rules that bind them.

    Args:
        material: What streams carry, or only a property package, or only the names of the components.

    Attributes:
        removals: The streams that screening has dropped.
        notes: What generation and conditioning have drawn, and why.

    >>> plant = Superstructure(["A", "B"])
    >>> reactors = plant.choice("reaction").section("in series")
    >>> plant.find("in series")
    'reaction.in series'
    """

    def __init__(self, material: Material | PropertyPackage | Sequence[str]) -> None:
        super().__init__(self, "")
        if isinstance(material, PropertyPackage):
            material = Material(properties=material)
        self.material = material if isinstance(material, Material) else Material(material)
        self.rules: list[Rule] = []
        self.requirements: list[Requirement] = []
        self.parameters: dict[str, float | str] = {}
        self.variables: dict[str, Range] = {}
        self.removals: list[Removal] = []
        self.notes: list[str] = []
        self._network = nx.MultiDiGraph()
        self._streams: dict[str, Stream] = {}

    def __bool__(self) -> bool:
        return True  # unlike a unit's handle, it is no term of a rule

    def parameter(self, name: str, value: float | str) -> Symbol:
        """Name a number or a quantity, so that a run can set it."""
        symbol = self._new_symbol(name)
        self.parameters[name] = value
        return symbol

    def variable(self, name: str, limits: Range) -> Symbol:
        """Name a decision, continuous or integer, that several units or constraints share."""
        if not isinstance(limits, Range):
            raise ProblemError(f"Variable {name!r} needs a Range. For a fixed value use parameter().")
        symbol = self._new_symbol(name)
        self.variables[name] = limits
        return symbol

    @property
    def nodes(self) -> list[Node]:
        """Every unit, each after the section that holds it."""
        return [node for _, node in self._network.nodes(data="node")]

    @property
    def streams(self) -> list[Stream]:
        """Every stream, in the order drawn."""
        return list(self._streams.values())

    def node(self, name: str) -> Node:
        """The unit with this full name."""
        if name not in self._network:
            raise unknown_name("unit", name, self._network)
        node: Node = self._network.nodes[name]["node"]
        return node

    def find(self, name: str, section: str = "") -> str:
        """The full name of a unit, from its name within `section` or any unambiguous ending of its path."""
        return resolve("unit", name, self._network, section)

    def find_end(self, name: str, section: str = "") -> End | str:
        """The port that ``"unit.port"`` names, or else the full name of the unit."""
        unit, _, port = name.rpartition(".")
        if not unit or _matches(name, self._network, section):
            return self.find(name, section)
        node = self.node(self.find(unit, section))
        return End(node.name, node.port(port).name)

    def copy(self) -> Superstructure:
        """A copy that can be edited without changing this one."""
        twin = Superstructure(self.material)
        twin.rules, twin.requirements = list(self.rules), list(self.requirements)
        twin.parameters, twin.variables = dict(self.parameters), dict(self.variables)
        twin.removals, twin.notes = list(self.removals), list(self.notes)
        twin._network, twin._streams = self._network.copy(), dict(self._streams)
        return twin

    def alternatives(self, name: str) -> Section:
        """The choice of this name. Equipment is first made into one, with itself as "original"."""
        node = self.node(self.find(name))
        if node.unit is not None:
            self.replace_node(replace(node, unit=None, single_choice=True, fixed_cost=None))
            Section(self, node.name).add("original", node.unit, fixed_cost=node.fixed_cost)
        elif not node.single_choice:
            raise ProblemError(f"{node.name!r} is a section. Draw it inside a choice() instead.")
        return Section(self, node.name)

    def annotate(self, port: End | str, annotation: Annotation | None) -> None:
        """Say what a port wants or gives, as in ``annotate("reactor.inlet", Annotation(...))``."""
        end = port if isinstance(port, End) else self.find_end(port)
        if not isinstance(end, End):
            raise ProblemError(f"{port!r} is a unit. Annotate a port of it, as in 'reactor.inlet'.")
        node = self.node(end.unit)
        inlets, outlets = (
            tuple(replace(p, annotation=annotation) if p is node.port(end.port) else p for p in side)
            for side in (node.inlets, node.outlets)
        )
        self.replace_node(replace(node, inlets=inlets, outlets=outlets))

    def replace_node(self, node: Node) -> None:
        """Store a unit in the place of the one of its name. Its streams stay."""
        self._network.nodes[self.node(node.name).name]["node"] = node

    def remove_node(self, name: str) -> None:
        """Remove a unit, the units in it and all their streams. Rules that name them stay."""
        gone = {other for other in self._network if f"{other}.".startswith(f"{self.node(name).name}.")}
        self._network.remove_nodes_from(gone)
        self._streams = {
            n: s for n, s in self._streams.items() if gone.isdisjoint((s.source.unit, s.target.unit))
        }

    def disconnect(self, name: str, *reasons: str) -> None:
        """Remove the named stream. With `reasons` it is listed in `removals`, and so in the report."""
        stream = self._streams.pop(resolve("stream", name, self._streams))
        self._network.remove_edge(stream.source.unit, stream.target.unit, stream.name)
        if reasons:
            self.removals.append(Removal(stream.source, stream.target, reasons))

    def add_node(self, node: Node) -> None:
        """Store a unit. One that is an alternative is connected to its choice."""
        if node.name in self._network:
            raise ProblemError(f"There are two units named {node.name!r}. Rename one.")
        if len({port.name for port in node.ports}) < len(node.ports):
            raise ProblemError(f"Unit {node.name!r} has two ports of one name. Rename one.")
        self._network.add_node(node.name, node=node)
        self._join_choice(node)

    def add_stream(self, stream: Stream) -> None:
        """Store a stream, if it runs the right way between like ports of one section."""
        source, target = stream.source, stream.target
        what = f"Cannot connect {source} to {target}"
        if stream.name in self._streams:
            raise ProblemError(
                f"{what}: there is a stream {stream.name!r} already. Give this one another name."
            )
        if self._section_at(source, leaving=True) != self._section_at(target, leaving=False):
            raise ProblemError(
                f"{what}: a stream cannot cross the edge of a section. Use the section's ports."
            )
        if self.node(source.unit).port(source.port).energy != self.node(target.unit).port(target.port).energy:
            raise ProblemError(f"{what}: one carries material and the other energy.")
        self._streams[stream.name] = stream
        self._network.add_edge(source.unit, target.unit, stream.name, stream=stream)

    def stream_name(self, source: End, target: End) -> str:
        """The default name of a stream. It mentions a port only where the unit alone would not do."""
        section = self._section_at(source, leaving=True)
        leaves = [port.name for port in self.node(source.unit).outlets] == [source.port]
        enters = [port.name for port in self.node(target.unit).inlets] == [target.port]
        ending = str(target.unit if enters else target).removeprefix(f"{section}.")
        return f"{source.unit if leaves else source} -> {ending}"

    def _section_at(self, end: End, leaving: bool) -> str:
        node = self.node(end.unit)
        if (node.port(end.port) in node.outlets) == leaving:
            return node.parent
        if node.unit is not None:
            raise ProblemError(f"A stream cannot {'start' if leaving else 'end'} at {end}. Swap its ends.")
        return node.name

    def _join_choice(self, node: Node) -> None:
        if not node.parent or not self.node(node.parent).single_choice:
            return
        choice = self.node(node.parent)
        known = {port.name for port in choice.ports}
        choice = replace(
            choice,
            inlets=choice.inlets + tuple(port for port in node.inlets if port.name not in known),
            outlets=choice.outlets + tuple(port for port in node.outlets if port.name not in known),
        )
        self.replace_node(choice)
        for port in node.ports:
            outer, inner = End(choice.name, port.name), End(node.name, port.name)
            source, target = (outer, inner) if port in node.inlets else (inner, outer)
            if (name := f"{source} => {target}") not in self._streams:
                self.add_stream(Stream(name, source, target))
        self._join_choice(choice)

    def _new_symbol(self, name: str) -> Symbol:
        if name in self.parameters or name in self.variables:
            raise ProblemError(f"There are two parameters or variables named {name!r}. Rename one.")
        return Symbol(name)


def resolve(kind: str, name: str, known: Collection[str], section: str = "") -> str:
    """The one full name among `known` that `name` stands for."""
    matches = _matches(name, known, section)
    if not matches:
        raise unknown_name(kind, name, known)
    if len(matches) > 1:
        raise ProblemError(f"{name!r} could be any {kind} of: {listing(matches)}. Give more of its path.")
    return matches[0]


def _matches(name: str, known: Collection[str], section: str) -> list[str]:
    for candidate in (f"{section}.{name}", name):
        if candidate in known:
            return [candidate]
    return [candidate for candidate in known if candidate.endswith(f".{name}")]
