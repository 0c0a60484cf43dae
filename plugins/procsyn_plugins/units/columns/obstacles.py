"""Components of a column's feed that rule a specification out, whatever the trays and the reflux."""

from collections.abc import Iterator

from pyomo.core import value

from procsyn import Spec, UnitModel
from procsyn.errors import listing
from procsyn_plugins.properties.flashing import flash
from procsyn_plugins.units.columns.shortcuts import FeedAnalysis
from procsyn_plugins.units.mass import least_purity

_GAS = 30.0
"""A gas is this many times as volatile as the light key."""
_TRACE = 1e-6


def uncondensed(unit: UnitModel, feed: FeedAnalysis, light_key: str, pressure: float) -> Iterator[str]:
    """A diagnosis, if the coldest utility cannot condense all that leaves with the light key (at Pa)."""
    economics, key = unit.economics, feed.volatility[light_key]
    coldest = min(value(unit.value(utility.temperature, "K")) for utility in economics.cooling)
    coldest += value(unit.value(economics.approach, "delta_degC"))
    overhead = {name: flow * (feed.volatility[name] >= key) for name, flow in feed.flows.items()}
    if not any(overhead.values()):
        return
    left = flash(unit.properties, overhead, pressure, temperature=coldest).vapour_fraction
    gases = [
        c for c, flow in overhead.items() if flow > _TRACE * feed.total and feed.volatility[c] > _GAS * key
    ]
    if left > _TRACE:
        remedy = 'Give it condenser="partial"' if gases and left < 1 else "Raise its pressure"
        yield (
            f"its total condenser cannot condense {listing(gases or [light_key])} at "
            f"{pressure / 1e5:.3g} bar, even at the {coldest:.0f} K that the coldest utility reaches. "
            + remedy
        )


def diluted(unit: UnitModel, feed: FeedAnalysis, port: str, name: str, purity: Spec) -> Iterator[str]:
    """A diagnosis, if what must leave with a component at the "top" or the "bottom" spoils its purity."""
    (wanted, weights), sign = least_purity(unit, purity), 1 if port == "top" else -1
    beyond = {
        other: weights[other] * flow
        for other, flow in feed.flows.items()
        if sign * (feed.volatility[other] - feed.volatility[name]) > 0 and flow > _TRACE * feed.total
    }
    own = weights[name] * feed.flows[name]
    if beyond and (most := own / (own + sum(beyond.values()))) < wanted:
        yield (
            f"what is {'lighter' if port == 'top' else 'heavier'} than {name} ({listing(beyond)}) leaves "
            f"with it at the {port}, and limits its purity to {most:.1%} with any number of trays. "
            "Take that off in another column, or ask for less"
        )
