"""Where a stream that is heated or cooled starts and stops changing phase."""

from dataclasses import dataclass

from pyomo.core import value

from procsyn import Duty, Expression, State, Unit, UnitModel
from procsyn_plugins.properties.flashing import flash
from procsyn_plugins.properties.maths import logistic
from procsyn_plugins.units.streams import carry, flows, put, start

KINKS = ("start of phase change", "end of phase change")

_NOTICED = 0.002
"""A change of phase is noticed within this much vapour fraction."""
_LATEST, _EARLIEST = 0.95, 0.05
"""With no change, it starts this far along the stream, and ends this far along the rest."""
_SMALL = 10.0  # W


@dataclass(frozen=True, eq=False)
class Curve(Unit):
    """Two flashes inside a duty's stream, at its inlet pressure. Each of `KINKS` has a share of the heat."""

    duty: Duty
    inlet: State
    outlet: State

    inlets = ()
    outlets = ()

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = self._ends
        first, rest = (unit.variable(name, None, shown=False) for name in ("onset", "rest"))
        first.bounds = rest.bounds = -0.1, 1.1
        early = self._point(unit, KINKS[0], first)
        late = self._point(unit, KINKS[1], first + rest * (1 - first))
        changes = early.vapour_fraction - inlet.vapour_fraction, outlet.vapour_fraction - late.vapour_fraction
        unit.equation(KINKS[0], self._sign * changes[0] == _NOTICED * (_LATEST - first))
        unit.equation(KINKS[1], self._sign * changes[1] == _NOTICED * (rest - _EARLIEST))
        unit.parts.update(first=first, rest=rest, states=(early, late))

    def estimate(self, unit: UnitModel) -> None:
        sign, entering, leaving = value(self._sign), *(value(s.vapour_fraction) for s in self._ends)
        first, rest = _LATEST, _EARLIEST
        if sign * (leaving - entering) > 1e-4:
            first = rest = 0.5
            for _ in range(3):
                first = min(self._share_at(unit, entering + sign * _NOTICED * (_LATEST - first)), _LATEST)
                last = self._share_at(unit, leaving - sign * _NOTICED * (rest - _EARLIEST))
                rest = max((last - first) / (1 - first), _EARLIEST)
        put(unit.parts["first"], first)
        put(unit.parts["rest"], rest)
        for state, share in zip(unit.parts["states"], (first, first + rest * (1 - first)), strict=True):
            start(state, self.inlet, value(self.inlet.pressure), enthalpy=value(self._enthalpy(share)))

    @property
    def _ends(self) -> tuple[State, State]:
        return self.inlet, self.outlet

    @property
    def _sign(self) -> Expression:
        signs = {"heating": 1, "cooling": -1}
        return signs[self.duty.side] if self.duty.side else 2 * logistic(self.duty.heat / _SMALL) - 1

    def _enthalpy(self, share: Expression) -> Expression:
        return self.inlet.enthalpy + share * (self.outlet.enthalpy - self.inlet.enthalpy)

    def _point(self, unit: UnitModel, name: str, share: Expression) -> State:
        state = unit.state(f"at {name}")
        carry(unit, f"flows at {name}", self.inlet, state)
        place = [state.pressure == self.inlet.pressure, state.enthalpy == self._enthalpy(share)]
        unit.equation(f"place of {name}", place)
        unit.define(f"{name} share", share)
        unit.define(f"{name} temperature", state.temperature, "K")
        return state

    def _share_at(self, unit: UnitModel, vapour_fraction: float) -> float:
        inlet, wanted = self.inlet, min(max(vapour_fraction, 0.0), 1.0)
        pressure, near = value(inlet.pressure), value(inlet.temperature)
        there = flash(unit.properties, flows(inlet), pressure, vapour_fraction=wanted, near=near)
        change = value(self.outlet.enthalpy - inlet.enthalpy) or 1.0
        return float(min(max((there.enthalpy - value(inlet.enthalpy)) / change, 0.0), 1.0))
