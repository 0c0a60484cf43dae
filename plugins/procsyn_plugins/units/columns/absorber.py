"""The tray absorber, which is also a stripper."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pyomo.core import value

from procsyn import ProblemError, Range, Spec, UnitModel, Value
from procsyn_plugins.units.columns.cascade import Cascade
from procsyn_plugins.units.columns.profile import Profile
from procsyn_plugins.units.columns.shell import Shell, report_profiles, start
from procsyn_plugins.units.specs import at_least, number


@dataclass(frozen=True, kw_only=True)
class Absorber(Shell):
    """Adiabatic trays on which ``gas`` rises to ``top``, against ``solvent`` that falls to ``bottom``.

    Attributes:
        recovery: For each named component, the least share of all that enters which leaves at the bottom.
            To strip one, give a `Range` with a high end.
        trays: Two or more.
        pressure: At the top, Pa. By default the gas's, less the drop over the trays.
        efficiency: Murphree's, for the vapour on each tray.
        pressure_drop: Over each tray, Pa.
    """

    recovery: Mapping[str, Spec] = field(default_factory=dict)
    trays: Spec = Range(2, 25)
    pressure_drop: Value | None = None

    inlets = ("gas", "solvent")
    outlets = ("top", "bottom")

    def build(self, unit: UnitModel) -> None:
        gas, solvent = unit["gas"], unit["solvent"]
        cascade = unit.parts["cascade"] = Cascade(unit, gas, self._tray_efficiency(unit), self.pressure_drop)
        if not isinstance(self.recovery, Mapping):
            raise ProblemError(f"A recovery must name a component, as in {{{unit.components[0]!r}: 0.99}}.")
        follows_gas = self.pressure is None and cascade.drop is not None
        pressure = unit.variable("pressure", None, "Pa") if follows_gas else self._top_pressure(unit, gas)
        top = cascade.tray(pressure if cascade.drop is None else pressure - cascade.drop)
        cascade.section("inner trays", self._inner_trays(unit), top.pressure)
        bottom = cascade.tray(cascade.stages[-1].pressure)
        if follows_gas:
            unit.equation("pressure of the gas", gas.pressure == bottom.pressure + cascade.drop)
        cascade.stack(cascade.stages)
        cascade.feeds += [(gas, bottom), (solvent, top)]
        cascade.draw("top", top, top.total["vapour"], 1)
        cascade.draw("bottom", bottom, bottom.total["liquid"], 0)
        cascade.close()
        for name, spec in self.recovery.items():
            at_least(
                unit, f"{name} recovery", spec, unit["bottom"].flow[name], gas.flow[name] + solvent.flow[name]
            )
        vapours = [(stage.total["vapour"], stage.phases["vapour"]) for stage in (top, bottom)]
        self._cost(unit, cascade.tray_count, vapours)
        report_profiles(cascade)

    def estimate(self, unit: UnitModel) -> None:
        cascade, gas, solvent = unit.parts["cascade"], unit["gas"], unit["solvent"]
        if min(value(gas.total), value(solvent.total)) <= 0:
            return
        if isinstance(self.pressure, Range | None) and unit.block.component("pressure") is not None:
            lost = 0 if cascade.drop is None else cascade.tray_count * cascade.drop
            start(unit.block.pressure, max(value(gas.pressure - lost), 0.1 * value(gas.pressure)))
        cascade.guess_pressures()
        weights = value(gas.total), 3 * value(solvent.total)  # a liquid holds about three times the heat
        temperature = value(weights[0] * gas.temperature + weights[1] * solvent.temperature) / sum(weights)
        profile = Profile(cascade, {cascade.stages[-1]: 1.0}, {}, temperature)
        profile.absorb()
        profile.store()

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        cascade = unit.parts["cascade"]
        if self.recovery and all(stage.is_present for stage in cascade.stages):
            count = len(cascade.stages)
            yield f"the recovery may be beyond the {count} trays allowed. Allow more, or more solvent"

    def _inner_trays(self, unit: UnitModel) -> Spec:
        ends = (self.trays.low or 2, self.trays.high) if isinstance(self.trays, Range) else (self.trays,) * 2
        fewest, most = (0 if end is None else number(unit.value(end), otherwise=0) for end in ends)
        if not 2 <= fewest <= most or fewest % 1 or most % 1:
            raise ProblemError(
                f"Its trays must be a whole number, 2 or more, or a Range with a high end; got {self.trays}."
            )
        return Range(fewest - 2, most - 2)
