"""The IDAES units of a block, in the order of flow."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
from pyomo.core import Block, Constraint, Var
from pyomo.gdp import Disjunct

from procsyn.errors import located
from procsyn_idaes.expressions import Occurrences
from procsyn_idaes.ports import entries, is_inlet, members, ports_of, units_in
from procsyn_idaes.starting.in_place import evaluate, initialize_unit, inlet_variables

_STAND_IN = 0.5


@dataclass(eq=False)
class Station:
    """One unit.

    Attributes:
        inlets: The variables of its inlets.
        links: The equations outside it that set those, each with the units that it reads.
    """

    unit: Any
    inlets: list[Any]
    links: list[tuple[Any, list["Station"]]] = field(default_factory=list)

    def receive(self, in_force: Callable[[Any], bool]) -> None:
        """Take over the values upstream."""
        keys = set(map(id, self.inlets))
        evaluate([row for row, _ in self.links if in_force(row)], lambda variable: id(variable) in keys)

    def fill(self, is_known: Callable[[Any], bool]) -> None:
        """On the first lap a recycle brings nothing. A known inlet stands in for it."""
        ports = list(filter(is_inlet, ports_of(self.unit).values()))
        known = next(filter(is_known, ports), None)
        for port in (port for port in ports if known is not None and not is_known(port)):
            for name, held in members(port).items():
                for index, variable in held.items():
                    if not variable.fixed and (model := members(known).get(name, {}).get(index)) is not None:
                        share = _STAND_IN if name.startswith("flow") else 1.0
                        variable.set_value(share * model.value, skip_validation=True)

    def sources(self, port: Any, in_force: Callable[[Any], bool]) -> list["Station"]:
        """The units that feed one of its inlets."""
        keys, occurrences = set(map(id, entries(port))), Occurrences()
        rows = (link for link in self.links if in_force(link[0]) and keys & occurrences(link[0].body).keys())
        return list(dict.fromkeys(source for _, sources in rows for source in sources))


class Network:
    """Units are joined by any equation that sets an inlet, from an expanded Arc or written by hand.

    Attributes:
        others: The constraints outside the units that join none.
    """

    def __init__(self, block: Any) -> None:
        self.stations = [Station(unit, inlet_variables(unit)) for unit in units_in(block)]
        self.others: list[Any] = []
        self._owners = {id(v): s for s in self.stations for v in s.unit.component_data_objects(Var)}
        self._occurrences = Occurrences()
        inside = {id(row) for s in self.stations for row in s.unit.component_data_objects(Constraint)}
        inlets = {id(variable): station for station in self.stations for variable in station.inlets}
        for row in block.component_data_objects(Constraint, active=True, descend_into=(Block, Disjunct)):
            if id(row) not in inside:
                self._file(row, inlets)

    def touched(self, expression: Any) -> list[Station]:
        """The units whose variables an expression has."""
        keys = self._occurrences(expression)
        return list(dict.fromkeys(self._owners[key] for key in keys if key in self._owners))

    def groups(self, in_force: Callable[[Any], bool]) -> list[list[Station]]:
        """From the feeds on. The units of a recycle are one group, torn where it rejoins its first path."""
        graph = nx.DiGraph()
        fed = {s: self._is_fed(s, in_force) for s in self.stations}
        graph.add_edges_from((self, station) for station in sorted(fed, key=fed.__getitem__, reverse=True))
        for station in self.stations:
            rows = (sources for row, sources in station.links if in_force(row))
            graph.add_edges_from((source, station) for sources in rows for source in sources)
        finish = {node: rank for rank, node in enumerate(nx.dfs_postorder_nodes(graph))}
        loops = (loop for loop in nx.strongly_connected_components(graph) if loop != {self})
        ordered = (sorted(loop, key=finish.__getitem__, reverse=True) for loop in loops)
        return sorted(ordered, key=lambda loop: -finish[loop[0]])

    def initialize(self, chosen: Sequence[Any]) -> None:
        """Each unit in turn, twice around a recycle. What is left of its misfit is for Newton's method."""
        done: set[Station] = set()
        for group in self.groups(_always):
            for station in group * min(len(group), 2):
                station.receive(_always)
                station.fill(lambda port, s=station: done.issuperset(s.sources(port, _always)))  # type: ignore[misc]
                with located(station.unit.local_name):
                    initialize_unit(station.unit, chosen)
                done.add(station)
        self.evaluate_others(self.others, chosen)

    def evaluate_others(self, rows: Iterable[Any], given: Iterable[Any] = ()) -> None:
        """Work out the variables that belong to no unit, such as total costs."""
        known = self._owners.keys() | map(id, given)
        evaluate([row for row in rows if row.equality], lambda variable: id(variable) not in known)

    def _file(self, row: Any, inlets: dict[int, Station]) -> None:
        keys = self._occurrences(row.body).keys()
        for target in dict.fromkeys(inlets[key] for key in keys if key in inlets and row.equality):
            if all(inlets.get(key) is target for key in keys if self._owners.get(key) is target):
                target.links.append((row, [s for s in self.touched(row.body) if s is not target]))
                return
        self.others.append(row)

    def _is_fed(self, station: Station, in_force: Callable[[Any], bool]) -> bool:
        ports = list(filter(is_inlet, ports_of(station.unit).values()))
        return not ports or not all(station.sources(port, in_force) for port in ports)


def _always(_row: Any) -> bool:
    return True
