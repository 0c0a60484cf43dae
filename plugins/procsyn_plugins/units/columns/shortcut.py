"""The Fenske-Underwood-Gilliland column."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from typing import Literal

from pyomo.core import Var, exp, log, sqrt, value

from procsyn import Expression, Offer, Phase, ProblemError, Range, Spec, Task, UnitModel
from procsyn.errors import unknown_name
from procsyn.graph.values import Symbol
from procsyn.quantities import split_quantity
from procsyn_plugins.properties.flashing import flash, saturation_pressure
from procsyn_plugins.properties.maths import logistic, positive
from procsyn_plugins.units.columns.column import Column
from procsyn_plugins.units.columns.diagnosis import Pair
from procsyn_plugins.units.columns.obstacles import uncondensed
from procsyn_plugins.units.columns.presized import PresizedColumn, leeway, sections
from procsyn_plugins.units.columns.shell import Shell, end_exchangers, start
from procsyn_plugins.units.columns.shortcuts import FeedAnalysis, gilliland, kirkbride, underwood
from procsyn_plugins.units.specs import fraction

_RECOVERIES = (0.5, 1 - 1e-8)
_SHARP, _LEAST_RATIO = 0.999, 1e-3
_LEAST_REFLUX = 0.02
"""A floor under the minimum reflux ratio. At zero Gilliland's curve has no slope."""
_MOST_BETWEEN = 0.01
"""The share of the feed that may boil midway between the keys. Underwood's one root does not cover more."""


