"""What the stirred tank and the tube share, and the stirred tank itself."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from pyomo.core import Var, value

from procsyn import Expression, Offer, ProblemError, Range, Spec, Task, UnitModel, Value
from procsyn.errors import unknown_name
from procsyn_plugins.units.chemistry import Chemistry, Mixture
from procsyn_plugins.units.marching import March, Point
from procsyn_plugins.units.reacting import EXTENTS, Cooled, ReactingVessel, start
from procsyn_plugins.units.specs import fraction, non_negative

_MODERATE = 0.3
"""The conversion at which a reactor of free volume starts."""
_FOR_EVER = 1e7
"""In units of the reactions' time scale at the inlet."""
_SPACE_TIMES = (-1.0, 1e7)  # m^3 s/mol; the volume's own limit keeps it above zero


@dataclass(frozen=True, kw_only=True)
class KineticReactor(ReactingVessel):
    """A reactor whose conversion follows from its volume and the rates. See also `ReactingVessel`.

    Attributes:
        volume: m^3. Free by default.
        conversion: Of the `key` component, from 0 to 1. No requirement by default.
        key: By default the first reactant of the first reaction.
        density: A constant molar density, mol/m^3, in place of the package's.
    """

    volume: Spec = None
    conversion: Spec = None
    key: str | None = None
    density: Value | None = None

    _usual_phases: ClassVar[Sequence[str]] = ("liquid", "vapour")

    @classmethod
    def offers(cls, task: Task) -> Iterable[Offer]:
        step = task.step
        if step is None or task.phase not in cls._usual_phases or any(r.rate is None for r in step.reactions):
            return ()
        return cls._offered(task, conversion=step.reactions[0].conversion, density=step.density)

    def build(self, unit: UnitModel) -> None:
        chemistry = Chemistry(unit, self.reactions, self.phase, self.density)
        if chemistry.package is None and (self.density is None or self.thermal != "isothermal"):
            raise ProblemError(
                "Without a property package it must be isothermal and have a density=. "
                "Or give a package, as in Superstructure(Ideal([...]))."
            )
        feed, spec = self._open(unit, chemistry), non_negative(self.volume)
        least = spec.low if isinstance(spec, Range) else spec
        chemistry.positive("volume", least or 0, "m^3", or_zero=True)
        volume = unit.parts["volume"] = unit.variable("volume", spec, "m^3")
        unit.block.space_time = time = Var(bounds=_SPACE_TIMES, initialize=1e-2)
        unit.equation("space time", volume == time * unit["inlet"].total)
        if isinstance(self.thermal, Cooled):
            if self.thermal.temperature is None:
                raise ProblemError("Give the coolant's temperature: a value, or a Range to optimize.")
            unit.parts["coolant"] = unit.variable("coolant temperature", self.thermal.temperature, "K")
            unit.parts["transfer"] = self._transfer(chemistry, self.thermal, volume)
        leaving = self._contents(unit, chemistry, feed)
        self._close(unit, chemistry, leaving, volume)
        if isinstance(self.thermal, Cooled):
            unit.equation("heat transfer", unit.block.heat == unit.parts["exchanged"])
        self._state_conversion(unit, chemistry, feed, leaving)

    def estimate(self, unit: UnitModel) -> None:
        flow, feed = self._start_feed(unit)
        volume = unit.parts["volume"]
        if flow <= 0:
            return
        march, point = self._march(unit, feed), None
        if self.volume is None or isinstance(self.volume, Range):
            time, point = self._choose_size(unit, march)
            if start(volume, time * flow) != time * flow:
                point = None
        else:
            start(volume, value(unit.value(self.volume, "m^3")))
        time = start(unit.block.space_time, max(volume.value / flow, 1e-12))
        self._start_outlet(unit, self._start_contents(unit, self._march(unit, feed), time, point))

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        yield from list(super().diagnose(unit)) or self._out_of_reach(unit)

    def _out_of_reach(self, unit: UnitModel) -> Iterator[str]:
        """A conversion beyond that at which the reactions come to rest."""
        inlet, key = unit["inlet"], unit.parts["key"]
        least = self.conversion.low if isinstance(self.conversion, Range) else self.conversion
        if least is None or value(inlet.flow[key]) <= 0:
            return
        march = self._march(unit, {c: max(value(flow / inlet.total), 0.0) for c, flow in inlet.flow.items()})
        if not (scale := march.time_scale()) or not (found := march.plug_flow(_FOR_EVER * scale)).success:
            return
        most = max(-march.chemistry.change(key, point[:-1]) for point in found.y.T) / march.feed[key]
        if most < value(unit.value(least)) - 1e-3:
            cause, remedy = "Another reactant runs out, which", "feed more of that"
            if any(s.reaction.is_reversible or callable(s.reaction.rate) for s in march.chemistry.steps):
                cause, remedy = "Chemical equilibrium", "change the temperature or the feed"
            yield (
                f"{cause} stops the conversion of {key} at {most:.1%}, whatever the volume. "
                f"Ask for less, or {remedy}."
            )

    @abstractmethod
    def _contents(self, unit: UnitModel, chemistry: Chemistry, feed: Mapping[str, Any]) -> Mixture:
        """State how the reactions advance and what heat is exchanged, and return the mixture that leaves."""

    @abstractmethod
    def _start_contents(self, unit: UnitModel, march: March, time: float, known: Point | None) -> Mixture:
        """Start those variables for a space time, and return the mixture that leaves."""

    def _reach(
        self, march: March, until: Callable[[Point], float], time: float, point: Point
    ) -> tuple[float, Point]:
        """The space time and the outlet that meet a target, given those of plug flow."""
        return time, point

    def _transfer(self, chemistry: Chemistry, cooled: Cooled, volume: Expression) -> Expression:
        coefficient = chemistry.positive("coefficient", cooled.coefficient, "W/m^2/K", or_zero=True)
        if cooled.surface is None:
            return coefficient * 4 / self._diameter(chemistry, volume)
        return coefficient * chemistry.positive("surface", cooled.surface, "1/m", or_zero=True)

    def _state_conversion(
        self, unit: UnitModel, chemistry: Chemistry, feed: Mapping[str, Any], leaving: Mixture
    ) -> None:
        reactants = [name for step in chemistry.steps for name, count in step.change.items() if count < 0]
        key = unit.parts["key"] = self.key or reactants[0]
        if key not in reactants:
            raise unknown_name("key reactant", key, dict.fromkeys(reactants))
        used, spec = -chemistry.change(key, leaving.extents), self.conversion
        for end in (spec.low, spec.high) if isinstance(spec, Range) else (spec,):
            if end is not None:
                fraction(unit, "conversion", end)
        unit.specify("conversion", used, spec, per=feed[key])
        unit.report("conversion", lambda: value(used) / max(value(feed[key]), 1e-12))

    def _choose_size(self, unit: UnitModel, march: March) -> tuple[float, Point | None]:
        """The space time for the conversion that is asked for, or else for a moderate one."""
        feed, target, scale = march.feed, self._target(unit), march.time_scale()
        if not scale:
            return 1e-2, None
        watched = [c for c in ([unit.parts["key"]] if target else feed) if feed[c] > 1e-6]

        def conversion(point: Point) -> float:
            return float(max((-march.chemistry.change(c, point[:-1]) / feed[c] for c in watched), default=0))

        def until(point: Point) -> float:
            return conversion(point) - goal

        goal, reach = target or _MODERATE, 1e7 if target else 0.4
        if not target and (limits := _outlet_limits(unit, march)):
            goal, reach = march.suitable_conversion(conversion, _MODERATE, limits), 1e7
        found = march.plug_flow(scale * reach, until)
        if found.status != 1:  # an equilibrium or a side reaction stands in the way
            return 0.4 * scale, None
        return self._reach(march, until, found.t[-1], found.y[:, -1])

    def _target(self, unit: UnitModel) -> float | None:
        if (spec := self.conversion) is None:
            return None
        limits = spec if isinstance(spec, Range) else Range(spec, spec)
        low, high = (
            value(unit.value(end)) for end in (limits.low or 0, 1 if limits.high is None else limits.high)
        )
        return float(min(max(_MODERATE, low), max(high, 1e-6), 1 - 1e-6))

    def _march(self, unit: UnitModel, feed: Mapping[str, float]) -> March:
        """The reactor in numbers, at the present values."""
        inlet, outlet, temperature = unit["inlet"], unit["outlet"], unit.parts["temperature"]
        chemistry = Chemistry(unit, self.reactions, self.phase, self.density, numeric=True)
        pressures = (
            (value(inlet.pressure), value(outlet.pressure)) if "pressure" in inlet.conditions else None
        )
        march = March(chemistry, feed, None if temperature is None else value(temperature), pressures)
        if self.thermal != "isothermal":
            march = replace(march, enthalpy=value(inlet.enthalpy), temperature=value(inlet.temperature))
        if isinstance(self.thermal, Cooled):
            march = replace(
                march, transfer=value(unit.parts["transfer"]), coolant=value(unit.parts["coolant"])
            )
        return march


