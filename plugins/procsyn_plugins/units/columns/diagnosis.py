"""Why a column cannot meet its specifications, from the point at which it comes nearest."""

import math
from collections.abc import Iterator
from itertools import combinations

from pyomo.core import value

from procsyn_plugins.properties.flashing import flash
from procsyn_plugins.units.columns.cascade import Cascade

NEARLY_TOTAL_REFLUX = 50.0
_MAJOR = 0.01
"""A smaller mole fraction in the feed is not looked at."""
_SAMPLES = (1e-3, *(step / 20 for step in range(1, 20)), 1 - 1e-3)


def limits_reached(
    cascade: Cascade, keys: tuple[str, str] | None, last_reflux: float | None
) -> Iterator[str]:
    """An azeotrope among the feed's components, keys in the wrong order, or too few trays.

    Args:
        last_reflux: The reflux ratio, if neither it nor the trays can rise any further.
    """
    feed, pressure = cascade.feeds[0][0], value(cascade.stages[0].pressure)
    major = [name for name, flow in feed.flow.items() if value(flow) > _MAJOR * value(feed.total)]
    has_other_cause = False
    for pair in [keys] if keys else combinations(major, 2):
        if (found := _azeotrope(cascade, pair, pressure)) is not None and _ends_near(cascade, pair, found[0]):
            has_other_cause = True
            yield (
                f"{pair[0]} and {pair[1]} form an azeotrope at {found[0]:.1%} {pair[0]} ({found[1]:.1f} K, "
                f"{pressure / 1e5:.3g} bar). No number of trays gets a purity beyond it"
            )
        elif keys and _log_volatility(cascade, keys, 0.5, pressure)[0] < 0:
            has_other_cause = True
            yield f"its light key, {keys[0]}, is less volatile than its heavy key, {keys[1]}. Swap them"
    if last_reflux is not None and not has_other_cause:
        yield (
            f"the purity or recovery is beyond the trays allowed: {round(value(cascade.tray_count))} trays "
            f"do not reach it at a reflux ratio of {last_reflux:.3g}. Allow more trays"
            + (", or more reflux" if last_reflux < NEARLY_TOTAL_REFLUX else "")
        )


def _azeotrope(cascade: Cascade, pair: tuple[str, str], pressure: float) -> tuple[float, float] | None:
    """The mole fraction of the first of a pair at their azeotrope, and its temperature."""
    from scipy.optimize import brentq

    def misfit(share: float) -> float:
        return _log_volatility(cascade, pair, share, pressure)[0]

    signs = [misfit(share) > 0 for share in _SAMPLES]
    if all(signs) or not any(signs):
        return None
    change = signs.index(not signs[0])
    share = float(brentq(misfit, _SAMPLES[change - 1], _SAMPLES[change], xtol=1e-5))
    return share, _log_volatility(cascade, pair, share, pressure)[1]


def _ends_near(cascade: Cascade, pair: tuple[str, str], azeotrope: float) -> bool:
    """Whether a product has come most of the way from the feed to the azeotrope."""
    feed = cascade.feeds[0][0]
    mixtures = (feed.flow, cascade.stages[0].x, cascade.stages[-1].x)
    fed, *ends = (value(z[pair[0]]) / (value(z[pair[0]] + z[pair[1]]) or 1.0) for z in mixtures)
    return any(abs(end - azeotrope) < max(0.03, 0.15 * abs(fed - azeotrope)) for end in ends)


def _log_volatility(
    cascade: Cascade, pair: tuple[str, str], share: float, pressure: float
) -> tuple[float, float]:
    """That of the first of a pair at their bubble point, and that temperature."""
    boiling = flash(
        cascade.unit.properties, {pair[0]: share, pair[1]: 1 - share}, pressure, vapour_fraction=0
    )
    k = boiling.liquid.k_values(boiling.vapour)
    return math.log(k[pair[0]] / k[pair[1]]), boiling.temperature
