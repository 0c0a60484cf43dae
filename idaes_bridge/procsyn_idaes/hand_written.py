"""A user's own IDAES model, Disjuncts and all, as a flowsheet that the engine can start."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.core import Block, Constraint, TransformationFactory, Var, value
from pyomo.gdp import Disjunct
from pyomo.network import Arc

from procsyn import Design, Model, ProblemError, Run
from procsyn.errors import listing
from procsyn.model import Label, Origin, Step
from procsyn_idaes.expressions import Occurrences
from procsyn_idaes.paths import shown
from procsyn_idaes.ports import parameters_behind, units_in
from procsyn_idaes.properties.package import properties_of
from procsyn_idaes.starting.freedom import (
    equations_of,
    fixed_in_excess,
    unbounded_sizes,
    unmatched,
    usual_settings,
)
from procsyn_idaes.starting.in_place import Original, initialize_unit
from procsyn_idaes.starting.network import Network, Station
from procsyn_idaes.units.members import PortView
from procsyn_idaes.workshop import Workshop, working

_INSIDE = (Block, Disjunct)
_MEASURES = {"flow": "mol/s", "temperature": "K", "pressure": "Pa"}


def with_flowsheet(model: Model, run: Run) -> Model | None:
    """A copy with its Arcs expanded, and the steps along them. None if it has no IDAES unit."""
    if not model.pyomo.is_constructed() or next(units_in(model.pyomo), None) is None:
        return None
    with working(run.checkpoint):
        copy = model.pyomo.clone()
        TransformationFactory("network.expand_arcs").apply_to(copy)
        return Model(copy, HandWritten(copy, run), measures=_MEASURES)


class HandWritten:
    """The `Flowsheet` of such a model. Its Disjuncts are the decisions. Sizes are guessed to be positive."""

    decisions: Mapping[str, Any] = {}
    implied: Sequence[Any] = ()
    nested: Sequence[Any] = ()
    species: Sequence[Sequence[Any]] = ((),)
    absences: Sequence[Any] = ()
    trace = 1e-3
    has_properties = is_rigorous = True

    def __init__(self, model: Any, run: Run) -> None:
        self._model, self._run, self._network = model, run, Network(model)
        self._occurrences, self._workshop = Occurrences(), Workshop()
        self._torn: set[Station] = set()
        self.labels: Any = ComponentMap((row, Label("", row.name, True)) for row in self._network.others)
        self.origins: Any = ComponentMap(
            (size, Origin((-math.inf, math.inf if size.ub is None else size.ub), (0.0, math.inf)))
            for station in self._network.stations
            for size in unbounded_sizes(station.unit)
        )
        others = list(self._network.others)
        self._steps = {s: [self._inlet_step(s), self._unit_step(s, others)] for s in self._network.stations}
        self._last = self._last_step(others)
        self.steps = [step for group in self.route(lambda _: True) for step in group]

    def route(self, in_force: Callable[[Any], bool]) -> Sequence[Sequence[Step]]:
        groups = self._network.groups(in_force)
        self._torn = {station for group in groups if len(group) > 1 for station in group}
        steps = [[step for station in group for step in self._steps[station]] for group in groups]
        loops = (
            [both] if len(group) > 1 else [[step] for step in both]
            for group, both in zip(groups, steps, strict=True)
        )
        return [*(part for loop in loops for part in loop), [self._last]]

    def describe(self, design: Design) -> Design:
        disjuncts = {d.name for d in self._model.component_data_objects(Disjunct, descend_into=_INSIDE)}
        present = [name for name, is_on in design.choices.items() if is_on and name in disjuncts]
        variables = self._model.component_data_objects(Var, descend_into=_INSIDE)
        names = (variable.name for variable in variables if variable.is_continuous())
        values = {
            name: {"value": design.point[name], "measure": ""} for name in names if name in design.point
        }
        return replace(
            design,
            units=present,
            selected=present,
            choices={name: number for name, number in design.choices.items() if name not in disjuncts},
            variables={"": values},
            stream_rows=self._streams(),
        )

    def _inlet_step(self, station: Station) -> Step:
        rows = [row for row, _ in station.links]
        self.labels.update((row, Label(station.unit.name, "its inlet")) for row in rows)
        return Step(rows, station.inlets if rows else [], [], station.receive)

    def _unit_step(self, station: Station, others: list[Any]) -> Step:
        """With those of the `others` that concern this unit alone, if it has freedom for them to settle."""
        unit, original = station.unit, Original(station.unit)
        linked = {key for row, _ in station.links for key in self._occurrences(row.body)}
        given = [variable for variable in station.inlets if id(variable) in linked]
        keys, own = set(map(id, given)), list(unit.component_data_objects(Constraint, active=True))
        self.labels.update((row, Label(unit.name, shown(row, unit))) for row in own)
        handles, _ = unmatched(equations_of(unit), given, usual_settings(unit))
        unknowns = {id(v): v for v in unit.component_data_objects(Var) if id(v) not in keys}
        for row in [row for row in others if handles and self._network.touched(row.body) == [station]]:
            others.remove(row)
            own.append(row)
            unknowns |= {id(v): v for v in self._occurrences.of(row.body) if id(v) not in keys}

        def initialize() -> None:
            if excess := fixed_in_excess(unit, station.inlets):
                raise ProblemError(
                    "It is over-specified at given inlets. Unless a unit upstream is free to meet that, "
                    f"unfix one of: {listing(shown(variable, unit) for variable in excess)}."
                )
            with working(self._run.checkpoint), original.restored([*station.inlets, *handles]):
                initialize_unit(unit, handles)

        estimate = partial(self._fill, station)
        return Step(own, list(unknowns.values()), given, estimate, unit.name, handles, initialize=initialize)

    def _fill(self, station: Station, in_force: Callable[[Any], bool]) -> None:
        """The units of a recycle are torn until the pass has reached them."""
        if station in self._torn:
            station.fill(lambda port: self._torn.isdisjoint(station.sources(port, in_force)))
        self._torn.discard(station)

    def _last_step(self, rows: list[Any]) -> Step:
        variables = {id(v): v for row in rows for v in self._occurrences.of(row.body) if v.is_continuous()}
        unknowns = [variable for variable in variables.values() if not self._network.touched(variable)]
        return Step(rows, unknowns, [], lambda holds: self._network.evaluate_others(filter(holds, rows)))

    def _streams(self) -> dict[str, dict[str, float | str]]:
        """One row for each Arc in use between two units."""
        rows = {}
        inner = {id(arc) for s in self._network.stations for arc in s.unit.component_data_objects(Arc)}
        for arc in self._model.component_data_objects(Arc, descend_into=_INSIDE):
            if id(arc) not in inner and arc.directed and _is_in_use(arc):
                with suppress(ProblemError), working():  # it may carry something else than material
                    view = PortView(arc.source, properties_of(parameters_behind(arc.source), self._workshop))
                    flows = {name: float(value(flow)) for name, flow in view.flows().items()}
                    ends: dict[str, float | str] = {"from": arc.source.name, "to": arc.destination.name}
                    state = {"temperature": value(view.temperature), "pressure": value(view.pressure)}
                    rows[arc.name] = ends | {"total": sum(flows.values()), **flows, **state}
        return rows


def _is_in_use(component: Any) -> bool:
    while (component := component.parent_block()) is not None:
        if not component.active or (component.ctype is Disjunct and not component.indicator_var.value):
            return False
    return True
