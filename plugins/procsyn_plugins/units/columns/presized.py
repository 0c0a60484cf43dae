"""The tray-by-tray column that takes the place of a shortcut one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from procsyn import Range, UnitModel
from procsyn_plugins.units.columns.column import Column
from procsyn_plugins.units.columns.shell import start
from procsyn_plugins.units.columns.shortcuts import FeedAnalysis

_LEEWAY, _LEAST_LEEWAY = 0.3, 2
"""How far the trays of a section may lie from the shortcut's: as a share of them, and in trays."""


@dataclass(frozen=True, kw_only=True)
class PresizedColumn(Column):
    """A `Column` that starts from what the shortcut methods have `sized`: their variables, SI."""

    sized: Mapping[str, float] = field(default_factory=dict)

    def _start_pressure(self, unit: UnitModel) -> float:
        return self.sized["pressure"]

    def _start_flows(self, unit: UnitModel, feed: FeedAnalysis) -> tuple[float, float]:
        recoveries = self.sized["light recovery"], self.sized["heavy recovery"]
        assert self.light_key and self.heavy_key
        overhead = sum(feed.distillate(self.light_key, self.heavy_key, recoveries).values())
        distillate = start(unit.block.distillate, overhead)
        lifted = feed.vapour_share * feed.total
        vapour = max((self.sized["reflux ratio"] + 1) * distillate, lifted + 0.01 * feed.total)
        ratio = start(unit.block.component("reflux ratio"), vapour / distillate - 1)
        return distillate, (ratio + 1) * distillate - lifted


def sections(trays: float, feed_tray: float) -> tuple[Range, Range]:
    """The trays above the feed tray and below it, each with the shortcut's count in its middle."""
    above = round(feed_tray - 1)
    return _around(above), _around(max(round(trays + 0.25) - 1 - above, 0))


def _around(count: int) -> Range:
    leeway = max(round(_LEEWAY * count), _LEAST_LEEWAY)
    return Range(max(count - leeway, 0), count + leeway)
