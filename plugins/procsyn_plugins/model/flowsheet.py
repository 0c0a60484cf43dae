"""Reading a design back from the model, under the user's names and units of measure."""

from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from pyomo.core import Var, value

from procsyn import Design, Problem
from procsyn.errors import located
from procsyn.graph.elements import Stream
from procsyn.graph.logic import Present
from procsyn.model import Label, Origin, Step
from procsyn.quantities import conversion
from procsyn_plugins.model.plant_model import Plant
from procsyn_plugins.model.states import Power, StreamState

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

    plant: Plant
    origins: Mapping[Any, Origin]
    steps: Sequence[Step]

    @property
    def labels(self) -> MutableMapping[Any, Label]:
        return self.plant.context.writer.labels  # type: ignore[no-any-return]

    @property
    def decisions(self) -> Mapping[str, Any]:
        context = self.plant.context
        found = {unit: context.model.present[unit].binary_indicator_var for unit in context.nesting.optional}
        return found | {name: variable for name, (_, variable) in self._integers().items()}

    @property
    def implied(self) -> Sequence[Any]:
        pairs = self.plant.context.switches.pairs
        return [
            d.binary_indicator_var for key, pair in pairs.items() for d in pair[isinstance(key, Present) :]
        ]

    @property
    def species(self) -> Sequence[Sequence[Any]]:
        states = [state for state in self.plant.piping.own if not isinstance(state, Power)]
        components = self.plant.context.graph.material.components
        return [[state.amounts[name] for state in states] for name in components]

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
        costs: dict[str, dict[str, float]] = {}
        for owner, kind, amount in self.plant.ledger.entries:
            if owner in owners:
                costs.setdefault(owner, {})[kind] = float(value(amount)) + 0.0
        reported = {"": {name: context.values.symbols[name] for name in context.graph.variables}}
        reported |= {name: self.plant.units[name].reported for name in units}
        variables = {
            owner: {
                name: self._measured(value(quantity), measure) for name, (quantity, measure) in found.items()
            }
            for owner, found in reported.items()
            if found
        }
        choices = {name: round(v.value) for name, (owner, v) in self._integers().items() if owner in owners}
        selected = [name for name in units if context.graph.node(name).optional]
        return replace(
            design,
            units=units,
            selected=selected,
            choices=choices | dict(design.choices),
            stream_rows=streams,
            costs=costs,
            variables=variables,
        )

    def _integers(self) -> dict[str, tuple[str, Any]]:
        """Each integer variable with the unit that owns it."""
        context = self.plant.context
        found = {name: ("", context.values.symbols[name][0]) for name in context.graph.variables}
        for owner, unit in self.plant.units.items():
            for variable in unit.block.component_data_objects(Var):
                if variable.is_integer():
                    found[f"{owner}.{variable.getname(True, relative_to=unit.block).strip(chr(39))}"] = (
                        owner,
                        variable,
                    )
        return {name: entry for name, entry in found.items() if entry[1].is_integer() and not entry[1].fixed}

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
        return row | {name: self._shown(variable, name) for name, variable in state.conditions.items()}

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
