"""Heat exchange between two process streams."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from pyomo.core import Var, sqrt, value

from procsyn import Expression, Range, Spec, State, UnitModel, Value
from procsyn_plugins.properties.flashing import flash
from procsyn_plugins.units import guthrie
from procsyn_plugins.units.costing import Equipment
from procsyn_plugins.units.specs import positive
from procsyn_plugins.units.streams import carry, flows, lose_pressure, put, start, within
from procsyn_plugins.units.utilities import above, mean_difference

_SIDES = {"hot": -1, "cold": 1}
"""The sign of the heat that each takes in."""
_ONSET, _LATEST = 0.01, 0.95
"""A change of phase is noticed within this much vapour fraction, up to this far along a side."""
_LEVELS = 8


class _Point(NamedTuple):
    """A place: the share of the duty between it and the cold end, and the temperature difference there."""

    share: Expression
    difference: Expression


@dataclass(frozen=True, kw_only=True)
class Exchanger(Equipment):
    """A counter-current shell-and-tube exchanger. With nothing specified, the optimizer sets the duty.

    The approach holds at both ends, at half the duty, and where the hot side starts to condense and the
    cold side to boil. The area is summed over the four zones between those points.

    Attributes:
        approach: The least temperature difference, K.
        duty: W.
        area: m^2.
        hot_temperature: Of the hot outlet, K.
        cold_temperature: Of the cold outlet, K.
        hot_pressure_drop: Pa.
        cold_pressure_drop: Pa.
        heat_transfer_coefficient: Overall, W/(m^2 K). About 570 between liquids and 170 between gases.
        phase_change: False leaves out the three inner points and their six flashes.
        capital: USD, or a `PowerLaw` in the area (m^2).
    """

    approach: Value = 10.0
    duty: Spec = None
    area: Spec = None
    hot_temperature: Spec = None
    cold_temperature: Spec = None
    hot_pressure_drop: Value = 0.0
    cold_pressure_drop: Value = 0.0
    heat_transfer_coefficient: Value = 280.0
    phase_change: bool = True

    inlets = ("hot_inlet", "cold_inlet")
    outlets = ("hot_outlet", "cold_outlet")

    def build(self, unit: UnitModel) -> None:
        duty = unit.parts["duty"] = unit.variable("duty", None, "W")
        unit.specify("duty", duty, self.duty, "W")
        unit.specify("heat flows from hot to cold: duty", duty, Range(low=0), "W")
        for side, sign in _SIDES.items():
            inlet, outlet = _ends(unit, side)
            carry(unit, f"{side} balance", inlet, outlet)
            drop = f"{side}_pressure_drop"
            unit.parts[drop] = lose_pressure(unit, drop, inlet, outlet, getattr(self, drop))
            unit.specify(f"{side} temperature", outlet.temperature, getattr(self, f"{side}_temperature"), "K")
            unit.equation(f"{side} energy", inlet.total * (outlet.enthalpy - inlet.enthalpy) == sign * duty)
        unit.parts["approach"] = positive(unit, "approach", self.approach, "delta_degC")
        points = self._points(unit)
        for place, point in points.items():
            unit.specify(f"approach {place}", point.difference, Range(low=self.approach), "delta_degC")
        unit.report("least approach", lambda: min(value(point.difference) for point in points.values()), "K")
        self._size(unit, duty, list(points.values()))

    def estimate(self, unit: UnitModel) -> None:
        duty = within(unit.parts["duty"], 0.8 * _most_duty(unit))
        for side in (*_SIDES, *_SIDES):  # what is specified of either outlet corrects the duty for the other
            (inlet, outlet), sign = _ends(unit, side), _SIDES[side]
            total, pressure = value(inlet.total), value(inlet.pressure - unit.parts[f"{side}_pressure_drop"])
            change = sign * duty / total if total > 0 and _both_flow(unit) else 0.0
            start(outlet, inlet, pressure, enthalpy=value(inlet.enthalpy) + change)
            duty = max(sign * total * value(outlet.enthalpy - inlet.enthalpy), 0.0)
        put(unit.parts["duty"], duty)
        if self.phase_change:
            for side in _SIDES:
                unit.block.onset[side].value = _onset(unit, side)
            for state, inlet, pressure, enthalpy in unit.parts["inside"]:
                start(state, inlet, value(pressure), enthalpy=value(enthalpy))

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        hot, cold = (value(unit[port].temperature) for port in self.inlets)
        if hot - cold < value(unit.parts["approach"]) - 1e-3:
            yield (
                f"Its hot inlet, at {hot:.1f} K, is not above its cold inlet, at {cold:.1f} K, by the "
                "approach. Swap the sides, or make the exchanger optional."
            )

    def _points(self, unit: UnitModel) -> dict[str, _Point]:
        (hot_in, hot_out), (cold_in, cold_out) = (_ends(unit, side) for side in _SIDES)
        points = {"at the cold end": _Point(0, hot_out.temperature - cold_in.temperature)}
        if self.phase_change:
            onset = unit.block.onset = Var(list(_SIDES), bounds=(-0.1, 1.1), initialize=_LATEST)
            unit.parts["inside"] = []
            points["where boiling starts"] = _inside(unit, "boiling", onset["cold"], "cold")
            points["at half the duty"] = _inside(unit, "middle", 0.5)
            points["where condensing starts"] = _inside(unit, "condensing", 1 - onset["hot"], "hot")
        return points | {"at the hot end": _Point(1, hot_in.temperature - cold_out.temperature)}

    def _size(self, unit: UnitModel, duty: Expression, points: list[_Point]) -> None:
        coefficient = positive(unit, "heat_transfer_coefficient", self.heat_transfer_coefficient, "W/m^2/K")
        points = [_Point(share, above(difference, 0.0)) for share, difference in points]
        for place in (1, 2, 1) if self.phase_change else ():
            points[place : place + 2] = _in_order(*points[place : place + 2])
        resistance = sum(
            (b.share - a.share) / mean_difference(a.difference, b.difference) for a, b in pairwise(points)
        )
        area = unit.capacity("area", duty * resistance / coefficient, "m^2")
        unit.specify("area", area, self.area, "m^2")
        hot, cold = (unit[port].pressure for port in self.inlets)
        higher = (hot + cold + sqrt((hot - cold) ** 2 + 1e6)) / 2
        self.invest(unit, guthrie.exchanger(unit, area, higher), area, "m^2")


def _ends(unit: UnitModel, side: str) -> tuple[State, State]:
    return unit[f"{side}_inlet"], unit[f"{side}_outlet"]


def _inside(unit: UnitModel, name: str, share: Expression, changing: str = "") -> _Point:
    """Both streams at a share of the duty, which follows the first change of phase of the `changing` side.

    That side is held at its inlet pressure, so that its vapour fraction moves one way only and the place is
    unique. With no change of phase, the place is `_LATEST` along it.
    """
    temperatures = []
    for side, along in (("hot", 1 - share), ("cold", share)):
        (inlet, outlet), state = _ends(unit, side), unit.state(f"{side} {name}")
        pressure = inlet.pressure - (0 if side == changing else along * unit.parts[f"{side}_pressure_drop"])
        enthalpy = inlet.enthalpy + along * (outlet.enthalpy - inlet.enthalpy)
        carry(unit, f"{side} {name} flows", inlet, state)
        unit.equation(f"{side} {name} place", [state.pressure == pressure, state.enthalpy == enthalpy])
        if side == changing:
            changed = _SIDES[side] * (state.vapour_fraction - inlet.vapour_fraction)
            unit.equation(f"start of {name}", changed == _ONSET * (_LATEST - along))
        unit.parts["inside"].append((state, inlet, pressure, enthalpy))
        temperatures.append(state.temperature)
    return _Point(share, temperatures[0] - temperatures[1])


def _in_order(first: _Point, second: _Point) -> list[_Point]:
    """Two points by their share. Where they pass each other they are blended, which keeps the area smooth."""
    lead = first.share - second.share
    swap = (1 + lead / sqrt(lead**2 + 1e-5)) / 2
    moves = [swap * (b - a) for a, b in zip(first, second, strict=True)]
    return [
        _Point(point.share + sign * moves[0], point.difference + sign * moves[1])
        for point, sign in ((first, 1), (second, -1))
    ]


def _both_flow(unit: UnitModel) -> bool:
    return all(value(unit[f"{side}_inlet"].total) > 0 for side in _SIDES)


def _most_duty(unit: UnitModel) -> float:
    """At any level, no more can pass than the hot side gives above it and the cold side takes below it."""
    hot, cold, approach = unit["hot_inlet"], unit["cold_inlet"], value(unit.parts["approach"])
    lowest, span = value(cold.temperature), value(hot.temperature - cold.temperature) - approach
    if span <= 0 or not _both_flow(unit):
        return 0.0

    def taken(inlet: State, temperature: float) -> float:
        there = flash(unit.properties, flows(inlet), value(inlet.pressure), temperature=temperature)
        return float(value(inlet.total * (there.enthalpy - inlet.enthalpy)))

    levels = (lowest + span * step / _LEVELS for step in range(_LEVELS + 1))
    return min(max(taken(cold, level), 0.0) + max(-taken(hot, level + approach), 0.0) for level in levels)


def _onset(unit: UnitModel, side: str) -> float:
    """How far along a side its phase starts to change."""
    (inlet, outlet), along = _ends(unit, side), 0.5
    entering, change = value(inlet.vapour_fraction), value(outlet.enthalpy - inlet.enthalpy)
    if _SIDES[side] * (value(outlet.vapour_fraction) - entering) < 1e-4 or not change:
        return _LATEST
    for _ in range(2):
        share = min(max(entering + _SIDES[side] * _ONSET * (_LATEST - along), 0.0), 1.0)
        near = value(inlet.temperature)
        there = flash(unit.properties, flows(inlet), value(inlet.pressure), vapour_fraction=share, near=near)
        along = min(max((there.enthalpy - value(inlet.enthalpy)) / change, 0.0), _LATEST)
    return along
