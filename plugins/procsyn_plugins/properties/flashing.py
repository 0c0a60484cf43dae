"""Flashes of numbers, on any property package. Starting estimates are made of these."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real

from procsyn import Phase, ProblemError, PropertyPackage

_COLDEST, _HOTTEST = 20.0, 3000.0
_SUBSTITUTIONS = 200
_NEARLY = 0.05
_SLACK = 0.02
"""How far a solver's vapour fraction may stray from 0 to 1."""


@dataclass(frozen=True)
class Flashed:
    """A mixture at equilibrium. A phase that is absent has the composition with which it would first appear.

    Attributes:
        temperature: K.
        pressure: Pa.
        position: The vapour fraction if there are two phases. Below 0 it is the logarithm of sum(K x), and
            above 1 it is 1 - ln(sum(y / K)): it goes on to measure subcooling and superheat.
    """

    temperature: float
    pressure: float
    position: float
    liquid: Phase
    vapour: Phase

    @property
    def vapour_fraction(self) -> float:
        """From 0 to 1."""
        return min(max(self.position, 0.0), 1.0)

    @property
    def enthalpy(self) -> float:
        """J/mol."""
        return self._mean(lambda phase: phase.enthalpy)

    @property
    def entropy(self) -> float:
        """J/(mol K)."""
        return self._mean(lambda phase: phase.entropy)

    @property
    def volume(self) -> float:
        """m^3/mol."""
        return self._mean(lambda phase: 1 / phase.density)

    @property
    def caveats(self) -> list[str]:
        """The correlations that it lies outside of, and whether the search for a temperature failed."""
        found = [text for share, phase in self._shares if share for text in phase.caveats()]
        if self.temperature in (_COLDEST, _HOTTEST):
            found.append(
                f"No temperature between {_COLDEST:.0f} and {_HOTTEST:.0f} K meets the specification."
            )
        return list(dict.fromkeys(found))

    @property
    def _shares(self) -> tuple[tuple[float, Phase], ...]:
        return (1 - self.vapour_fraction, self.liquid), (self.vapour_fraction, self.vapour)

    def _mean(self, read: Callable[[Phase], float]) -> float:
        return sum(share * read(phase) for share, phase in self._shares if share)


def flash(
    package: PropertyPackage,
    amounts: Mapping[str, float],
    pressure: float,
    *,
    temperature: float | None = None,
    vapour_fraction: float | None = None,
    enthalpy: float | None = None,
    entropy: float | None = None,
    near: float = 350.0,
) -> Flashed:
    """The equilibrium of a mixture at a pressure (Pa) and exactly one of the keywords (K, J/mol, J/(mol K)).

    A vapour fraction of 0 gives the bubble point and 1 the dew point. The temperature is sought from `near`,
    between 20 and 3000 K; if there is none, the nearer of those is returned, with a caveat.
    """
    given = [number for number in (temperature, vapour_fraction, enthalpy, entropy) if number is not None]
    if len(given) != 1:
        raise ProblemError("A flash takes exactly one of temperature, vapour_fraction, enthalpy and entropy.")
    for number in (*given, pressure, *amounts.values()):
        if not isinstance(number, (float, Real)) or not math.isfinite(number):
            raise ProblemError(f"A flash takes finite numbers in SI units; got {number!r}.")
    if (temperature is not None and temperature <= 0) or abs((vapour_fraction or 0) - 0.5) > 0.5 + _SLACK:
        raise ProblemError("A flash takes a temperature above 0 K, or a vapour fraction from 0 to 1.")
    mixture = _Mixture(package, amounts, pressure)
    if temperature is not None:
        return mixture.at(temperature)
    if vapour_fraction is not None:
        return mixture.saturated(min(max(vapour_fraction, 0.0), 1.0), near)
    if enthalpy is not None:
        return mixture.meeting(lambda state: (state.enthalpy - enthalpy) / 1e4, near)
    return mixture.meeting(lambda state: (state.entropy - (entropy or 0.0)) / 30, near)


