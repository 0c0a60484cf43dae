"""What the nesting of units says about their presence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from procsyn import Superstructure
from procsyn.errors import located
from procsyn.graph.elements import Rule
from procsyn.graph.logic import Count, Plain, Present, substitute
from procsyn_plugins.model.conditions import count, folded, negation, present, some


class Nesting:
    """Guards, and the rules that the user stated or that nesting implies.

    A unit's guard is the nearest optional unit around it, itself included, or "" if there is none.
    The unit is present exactly when its guard is.
    """

    def __init__(self, graph: Superstructure) -> None:
        self._graph = graph
        self.guard: dict[str, str] = {"": ""}
        self.alternatives: dict[str, list[str]] = defaultdict(list)
        self._outer: dict[str, str] = {}
        for node in graph.nodes:
            self.guard[node.name] = node.name if node.optional else self.guard[node.parent]
            if node.optional:
                self._outer[node.name] = self.guard[node.parent]
            if node.parent and graph.node(node.parent).single_choice:
                self.alternatives[node.parent].append(node.name)
        self.rules = [*self._nesting_rules(), *map(self._resolved, graph.rules)]

    @property
    def optional(self) -> list[str]:
        """Names of the optional units."""
        return list(self._outer)

    def admit(self, unit: str, optional: bool, beside: str) -> None:
        """Take in a unit that is not in the graph."""
        self.guard[unit] = unit if optional else self.guard[beside]
        if optional:
            self._outer[unit] = ""

    def presence(self, unit: str) -> Plain:
        """The condition under which a unit is present."""
        return present(self.guard[unit])

    def lineage(self, guard: str) -> Iterator[str]:
        """The guard and those around it, which are all present when it is."""
        yield guard
        while guard:
            guard = self._outer[guard]
            yield guard

    def simplest(self, guards: Iterable[str]) -> frozenset[str]:
        """The fewest guards of which one is present exactly when one of `guards` is."""
        found = set(guards)
        while whole := {
            self.guard[choice]
            for choice in {guard.rpartition(".")[0] for guard in found}
            if choice in self.alternatives and found.issuperset(self.alternatives[choice])
        }.difference(found):
            found |= whole
        return frozenset(guard for guard in found if found.isdisjoint(list(self.lineage(guard))[1:]))

    def exclusive_groups(self) -> Iterator[list[str]]:
        """Sets of optional units of which at most one can be present."""
        yield from self.alternatives.values()
        for rule in self.rules:
            if isinstance(rule.proposition, Count) and rule.proposition.most == 1:
                yield [term.unit for term in rule.proposition.terms if isinstance(term, Present)]

    def _nesting_rules(self) -> Iterator[Rule]:
        for unit, outer in self._outer.items():
            if outer:
                yield Rule(f"{unit} lies inside {outer}", some(negation(Present(unit)), Present(outer)))
        for choice, members in self.alternatives.items():
            one = count([*map(Present, members), negation(self.presence(choice))], 1, 1)
            yield Rule(f"{choice} takes exactly one alternative", one)

    def _resolved(self, rule: Rule) -> Rule:
        with located(f"Rule {rule.name!r}"):
            stated = substitute(
                rule.proposition, lambda name: self.presence(self._graph.find(name, rule.section))
            )
        return Rule(rule.name, some(negation(self.presence(rule.section)), folded(stated)))
