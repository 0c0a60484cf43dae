"""The split of a mixture into liquid and vapour at a given temperature and pressure.

With an equation of state, successive substitution finds only the stationary point of the Gibbs energy that is
nearest to its start. So it is restarted from trial phases (Michelsen, 1982, Fluid Phase Equilib. 9, 1).
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from procsyn import Phase, ProblemError, PropertyPackage
from procsyn.properties import PhaseKind
from procsyn_plugins.properties.flashed import Flashed, is_ideal_gas
from procsyn_plugins.properties.maths import R

_SUBSTITUTIONS = 200
_NEARLY = 0.05
_IN_SIGHT = 2.0
"""How far beyond its dew point, in position, a gas keeps a true liquid as its absent phase."""
_DISTINCT = 2.0
"""A ratio of densities that only a true liquid and a true vapour have."""
_CONDENSABLE = 0.7
"""The K of a pure liquid below which it is worth a trial."""
_LIQUID_LIKE = 0.3
"""Gases have more than this of both the compressibility factor and d ln(density) / d ln(P)."""
_BEYOND = 1e-3

Fractions = list[float]


class Splitter:
    """A mixture at a pressure (Pa). It remembers its last phases, from which the next split starts."""

    def __init__(self, package: PropertyPackage, amounts: Mapping[str, float], pressure: float) -> None:
        if unknown := set(amounts).difference(package.components):
            raise ProblemError(f"The property package has no component {min(unknown)!r}.")
        positive = [max(amounts.get(name, 0.0), 0.0) for name in package.components]
        if not sum(positive) > 0 or not pressure > 0:
            raise ProblemError("A flash needs some material, and a pressure above zero.")
        self._package, self.pressure = package, pressure
        self._x = self._y = self._z = [amount / sum(positive) for amount in positive]
        self.is_pure = max(self._z) == 1

    def nearest(self, temperature: float, held: float | None = None) -> Flashed:
        """The split nearest to the last. With the vapour fraction `held`, the position is a misfit."""
        liquid, vapour = (
            self._phase("liquid", temperature, self._x),
            self._phase("vapour", temperature, self._y),
        )
        for _ in range(_SUBSTITUTIONS):
            k = [min(max(ratio, 1e-30), 1e30) for ratio in liquid.k_values(vapour).values()]
            share = _rachford_rice(self._z, k) if held is None else held
            x = [z / (1 - share + share * ratio) for z, ratio in zip(self._z, k, strict=True)]
            y = [ratio * fraction for ratio, fraction in zip(k, x, strict=True)]
            position, x, y = share + math.log(sum(y) / sum(x)), _normalized(x), _normalized(y)
            moves = _distance(x, self._x), _distance(y, self._y)
            self._x, self._y = x, y
            # While one phase is absent the other stands still, and need not be made again.
            liquid = self._phase("liquid", temperature, x) if moves[0] > 1e-15 else liquid
            vapour = self._phase("vapour", temperature, y) if moves[1] > 1e-15 else vapour
            if max(moves) < 1e-10:
                break
        state = Flashed(temperature, self.pressure, position, liquid, vapour)
        return self._classed(state) if max(abs(ratio - 1) for ratio in k) < 1e-4 else state

    def stable(self, temperature: float) -> Flashed:
        """The split of least Gibbs energy."""
        return self.challenged(self.nearest(temperature))

    def challenged(self, state: Flashed) -> Flashed:
        """The same state, unless a trial phase leads to a better one."""
        if self.is_pure or is_ideal_gas(state.vapour):
            return state
        if 0 < state.position < 1 and state.liquid.density > _DISTINCT * state.vapour.density:
            return state
        best = state
        for start in self._starts(state):
            self._x, self._y = start
            if _is_better(other := self.nearest(state.temperature), best):
                best = other
        self._x, self._y = _fractions(best.liquid), _fractions(best.vapour)
        return best

    def _starts(self, state: Flashed) -> Iterator[tuple[Fractions, Fractions]]:
        z, temperature = self._z, state.temperature
        liquid, vapour = self._phase("liquid", temperature, z), self._phase("vapour", temperature, z)
        # A true liquid is not tried against others: there is no room for a second one.
        if state.position > 0 or liquid.density < _DISTINCT * vapour.density:
            yield from ((pure, z) for pure in self._likely_liquids(vapour))
        if state.position < 1:
            escaping = zip(z, liquid.fugacity_coefficients.values(), strict=True)
            yield z, _normalized([share * coefficient for share, coefficient in escaping])
        if _NEARLY > abs(state.position - state.vapour_fraction) > 1e-9:
            # Near a critical point an incipient phase can settle too close to the mixture.
            absent = (state.liquid if state.position > 1 else state.vapour).fractions.values()
            further = _normalized(
                [a * (w / a) ** 8 if a > 1e-30 else 0.0 for a, w in zip(z, absent, strict=True)]
            )
            yield (further, z) if state.position > 1 else (z, further)

    def _likely_liquids(self, vapour: Phase) -> list[Fractions]:
        """The pure component that is least volatile, and the one that is nearest to saturation."""
        z, k = self._z, {}
        pures = {i: [float(i == j) for j in range(len(z))] for i, share in enumerate(z) if share > 1e-12}
        for i, pure in pures.items():
            liquid = self._phase("liquid", vapour.temperature, pure)
            k[i] = liquid.k_values(vapour)[self._package.components[i]]
        heaviest = min(k, key=k.__getitem__)
        fullest = min((i for i in k if k[i] < _CONDENSABLE), key=lambda i: k[i] / z[i], default=heaviest)
        return [pures[i] for i in sorted({heaviest, fullest})]

    def _classed(self, state: Flashed) -> Flashed:
        """A fluid that serves as both phases is a liquid if it is dense or hard to compress."""
        if not state.is_one_fluid:
            return state
        fluid = state.vapour
        squeezed = self._package.phase("liquid", state.temperature, 1.01 * self.pressure, fluid.fractions)
        factor = self.pressure / (fluid.density * R * state.temperature)
        give = math.log(squeezed.density / state.liquid.density) / math.log(1.01)
        return replace(state, position=-_BEYOND if min(factor, give) < _LIQUID_LIKE else 1 + _BEYOND)

    def _phase(self, kind: PhaseKind, temperature: float, fractions: Fractions) -> Phase:
        named = dict(zip(self._package.components, fractions, strict=True))
        return self._package.phase(kind, temperature, self.pressure, named)


def _is_better(new: Flashed, old: Flashed) -> bool:
    if abs(gain := old.gibbs_energy - new.gibbs_energy) > 1e-9:
        return gain > 0
    if new.is_one_fluid or abs(new.position - old.position) < 1e-6:
        return False
    return old.is_one_fluid or _remoteness(new) < _remoteness(old)


def _remoteness(state: Flashed) -> tuple[bool, float]:
    """Of the absent phase. A solver that starts from a true liquid sees the dew point coming."""
    beyond = abs(state.position - state.vapour_fraction)
    is_true = state.position > 1 and _distance(_fractions(state.liquid), _fractions(state.vapour)) > 0.5
    return not (beyond == 0 or (is_true and beyond < _IN_SIGHT)), beyond


def _fractions(phase: Phase) -> Fractions:
    return list(phase.fractions.values())


def _normalized(amounts: Fractions) -> Fractions:
    total = sum(amounts)
    return [amount / total for amount in amounts]


def _distance(first: Fractions, second: Fractions) -> float:
    return max(abs(a - b) for a, b in zip(first, second, strict=True))


def _rachford_rice(z: list[float], k: list[float]) -> float:
    from scipy.optimize import brentq

    def excess(share: float) -> float:
        return sum(zi * (ki - 1) / (1 - share + share * ki) for zi, ki in zip(z, k, strict=True))

    return (
        0.0 if excess(0.0) <= 0 else 1.0 if excess(1.0) >= 0 else float(brentq(excess, 0.0, 1.0, xtol=1e-14))
    )
