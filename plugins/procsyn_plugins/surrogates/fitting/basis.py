"""The simple functions that a regression chooses from (Pedrozo et al., section 2.1, and a few more)."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import Any, Literal, TypeAlias

from procsyn_plugins.surrogates.fitting.box import Box

Power: TypeAlias = float | Literal["log", "exp"]
Term: TypeAlias = tuple[tuple[int, Power], ...]
"""A product of inputs, each by its place and with its power. The empty one is the constant."""

_WIDEST_RATIO = 1e3
"""Over a wider range a reciprocal or a logarithm is too steep at the low end."""
_LARGEST_EXPONENT = 10.0


def terms_for(box: Box) -> list[Term]:
    """Those that are smooth on the whole box, the simplest first."""
    return list(_terms(box))


def _terms(box: Box) -> Iterator[Term]:
    places = range(len(box.inputs))
    positive = [i for i in places if box.low[i] * _WIDEST_RATIO >= box.high[i] > 0]
    yield ()
    yield from (((i, power),) for power in (1, 2, 3) for i in places)
    yield from (((i, 1), (j, 1)) for i, j in combinations(places, 2))
    for i in positive:
        yield from (((i, -1),), ((i, 0.5),), ((i, "log"),))
    yield from (((i, "exp"),) for i in places if box.size[i] <= _LARGEST_EXPONENT)
    yield from (((i, 1), (j, -1)) for i, j in permutations(places, 2) if j in positive)
    yield from (((i, 2), (j, 1)) for i, j in permutations(places, 2))
    yield from (((i, 2), (j, 2)) for i, j in combinations(places, 2))
    yield from (((i, 1), (j, 1), (k, 1)) for i, j, k in combinations(places, 3))


def evaluate(term: Term, scaled: Sequence[Any], box: Box, maths: Any) -> Any:
    """A term of inputs that are divided by their size. `maths` is NumPy for arrays, or Pyomo."""

    def factor(place: int, power: Power) -> Any:
        x, size = scaled[place], float(box.size[place])
        if power == "log":
            return maths.log(x) + math.log(size)
        return maths.exp(size * x) if power == "exp" else x if power == 1 else x**power

    return math.prod(factor(*part) for part in term)


def written(term: Term, coefficient: float, box: Box) -> tuple[str, float]:
    """A term of the inputs as the user knows them, and its coefficient then."""
    factors = []
    for place, power in term:
        name = box.inputs[place].name
        name = name if name.isidentifier() else f"[{name}]"
        if isinstance(power, str):
            factors.append(f"{power}({name})")
        else:
            factors.append(name if power == 1 else f"{name}^{power:g}")
            coefficient /= float(box.size[place]) ** power
    return " * ".join(factors) or "1", coefficient
