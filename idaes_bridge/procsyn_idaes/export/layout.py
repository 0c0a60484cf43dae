"""The equipment and the streams of one design, without its sections, choices and absent units."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pyomo.core import Block, Constraint, Var
from pyomo.gdp import Disjunct

from procsyn import ProblemError
from procsyn_idaes.units.boundary import Boundary
from procsyn_plugins.model.flowsheet import GraphFlowsheet
from procsyn_plugins.model.piping import Operation
from procsyn_plugins.model.states import Power, StreamState
from procsyn_plugins.units import Bypass, Feed, Mixer, Product, Splitter

Kind = Literal["adapted", "feed", "product", "mixer", "splitter", "equations"]
"""What a piece of equipment becomes. The last keeps the equations that procsyn wrote."""
_OWN_KINDS: Mapping[type, Kind] = {Feed: "feed", Product: "product"}


@dataclass(eq=False)
class Equipment:
    """A unit that is present, or a junction with several streams in use."""

    name: str
    kind: Kind
    operation: Operation
    inlets: list["Pipe"] = field(default_factory=list)
    outlets: list["Pipe"] = field(default_factory=list)


@dataclass(eq=False)
class Pipe:
    """One stream from equipment to equipment.

    Attributes:
        states: All that the model has along it, from its source on.
        ties: At each end, the boundary of the IDAES unit there, if it is one.
        is_arc: Both ends have ports of the plant's package.
    """

    states: list[StreamState]
    source: Equipment
    target: Equipment
    ties: tuple[Boundary | None, Boundary | None]
    is_arc: bool = True


class Layout:
    """Reads the design at the values of its model.

    Attributes:
        rows: The constraints in force.
        passing: The junctions that only pass one stream on.
    """

    def __init__(self, model: Any, flowsheet: GraphFlowsheet, point: Mapping[str, float]) -> None:
        _load(model, point)
        self.plant, self.rows = flowsheet.plant, list(_in_force(model))
        keys, routes = set(map(id, self.rows)), flowsheet.routes
        self.dead = {
            state for state, rows in self.plant.piping.dead.items() if keys.intersection(map(id, rows))
        }
        self.passing: list[Operation] = []
        self.equipment: list[Equipment] = []
        for operation in routes.in_order(lambda row: id(row) in keys):
            self._file(operation)
        self.pipes = list(self._pipes())

    def demote(self, pipe: Pipe) -> None:
        """Keep procsyn's equations for a stream, and so for the feeds and junctions that it joins."""
        pending = [pipe]
        while pending:
            pipe = pending.pop()
            pipe.is_arc = False
            for end in (pipe.source, pipe.target):
                if end.kind not in ("adapted", "equations"):
                    end.kind = "equations"
                    pending += [*end.inlets, *end.outlets]

    def _live(self, states: list[StreamState]) -> list[StreamState]:
        return [state for state in states if state not in self.dead]

    def _file(self, operation: Operation) -> None:
        context, name = self.plant.context, operation.unit
        counts = len(self._live(operation.inlets)), len(self._live(operation.outlets))
        if not (context.switches.holds(context.nesting.presence(name)) if name else any(counts)):
            return
        model = self.plant.units.get(name)
        unit = model.node.unit if model else None
        if counts == (1, 1) and (unit is None or type(unit) in (Mixer, Splitter, Bypass)):
            self.passing.append(operation)
        elif model is None:
            kind: Kind = "mixer" if counts[0] > 1 else "splitter"
            self.equipment.append(Equipment(kind, kind, operation))
        else:
            kind = "adapted" if "idaes" in model.parts else _OWN_KINDS.get(type(unit), "equations")
            self.equipment.append(Equipment(name, kind if any(counts) else "equations", operation))

    def _pipes(self) -> Iterator[Pipe]:
        onward = {self._live(o.inlets)[0]: self._live(o.outlets)[0] for o in self.passing}
        takers = {state: item for item in self.equipment for state in item.operation.inlets}
        for source in self.equipment:
            for first in self._live(source.operation.outlets):
                states = [first]
                while states[-1] in onward:
                    states.append(onward[states[-1]])
                target = takers[states[-1]]
                pipe = Pipe(states, source, target, (self._tie(source, first), self._tie(target, states[-1])))
                source.outlets.append(pipe)
                target.inlets.append(pipe)
                yield pipe

    def _tie(self, item: Equipment, state: StreamState) -> Boundary | None:
        if item.kind != "adapted" or isinstance(state, Power):
            return None
        model = self.plant.units[item.name]
        adapted = model.parts["idaes"]
        return next(b for b in (*adapted.inlets, *adapted.outlets) if model[b.name] is state)  # type: ignore[no-any-return]


def _load(model: Any, point: Mapping[str, float]) -> None:
    variables = {v.name: v for v in model.component_data_objects(Var, descend_into=(Block, Disjunct))}
    if not point or not point.keys() <= variables.keys():
        raise ProblemError("This design is not one of that problem. Give the problem that was solved for it.")
    for name, number in point.items():
        variable = variables[name]
        variable.set_value(number if variable.is_continuous() else round(number), skip_validation=True)


def _in_force(block: Any) -> Iterator[Any]:
    yield from block.component_data_objects(Constraint, active=True)
    for disjunct in block.component_data_objects(Disjunct, active=True):
        if disjunct.indicator_var.value:
            yield from _in_force(disjunct)