@dataclass(frozen=True)
class ShortcutColumn(Shell):
    """Distillation from ``inlet`` to ``top`` and ``bottom``, for nearly ideal mixtures. Trays are not whole.

    Volatilities are the geometric mean of those at the two ends. Only traces may boil between the keys.

    Attributes:
        light_key, heavy_key: The components that it separates.
        light_recovery, heavy_recovery: The share of each key that leaves at its own end, above 0.5.
        reflux_factor: The reflux ratio over its minimum, above 1.
        condenser: The distillate is liquid ("total") or vapour ("partial").
        condenser_temperature: K.
        efficiency: Overall: equilibrium stages over trays.
    """

    light_key: str = ""
    heavy_key: str = ""
    _: KW_ONLY
    light_recovery: Spec = 0.99
    heavy_recovery: Spec = 0.99
    reflux_factor: Spec = Range(1.05, 5)
    condenser: Literal["total", "partial"] = "total"
    condenser_temperature: Spec = None

    outlets = ("top", "bottom")

    @classmethod
    def offers(cls, task: Task) -> Iterable[Offer]:
        if task.kind == "separate" and not task.obstacle:
            column = cls(
                task.lights[-1],
                task.heavies[0],
                light_recovery=task.light_recovery,
                heavy_recovery=task.heavy_recovery,
                pressure=task.pressure,
                condenser="partial" if task.is_gas else "total",
                condenser_temperature=task.temperature,
            )
            yield Offer("column", [column])

    def __post_init__(self) -> None:
        if self.condenser not in ("total", "partial"):
            raise unknown_name("condenser", self.condenser, ["total", "partial"])

    def build(self, unit: UnitModel) -> None:
        inlet, top, bottom = unit["inlet"], unit["top"], unit["bottom"]
        if self.light_key == self.heavy_key:
            raise ProblemError("Give it two different keys, the more volatile first.")
        for name in {self.light_key, self.heavy_key}.difference(unit.properties.components):
            raise unknown_name("key component", name, unit.components)
        feed, pressure = unit.state("feed"), self._top_pressure(unit, inlet)
        unit.parts.update(feed=feed, pressure=pressure)
        unit.equation("pressure", [state.pressure == pressure for state in (feed, top, bottom)])
        unit.equation(
            "feed", [feed.enthalpy == inlet.enthalpy, *(feed.flow[c] == f for c, f in inlet.flow.items())]
        )
        upper, lower = (unit.equilibrium(end, saturated=True) for end in (top, bottom))
        unit.specify("condenser temperature", top.temperature, self.condenser_temperature, "K")
        vented = int(self.condenser == "partial")
        unit.equation("saturation", [top.vapour_fraction == vented, bottom.vapour_fraction == 0])
        above, below = (end.liquid.k_values(end.vapour) for end in (upper, lower))
        key = above[self.heavy_key] * below[self.heavy_key]
        logs = {
            c: unit.define(
                f"ln volatility of {c}", log(above[c] * below[c] / key) / 2, "", Range(-60, 60), shown=False
            )
            for c in unit.components
        }
        # The mean alone could stay above one with a product beyond an azeotrope.
        for end, k in (("top", above), ("bottom", below)):
            name = f"volatility of {self.light_key} over {self.heavy_key} at the {end}"
            unit.specify(name, k[self.light_key] / k[self.heavy_key], Range(low=1.001))
        for name in (c for c in logs if c not in (self.light_key, self.heavy_key)):
            place = logs[name] / logs[self.light_key]
            between = 4 * place * (1 - place) * inlet.flow[name]
            unit.specify(f"{name} between its keys", between, Range(high=_MOST_BETWEEN), per=inlet.total)
        fewest = self._fenske(unit, logs)
        ratio, least = self._underwood(unit, {c: exp(size) for c, size in logs.items()}, feed.vapour_fraction)
        spare = unit.define("reflux excess", (ratio - least) / (ratio + 1), "", Range(1e-6, 1), shown=False)
        excess = gilliland(spare)
        stages = unit.define("stages", (fewest + excess) / (1 - excess), "", Range(1, 1000))
        cooling = self._condense(unit, upper.liquid, ratio)
        latent = lower.vapour.enthalpy - lower.liquid.enthalpy
        gained = top.total * top.enthalpy + bottom.total * bottom.enthalpy - inlet.total * inlet.enthalpy
        heating = unit.define("reboiler duty", cooling + gained, "W", Range(low=0))
        exchangers = end_exchangers(unit, (cooling, upper.vapour), (heating, lower.vapour))
        vapours = [((ratio + 1) * top.total, upper.vapour), (heating / latent, lower.vapour)]
        self._cost(unit, (stages - 1) / (self._tray_efficiency(unit) or 1), vapours, exchangers)
        unit.report("feed tray", lambda: self._feed_tray(unit))

    def rigorous(self, variables: Mapping[str, float]) -> Column:
        """A `Column` with the same specifications, whose trays may vary around these."""
        above, below = map(leeway, sections(variables))
        return PresizedColumn(
            self.light_key,
            self.heavy_key,
            light_recovery=_same_recovery(self.light_recovery),
            heavy_recovery=_same_recovery(self.heavy_recovery),
            above_feed=above,
            below_feed=below,
            reflux_ratio=Range(_LEAST_RATIO, max(100, 3 * variables["reflux ratio"])),
            boilup_ratio=Range(low=_LEAST_RATIO),
            condenser=self.condenser,
            condenser_temperature=self.condenser_temperature,
            sized=variables,
            **{shared.name: getattr(self, shared.name) for shared in fields(Shell)},
        )

    def estimate(self, unit: UnitModel) -> None:
        inlet, parts = unit["inlet"], unit.parts
        if value(inlet.total) <= 0:
            return
        pressure = (
            value(inlet.pressure)
            if self.pressure is None
            else start(unit.block.pressure, value(inlet.pressure))
        )
        feed, keys = FeedAnalysis(unit, inlet, pressure), (self.light_key, self.heavy_key)
        recoveries = _start_recovery(parts["light"]), _start_recovery(parts["heavy"])
        overhead = feed.distillate(*keys, recoveries)
        if isinstance(self.pressure, Range) and (coolest := self._coolest(unit)):  # no higher than it must be
            needed = saturation_pressure(unit.properties, overhead, coolest + 1)
            feed = FeedAnalysis(unit, inlet, pressure := start(unit.block.pressure, needed))
        ends = {"top": overhead, "bottom": {name: flow - overhead[name] for name, flow in feed.flows.items()}}
        ratios = []
        for port, flows in ends.items():
            share = float(port == "top" and self.condenser == "partial")
            unit[port].guess(flows, pressure=pressure, vapour_fraction=share)
            found = flash(unit.properties, flows, pressure, vapour_fraction=share)
            ratios.append(found.liquid.k_values(found.vapour))
        parts["overhead"].guess(overhead, pressure=pressure, vapour_fraction=1)
        parts["feed"].guess(feed.flows, pressure=pressure, enthalpy=inlet.enthalpy)
        k = feed.volatility = {name: sqrt(ratios[0][name] * ratios[1][name]) for name in feed.flows}
        feed.vapour_share = max(feed.vapour_share, 0.0)
        start(
            parts["root"],
            (feed.root(self.heavy_key) - k[self.heavy_key]) / (k[self.light_key] - k[self.heavy_key]),
        )
        start(parts["factor"], 1.2)

    def _coolest(self, unit: UnitModel) -> float:
        """The least temperature of a total condenser, K; zero if there is none."""
        spec = self.condenser_temperature
        low = spec.low if isinstance(spec, Range) else spec
        return 0.0 if low is None or self.condenser != "total" else float(value(unit.value(low, "K")))

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        inlet, light, heavy = unit["inlet"], self.light_key, self.heavy_key
        if value(inlet.total) <= 0:
            return
        keys = Pair(unit.properties, (light, heavy), value(unit.parts["pressure"]))
        if disorder := keys.disorder(inlet.flow):
            yield disorder
        elif (azeotrope := keys.azeotrope()) is not None:
            yield keys.barrier(azeotrope)
        feed = FeedAnalysis(unit, inlet, keys.pressure)
        if self.condenser == "total":
            yield from uncondensed(unit, feed, light, keys.pressure)
        for name, k in feed.volatility.items():
            if (
                feed.volatility[heavy] < k < feed.volatility[light]
                and feed.flows[name] > _MOST_BETWEEN * feed.total
            ):
                yield f"{name} boils between its keys. Make it one of them, or use a Column"

    def _feed_tray(self, unit: UnitModel) -> float:
        """Counted from 1 at the top, and not whole."""
        top, bottom = ({c: value(flow) for c, flow in unit[end].flow.items()} for end in ("top", "bottom"))
        others = max(float(value(unit.block.trays)) - 1, 0.0)
        return 1 + others * kirkbride(top, bottom, (self.light_key, self.heavy_key))

    def _condense(self, unit: UnitModel, reflux: Phase, ratio: Expression) -> Expression:
        """The duty, W. Reflux and distillate arrive as one saturated vapour, scaled here to the latter."""
        top, vapour = unit["top"], unit.state("overhead")
        unit.parts["overhead"] = vapour
        unit.equilibrium(vapour, saturated=True)
        unit.only_if_fed({c: [flow] for c, flow in vapour.flow.items() if flow.is_variable_type()})
        returned = ratio * top.total
        mixed = [
            (ratio + 1) * vapour.flow[c] == top.flow[c] + returned * x for c, x in reflux.fractions.items()
        ]
        unit.equation(
            "overhead vapour", [*mixed, vapour.pressure == top.pressure, vapour.vapour_fraction == 1]
        )
        duty = returned * (vapour.enthalpy - reflux.enthalpy) + top.total * (vapour.enthalpy - top.enthalpy)
        return unit.define("condenser duty", duty, "W", Range(low=0))

    def _fenske(self, unit: UnitModel, logs: dict[str, Expression]) -> Expression:
        """The least number of stages, which also distributes the other components."""
        odds = []
        for end, spec in (("light", self.light_recovery), ("heavy", self.heavy_recovery)):
            limits = spec if isinstance(spec, Range) else Range(spec, spec)
            for given in (limit for limit in (limits.low, limits.high) if limit is not None):
                if not _RECOVERIES[0] < value(fraction(unit, f"{end}_recovery", given)) < 1:
                    raise ProblemError(f"Its {end}_recovery must lie above 0.5 and below 1; got {given}.")
            odds.append(_log_odds(unit, end, limits, is_free=spec is None or spec is limits))
        inlet, top, bottom = unit["inlet"], unit["top"], unit["bottom"]
        fewest = unit.define("minimum stages", sum(odds) / logs[self.light_key], "", Range(0, 1000))
        shares = {name: logistic(fewest * size - odds[1]) for name, size in logs.items()}
        unit.equation(
            "distribution", {c: top.flow[c] == share * inlet.flow[c] for c, share in shares.items()}
        )
        unit.equation("balance", {c: top.flow[c] + bottom.flow[c] == flow for c, flow in inlet.flow.items()})
        return fewest

    def _underwood(
        self, unit: UnitModel, volatility: dict[str, Expression], vapour_share: Expression
    ) -> tuple[Expression, Expression]:
        """The reflux ratio and its minimum. Leaving out the feed's subcooling errs on the safe side."""
        inlet, top = unit["inlet"], unit["top"]
        place = unit.parts["root"] = unit.block.underwood_root = Var(bounds=(1e-7, 1 - 1e-7))
        root = 1 + place * (volatility[self.light_key] - 1)
        unit.equation("Underwood", underwood(volatility, inlet.flow, root) == vapour_share * inlet.total)
        needed = underwood(volatility, top.flow, root) / top.total - 1
        least = unit.define(
            "minimum reflux ratio",
            _LEAST_REFLUX + positive(needed - _LEAST_REFLUX, _LEAST_REFLUX),
            "",
            Range(low=0),
        )
        stated = Range() if self.reflux_factor is None else self.reflux_factor
        limits = Range(stated.low or 1.01, stated.high or 20) if isinstance(stated, Range) else stated
        factor = unit.parts["factor"] = unit.variable("reflux factor", limits)
        if not value(factor) > 1:
            raise ProblemError(f"Its reflux_factor must be above 1; got {self.reflux_factor}.")
        return unit.define("reflux ratio", factor * least, "", Range(low=0)), least


