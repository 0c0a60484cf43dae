"""The dividing-wall column: Petlyuk's for three products, and Kaibel's for four."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from pyomo.core import value

from procsyn import ProblemError, Range, Spec, UnitModel
from procsyn.errors import unknown_name
from procsyn_plugins.units.columns.cascade import Cascade, Stage
from procsyn_plugins.units.columns.distillation import Distillation
from procsyn_plugins.units.columns.shell import purities, start
from procsyn_plugins.units.specs import check_fraction

_MARGIN = 1.3
"""Flows of vapour start this many times above Underwood's least."""


@dataclass(frozen=True)
class DividingWallColumn(Distillation):
    """One shell with a total condenser. The feed enters on one side of a wall; draws leave the other.

    Attributes:
        products: Three or four components, the most volatile first. Each names an outlet.
        purity: The least mole fraction of each in its own outlet: one value, or one for each.
        trays: In each section: above and below the wall, above and below the feed, and around each draw.
        reflux_ratio: Reflux over distillate.
        liquid_split, vapour_split: The share of each that goes to the feed's side of the wall.
        efficiency: Murphree's, for the vapour on each tray.
    """

    products: Sequence[str]
    _: KW_ONLY
    purity: Spec | Mapping[str, Spec] = None
    trays: Spec = Range(0, 20)
    liquid_split: Spec = Range(0.02, 0.98)
    vapour_split: Spec = Range(0.02, 0.98)

    def __post_init__(self) -> None:
        if isinstance(self.products, str) or not 3 <= len(set(self.products)) == len(self.products) <= 4:
            raise ProblemError("A dividing-wall column makes three or four different products. List them.")
        for name in set(self.purity).difference(self.products) if isinstance(self.purity, Mapping) else ():
            raise unknown_name("product", name, self.products)
        object.__setattr__(self, "outlets", tuple(self.products))

    def build(self, unit: UnitModel) -> None:
        inlet = unit["inlet"]
        for name in set(self.products).difference(unit.components):
            raise unknown_name("component", name, unit.components)
        cascade = unit.parts["cascade"] = Cascade(unit, inlet, self._tray_efficiency(unit))
        pressure = self._top_pressure(unit, inlet)
        for side, split in (("liquid", self.liquid_split), ("vapour", self.vapour_split)):
            check_fraction(unit, f"{side}_split", split)

        def section(name: str) -> list[Stage]:
            return cascade.section(f"trays {name}", self.trays, pressure)

        top = [cascade.stage(pressure), *section("above wall"), cascade.tray(pressure)]
        feed_side = [*section("above feed"), feed_tray := cascade.tray(pressure), *section("below feed")]
        draw_side = []
        for name in self.products[1:-1]:
            draw_side += [*section(f"above {name}"), cascade.tray(pressure)]
            cascade.draw(name, draw_side[-1], unit.variable(f"{name} flow", Range(low=0), "mol/s"), 0)
        draw_side += section(f"below {self.products[-2]}")
        bottom = [cascade.tray(pressure), *section("below wall"), cascade.stage(pressure)]
        down = unit.variable("liquid split", self.liquid_split) * top[-1].total["liquid"]
        up = unit.variable("vapour split", self.vapour_split) * bottom[0].total["vapour"]
        unit.parts["ends of wall"] = top[-1], bottom[0]
        cascade.feeds.append((inlet, feed_tray))
        cascade.stack([top[-1], *feed_side, bottom[0]], down, up)
        for stages in (top, [top[-1], *draw_side, bottom[0]], bottom):
            cascade.stack(stages)
        sides = [sum(stage.flag for stage in side) for side in (feed_side, draw_side)]
        shorter = unit.variable("trays beside others", Range(0, len(feed_side)))
        unit.equation("sides of the wall", [shorter <= side for side in sides])
        self._finish(unit, 0, shorter)
        for name in self.products:
            purities(
                unit, name, {name: self.purity.get(name) if isinstance(self.purity, Mapping) else self.purity}
            )

    def estimate(self, unit: UnitModel) -> None:
        variable = unit.block.component
        if value(unit["inlet"].total) <= 0:
            return
        feed = self._analysed_feed(unit)
        flows, names = [max(feed.flows[name], 1e-3 * feed.total) for name in self.products], self.products
        for name, flow in zip(names[1:-1], flows[1:-1], strict=True):
            start(variable(f"{name} flow"), flow)
        # The feed's side sends the two lightest products up, or the lightest and half of the middle one.
        rising = dict.fromkeys(feed.flows, 0.0) | {
            names[0]: flows[0],
            names[1]: flows[1] * (len(names) - 2) / 2,
        }
        first = _MARGIN * feed.least_vapour(names[2], rising)
        ratios = [feed.volatility[light] / feed.volatility[heavy] for light, heavy in (names[:2], names[-2:])]
        second = _MARGIN * max(
            sum(pair) / max(a - 1, 0.05) for pair, a in zip((flows[:2], flows[-2:]), ratios, strict=True)
        )
        distillate = start(variable("distillate"), flows[0])
        reflux = start(variable("reflux ratio"), (first + second + flows[0]) / distillate - 1) * distillate
        lifted = feed.vapour_share * feed.total
        boilup = max(reflux + distillate - lifted, 0.1 * feed.total)
        share = start(variable("vapour split"), (first - lifted) / boilup)
        start(variable("liquid split"), (share * boilup + lifted - sum(rising.values())) / reflux)
        upper, lower = unit.parts["ends of wall"]
        upper.total["liquid"].value, lower.total["vapour"].value = reflux, boilup
        start(variable("trays beside others"), 0.0)
        self._start_stages(unit, feed, 0.0, boilup)
