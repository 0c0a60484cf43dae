"""The ordered choices of a model, read from its logic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Protocol

import networkx as nx

from procsyn import Search
from procsyn.search import Choice, Row, Structure

_SHORTEST_CHAIN = 3
"""Two are more often a unit inside another than a count of anything."""
_FEW_AXES, _NEARLY_ALL = 12, 0.8


class Axis(Protocol):
    """A direction in which structures follow one another."""

    @property
    def alternatives(self) -> int:
        """How many positions it has, if their order is only that of their declaration; else zero."""

    def moved(self, structure: Structure, step: int) -> dict[str, int] | None:
        """The choices to fix for a step; None if it leaves the range."""


@dataclass(frozen=True)
class Number:
    """One integer, or one 0-1 choice, at its place in a structure."""

    place: int
    choice: Choice
    alternatives = 0

    def moved(self, structure: Structure, step: int) -> dict[str, int] | None:
        number = structure[self.place] + step
        return {self.choice.name: number} if self.choice.lower <= number <= self.choice.upper else None


@dataclass(frozen=True)
class OneOf:
    """0-1 choices of which exactly one is taken, in the order declared: their places and their names."""

    places: Sequence[int]
    names: Sequence[str]

    @property
    def alternatives(self) -> int:
        return len(self.places)

    def moved(self, structure: Structure, step: int) -> dict[str, int] | None:
        values = [structure[place] for place in self.places]
        position = values.index(1) + step if 1 in values else (0 if step > 0 else len(values) - 1)
        return {self.names[position]: 1} if 0 <= position < len(values) else None


@dataclass(frozen=True)
class Chain:
    """0-1 choices of which each requires the one before, as trays do. The position is how many are taken."""

    places: Sequence[int]
    names: Sequence[str]
    alternatives = 0

    def moved(self, structure: Structure, step: int) -> dict[str, int] | None:
        count = sum(structure[place] for place in self.places) + step
        fixed = {name: int(index < count) for index, name in enumerate(self.names)}
        return fixed if 0 <= count <= len(self.places) else None


def ordered_choices(search: Search) -> list[Axis]:
    """One-of-many choices, then chains, then the rest. Of equivalent choices, one stands for all."""
    choices, logic = search.choices, search.linear_model().logic
    places = {choice.column: place for place, choice in enumerate(choices)}
    binary = {choice.column for choice in choices if (choice.lower, choice.upper) == (0, 1)}
    taken: set[int] = set()
    axes: list[Axis] = []

    def located(columns: Sequence[int]) -> tuple[list[int], list[str]]:
        return [places[j] for j in columns], [choices[places[j]].name for j in columns]

    for members in _one_of_many(logic, {c.column for c in choices if c.lower >= 0 and c.upper <= 1}):
        axes.append(OneOf(*located(members)))
        taken.update(members)
    groups = nx.condensation(_requirements(logic, binary - taken))
    while len(path := nx.dag_longest_path(groups)) >= _SHORTEST_CHAIN:
        axes.append(Chain(*located([min(groups.nodes[node]["members"]) for node in path])))
        groups.remove_nodes_from(path)
    loose = {min(members) for _, members in groups.nodes(data="members")}
    return axes + [
        Number(places[c.column], c)
        for c in choices
        if c.column in loose or (c.column not in binary | taken and c.lower < c.upper)
    ]


def is_mostly_chains(search: Search) -> bool:
    """Whether nearly all independent choices lie on a few chains, as in a column of optional trays."""
    axes = ordered_choices(search)
    chained = sum(len(axis.places) for axis in axes if isinstance(axis, Chain))
    others = sum(axis.alternatives or 1 for axis in axes if not isinstance(axis, Chain))
    return len(axes) <= _FEW_AXES and chained > _NEARLY_ALL * (chained + others)


def _one_of_many(logic: Sequence[Row], binary: set[int]) -> Iterator[list[int]]:
    for row in logic:
        members = [column for column, c in row.coefficients.items() if c == 1]
        parents = [c for c in row.coefficients.values() if c != 1]
        is_one_of = row.lower == row.upper == 1 - len(parents) and parents in ([], [-1]) and row.when is None
        if is_one_of and len(members) > 1 and binary.issuperset(members):
            binary = binary.difference(members)
            yield members


def _requirements(logic: Sequence[Row], binary: set[int]) -> "nx.DiGraph[int]":
    """An edge from each choice to those that require it. Choices that such rules settle are left out."""
    network: nx.DiGraph[int] = nx.DiGraph()
    network.add_nodes_from(sorted(binary))
    settled: list[tuple[int, int]] = []
    for row in logic:
        columns = list(row.coefficients)
        if row.when is None and len(columns) <= 2 and binary.issuperset(columns):
            for values in product((0, 1), repeat=len(columns)):
                level = sum(c * number for c, number in zip(row.coefficients.values(), values, strict=True))
                if row.lower - 1e-9 <= level <= row.upper + 1e-9:
                    continue
                if len(columns) == 1:
                    settled.append((columns[0], 1 - values[0]))
                elif sum(values) == 1:
                    network.add_edge(columns[values.index(0)], columns[values.index(1)])
    implied = ({j, *(nx.ancestors if is_taken else nx.descendants)(network, j)} for j, is_taken in settled)
    network.remove_nodes_from(set().union(*implied))
    return network