class _Mixture:
    """It remembers its last phases, from which successive substitution starts."""

    def __init__(self, package: PropertyPackage, amounts: Mapping[str, float], pressure: float) -> None:
        if unknown := set(amounts).difference(package.components):
            raise ProblemError(f"The property package has no component {min(unknown)!r}.")
        positive = [max(amounts.get(name, 0.0), 0.0) for name in package.components]
        if not sum(positive) > 0 or not pressure > 0:
            raise ProblemError("A flash needs some material, and a pressure above zero.")
        self._package, self._pressure = package, pressure
        self._x = self._y = self._z = [amount / sum(positive) for amount in positive]

    def at(self, temperature: float, held: float | None = None) -> Flashed:
        """The equilibrium at a temperature. With the vapour fraction `held`, the position is a misfit."""
        state = self._substitute(temperature, held)
        if not _NEARLY > abs(state.position - state.vapour_fraction) > 1e-9 or held is not None:
            return state
        # Near a critical point an incipient phase can settle too close to the mixture. Try from further off.
        first, absent = (self._x, self._y), self._x if state.position > 1 else self._y
        further = [z * (w / z) ** 8 if z > 1e-30 else 0.0 for z, w in zip(self._z, absent, strict=True)]
        further = [w / sum(further) for w in further]
        self._x, self._y = (further, self._z) if state.position > 1 else (self._z, further)
        other = self._substitute(temperature, None)
        if abs(other.position - 0.5) < abs(state.position - 0.5):
            return other
        self._x, self._y = first
        return state

    def saturated(self, share: float, near: float) -> Flashed:
        """The equilibrium with a given vapour fraction."""
        state = self.at(_rising_root(lambda t: self.at(t, share).position - share, near), share)
        return Flashed(state.temperature, self._pressure, share, state.liquid, state.vapour)

    def meeting(self, excess: Callable[[Flashed], float], near: float) -> Flashed:
        """The equilibrium at which a rising property has no excess."""
        state = self.at(_rising_root(lambda t: excess(self.at(t)), near))
        if abs(excess(state)) < 1e-6 or state.temperature in (_COLDEST, _HOTTEST):
            return state
        # A pure component boils at one temperature, so there the vapour fraction is the unknown.
        low, high = (excess(self.saturated(end, state.temperature)) for end in (0.0, 1.0))
        return self.saturated(low / (low - high), state.temperature) if low < 0 < high else state

    def _substitute(self, temperature: float, held: float | None) -> Flashed:
        for _ in range(_SUBSTITUTIONS):
            liquid, vapour = self._phases(temperature)
            k = [min(max(ratio, 1e-30), 1e30) for ratio in liquid.k_values(vapour).values()]
            share = _rachford_rice(self._z, k) if held is None else held
            x = [z / (1 - share + share * ratio) for z, ratio in zip(self._z, k, strict=True)]
            y = [ratio * fraction for ratio, fraction in zip(k, x, strict=True)]
            position, before = share + math.log(sum(y) / sum(x)), self._x + self._y
            self._x, self._y = ([fraction / sum(phase) for fraction in phase] for phase in (x, y))
            if max(abs(new - old) for new, old in zip(self._x + self._y, before, strict=True)) < 1e-10:
                break
        return Flashed(temperature, self._pressure, position, *self._phases(temperature))

    def _phases(self, temperature: float) -> tuple[Phase, Phase]:
        x, y = (dict(zip(self._package.components, phase, strict=True)) for phase in (self._x, self._y))
        make, conditions = self._package.phase, (temperature, self._pressure)
        return make("liquid", *conditions, x), make("vapour", *conditions, y)


def _rachford_rice(z: list[float], k: list[float]) -> float:
    from scipy.optimize import brentq

    def excess(share: float) -> float:
        return sum(zi * (ki - 1) / (1 - share + share * ki) for zi, ki in zip(z, k, strict=True))

    return (
        0.0 if excess(0.0) <= 0 else 1.0 if excess(1.0) >= 0 else float(brentq(excess, 0.0, 1.0, xtol=1e-14))
    )


def _rising_root(function: Callable[[float], float], near: float) -> float:
    """The temperature at which a rising function is zero, or the end of the range that is nearest to it."""
    from scipy.optimize import brentq

    here = min(max(near, _COLDEST), _HOTTEST)
    known = {here: function(here)}
    if abs(known[here]) < 1e-10:
        return here
    factor = 1.01 if known[here] < 0 else 1 / 1.01
    while (there := min(max(here * factor, _COLDEST), _HOTTEST)) != here:
        known[there] = function(there)
        if known[there] * known[here] <= 0:
            return float(brentq(lambda t: known[t] if t in known else function(t), here, there, xtol=1e-8))
        here, factor = there, min(max(factor**2, 0.8), 1.25)
    return here