def _same_recovery(spec: Spec) -> Spec:
    """Whole trays may have to do better than is asked, and a gas is stripped almost wholly by any.

    So a bare value becomes the least, and a high limit that only kept Fenske's stages finite is dropped.
    """
    stated = Range() if spec is None else spec
    if not isinstance(stated, Range):
        return stated
    high = None if isinstance(stated.high, Symbol) else stated.high
    is_sharp = high is not None and _as_fraction(high) >= _SHARP
    return Range(stated.low or _RECOVERIES[0], None if is_sharp else stated.high)


def _as_fraction(given: float | str) -> float:
    number, measure = split_quantity(given)
    return number / 100 if measure == "%" else number


def _log_odds(unit: UnitModel, end: str, limits: Range, is_free: bool) -> Expression:
    """Of a key's recovery. Fenske's equation is linear in them, so a free one is sought in this form."""
    name = f"{end} recovery"
    stated = Range(limits.low or _RECOVERIES[0], limits.high or _RECOVERIES[1])
    if is_free and isinstance(stated.low, float) and isinstance(stated.high, float):
        ends = (log(share / (1 - share)) for share in (stated.low, stated.high))
        odds = unit.variable(f"{name}, as its log-odds,", Range(*ends), shown=False)
        unit.define(name, logistic(odds))
        unit.parts[end] = odds, True
        return odds
    share = unit.variable(name, stated if is_free else limits.low)
    unit.parts[end] = share, False
    return log(share / (1 - share))


def _start_recovery(part: tuple[Expression, bool]) -> float:
    variable, is_odds = part
    return float(logistic(start(variable, log(99.0)))) if is_odds else start(variable, 0.99)
