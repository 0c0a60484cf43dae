"""Probabilities as people type them, and how many scenarios there may be."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from procsyn import ProblemError
from procsyn.quantities import split_quantity

MAX_SCENARIOS = 10_000
_MOST_ROUNDING = 0.002
_FRACTION = re.compile(r"\s*(\d{1,9}) ?/ ?([1-9]\d{0,8})\s*")


def probability_of(given: object) -> float:
    """From a number, a percentage or a fraction.

    >>> probability_of(0.25), probability_of("25 %"), probability_of("1/4")
    (0.25, 0.25, 0.25)
    """
    if isinstance(given, str) and (fraction := _FRACTION.fullmatch(given)):
        return int(fraction[1]) / int(fraction[2])
    with suppress(ProblemError, OverflowError):
        number, measure = split_quantity(given)
        if number >= 0 and measure in ("", "%"):
            return number / 100 if measure else number
    raise ProblemError(f"{given!r:.40} is not a probability. Give a number from 0 to 1, or a percentage.")


def check_sum(probabilities: Sequence[float]) -> None:
    """Refuse a sum that is further from one than rounding explains.

    >>> check_sum([0.333, 0.333, 0.333])
    """
    total = sum(probabilities)
    if abs(total - 1) <= 1e-9 + min(_MOST_ROUNDING, sum(map(_rounding, probabilities))):
        return
    remedy = "Correct them, or give more digits"
    if abs(total - 100) < 1:
        remedy = "If they are percentages, write each like '25 %'"
    elif max(probabilities) >= 1:
        remedy = "If they are weights, divide each by that sum"
    raise ProblemError(f"The probabilities sum to {total:.10g}, and must sum to 1. {remedy}.")


def _rounding(probability: float) -> float:
    """Half of its last digit. A 0.25 may have been typed as 0.250, and is not a rounded 0.254."""
    last = int(Decimal(f"{probability:.12g}").as_tuple().exponent)
    return 0.5 * math.pow(10, min(last, -3))
