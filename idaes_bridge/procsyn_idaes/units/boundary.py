"""Where a procsyn stream meets an IDAES port.

Within one package the two hold the same state, as through an Arc. Between unlike packages the flows and the
pressure pass on, and the receiving package values the sender's phases at the sender's temperature. It then
finds its own equilibrium at that enthalpy. So neither a datum nor a shifted boiling point makes heat.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from pyomo.core import value

from procsyn import Expression, PhaseKind, ProblemError, PropertyPackage, Range, State, UnitModel
from procsyn.errors import listing
from procsyn_idaes.properties.package import ReadProperties
from procsyn_idaes.units.members import Flows, PortView
from procsyn_plugins.properties import flash

Phases: TypeAlias = Sequence[tuple[Expression, PhaseKind, Flows]]
_NEGLIGIBLE = 1e-6


class Boundary(ABC):
    """One port of an adapted unit.

    Attributes:
        is_direct: The plant's package is the port's.
        components: The constraints and blocks that `tie` has added.
    """

    def __init__(self, unit: UnitModel, name: str, port: Any, package: ReadProperties) -> None:
        self.name, self.port, self.view = name, port, PortView(port, package)
        self.is_direct = package.is_like(unit.properties)
        self._unit, self._package, self._stream = unit, package, unit[name]
        self._is_translated = package.has_phases and not self.is_direct
        if unknown := [c for c in package.components if c not in unit.components]:
            raise ProblemError(
                f"Its package has {listing(unknown)} at port {name!r}, and the plant has only "
                f"{listing(unit.components)}. Add them to the plant's package, or match the names with "
                "IdaesProperties(..., names={...})."
            )

    def tie(self) -> None:
        """Write the equations between the stream and the port."""
        before = set(self._unit.block.component_map())
        self._write()
        self.components = [
            part for name, part in self._unit.block.component_map().items() if name not in before
        ]

    @abstractmethod
    def _write(self) -> None: ...

    def _own_state(self) -> State:
        return self._unit.state(f"{self.name} translated", self._package)

    def _translate(self, target: State, package: PropertyPackage, source: Any, phases: Phases) -> None:
        """`source` has a temperature and a pressure."""
        conditions = source.temperature, source.pressure
        enthalpy = sum(
            share * self._unit.phase(kind, *conditions, _only(x, package), package).enthalpy
            for share, kind, x in phases
        )
        self._unit.equation(
            f"translation at {self.name}", [target.enthalpy == enthalpy, target.pressure == source.pressure]
        )

    def _equilibrium(self, state: State) -> Phases:
        found, share = self._unit.equilibrium(state), state.vapour_fraction
        return [(1 - share, "liquid", found.liquid.fractions), (share, "vapour", found.vapour.fractions)]

    def _tie_flows(self, what: str, target: State, flows: Flows) -> None:
        self._unit.equation(f"{what} at {self.name}", [f == flows.get(c, 0) for c, f in target.flow.items()])


class Inlet(Boundary):
    """The stream sets the port."""

    def _write(self) -> None:
        unit, stream = self._unit, self._stream
        for name in (c for c in unit.components if c not in self._package.components):
            what = f"{name}, which its package lacks, as a share of {self.name}"
            unit.specify(what, stream.flow[name], Range(high=_NEGLIGIBLE), per=stream.total)
        self._state = self._own_state() if self._is_translated else stream
        if self._is_translated:
            self._tie_flows("translated flows", self._state, stream.flow)
            self._translate(self._state, self._package, stream, self._equilibrium(stream))
        parts = self._state.vapour_parts
        if self._package.keeps_phases and not parts:
            _, (share, _, y) = self._equilibrium(stream)
            parts = {name: share * fraction for name, fraction in y.items()}
        self.members = list(self.view.described_by(self._state, parts))
        relations = {id(variable): variable * per == amount for variable, amount, per in self.members}
        if self._is_translated and "temperature" in self.port.vars and not self._package.keeps_phases:
            # IDAES rounds the bubble point. Near a pure one, a temperature would not tell it the enthalpy.
            carried = self.view.enthalpy_flow() == self._state.total * self._state.enthalpy
            relations[id(self.port.temperature[0])] = carried
        unit.equation(f"stream at {self.name}", list(relations.values()))

    def receive(self) -> None:
        """Give the port the stream's present values."""
        stream = self._stream
        if self._is_translated:
            flows = _numbers(stream.flow)
            phases = _flashed(self._unit.properties, flows, stream)
            _guess(self._state, self._package, flows, stream, phases)
        for variable, amount, per in self.members:
            variable.set_value(value(amount) / value(per), skip_validation=True)


class Outlet(Boundary):
    """The port sets the stream."""

    def _write(self) -> None:
        unit, view, stream = self._unit, self.view, self._stream
        self._flows, self._phases = view.flows(), view.phases()
        self._state: State | None = None
        self._tie_flows("flows", stream, self._flows)
        if self._phases and self.is_direct:
            conditions = view.temperature, view.pressure
            parts = ((share, unit.phase(kind, *conditions, x)) for share, kind, x in self._phases)
            unit.equation(f"state at {self.name}", stream.of_phases(*parts))
        elif self._phases:
            self._translate(stream, unit.properties, view, self._phases)
        elif self._is_translated:  # a flash in its own package tells the phases
            self._state = self._own_state()
            self._tie_flows("translated flows", self._state, self._flows)
            self._tie_conditions(self._state, *view.thermal)
            self._translate(stream, unit.properties, self._state, self._equilibrium(self._state))
        else:
            self._tie_conditions(
                stream, *(view.thermal if self.is_direct else ("temperature", view.temperature))
            )
            unit.equilibrium(stream)

    def send(self) -> None:
        """Give the stream the port's present values."""
        flows, view, source = _numbers(self._flows), self.view, self.view
        phases: Phases = [(value(share), kind, _numbers(x)) for share, kind, x in self._phases]
        if not phases:
            state = self._state or self._stream
            name, number = view.thermal if self._package.has_phases else ("temperature", view.temperature)
            state.guess(flows, pressure=view.pressure, **{name: number})
            if self._state is None:
                return
            phases, source = _flashed(self._package, flows, state), state  # type: ignore[assignment]
        _guess(self._stream, self._unit.properties, flows, source, phases)

    def _tie_conditions(self, state: State, name: str, thermal: Expression) -> None:
        relations = [getattr(state, name) == thermal, state.pressure == self.view.pressure]
        self._unit.equation(f"state at {self.name}", relations)


def _flashed(package: PropertyPackage, flows: Flows, state: State) -> Phases:
    near = value(state.temperature)
    found = flash(package, flows, value(state.pressure), enthalpy=value(state.enthalpy), near=near)
    share = found.vapour_fraction
    return [(1 - share, "liquid", found.liquid.fractions), (share, "vapour", found.vapour.fractions)]


def _guess(state: State, package: PropertyPackage, flows: Flows, source: Any, phases: Phases) -> None:
    temperature, pressure = float(value(source.temperature)), float(value(source.pressure))
    enthalpy = sum(
        share * package.phase(kind, temperature, pressure, _only(x, package)).enthalpy
        for share, kind, x in phases
        if share > 0
    )
    state.guess(_only(flows, package), temperature=temperature, pressure=pressure, enthalpy=enthalpy)


def _only(amounts: Flows, package: PropertyPackage) -> dict[str, Expression]:
    return {name: amounts.get(name, 0.0) for name in package.components}


def _numbers(amounts: Mapping[str, Expression]) -> dict[str, float]:
    return {name: max(float(value(amount)), 0.0) for name, amount in amounts.items()}