@dataclass(frozen=True)
class CSTR(KineticReactor):
    """A stirred tank: each extent is the volume times the rate at the outlet's state.

    `KineticReactor` and `ReactingVessel` explain the arguments, as does docs/reactors.md.
    """

    _usual_phases: ClassVar[Sequence[str]] = ("liquid",)

    def _contents(self, unit: UnitModel, chemistry: Chemistry, feed: Mapping[str, Any]) -> Mixture:
        time, temperature = unit.block.space_time, unit.parts["temperature"]
        unit.block.extent = Var(range(len(chemistry.steps)), bounds=EXTENTS, initialize=0)
        extents = list(unit.block.extent.values())
        contents = mixture_at(
            chemistry, feed, extents, temperature, unit["outlet"].conditions.get("pressure")
        )
        balances = [extent == time * rate for extent, rate in zip(extents, contents.rates, strict=True)]
        unit.equation("kinetics", balances, holdups=dict(enumerate(extents)))
        if isinstance(self.thermal, Cooled):
            unit.parts["exchanged"] = time * unit.parts["transfer"] * (unit.parts["coolant"] - temperature)
        residence = time * contents.density / contents.total
        unit.report("residence time", lambda: value(residence), "s")
        return contents

    def _reach(
        self, march: March, until: Callable[[Point], float], time: float, point: Point
    ) -> tuple[float, Point]:
        return march.tank_until(until, time, point) or (time, None)

    def _start_contents(self, unit: UnitModel, march: March, time: float, known: Point | None) -> Mixture:
        contents = march.mixture(march.start_up(time) if known is None else known, tank=time)
        unit.block.extent.set_values(dict(enumerate(contents.extents)), skip_validation=True)
        return contents


def mixture_at(
    chemistry: Chemistry, feed: Mapping[str, Any], extents: Sequence[Any], *conditions: Expression
) -> Mixture:
    """What the feed has become at these extents, and at a temperature and a pressure."""
    amounts = {name: share + chemistry.change(name, extents) for name, share in feed.items()}
    return Mixture(chemistry, amounts, extents, *conditions)


def _outlet_limits(unit: UnitModel, march: March) -> dict[str, tuple[float, float]]:
    """What is specified downstream, for each mol of feed, as far as it could bind."""
    limits, total = {}, value(unit["inlet"].total)
    for name in march.chemistry.reacting:
        low, high = getattr(unit["outlet"].flow[name], "bounds", (None, None))
        low, high = (low or 0.0) / total, math.inf if high is None else high / total
        if low > 0 or high < march.feed[name]:
            limits[name] = low, high
    return limits
