"""Pure-component correlations, in forms that are short, smooth and monotone from 20 to 3000 K.

Published forms overflow, turn back or lose their derivatives outside their range. These do not.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from procsyn_plugins.properties.maths import DATUM, SHARPNESS, above, dot, exp, log, sqrt

_SCALE = 300.0
_MODES = (300.0, 700.0, 1300.0, 2200.0, 3600.0, 6000.0)
"""Characteristic temperatures of the Einstein functions, K. They span the vibrations of molecules."""
_ROUNDING = 0.01
_EVERYWHERE = [20 * 150 ** (step / 60) for step in range(61)]


class Temperature:
    """A temperature in K, and the functions of it that all components share."""

    def __init__(self, kelvin: Any) -> None:
        self.kelvin = kelvin

    def below(self, ceiling: float) -> Any:
        """The smaller of it and a ceiling, with the corner rounded."""
        return _SCALE * (self._steep + (_SCALE / ceiling) ** SHARPNESS) ** (-1 / SHARPNESS)

    def short_of(self, critical: float) -> Any:
        """1 - T/Tc, rounded so that it stays above zero."""
        half = 0.5 - self.kelvin / (2 * critical)
        return half + sqrt(half**2 + (_ROUNDING / 2) ** 2)

    @cached_property
    def quanta(self) -> list[Any]:
        """The mean number of quanta in each vibration."""
        return [1 / (1 - exp(-mode / self.kelvin)) - 1 for mode in _MODES]

    @cached_property
    def entropies(self) -> list[Any]:
        """The integrals over ln(T) of a constant, and of each Einstein function."""
        modes = zip(_MODES, self.quanta, strict=True)
        return [log(self.kelvin), *(mode / self.kelvin * n + log(1 + n) for mode, n in modes)]

    @cached_property
    def _steep(self) -> Any:
        return (_SCALE / self.kelvin) ** SHARPNESS


@dataclass(frozen=True)
class Dippr101:
    """ln(P/Pa) = a + b/T + c ln(T) + d T^e. Beyond `floor` and `ceiling` it goes on straight in 1/T."""

    a: float
    b: float
    c: float = 0.0
    d: float = 0.0
    e: float = 0.0
    floor: float = 0.0
    ceiling: float = 1000.0

    def __call__(self, temperature: Temperature) -> Any:
        kelvin = temperature.kelvin
        if not self.c and not self.d:
            return self.a + self.b / kelvin
        held = above(temperature.below(self.ceiling), self.floor)
        curved = (self.b - self._slope) / held + self.c * log(held) + self.d * held**self.e
        return self.a + self._slope / kelvin + curved

    def within(self, low: float, high: float) -> "Dippr101":
        """The same between two temperatures, and rising outside them."""
        capped = replace(self, ceiling=1.1 * high)
        return capped if rises(capped) else replace(capped, floor=0.85 * low)

    @cached_property
    def _slope(self) -> float:
        return self.b - self.c * self.ceiling - self.d * self.e * math.pow(self.ceiling, self.e + 1)


@dataclass(frozen=True)
class Antoine:
    """ln(P/Pa) = a - b/(T + c). Near its pole, where the pressure is negligible, it is straight in 1/T."""

    a: float
    b: float
    c: float

    def __call__(self, temperature: Temperature) -> Any:
        kelvin = temperature.kelvin
        if self.c > -10:
            return self.a - self.b / (kelvin + self.c)
        held = above(kelvin, -1.5 * self.c)
        return self.a - self.b / (held + self.c) + self.b / held - self.b / kelvin


@dataclass(frozen=True)
class IdealGas:
    """A heat capacity that is a constant plus Einstein functions, none negative; and its integrals."""

    weights: tuple[float, ...]

    @classmethod
    def fitted(cls, heat_capacity: Callable[[float], float], low: float, high: float) -> "IdealGas":
        """The one nearest to a function of T, in relative terms."""
        from scipy.optimize import nnls

        def row(kelvin: float) -> list[float]:
            einstein = ((mode / kelvin / 2 / math.sinh(mode / kelvin / 2)) ** 2 for mode in _MODES)
            return [term / heat_capacity(kelvin) for term in (1.0, *einstein)]

        rows = [row(kelvin) for kelvin in grid(low, high)]
        least = 0.1 * heat_capacity(low)  # so that enthalpy still rises where all vibrations are frozen
        found = nnls(rows, [1 - least * terms[0] for terms in rows])[0].tolist()
        return cls((found[0] + least, *found[1:]))

    @classmethod
    def constant(cls, heat_capacity: float) -> "IdealGas":
        return cls((heat_capacity, *(0.0 for _ in _MODES)))

    def enthalpy(self, temperature: Temperature) -> Any:
        """J/mol, from 298.15 K."""
        energies, datum = self._energies
        vibration = dot(energies, temperature.quanta) if any(energies) else 0
        return self.weights[0] * temperature.kelvin + vibration - datum

    def entropy(self, temperature: Temperature) -> Any:
        """J/(mol K) at constant pressure, from 298.15 K."""
        return dot(self.weights, temperature.entropies) - self._entropy_at_datum

    @cached_property
    def _energies(self) -> tuple[list[float], float]:
        energies = [weight * mode for weight, mode in zip(self.weights[1:], _MODES, strict=True)]
        return energies, self.weights[0] * DATUM + dot(energies, Temperature(DATUM).quanta)

    @cached_property
    def _entropy_at_datum(self) -> float:
        return float(dot(self.weights, Temperature(DATUM).entropies))


@dataclass(frozen=True)
class Watson:
    """A heat of vaporization a tau^n + b tau, J/mol, with tau = 1 - T/Tc."""

    critical: float
    a: float
    n: float = 0.38
    b: float = 0.0

    @classmethod
    def fitted(cls, heat: Callable[[float], float], critical: float, low: float, high: float) -> "Watson":
        """The one nearest to a function of T, among those that never rise with T."""
        import numpy as np

        tau = np.array([Temperature(kelvin).short_of(critical) for kelvin in grid(low, high)])
        wanted = np.array([heat(kelvin) for kelvin in grid(low, high)])
        fits = []
        for n in np.arange(0.02, 0.9, 0.02).tolist():
            terms = np.array([tau**n - n * tau, tau]) / wanted  # both rise with tau
            weights = np.linalg.solve(terms @ terms.T, terms.sum(axis=1))
            if weights.min() < 0:
                weights = np.array([terms[0].sum() / (terms[0] @ terms[0]), 0.0])
            a, rest = weights.tolist()
            fits.append((np.abs(weights @ terms - 1).max(), a, n, rest - a * n))
        return cls(critical, *min(fits)[1:])

    def __call__(self, temperature: Temperature) -> Any:
        tau = temperature.short_of(self.critical)
        return self.a * tau**self.n + self.b * tau if self.b else self.a * tau**self.n


@dataclass(frozen=True)
class Rackett:
    """A liquid volume a b^(1 + tau^n), m^3/mol, with tau = 1 - T/Tc (DIPPR equation 105)."""

    a: float
    b: float = 1.0
    critical: float = 0.0
    n: float = 2 / 7

    def __call__(self, temperature: Temperature) -> Any:
        if self.b == 1:
            return self.a
        return self.a * self.b * exp(math.log(self.b) * temperature.short_of(self.critical) ** self.n)


def grid(low: float, high: float) -> Sequence[float]:
    """Temperatures to fit at, closer together at the cold end."""
    return [low * (high / low) ** (step / 24) for step in range(25)]


def rises(function: Callable[[Temperature], float]) -> bool:
    """Whether it does so all the way from 20 to 3000 K."""
    return all(a < b for a, b in pairwise(function(Temperature(kelvin)) for kelvin in _EVERYWHERE))
