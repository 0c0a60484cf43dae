"""Where the Kaibel column's streams enter and leave, and the traffic that this suggests on each slot."""

import numpy as np

from procsyn_cases.kaibel.alcohols import ALCOHOLS, Alcohols
from procsyn_cases.kaibel.stages import PRESSURE, PRODUCT_FLOW, Traffic
from procsyn_plugins.properties import flash

SLOTS = range(1, 26)
FEED_SLOT, LOWER_DRAW, UPPER_DRAW = 12, 8, 17
VAPOUR_SPLIT = 0.394299
"""The share that goes to the feed side."""

_BOIL_UP = 10 * PRODUCT_FLOW
"""A reflux ratio of 9, which is ample."""

# Liquid compositions, from methanol to butanol, at the slots where they can be foreseen. The feed side
# parts ethanol from propanol, so the light pair passes over the wall and the heavy pair under it.
_OVER, _UNDER = (0.2, 0.8, 0, 0), (0, 0, 0.8, 0.2)
_LANDMARKS: dict[str, dict[int, tuple[float, ...]]] = {
    "bottom": {SLOTS[0]: (0, 0, 0, 1), SLOTS[-1]: _UNDER},
    "feed_side": {SLOTS[0]: _UNDER, FEED_SLOT: (0.25, 0.25, 0.25, 0.25), SLOTS[-1]: _OVER},
    "product_side": {SLOTS[0]: _UNDER, LOWER_DRAW: (0, 0, 1, 0), UPPER_DRAW: (0, 1, 0, 0), SLOTS[-1]: _OVER},
    "top": {SLOTS[0]: _OVER, SLOTS[-1]: (1, 0, 0, 0)},
}


def expected(section: str, slot: int) -> Traffic:
    """Constant molar overflow, and a liquid at its bubble point between the nearest landmarks."""
    marks = _LANDMARKS[section]
    shares = [np.interp(slot, list(marks), column) for column in zip(*marks.values(), strict=True)]
    fractions = {name: 0.98 * float(share) + 0.005 for name, share in zip(ALCOHOLS, shares, strict=True)}
    temperature = flash(Alcohols(), fractions, PRESSURE, vapour_fraction=0).temperature
    side = {"feed_side": VAPOUR_SPLIT, "product_side": 1 - VAPOUR_SPLIT}.get(section, 1.0)
    gained = {
        "bottom": 2,
        "feed_side": 4 * (slot <= FEED_SLOT),
        "product_side": -(slot <= UPPER_DRAW) - (slot <= LOWER_DRAW),
        "top": 0,
    }
    liquid = side * (_BOIL_UP - PRODUCT_FLOW) + gained[section] * PRODUCT_FLOW
    is_reboiler = (section, slot) == ("bottom", SLOTS[0])
    return Traffic(PRODUCT_FLOW if is_reboiler else liquid, side * _BOIL_UP, temperature, fractions)
