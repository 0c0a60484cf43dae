"""What tray-by-tray distillation columns share: a condenser above their trays, and a reboiler below."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pyomo.core import value

from procsyn import Expression, Range, Spec, UnitModel
from procsyn_plugins.units.columns import diagnosis
from procsyn_plugins.units.columns.cascade import Cascade
from procsyn_plugins.units.columns.profile import Profile
from procsyn_plugins.units.columns.shell import Shell, amount, end_exchangers, report_profiles, start
from procsyn_plugins.units.columns.shortcuts import FeedAnalysis

_MOST_DUTY = 1e12  # W
_USUAL_PRESSURE = 5e5  # Pa: a free pressure starts at the feed's, or here if that is higher


@dataclass(frozen=True, kw_only=True)
class Distillation(Shell):
    """A cascade whose first stage is a condenser and whose last is a partial reboiler.

    Attributes:
        reflux_ratio: Reflux over distillate.
        boilup_ratio: Vapour from the reboiler over bottoms.
    """

    reflux_ratio: Spec = Range(0.01, 100)
    boilup_ratio: Spec = Range(low=0.01)

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        cascade, ratio = unit.parts["cascade"], unit.block.component("reflux ratio")
        highest = ratio.ub if isinstance(self.reflux_ratio, Range | None) else value(ratio)
        is_spent = value(ratio) >= 0.9 * min(highest or math.inf, diagnosis.NEARLY_TOTAL_REFLUX)
        is_full = value(cascade.tray_count) >= self._most_trays(unit)
        last_reflux = value(ratio) if is_spent and is_full else None
        obstacles = list(self._obstacles(unit))
        yield from diagnosis.limits_reached(
            cascade, self._keys, self._wanted(unit), None if obstacles else last_reflux
        )
        yield from obstacles

    def _obstacles(self, unit: UnitModel) -> Iterator[str]:
        """What in the feed rules the specifications out, however many trays there are."""
        return iter(())

    def _wanted(self, unit: UnitModel) -> list[diagnosis.Mixture]:
        """The least pure products that its own specifications allow, for a diagnosis."""
        return []

    def _most_trays(self, unit: UnitModel) -> float:
        return len(unit.parts["cascade"].stages) - 2

    @property
    def _keys(self) -> tuple[str, str] | None:
        return None

    def _finish(self, unit: UnitModel, vapour_share: Expression, beside_wall: Expression = 0) -> None:
        """Join the ends to the first and the last outlet, state every equation, and cost the column.

        Args:
            vapour_share: Of the distillate.
            beside_wall: Trays that add nothing to the height.
        """
        cascade: Cascade = unit.parts["cascade"]
        condenser, reboiler = cascade.stages[0], cascade.stages[-1]
        cooling, heating = (unit.variable(f"{end} duty", None, "W") for end in ("condenser", "reboiler"))
        distillate = unit.variable("distillate", None, "mol/s")
        cooling.bounds, heating.bounds, distillate.bounds = (0, _MOST_DUTY), (0, _MOST_DUTY), (0, None)
        condenser.duty, reboiler.duty = -cooling, heating
        ratio = amount(unit, "reflux ratio", self.reflux_ratio)
        unit.equation("reflux", condenser.total["liquid"] == (ratio + 1 - vapour_share) * distillate)
        unit.equation("vent", condenser.total["vapour"] == vapour_share * distillate)
        condenser.total["vapour"].setlb(None)  # the share's own bound holds it, and two would be degenerate
        bottoms, boilup = reboiler.total["liquid"], reboiler.total["vapour"]
        cascade.draw(str(self.outlets[0]), condenser, distillate, vapour_share)
        cascade.draw(str(self.outlets[-1]), reboiler, bottoms, 0)
        cascade.close()
        unit.equation("boil-up", boilup == amount(unit, "boilup ratio", self.boilup_ratio) * bottoms)
        report_profiles(cascade)
        top, bottom = condenser.phases["vapour"], reboiler.phases["vapour"]
        exchangers = end_exchangers(unit, (cooling, top), (heating, bottom))
        vapours = [(condenser.total["liquid"] + condenser.total["vapour"], top), (boilup, bottom)]
        self._cost(unit, cascade.tray_count, vapours, exchangers, beside_wall)

    def _start_pressure(self, unit: UnitModel) -> float:
        return min(float(value(unit["inlet"].pressure)), _USUAL_PRESSURE)

    def _analysed_feed(self, unit: UnitModel) -> FeedAnalysis:
        """Start the pressures, and look at the feed at that of the top."""
        cascade: Cascade = unit.parts["cascade"]
        if isinstance(self.pressure, Range):
            start(unit.block.pressure, self._start_pressure(unit))
        cascade.guess_pressures()
        return FeedAnalysis(unit, unit["inlet"], value(cascade.stages[0].pressure))

    def _start_stages(self, unit: UnitModel, feed: FeedAnalysis, vented: float, boilup: float) -> None:
        """Start every stage and both duties, from the vapour that leaves each end (mol/s)."""
        cascade: Cascade = unit.parts["cascade"]
        condenser, reboiler = cascade.stages[0], cascade.stages[-1]
        boiled = {condenser: vented, reboiler: boilup}
        profile = Profile(cascade, {cascade.feeds[0][1]: feed.vapour_share}, boiled, feed.temperature)
        profile.distil()
        duties = profile.store()
        start(
            unit.block.component("boilup ratio"), value(reboiler.total["vapour"] / reboiler.total["liquid"])
        )
        start(unit.block.component("condenser duty"), -duties[condenser])
        start(unit.block.component("reboiler duty"), duties[reboiler])
