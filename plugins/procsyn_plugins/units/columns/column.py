"""The tray-by-tray distillation column."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from pyomo.core import value

from procsyn import Expression, ProblemError, Range, Spec, UnitModel, Value
from procsyn.errors import unknown_name
from procsyn.properties import PhaseKind
from procsyn_plugins.units.columns.cascade import KINDS, Cascade
from procsyn_plugins.units.columns.diagnosis import Mixture
from procsyn_plugins.units.columns.distillation import Distillation
from procsyn_plugins.units.columns.obstacles import diluted, uncondensed
from procsyn_plugins.units.columns.shell import amount, least, purities, refuse_perfection, start
from procsyn_plugins.units.columns.shortcuts import FeedAnalysis, fenske, lowest_volatility, reflux_for
from procsyn_plugins.units.mass import least_purity
from procsyn_plugins.units.specs import at_least, number

_CONDENSERS: Mapping[str, Expression] = {"total": 0, "partial": 1, "mixed": Range(0, 1)}
_USUAL_RECOVERY, _SHARP = 0.99, 0.999
_HIGH_PRESSURE = 5e5  # Pa


@dataclass(frozen=True)
class SideDraw:
    """A further product of a `Column`, drawn from a tray of its own.

    Attributes:
        side: Whether it is "above" or "below" the feed.
        phase: "liquid" or "vapour".
        flow: mol/s. Free by default.
        trays: How many lie between its tray and the next draw outward, or the end of the column.
    """

    side: Literal["above", "below"]
    phase: PhaseKind = "liquid"
    _: KW_ONLY
    flow: Spec = None
    trays: Spec = Range(0, 15)


@dataclass(frozen=True)
class Column(Distillation):
    """Distillation, tray by tray, from ``inlet`` to ``top`` and ``bottom``. It chooses trays and feed tray.

    Attributes:
        light_key, heavy_key: The components that it separates. They start it, and its recoveries are theirs.
        light_recovery, heavy_recovery: The least share of each key that leaves at its own end, or a `Range`.
        top_purity, bottom_purity: For each named component, its least mole fraction, or a `Range`.
        trays: All of them, with the feed tray and without the condenser and the reboiler.
        above_feed, below_feed: Trays between the feed tray and that end of the column, or the nearest draw.
        reflux_ratio: Reflux over distillate.
        boilup_ratio: Vapour from the reboiler over bottoms.
        condenser: The distillate is liquid ("total"), vapour ("partial"), or the best mix of both ("mixed").
        condenser_temperature: K.
        efficiency: Murphree's, for the vapour on each tray.
        pressure_drop: Over each tray, Pa.
        side_draws: Further outlets by name, from the top down.
    """

    light_key: str | None = None
    heavy_key: str | None = None
    _: KW_ONLY
    light_recovery: Spec = None
    heavy_recovery: Spec = None
    top_purity: Mapping[str, Spec] = field(default_factory=dict)
    bottom_purity: Mapping[str, Spec] = field(default_factory=dict)
    trays: Spec = None
    above_feed: Spec = None
    below_feed: Spec = None
    condenser: Literal["total", "partial", "mixed"] = "total"
    condenser_temperature: Spec = None
    pressure_drop: Value | None = None
    side_draws: Mapping[str, SideDraw] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.condenser not in _CONDENSERS:
            raise unknown_name("condenser", self.condenser, _CONDENSERS)
        if (self.light_key is None) != (self.heavy_key is None) or (
            self.light_key and self.light_key == self.heavy_key
        ):
            raise ProblemError("Give a column two different keys, the more volatile first, or none.")
        if not isinstance(self.side_draws, Mapping) or not all(
            isinstance(draw, SideDraw) and draw.side in ("above", "below") and draw.phase in KINDS
            for draw in self.side_draws.values()
        ):
            raise ProblemError(
                "Give side_draws as {'name': SideDraw('above' or 'below', 'liquid' or 'vapour')}."
            )
        for name in {"inlet", "top", "bottom", "feed"}.intersection(self.side_draws):
            raise ProblemError(f"A column has its own {name!r}. Give the side draw another name.")
        object.__setattr__(self, "outlets", ("top", *self.side_draws, "bottom"))

    def build(self, unit: UnitModel) -> None:
        cascade = unit.parts["cascade"] = Cascade(
            unit, unit["inlet"], self._tray_efficiency(unit), self.pressure_drop
        )
        condenser = cascade.stage(self._top_pressure(unit, unit["inlet"]))
        self._add_trays(unit, cascade)
        cascade.stage(cascade.stages[-1].pressure)  # the reboiler
        cascade.stack(cascade.stages)
        share = _CONDENSERS[self.condenser]
        self._finish(
            unit, unit.variable("vapour in distillate", share) if self.condenser == "mixed" else share
        )
        unit.specify("trays", cascade.tray_count, self.trays)
        unit.specify("condenser temperature", condenser.temperature, self.condenser_temperature, "K")
        self._specify_products(unit)
        if self._keys and not self.side_draws:
            self._suggest_trays(unit, self._keys)

    def estimate(self, unit: UnitModel) -> None:
        if value(unit["inlet"].total) > 0:
            feed = self._analysed_feed(unit)
            distillate, boilup = self._start_flows(unit, feed)
            share = _CONDENSERS[self.condenser]
            if self.condenser == "mixed":
                share = start(unit.block.component("vapour in distillate"), _uncondensed(feed, distillate))
            self._start_stages(unit, feed, share * distillate, boilup)

    def _obstacles(self, unit: UnitModel) -> Iterator[str]:
        if value(unit["inlet"].total) <= 0:
            return
        pressure = value(unit.parts["cascade"].stages[0].pressure)
        feed = FeedAnalysis(unit, unit["inlet"], pressure)
        if self.condenser == "total":
            yield from uncondensed(unit, feed, (self._keys or feed.likely_keys())[0], pressure)
        for port, wanted in (("top", self.top_purity), ("bottom", self.bottom_purity)):
            for name, spec in wanted.items():
                yield from diluted(unit, feed, port, name, spec)

    @property
    def _keys(self) -> tuple[str, str] | None:
        return (self.light_key, self.heavy_key) if self.light_key and self.heavy_key else None

    def _most_trays(self, unit: UnitModel) -> float:
        most = self.trays.high if isinstance(self.trays, Range) else self.trays
        return min(super()._most_trays(unit), math.inf if most is None else value(unit.value(most)))

    def _wanted(self, unit: UnitModel) -> list[Mixture]:
        wanted: list[Mixture] = []
        for name, spec in (*self.top_purity.items(), *self.bottom_purity.items()):
            purity, weights = least_purity(unit, spec)
            if purity:
                wanted.append({c: (purity if c == name else 1 - purity) / weights[c] for c in weights})
        light, heavy = least(unit, self.light_recovery), least(unit, self.heavy_recovery)
        if self._keys and light and heavy:
            for shares in ((light, 1 - heavy), (1 - light, heavy)):
                wanted.append({c: s * unit["inlet"].flow[c] for c, s in zip(self._keys, shares, strict=True)})
        return wanted

    def _add_trays(self, unit: UnitModel, cascade: Cascade) -> None:
        draws = self.side_draws.items()
        above, below = (
            [(name, draw) for name, draw in draws if draw.side == side] for side in ("above", "below")
        )
        upper, lower = self._sections(unit)

        def section(name: str, count: Spec) -> None:
            cascade.section(name, count, cascade.stages[-1].pressure)

        def draw_tray(name: str, draw: SideDraw) -> None:
            flow = amount(unit, f"{name} flow", draw.flow, "mol/s")
            cascade.draw(name, cascade.tray(cascade.stages[-1].pressure), flow, KINDS.index(draw.phase))

        for name, draw in above:
            section(f"trays above {name}", draw.trays)
            draw_tray(name, draw)
        section("trays above feed", upper)
        cascade.feeds.append((unit["inlet"], cascade.tray(cascade.stages[-1].pressure)))
        position = cascade.tray_count
        unit.report("feed tray", lambda: round(value(position)))
        section("trays below feed", lower)
        for name, draw in below:
            draw_tray(name, draw)
            section(f"trays below {name}", draw.trays)

    def _sections(self, unit: UnitModel) -> Sequence[Spec]:
        """A side that is not stated may take all the trays, or 25 if their number is not stated either."""
        most = self.trays.high if isinstance(self.trays, Range) else self.trays
        room = 25 if most is None else value(unit.value(most)) - 1
        if room < 0 or room % 1:
            raise ProblemError(
                f"Its trays must be a whole number, 1 or more, or a Range of two; got {self.trays}."
            )
        taken = least(unit, self.above_feed) + least(unit, self.below_feed)
        taken += sum(1 + least(unit, draw.trays) for draw in self.side_draws.values())
        if most is not None and taken > room:
            raise ProblemError(
                f"Its sections and feed tray take {taken + 1:g} trays, but trays is {self.trays}."
            )
        sides = (Range() if side is None else side for side in (self.above_feed, self.below_feed))
        return [
            Range(side.low, room) if isinstance(side, Range) and side.high is None else side for side in sides
        ]

    def _specify_products(self, unit: UnitModel) -> None:
        if self._keys is None and (self.light_recovery, self.heavy_recovery) != (None, None):
            raise ProblemError(
                "A recovery is that of a key. Name the keys, as in Column('benzene', 'toluene')."
            )
        for key, port, spec in (
            (self.light_key, "top", self.light_recovery),
            (self.heavy_key, "bottom", self.heavy_recovery),
        ):
            if key is not None:
                at_least(unit, f"{key} recovery", spec, unit[port].flow[key], unit["inlet"].flow[key])
                refuse_perfection(f"{key} recovery", least(unit, spec))
        purities(unit, "top", self.top_purity)
        purities(unit, "bottom", self.bottom_purity)

    def _suggest_trays(self, unit: UnitModel, keys: tuple[str, str]) -> None:
        """As many as could be of use. With far more, a front in composition could stand on any of them."""
        highest = self.pressure.high if isinstance(self.pressure, Range) else self.pressure
        pressure = _HIGH_PRESSURE if highest is None else number(unit.value(highest, "Pa"), _HIGH_PRESSURE)
        recoveries = (
            max(_recovery(unit, self.light_recovery), _SHARP),
            max(_recovery(unit, self.heavy_recovery), _SHARP),
        )
        stages = fenske(lowest_volatility(unit.properties, keys, pressure), recoveries)
        for side in ("above", "below"):
            if (count := unit.block.component(f"trays {side} feed")) is not None:
                start(count, round((1.3 * stages + 3) / number(unit.value(self.efficiency), 1)))

    def _start_flows(self, unit: UnitModel, feed: FeedAnalysis) -> tuple[float, float]:
        """Start draws and reflux by Fenske, Underwood and Gilliland; return distillate and boil-up."""
        light, heavy = self._keys or feed.likely_keys()
        recoveries = _recovery(unit, self.light_recovery), _recovery(unit, self.heavy_recovery)
        overhead = feed.distillate(light, heavy, recoveries)
        distillate = min(max(sum(overhead.values()), 1e-3 * feed.total), 0.999 * feed.total)
        stages = value(unit.parts["cascade"].tray_count) * number(unit.value(self.efficiency), 1) + 1
        pinch = feed.least_vapour(heavy, overhead) / distillate - 1
        vapour = distillate * (1 + reflux_for(stages, feed.fewest_stages(light, heavy, recoveries), pinch))
        vapour = max(vapour, (feed.vapour_share + 0.05) * feed.total)
        lifted = feed.vapour_share * feed.total
        for name, draw in self.side_draws.items():
            available = distillate if draw.side == "above" else feed.total - sum(overhead.values())
            drawn = start(unit.block.component(f"{name} flow"), available / (1 + len(self.side_draws)))
            distillate = max(distillate - drawn * (draw.side == "above"), 0.02 * feed.total)
            lifted -= drawn * (draw.phase == "vapour")
        ratio = start(unit.block.component("reflux ratio"), vapour / distillate - 1)
        if self.boilup_ratio is not None and not isinstance(self.boilup_ratio, Range):
            boilup = number(unit.value(self.boilup_ratio), 1)
            ratio = start(
                unit.block.component("reflux ratio"),
                (boilup * (feed.total - distillate) + lifted) / distillate - 1,
            )
            distillate = (boilup * feed.total + lifted) / (ratio + 1 + boilup)
        distillate = start(
            unit.block.distillate, min(max(distillate, 1.05 * lifted / (ratio + 1)), 0.999 * feed.total)
        )
        return distillate, max((ratio + 1) * distillate - lifted, 0.01 * feed.total)


def _recovery(unit: UnitModel, recovery: Spec) -> float:
    """A recovery to start from."""
    return min(max(least(unit, recovery) or _USUAL_RECOVERY, 0.6), 1 - 1e-6)


def _uncondensed(feed: FeedAnalysis, distillate: float) -> float:
    """The share of the distillate that is gas, with as much vapour again."""
    return min(
        1.0, 2 * sum(flow for name, flow in feed.flows.items() if feed.volatility[name] > 30) / distillate
    )
