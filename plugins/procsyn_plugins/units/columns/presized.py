"""The tray-by-tray column that takes the place of a shortcut one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from procsyn import Range, UnitModel
from procsyn_plugins.units.columns.column import Column
from procsyn_plugins.units.columns.shell import start
from procsyn_plugins.units.columns.shortcuts import FeedAnalysis


@dataclass(frozen=True, kw_only=True)
class PresizedColumn(Column):
    """A `Column` that starts from what the shortcut methods have `sized`: their variables, SI."""

    sized: Mapping[str, float] = field(default_factory=dict)

    def _suggest_trays(self, unit: UnitModel, keys: tuple[str, str]) -> None:
        for side, count in zip(("above", "below"), sections(self.sized), strict=True):
            start(unit.block.component(f"trays {side} feed"), count)

    def _start_pressure(self, unit: UnitModel) -> float:
        return self.sized["pressure"]

    def _start_flows(self, unit: UnitModel, feed: FeedAnalysis) -> tuple[float, float]:
        recoveries = self.sized["light recovery"], self.sized["heavy recovery"]
        overhead = sum(feed.distillate(*(self._keys or feed.likely_keys()), recoveries).values())
        distillate = start(unit.block.distillate, overhead)
        lifted = feed.vapour_share * feed.total
        vapour = max((self.sized["reflux ratio"] + 1) * distillate, lifted + 0.01 * feed.total)
        ratio = start(unit.block.component("reflux ratio"), vapour / distillate - 1)
        return distillate, (ratio + 1) * distillate - lifted


def sections(sized: Mapping[str, float]) -> tuple[int, int]:
    """The whole trays above the feed tray and below it."""
    above = round(sized["feed tray"] - 1)
    return above, max(math.ceil(sized["trays"]) - 1 - above, 0)


def leeway(count: int) -> Range:
    """A section's range of trays. One more adds a stage to the model, one fewer only a bypass."""
    return Range(max(count - max(round(0.45 * count), 3), 0), count + max(round(0.25 * count), 3))
