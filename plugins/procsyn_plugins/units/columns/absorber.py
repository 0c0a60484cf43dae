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
        pressure: At the top, Pa. By default the gas's.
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
        top = cascade.tray(self._top_pressure(unit, gas))
        cascade.section("inner trays", self._inner_trays(unit), top.pressure)
        bottom = cascade.tray(cascade.stages[-1].pressure)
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
        if isinstance(self.pressure, Range):
            start(unit.block.pressure, value(gas.pressure))
        cascade.guess_pressures()
        weights = value(gas.total), 3 * value(solvent.total)  # a liquid holds about three times the heat
        temperature = value(weights[0] * gas.temperature + weights[1] * solvent.temperature) / sum(weights)
        profile = Profile(cascade, {cascade.stages[-1]: 1.0}, {}, temperature)
        profile.absorb()
        profile.store()

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        cascade = unit.parts["cascade"]
        if self.recovery and all(stage.is_present for stage in cascade.stages):
            yield f"the recovery may be beyond the {len(cascade.stages)} trays allowed. Allow more, or more solvent"

    def _inner_trays(self, unit: UnitModel) -> Spec:
        ends = (self.trays.low or 2, self.trays.high) if isinstance(self.trays, Range) else (self.trays,) * 2
        fewest, most = (0 if end is None else number(unit.value(end), otherwise=0) for end in ends)
        if not 2 <= fewest <= most:
            raise ProblemError(f"Its trays must be 2 or more, or a Range with a high end; got {self.trays}.")
        return Range(fewest - 2, most - 2)
