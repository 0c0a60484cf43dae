"""Taking streams and units out of a graph, and keeping the reasons."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from procsyn import Problem, ProblemError, Section, Superstructure, any_of
from procsyn.errors import located
from procsyn.graph.elements import End, Node, Rule, Stream
from procsyn.graph.logic import Plain, Present, as_plain, substitute
from procsyn_plugins.graphs.annotated import Reader, free_name, label, redraw
from procsyn_plugins.units import Bypass

_NEVER = as_plain(any_of())


class Fault(NamedTuple):
    """Why a port cannot be in use, and what the user can do about it."""

    end: End
    reason: str
    remedy: str


class Pruner(Reader):
    """The graph that is being screened."""

    def __init__(self, problem: Problem, graph: Superstructure) -> None:
        super().__init__(problem, graph)
        self._touched = dict.fromkeys(self.annotated())

    def remove(self, stream: Stream, reasons: Sequence[str]) -> None:
        """Drop a stream."""
        self.graph.disconnect(stream.name, *(() if self.is_in_choice(stream) else reasons))
        self._touched |= dict.fromkeys((stream.source, stream.target))

    def bare_ports(self) -> Iterator[Fault]:
        """The ports that are left without a stream, or in a section's case with one on one side only."""
        nodes = {node.name: node for node in self.graph.nodes}
        for end in (end for end in self._touched if end.unit in nodes):
            node, sides = nodes[end.unit], (self.into(end), self.out_of(end))
            is_bare = not (any(sides) if node.unit else all(sides))
            if is_bare and (any(sides) or not node.port(end.port).optional):
                yield Fault(end, f"No stream is left at {end}", "Draw one, or change the ports' annotations.")

    def mend(self, fault: Fault) -> None:
        """Do without the port if it is optional, or else without the nearest optional unit around it."""
        end, node = fault.end, self.graph.node(fault.end.unit)
        if node.port(end.port).optional or self.is_partial(end):
            self._close(node, end, fault.reason)
            return
        while not node.optional or self._is_last_alternative(node):
            if not node.parent:
                raise ProblemError(self._refusal(fault))
            node = self.graph.node(node.parent)
        self._go_round(node)
        self._drop(node, fault.reason)

    def _is_last_alternative(self, node: Node) -> bool:
        is_alternative = bool(node.parent) and self.graph.node(node.parent).single_choice
        return is_alternative and sum(other.parent == node.parent for other in self.graph.nodes) == 1

    def _close(self, node: Node, end: End, reason: str) -> None:
        """Leave a port unused."""
        for stream in (*self.into(end), *self.out_of(end)):
            self.remove(stream, [reason])
        inlets, outlets = (
            tuple(replace(p, optional=True, annotation=None) if p.name == end.port else p for p in side)
            for side in (node.inlets, node.outlets)
        )
        self.graph.replace_node(replace(node, inlets=inlets, outlets=outlets))

    def drop_unused(self) -> None:
        """Remove the units whose ports are all optional, and all without a stream."""
        used = {end.unit for stream in self.graph.streams for end in (stream.source, stream.target)}
        unused = {end.unit for end in self._touched} - used
        for node in reversed([node for node in self.graph.nodes if node.name in unused]):
            self._drop(node, "No stream is left at any of its ports")

    def _go_round(self, node: Node) -> None:
        """Make each of a unit's bypasses that has streams a pipe of its own."""
        section = Section(self.graph, node.parent)
        for inlet, outlet in node.bypass.items():
            if not (self.into(End(node.name, inlet)) and self.out_of(End(node.name, outlet))):
                continue
            name = free_name(self.graph, node.parent, f"{label(End(node.name, inlet))} bypass")
            pipe = section.add(name, Bypass())
            for stream in self.into(End(node.name, inlet)):
                redraw(self.graph, stream, stream.source, pipe["inlet"])
            for stream in self.out_of(End(node.name, outlet)):
                redraw(self.graph, stream, pipe["outlet"], stream.target)

    def _drop(self, node: Node, reason: str) -> None:
        graph = self.graph
        gone = {other.name for other in graph.nodes if f"{other.name}.".startswith(f"{node.name}.")}
        for stream in graph.streams:
            if (
                node.name in (stream.source.unit, stream.target.unit)
                and self.section_of(stream) == node.parent
            ):
                self.remove(stream, [f"{reason}, so {node.name!r} is dropped"])
        graph.rules = [self._without(rule, gone) for rule in graph.rules if rule.section not in gone]
        graph.requirements = [given for given in graph.requirements if given.section not in gone]
        graph.remove_node(node.name)
        graph.notes.append(f"Dropped {node.name!r}. {reason}.")

    def _without(self, rule: Rule, gone: set[str]) -> Rule:
        def term(name: str) -> Plain:
            with located(f"Rule {rule.name!r}"):
                return _NEVER if self.graph.find(name, rule.section) in gone else Present(name)

        return replace(rule, proposition=substitute(rule.proposition, term))

    def _refusal(self, fault: Fault) -> str:
        lost = [
            f"\n  {removal.source} -> {removal.target}: {'; '.join(removal.reasons)}"
            for removal in self.graph.removals
            if fault.end in (removal.source, removal.target)
        ]
        text = f"Unit {fault.end.unit!r}: {fault.reason}. {fault.remedy}"
        return text + (f" Screening has removed:{''.join(lost)}" if lost else "")
