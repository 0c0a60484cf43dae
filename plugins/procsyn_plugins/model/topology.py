"""The graph as joints and links: when each link can carry flow, and the logic that this implies."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from procsyn import Superstructure
from procsyn.graph.elements import End, Node, Rule, Stream
from procsyn.graph.logic import Count, Plain, Present
from procsyn_plugins.model.conditions import TRUE, every, negated, negation, present, some
from procsyn_plugins.model.nesting import Nesting

Guards = frozenset[str]


class Joint(NamedTuple):
    """A port. A bypassed port has a second, `outer` joint, where its bypass branches off or rejoins."""

    unit: str
    port: str
    outer: bool = False

    def __str__(self) -> str:
        return f"{self.unit}.{self.port}" + (" (bypass)" if self.outer else "")


@dataclass(eq=False)
class Link:
    """A stream, or a piece of a bypass. It is `live` while units that are present supply and drain it."""

    name: str
    source: Joint
    target: Joint
    stream: Stream | None = None
    live: Plain = TRUE


class Topology:
    """Joints, links and derived rules.

    Flow passes freely through the ports of sections and of units that may idle. Every other port is an
    anchor: it has flow whenever its unit is present, which is the rule that is derived.
    """

    def __init__(self, graph: Superstructure, nesting: Nesting) -> None:
        self._graph, self._nesting = graph, nesting
        self.links = list(self._make_links())
        self.incoming: dict[Joint, list[Link]] = {}
        self.outgoing: dict[Joint, list[Link]] = {}
        for node in graph.nodes:
            for joint in _joints(node):
                self.incoming[joint], self.outgoing[joint] = [], []
        for link in self.links:
            self.outgoing[link.source].append(link)
            self.incoming[link.target].append(link)
        self._supply, self._drain = self._anchors(upstream=True), self._anchors(upstream=False)
        self._needs: dict[tuple[str, str], list[Guards]] = defaultdict(list)
        self.rules = list(self._derive_rules())
        for link in self.links:
            link.live = every(link.live, self._both(self._supply[link.source], self._drain[link.target]))
        self._groups: dict[str, list[int]] = defaultdict(list)
        for index, group in enumerate(nesting.exclusive_groups()):
            for unit in group:
                self._groups[unit].append(index)

    def exclusive(self, links: Sequence[Link]) -> bool:
        """Whether at most one of these links is ever live (a single-choice node, Pyosyn section 5.2)."""
        places = [dict(self._places(link.live)) for link in links]
        shared = set(places[0]).intersection(*places)
        return any(len({place[group] for place in places}) == len(links) for group in shared)

    def _places(self, live: Plain) -> Iterator[tuple[object, object]]:
        """The exclusive groups that a live link is in, and as which member."""
        if isinstance(denied := negated(live), Present):
            yield denied.unit, False
        elif isinstance(live, Present):
            for guard in self._nesting.lineage(live.unit):
                yield guard, True
                yield from ((group, guard) for group in self._groups.get(guard, ()))
        elif isinstance(live, Count) and live.least == len(live.terms):
            for term in live.terms:
                yield from self._places(term)

    def _make_links(self) -> Iterator[Link]:
        for stream in self._graph.streams:
            source, target = self._graph.node(stream.source.unit), self._graph.node(stream.target.unit)
            yield Link(
                stream.name,
                Joint(*stream.source, outer=stream.source.port in source.bypass.values()),
                Joint(*stream.target, outer=stream.target.port in target.bypass),
                stream,
            )
        for node in self._graph.nodes:
            for inlet, outlet in node.bypass.items():
                before, after = Joint(node.name, inlet, True), Joint(node.name, outlet, True)
                yield Link(f"{End(node.name, inlet)} (through)", before, Joint(node.name, inlet))
                yield Link(f"{End(node.name, outlet)} (through)", Joint(node.name, outlet), after)
                yield Link(
                    f"{End(node.name, inlet)} (around)", before, after, live=negation(Present(node.name))
                )

    def _is_passage(self, joint: Joint) -> bool:
        node = self._graph.node(joint.unit)
        if joint.outer or node.single_choice:
            return True
        return _may_idle(node) and (node.unit is None or bool(node.inlets and node.outlets))

    def _onward(self, joint: Joint, upstream: bool) -> Iterator[Joint]:
        """The passages that learn of their anchors from this joint."""
        node = self._graph.node(joint.unit)
        for link in self.outgoing[joint] if upstream else self.incoming[joint]:
            other = link.target if upstream else link.source
            # Whatever feeds a bypassed unit also feeds its bypass, so the unit itself adds nothing.
            if self._is_passage(other) and not (link.stream is None and other.outer and not joint.outer):
                yield other
        near, far = (node.inlets, node.outlets) if upstream else (node.outlets, node.inlets)
        if node.unit and not joint.outer and self._is_passage(joint) and node.port(joint.port) in near:
            yield from (Joint(node.name, port.name) for port in far)

    def _anchors(self, upstream: bool) -> dict[Joint, Guards]:
        """For each joint, the guards of the nearest anchors on one side."""
        found: dict[Joint, Guards] = {
            joint: frozenset(() if self._is_passage(joint) else [self._nesting.guard[joint.unit]])
            for joint in self.incoming
        }
        queue = deque(joint for joint, guards in found.items() if guards)
        while queue:
            joint = queue.popleft()
            for other in self._onward(joint, upstream):
                if (merged := self._nesting.simplest(found[other] | found[joint])) != found[other]:
                    found[other] = merged
                    queue.append(other)
        return found

    def _derive_rules(self) -> Iterator[Rule]:
        for node in self._graph.nodes:
            if node.single_choice or _may_idle(node):
                continue
            guard = self._nesting.guard[node.name]
            for port in (port for port in node.ports if not port.optional):
                joint = Joint(node.name, port.name)
                sides = (
                    ("a supply to", [self._supply[link.source] for link in self.incoming[joint]]),
                    ("a destination for", [self._drain[link.target] for link in self.outgoing[joint]]),
                )
                for what, anchors in sides:
                    needed = self._nesting.simplest(frozenset().union(*anchors))
                    if anchors and not self._entails(guard, needed):
                        for other in needed:
                            self._needs[guard, other].append(needed)
                        rule = some(negation(present(guard)), _any_present(needed))
                        yield Rule(f"{node.name} needs {what} its port {port.name!r}", rule)

    def _entails(self, guard: str, guards: Guards) -> bool:
        """Whether nesting or one derived rule shows that one of `guards` is present when `guard` is."""
        return any(
            outer in guards
            or any(needed <= guards for other in guards for needed in self._needs.get((outer, other), ()))
            for outer in self._nesting.lineage(guard)
        )

    def _both(self, supply: Guards, drain: Guards) -> Plain:
        sides = [side for side in (supply, drain) if not self._entails("", side)]
        if len(sides) == 2:
            for side, other in sorted([(supply, drain), (drain, supply)], key=lambda pair: len(pair[0])):
                if all(self._entails(guard, other) for guard in side):
                    return _any_present(side)
        return every(*map(_any_present, sides))


def _may_idle(node: Node) -> bool:
    """An optional unit never does: idle, it would only duplicate the structure without it."""
    return not node.optional and (node.unit is None or node.unit.may_idle)


def _any_present(guards: Iterable[str]) -> Plain:
    return some(*map(present, sorted(guards)))


def _joints(node: Node) -> Iterator[Joint]:
    yield from (Joint(node.name, port.name) for port in node.ports)
    yield from (Joint(node.name, port, True) for route in node.bypass.items() for port in route)
