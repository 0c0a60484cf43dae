"""What the shortcut methods say of a feed, in numbers. Estimates start from this."""

import math
from collections.abc import Mapping

from pyomo.core import value

from procsyn import Expression, PropertyPackage, State, UnitModel
from procsyn_plugins.properties.flashing import flash

_TRACE = 1e-3


class FeedAnalysis:
    """A feed at its present values and a column's pressure.

    Attributes:
        flows: mol/s.
        vapour_share: Of the feed at that pressure; negative if it is subcooled.
        temperature: At which half of it is vapour, K.
        volatility: The K-values there.
    """

    def __init__(self, unit: UnitModel, feed: State, pressure: float) -> None:
        self.flows = {name: max(value(flow), 0.0) for name, flow in feed.flow.items()}
        self.total = sum(self.flows.values())
        middle = flash(unit.properties, self.flows, pressure, vapour_fraction=0.5)
        self.temperature, self.volatility = middle.temperature, middle.liquid.k_values(middle.vapour)
        latent = max(middle.vapour.enthalpy - middle.liquid.enthalpy, 1e3)
        arriving = flash(
            unit.properties, self.flows, pressure, enthalpy=value(feed.enthalpy), near=middle.temperature
        )
        subcooling = (arriving.enthalpy - middle.liquid.enthalpy) / latent
        self.vapour_share = arriving.vapour_fraction or min(max(subcooling, -1.0), 0.0)

    def likely_keys(self) -> tuple[str, str]:
        """The neighbours in volatility between which a cut comes nearest to halving the feed."""
        order = sorted(self.flows, key=self.volatility.__getitem__, reverse=True)
        order = [name for name in order if self.flows[name] > _TRACE * self.total] * 2
        lighter = [
            sum(self.flows[name] for name in order[: cut + 1]) for cut in range(max(1, len(order) // 2 - 1))
        ]
        cut = min(range(len(lighter)), key=lambda cut: abs(lighter[cut] - self.total / 2))
        return order[cut], order[cut + 1]

    def fewest_stages(self, light: str, heavy: str, recoveries: tuple[float, float]) -> float:
        """Fenske's equation."""
        return fenske(self.volatility[light] / self.volatility[heavy], recoveries)

    def distillate(self, light: str, heavy: str, recoveries: tuple[float, float]) -> dict[str, float]:
        """Each component's flow overhead, distributed as at total reflux."""
        stages, lost = self.fewest_stages(light, heavy, recoveries), math.log(1 / recoveries[1] - 1)
        odds = {
            name: lost + stages * math.log(k / self.volatility[heavy]) for name, k in self.volatility.items()
        }
        return {name: flow * (1 + math.tanh(odds[name] / 2)) / 2 for name, flow in self.flows.items()}

    def root(self, heavy: str) -> float:
        """The root of Underwood's feed equation that lies just above the heavy key's volatility."""
        from scipy.optimize import brentq

        k = self.volatility
        low = k[heavy] * (1 + 1e-9)
        high = min((ratio for ratio in k.values() if ratio > 1.001 * low), default=2 * low) * (1 - 1e-9)
        flows = {name: max(flow, 1e-5 * self.total) for name, flow in self.flows.items()}

        def excess(root: float) -> float:
            return float(underwood(k, flows, root) - self.vapour_share * self.total)

        return float(brentq(excess, low, high)) if excess(low) < 0 < excess(high) else (low + high) / 2

    def least_vapour(self, heavy: str, distillate: Mapping[str, float]) -> float:
        """Underwood's least flow of vapour above the feed, mol/s."""
        return max(float(underwood(self.volatility, distillate, self.root(heavy))), sum(distillate.values()))


def fenske(volatility: float, recoveries: tuple[float, float]) -> float:
    """Fenske's (1932) least number of stages."""
    separation = sum(math.log(share / (1 - share)) for share in recoveries)
    return max(separation, 0.1) / max(math.log(volatility), 1e-3)


def lowest_volatility(package: PropertyPackage, keys: tuple[str, str], pressure: float) -> float:
    """That of the light key over the heavy one, in the least favourable of three of their mixtures."""
    ratios = []
    for share in (0.02, 0.5, 0.98):
        found = flash(package, {keys[0]: share, keys[1]: 1 - share}, pressure, vapour_fraction=1)
        k = found.liquid.k_values(found.vapour)
        ratios.append(k[keys[0]] / k[keys[1]])
    return float(min(ratios))


def underwood(
    volatility: Mapping[str, Expression], flows: Mapping[str, Expression], root: Expression
) -> Expression:
    """Underwood's (1948) sum, which is a flow of vapour."""
    return sum(volatility[name] * flow / (volatility[name] - root) for name, flow in flows.items())


def gilliland(reflux_excess: Expression) -> Expression:
    """(N - Nmin) / (N + 1) from (R - Rmin) / (R + 1), by Eduljee's (1975) fit to Gilliland's chart."""
    return 0.75 * (1 - reflux_excess**0.5668)


def kirkbride(top: Mapping[str, float], bottom: Mapping[str, float], keys: tuple[str, str]) -> float:
    """The share of the trays that lie above the feed, from the products' flows (Kirkbride, 1944)."""
    (light, heavy), distillate, bottoms = keys, sum(top.values()), sum(bottom.values())
    if min(top[heavy], bottom[light]) <= 0:
        return 0.5
    fed = (top[heavy] + bottom[heavy]) / (top[light] + bottom[light])
    strays = (bottom[light] / bottoms) / (top[heavy] / distillate)
    ratio = float((fed * strays**2 * bottoms / distillate) ** 0.206)
    return ratio / (1 + ratio)


def reflux_for(stages: float, fewest: float, least_reflux: float) -> float:
    """The same turned round. It stays a fifth above the least reflux, and finite with too few stages."""
    excess = (1 - min(max((stages - fewest) / (stages + 1), 0.1), 0.74) / 0.75) ** (1 / 0.5668)
    return float(max((least_reflux + excess) / (1 - excess), 1.2 * least_reflux + 0.05))
