"""Means-ends analysis of one inlet: the tasks that take its streams to what it wants, in order."""

import math
from collections.abc import Sequence
from dataclasses import replace

from procsyn import PropertyPackage, Range, Spec, Task
from procsyn.properties import PhaseKind
from procsyn.synthesis import TaskKind
from procsyn_plugins.conditioning.terms import (
    EITHER,
    LIQUID,
    PHASES,
    VAPOUR,
    Arrival,
    Condition,
    Inlet,
    Plan,
    Step,
    merged,
)
from procsyn_plugins.graphs.annotated import Span, exceeds
from procsyn_plugins.properties.flashing import flash

_HOT, _COOLED = 420.0, 313.15
"""A gas above the first is cooled before it is compressed, at most to the second, K."""
_EXPONENT = 0.4
"""Compression multiplies the temperature by at most the ratio to this power, as for air."""
_INTERCOOLED = 3.0
"""From this ratio on, a gas may be cooled between stages."""
_WARMING, _CHILLING = 1e-6, 5e-6
"""The most that a pump or a valve warms a stream, and that a valve chills a gas, K/Pa."""
_HEADROOM = 1.05
_ONE_STAGE = 6.0
"""The greatest pressure ratio that one stage is trusted with."""


class Planner:
    """Plans for one inlet."""

    def __init__(self, inlet: Inlet, arrivals: Sequence[Arrival], package: PropertyPackage | None) -> None:
        self._inlet, self._arrivals, self._package = inlet, arrivals, package
        self._pressure, self._datum = inlet.pressure, None
        if inlet.wants.pressure is None and arrivals:
            # Streams that mix need one pressure. Nothing is wanted, so it is that of the lowest.
            fresh = [a for a in arrivals if a.as_is] or [a for a in arrivals if not a.is_recycle] or arrivals
            self._datum = min(fresh, key=lambda arrival: arrival.condition.pressure[::-1])
            self._pressure = self._datum.condition.pressure

    def plan(self) -> Plan:
        """Pressure first, for each stream; then temperature and phase, for all together."""
        changes = [self._change_pressure(arrival) for arrival in self._arrivals]
        own = [(arrival, steps) for arrival, (steps, _) in zip(self._arrivals, changes, strict=True)]
        mixed = merged([after for _, after in changes])
        shared = [] if all(a.as_is for a in self._arrivals) else self._change_temperature(mixed)
        return Plan(own, shared, self._result(mixed, bool(shared)))

    def _change_pressure(self, arrival: Arrival) -> tuple[list[Step], Condition]:
        rises, falls = self._directions(arrival)
        now, steps = arrival.condition, list[Step]()
        why = f"from {_bar(now.pressure)} to {_bar(self._pressure)}"
        if rises:
            steps, now = self._pump(now, falls, why) if now.is_pumped else self._compress(now, falls, why)
        if falls:
            steps.append(Step(self._task("let down", now, pressure=self._inlet.wants.pressure), why))
            now = replace(now, temperature=self._throttled(now))
        return steps, replace(now, pressure=self._pressure, level=self._inlet.end) if steps else now

    def _directions(self, arrival: Arrival) -> tuple[bool, bool]:
        """Whether the stream's pressure may have to rise, and whether to fall."""
        inlet, now = self._inlet, arrival.condition
        has, wanted, meets = now.pressure, self._pressure, len(self._arrivals) > 1
        if arrival.as_is or self._is_level(arrival):
            return False, False
        can_rise, can_fall = exceeds(wanted.high, has.low), exceeds(has.high, wanted.low)
        must_rise, must_fall = exceeds(wanted.low, has.low), exceeds(has.high, wanted.high)
        is_free = isinstance(inlet.wants.pressure, Range)
        if meets and arrival.is_recycle:  # a gas has lost pressure on its way; a liquid may have been pumped
            return can_rise, can_fall if now.is_pumped else must_fall
        if self._datum or (inlet.is_sink and not meets):
            return must_rise, can_fall if self._datum else must_fall
        if inlet.role == "separation" and is_free and arrival.stream.pressure is None:
            return must_rise if now.phase else exceeds(wanted.low, has.high), can_fall
        if has.is_same(wanted) and not meets:  # it has been given this freedom upstream
            return False, False
        return can_rise and (must_rise or (math.isfinite(wanted.high) and not inlet.is_sink)), can_fall

    def _is_level(self, arrival: Arrival) -> bool:
        """Whether it has the inlet's pressure already. Where none is wanted or known, it is taken to."""
        now, datum = arrival.condition, self._datum
        if now.level == self._inlet.end or datum is None:
            return now.level == self._inlet.end
        is_twin = now.level is not None and now.level == datum.condition.level
        return arrival is datum or is_twin or Span() in (now.pressure, self._pressure)

    def _pump(self, now: Condition, then_falls: bool, why: str) -> tuple[list[Step], Condition]:
        steps, target, top = [], self._inlet.wants.pressure, max(now.pressure.high, self._pressure.high)
        if now.vapour != LIQUID:
            condense = self._task("cool", now, vapour_fraction=Range(high=0))
            steps, now = [Step(condense, "a pump takes only liquid")], replace(now, temperature=Span())
        if then_falls:  # with both free, they could trade pressure at next to no cost
            target = (
                f"{min(_HEADROOM * top, self._inlet.ceiling) / 1e5:.6g} bar" if math.isfinite(top) else None
            )
        warming = _WARMING * (_HEADROOM * max(now.pressure.top, self._pressure.top) - now.pressure.low)
        now = replace(
            now, temperature=Span(now.temperature.low, now.temperature.high + warming), vapour=LIQUID
        )
        return [*steps, Step(self._task("pump", now, pressure=target), why)], now

    def _compress(self, now: Condition, then_falls: bool, why: str) -> tuple[list[Step], Condition]:
        steps, (cold, hot), wanted = [], now.temperature, self._pressure
        if now.vapour.high < 1:
            dry = self._task("heat", now, vapour_fraction=Range(low=1), reach=now.temperature.top)
            steps, hot = [Step(dry, "a compressor takes only vapour")], math.inf
        elif cold > _HOT:
            cool = self._task("cool", now, temperature=Range(low=f"{_COOLED} K"))
            steps, cold = [Step(cool, f"at {_kelvin(now.temperature)} it is too hot to compress")], _COOLED
        suction = now.pressure.high or math.inf
        least, most = max(wanted.low / suction, 1.0), max(wanted.top / (now.pressure.low or suction), 1.0)
        cold = cold if most < _INTERCOOLED else min(cold, _COOLED)
        now = replace(now, temperature=Span(cold, hot * max(most, 1.1) ** _EXPONENT), vapour=VAPOUR)
        target = None if then_falls else self._inlet.wants.pressure
        task = self._task("compress", now, pressure=target, reach=most)
        task = replace(task, dew_point=self._dew_point(now, wanted.top / 2))
        return [*steps, Step(task, why, least > _ONE_STAGE)], now

    def _throttled(self, now: Condition) -> Span:
        """The temperatures after a valve."""
        (cold, hot), drop = now.temperature, now.pressure.high - self._pressure.low
        if now.vapour != LIQUID:
            cold = max(cold - _CHILLING * drop, 0.0)
        elif self._package and now.mixture and self._pressure.low:
            cold = min(
                cold, flash(self._package, now.mixture, self._pressure.low, vapour_fraction=0).temperature
            )
        return Span(cold, hot + _WARMING * max(drop, 0.0))

    def _change_temperature(self, now: Condition) -> list[Step]:
        inlet, has, wanted = self._inlet, now.temperature, self._inlet.temperature
        phase, target = inlet.wants.phase if self._package else None, inlet.wants.temperature
        heats, cools = exceeds(wanted.low, has.low), exceeds(has.high, wanted.high)
        if isinstance(target, Range) and not inlet.is_sink and not has.is_same(wanted):
            is_worth_heating = inlet.role != "separation" or not exceeds(has.high, wanted.high)
            heats |= is_worth_heating and math.isfinite(wanted.high) and exceeds(wanted.high, has.low)
            cools |= wanted.low > 0 and exceeds(has.high, wanted.low)
        why = f"from {_kelvin(has)} to {_kelvin(wanted)}"
        if phase and now.vapour != PHASES[phase] and not (heats or cools or wanted.is_fixed):
            heats, cools, why = phase == "vapour", phase == "liquid", f"the inlet takes only {phase}"
        if any(arrival.as_is for arrival in self._arrivals):
            target = None  # those streams join afterwards
        task = self._task("heat", now, temperature=target, vapour_fraction=self._vapour_wanted(now, phase))
        task = replace(task, reach=(wanted.top or self._dew_point(now, self._pressure.top)) if heats else 0.0)
        if heats and cools:
            return [Step(replace(task, kind="heat or cool"), why)]
        return [Step(replace(task, kind="heat" if heats else "cool"), why)] if heats or cools else []

    def _vapour_wanted(self, now: Condition, phase: PhaseKind | None) -> Spec:
        """A stream that is sure to be in another phase is saturated. Any other may be beyond that already."""
        is_open = self._inlet.wants.temperature is None
        if phase == "vapour":
            return 1.0 if is_open and now.vapour.high < 1 else Range(low=1)
        if phase == "liquid" and not self._inlet.temperature.is_fixed:
            return 0.0 if is_open and now.vapour.low > 0 else Range(high=0)
        return None

    def _dew_point(self, now: Condition, pressure: float) -> float:
        """Zero if it has none, or if that is not known."""
        if not (self._package and now.mixture and pressure):
            return 0.0
        state = flash(self._package, now.mixture, pressure, vapour_fraction=1)
        return state.temperature if state.is_met else 0.0

    def _result(self, mixed: Condition, is_changed: bool) -> Condition:
        inlet = self._inlet
        temperature = inlet.temperature if is_changed else _held(mixed.temperature, inlet.temperature)
        vapour = PHASES.get(inlet.wants.phase or "", EITHER if is_changed else mixed.vapour)
        level = self._datum.condition.level if self._datum else inlet.end
        return Condition(temperature, _held(mixed.pressure, self._pressure), vapour, level, mixed.mixture)

    def _task(
        self,
        kind: TaskKind,
        now: Condition,
        *,
        temperature: Spec = None,
        pressure: Spec = None,
        vapour_fraction: Spec = None,
        reach: float = 0.0,
    ) -> Task:
        return Task(
            kind,
            properties=self._package,
            temperature=temperature,
            pressure=pressure,
            vapour_fraction=vapour_fraction,
            phase=now.phase,
            reach=reach,
        )


def _held(span: Span, limits: Span) -> Span:
    shared = span.within(limits)
    return limits if shared.low > shared.high else shared


def _bar(span: Span) -> str:
    return _text(Span(span.low / 1e5, span.high / 1e5), "bar", "pressure")


def _kelvin(span: Span) -> str:
    return _text(span, "K", "temperature")


def _text(span: Span, measure: str, quantity: str) -> str:
    if math.isinf(span.high):
        return f"at least {span.low:.4g} {measure}" if span.low else f"any {quantity}"
    if not span.low:
        return f"at most {span.high:.4g} {measure}"
    return f"{span.low:.4g} {measure}" if span.is_fixed else f"{span.low:.4g}-{span.high:.4g} {measure}"
