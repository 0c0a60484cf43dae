"""The graph of one design, with rigorous units in place of its shortcut ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from procsyn import Design, Problem, Superstructure, Unit, UnitModel
from procsyn.errors import located
from procsyn.quantities import conversion


@dataclass(frozen=True)
class _Absent(Unit):
    """Stands in for a unit that a design lacks. Its outlets copy its inlet, which spares their flashes."""

    inlet: str
    copies: Sequence[str]

    def build(self, unit: UnitModel) -> None:
        for name in self.copies:
            unit.equation(name, unit[name].same_as(unit[self.inlet]))


def replacements(problem: Problem, design: Design) -> dict[str, Unit]:
    """The rigorous unit for each shortcut one of a design."""
    found = {}
    for name in design.units:
        if (unit := problem.graph.node(name).unit) is not None:
            with located(f"Unit {name!r}"):
                if (rigorous := unit.rigorous(_in_si(problem, design, name))) is not None:
                    found[name] = rigorous
    return found


def with_units(graph: Superstructure, units: Mapping[str, Unit]) -> Superstructure:
    """A copy with these units in place. Streams and names stay, so a design's values still fit."""
    graph = graph.copy()
    for name, unit in units.items():
        graph.replace_node(replace(graph.node(name), unit=unit))
    return graph


def stand_ins(graph: Superstructure, design: Design) -> dict[str, Unit]:
    """For the equipment that a design lacks, units that take no time to build."""
    found: dict[str, Unit] = {}
    for node in graph.nodes:
        inlets, outlets = ([p.name for p in side if not p.energy] for side in (node.inlets, node.outlets))
        if node.unit and inlets and node.name not in design.units and not node.unit.may_idle:
            found[node.name] = _Absent(inlets[0], outlets)
    return found


def _in_si(problem: Problem, design: Design, unit: str) -> dict[str, float]:
    """Designs give flows and powers in the problem's measures, and all else as the unit stated it."""
    measures = problem.measures
    si = {measures.flow: "mol/s", measures.power: "W"} if measures else {}
    factors = {shown: conversion(shown, si[shown], problem.seconds_per_year)[0] for shown in si}
    return {
        name: entry["value"] * factors.get(entry["measure"], 1.0)
        for name, entry in design.variables.get(unit, {}).items()
        if not isinstance(entry["value"], str)
    }
