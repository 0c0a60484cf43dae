"""Scenarios as the product of independent discrete levels."""

import math
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from procsyn import ProblemError
from procsyn.errors import located
from procsyn.quantities import split_quantity
from procsyn_plugins.uncertainty.probabilities import MAX_SCENARIOS, check_sum, probability_of
from procsyn_plugins.uncertainty.rows import Scenario, parameter_name, value_of

Levels: TypeAlias = Mapping[Any, float | str] | Iterable[float | str]
"""The values of one parameter, each with its probability, or equally likely."""

_EXAMPLE = "as in {'demand': {'80 kmol/h': 0.25, '100 kmol/h': 0.75}, 'price': [2, 3]}"


class Level(NamedTuple):
    """One value of one parameter."""

    value: float | str
    probability: float


def combined(levels: Mapping[str, Levels]) -> list[Scenario]:
    """Every combination. The last parameter changes fastest."""
    if not isinstance(levels, Mapping) or not levels:
        raise ProblemError(f"Give the levels by parameter, {_EXAMPLE}.")
    axes = {}
    for key, given in levels.items():
        with located(f"Parameter {str(key)!r}"):
            axes[parameter_name(key)] = levels_of(given)
    if (count := math.prod(map(len, axes.values()))) > MAX_SCENARIOS:
        raise ProblemError(
            f"The levels make {count:,} scenarios, and at most {MAX_SCENARIOS:,} may be. "
            "Give fewer levels, or take a sample."
        )
    return [_scenario(dict(zip(axes, chosen, strict=True))) for chosen in product(*axes.values())]


def levels_of(given: Levels) -> list[Level]:
    """Those of one parameter. They are made to sum to one exactly, so that rounding does not compound."""
    # A set has no order, so the scenarios would differ from run to run.
    if isinstance(given, str | set) or not isinstance(given, Iterable):
        raise ProblemError("Give a list of equally likely values, or each value with its probability.")
    values = [value_of(value) for value in given]
    if not values:
        raise ProblemError("It has no levels. Give at least one.")
    seen = set()
    for value in values:
        if split_quantity(value) in seen:
            raise ProblemError(f"The level {_shown(value)} is there twice. Give it once, with a probability.")
        seen.add(split_quantity(value))
    chances = [1.0] * len(values)
    if isinstance(given, Mapping):
        chances = [probability_of(chance) for chance in given.values()]
        check_sum(chances)
    total = math.fsum(chances)
    return [Level(value, chance / total) for value, chance in zip(values, chances, strict=True)]


def _scenario(chosen: Mapping[str, Level]) -> Scenario:
    return Scenario(
        ", ".join(f"{key} {_shown(level.value)}" for key, level in chosen.items()),
        math.prod(level.probability for level in chosen.values()),
        {key: level.value for key, level in chosen.items()},
    )


def _shown(value: float | str) -> str:
    return str(value).removesuffix(".0")
