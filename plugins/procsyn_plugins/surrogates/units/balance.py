"""The flows of a whole unit as conversions and splits. Whatever values those take, mass is conserved."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from procsyn import Expression
from procsyn.search import Vector
from procsyn_plugins.surrogates.learning import Output

_NOISE = 1e-7
"""Of a solver, as a share of the flow that enters."""
Values = Mapping[str, float]


class _Reaction(NamedTuple):
    """What each component gains for one mole that the `key` gains. A key that `is_used_up` never gains."""

    key: str
    gains: Mapping[str, float]
    is_used_up: bool

    @property
    def name(self) -> str:
        return f"conversion of {self.key}" if self.is_used_up else f"{self.key} made per mole fed"


@dataclass(frozen=True)
class Balance:
    """Between the material ports of a unit. `leaving` has the components that any sample lets out."""

    inlets: Sequence[str]
    outlets: Sequence[str]
    components: Sequence[str]
    leaving: Sequence[str]
    reactions: Sequence[_Reaction]

    def outputs(self) -> Iterator[Output]:
        """Each outlet but the last takes a share of what those before it have left."""
        for reaction in self.reactions:
            yield Output(reaction.name, "", partial(self._progress, reaction), reaction.is_used_up)
        for place, port in enumerate(self.outlets[:-1]):
            for name in self.leaving:
                yield Output(f"share of {name} to {port}", "", partial(self._share, name, place), True)

    def flows(
        self, fed: Mapping[str, Expression], fitted: Mapping[str, Expression]
    ) -> dict[str, dict[str, Expression]]:
        """Those of each outlet."""
        left, flows = dict(fed), {}
        for reaction in self.reactions:
            basis = -fed[reaction.key] if reaction.is_used_up else sum(fed.values())
            for name, gain in reaction.gains.items():
                left[name] = left[name] + gain * basis * fitted[reaction.name]
        for port in self.outlets[:-1]:
            shares = {name: fitted.get(f"share of {name} to {port}", 0) for name in left}
            flows[port] = {name: share * left[name] for name, share in shares.items()}
            left = {name: (1 - share) * left[name] for name, share in shares.items()}
        return flows | {self.outlets[-1]: left}

    def _progress(self, reaction: _Reaction, values: Values) -> float:
        fed, total = _through(values, self.inlets, reaction.key), self._fed(values)
        gain = _through(values, self.outlets, reaction.key) - fed
        return _ratio(-gain, fed, total) if reaction.is_used_up else _ratio(gain, total, total)

    def _share(self, name: str, place: int, values: Values) -> float:
        left = _through(values, self.outlets[place:], name)
        return _ratio(values[f"{self.outlets[place]}.{name}"], left, self._fed(values))

    def _fed(self, values: Values) -> float:
        return _through(values, self.inlets, *self.components)


def balance_of(
    inlets: Sequence[str], outlets: Sequence[str], components: Sequence[str], samples: Sequence[Values]
) -> Balance:
    """The changes in all samples lie in the span of the unit's reactions, which is so found from them."""
    fed, left = (
        np.array([[_through(values, side, name) for name in components] for values in samples])
        for side in (inlets, outlets)
    )
    totals = np.maximum(fed.sum(axis=1, keepdims=True), 1e-300)
    fed, left = fed / totals, left / totals
    leaving = [name for name, most in zip(components, left.max(axis=0), strict=True) if most > 0.01 * _NOISE]
    return Balance(inlets, outlets, components, leaving, list(_reactions(components, fed, left - fed)))


def _reactions(components: Sequence[str], fed: Vector, gains: Vector) -> Iterator[_Reaction]:
    """Keys are those that run out soonest, since a conversion cannot take a flow below zero."""
    is_used_up = gains.max(axis=0) <= _NOISE
    conversions = np.where(is_used_up, (-gains / np.maximum(fed, _NOISE)).mean(axis=0), 0.0)
    keys: list[int] = []
    for place in np.argsort(-conversions, kind="stable").tolist():
        if np.linalg.matrix_rank(gains[:, [*keys, place]], 10 * _NOISE * math.sqrt(len(fed))) > len(keys):
            keys.append(place)
    for key, counts in zip(keys, np.linalg.lstsq(gains[:, keys], gains)[0].tolist(), strict=True):
        exact = dict(zip(components, map(_simplest, counts), strict=True))
        yield _Reaction(components[key], {c: n for c, n in exact.items() if n}, bool(is_used_up[key]))


def _simplest(number: float) -> float:
    """A stoichiometric ratio without the solver's noise."""
    ratio = float(Fraction(number).limit_denominator(100))
    return ratio if abs(ratio - number) < 1e-5 else number


def _through(values: Values, ports: Sequence[str], *names: str) -> float:
    return sum(values[f"{port}.{name}"] for port in ports for name in names)


def _ratio(part: float, whole: float, total: float) -> float:
    return part / whole if whole > 10 * _NOISE * total else math.nan
