"""Reading a design back from the model, under the user's names and units of measure."""

from collections.abc import Callable, Mapping, MutableMapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from pyomo.core import Var, value

from procsyn import Design, Problem
from procsyn.errors import listing, located
from procsyn.graph.elements import Stream
from procsyn.graph.logic import Present
from procsyn.model import Label, Origin, Step
from procsyn.quantities import conversion
from procsyn_plugins.model.additions import OpenPlant
from procsyn_plugins.model.states import Power, StreamState
from procsyn_plugins.model.steps import Routes

_SI = {"flow": "mol/s", "temperature": "K", "pressure": "Pa", "power": "W"}


def measures_of(problem: Problem) -> dict[str, str]:
    """The units of measure of the results, checked for their dimensions."""
    if problem.measures is None:
        return {}
    measures = asdict(problem.measures)
    for name, inside in _SI.items():
        with located(f"The measure of {name}"):
            conversion(measures[name], inside, problem.seconds_per_year)
    return measures


@dataclass(frozen=True)
class GraphFlowsheet:
    """The `Flowsheet` of a model that was built from a superstructure."""

    plant: OpenPlant
    origins: Mapping[Any, Origin]
    routes: Routes
    quantities: Mapping[str, tuple[Any, str]]

    @property
    def nested(self) -> Sequence[Any]:
        return self.plant.nested

    @property
    def steps(self) -> Sequence[Step]:
        return self.routes.steps

    @property
    def has_properties(self) -> bool:
        return self.plant.context.graph.material.properties is not None

    @cached_property
    def is_rigorous(self) -> bool:
        return self.has_properties or any(step.unit and step.holdups for step in self.steps)

    def route(self, in_force: Callable[[Any], bool]) -> Sequence[Sequence[Step]]:
        return self.routes.within(in_force)

    @property
    def labels(self) -> MutableMapping[Any, Label]:
        return self.plant.context.writer.labels  # type: ignore[no-any-return]

    @property
    def decisions(self) -> Mapping[str, Any]:
        context = self.plant.context
        found = {unit: context.switches.indicator(Present(unit)) for unit in context.nesting.optional}
        return found | {name: variable for name, (_, variable) in self._integers().items()}

    @property
    def implied(self) -> Sequence[Any]:
        pairs = self.plant.context.switches.pairs
        disjuncts = (d for key, pair in pairs.items() for d in pair[isinstance(key, Present) :])
        return [*(disjunct.binary_indicator_var for disjunct in disjuncts), *self._flags, *self.nested]

    @property
    def species(self) -> Sequence[Sequence[Any]]:
        states = [state for state in self.plant.piping.own if not isinstance(state, Power)]
        components = self.plant.context.graph.material.components
        return [[state.amounts[name] for state in states] for name in components]

    @property
    def absences(self) -> Sequence[Sequence[tuple[Sequence[Any], Sequence[Any]]]]:
        return self.plant.context.writer.absences

    @property
    def trace(self) -> float:
        context = self.plant.context
        has_flows = context.graph.material.basis == "flows"
        return 1e-3 * ((has_flows and context.values.typical("mol/s")) or 1.0)

    def describe(self, design: Design) -> Design:
        context = self.plant.context
        units = [name for name in self.plant.units if context.switches.holds(context.nesting.presence(name))]
        streams = {
            link.name: self._row(link.stream, self.plant.piping.state[link])
            for link in context.topology.links
            if link.stream and not self._joins_alternative(link.stream) and context.switches.holds(link.live)
        }
        owners = {"", *units, *streams}
        reported = {"": {name: context.values.symbols[name] for name in context.graph.variables}}
        reported |= {name: self.plant.units[name].reported for name in units}
        variables = {
            owner: {
                name: self._measured(value(quantity), measure) for name, (quantity, measure) in found.items()
            }
            for owner, found in reported.items()
            if found
        }
        profiles: dict[str, dict[str, Any]] = {}
        for owner in units:
            for name, (read, measure) in self.plant.units[owner].readings.items():
                entry = self._reading(read(), measure)
                (profiles if "values" in entry else variables).setdefault(owner, {})[name] = entry
        choices = {name: round(v.value) for name, (owner, v) in self._integers().items() if owner in owners}
        choices |= {name: n for name, made in self.plant.choices.items() if (n := round(value(made)))}
        selected = [name for name in units if self.plant.units[name].node.optional]
        drawn = {node.name for node in context.graph.nodes}
        return replace(
            design,
            units=[name for name in units if name in drawn or name in selected],
            selected=selected,
            choices=choices | dict(design.choices),
            stream_rows=streams,
            costs=self._costs(owners),
            variables=variables,
            profiles=profiles,
            warnings=self._caveats(units),
            quantities={
                name: {"value": float(value(amount)), "measure": measure}
                for name, (amount, measure) in self.quantities.items()
            },
        )

    @property
    def _flags(self) -> list[Any]:
        return [flag for unit in self.plant.units.values() for flag in unit.flags]

    def _costs(self, owners: set[str]) -> dict[str, dict[str, float]]:
        """Those of what is present, and what a plugin charges for what is not."""
        costs: dict[str, dict[str, float]] = {}
        for owner, kind, amount, is_fixed, stated in self.plant.ledger.entries:
            if owner in owners or (is_fixed and stated is None and abs(value(amount)) > 1e-12):
                kinds = costs.setdefault(owner, {})
                kinds[kind] = kinds.get(kind, 0.0) + float(value(amount))
        return costs

    def _caveats(self, units: Sequence[str]) -> list[str]:
        places: dict[str, dict[str, None]] = {}
        for name in units:
            for text in self.plant.units[name].caveats():
                places.setdefault(text, {})[name] = None
        return [f"In {listing(names)}: {text}" for text, names in places.items()]

    def _reading(self, read: float | str | list[float], measure: str) -> dict[str, Any]:
        if isinstance(read, list):
            values = [self._measured(number, measure)["value"] for number in read]
            return {"values": values, "measure": self._measured(0.0, measure)["measure"]}
        return {"value": read, "measure": ""} if isinstance(read, str) else self._measured(read, measure)

    def _integers(self) -> dict[str, tuple[str, Any]]:
        """Each free integer variable with the unit that owns it."""
        return {name: entry for name, entry in self._counts.items() if not entry[1].fixed}

    @cached_property
    def _counts(self) -> dict[str, tuple[str, Any]]:
        context, flags = self.plant.context, set(map(id, self._flags))
        found = {name: ("", context.values.symbols[name][0]) for name in context.graph.variables}
        for owner, unit in self.plant.units.items():
            for variable in unit.block.component_data_objects(Var):
                if variable.is_integer() and id(variable) not in flags:
                    found[f"{owner}.{variable.getname(True, relative_to=unit.block).strip(chr(39))}"] = (
                        owner,
                        variable,
                    )
        return {name: entry for name, entry in found.items() if entry[1].is_integer()}

    def _joins_alternative(self, stream: Stream) -> bool:
        """Whether a choice drew this stream itself. It repeats the stream outside the choice."""
        source, target = (self.plant.context.graph.node(end.unit) for end in (stream.source, stream.target))
        return any(a.single_choice and b.parent == a.name for a, b in ((source, target), (target, source)))

    def _row(self, stream: Stream, state: StreamState) -> dict[str, float | str]:
        row: dict[str, float | str] = {"from": str(stream.source), "to": str(stream.target)}
        if isinstance(state, Power):
            return row | {"power": self._shown(state.power, "power")}
        row["total"] = self._shown(state.total, "flow")
        row |= {name: self._shown(flow, "flow") for name, flow in state.flow.items()}
        row |= {name: self._shown(variable, name) for name, variable in state.conditions.items()}
        if state.package:
            row["vapour_fraction"] = min(max(float(value(state.vapour_fraction)), 0.0), 1.0)
            row["enthalpy"] = self._shown(state.total * state.enthalpy, "power")
        return row

    def _shown(self, quantity: Any, kind: str) -> float:
        problem = self.plant.context.problem
        measure = getattr(problem.measures, kind, _SI[kind])
        factor, offset = conversion(_SI[kind], measure, problem.seconds_per_year)
        return float(factor * value(quantity) + offset)

    def _measured(self, number: float, measure: str) -> dict[str, Any]:
        """Flows and powers take the problem's measures. A value in K or Pa may be a difference, and stays."""
        measures = self.plant.context.problem.measures
        kind = next((kind for kind in ("flow", "power") if _SI[kind] == measure), None)
        if measures and kind:
            return {"value": self._shown(number, kind), "measure": getattr(measures, kind)}
        return {"value": float(number), "measure": measure if measures else ""}
