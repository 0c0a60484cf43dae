"""Flashes of numbers, on any property package. Starting estimates are made of these."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real

from procsyn import ProblemError, PropertyPackage
from procsyn_plugins.properties.flashed import COLDEST, HOTTEST, Flashed, is_ideal_gas
from procsyn_plugins.properties.splitting import Splitter

__all__ = ["Flashed", "flash"]

_SLACK = 0.02
"""How far a solver's vapour fraction may stray from 0 to 1."""
_MET = 1e-6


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
    between 20 and 3000 K; if there is none, the nearer of those is returned, with a caveat. A vapour
    fraction that the mixture never has at this pressure gets a caveat too.
    """
    given = [number for number in (temperature, vapour_fraction, enthalpy, entropy) if number is not None]
    if len(given) != 1:
        raise ProblemError("A flash takes exactly one of temperature, vapour_fraction, enthalpy and entropy.")
    for number in (*given, pressure, *amounts.values()):
        if not isinstance(number, (float, Real)) or not math.isfinite(number):
            raise ProblemError(f"A flash takes finite numbers in SI units; got {number!r}.")
    if (temperature is not None and temperature <= 0) or abs((vapour_fraction or 0) - 0.5) > 0.5 + _SLACK:
        raise ProblemError("A flash takes a temperature above 0 K, or a vapour fraction from 0 to 1.")
    mixture = Splitter(package, amounts, pressure)
    if temperature is not None:
        return mixture.stable(temperature)
    if vapour_fraction is not None:
        return _saturated(mixture, min(max(vapour_fraction, 0.0), 1.0), near)
    if enthalpy is not None:
        return _meeting(mixture, lambda state: (state.enthalpy - enthalpy) / 1e4, near)
    return _meeting(mixture, lambda state: (state.entropy - (entropy or 0.0)) / 30, near)


def _saturated(mixture: Splitter, share: float, near: float) -> Flashed:
    """The equilibrium with a given vapour fraction. Stability is tested on the way only if need be."""
    found = mixture.nearest(_rising_root(lambda t: mixture.nearest(t, share).position - share, near), share)
    state = _holding(found, share)
    if is_ideal_gas(state.vapour) or (state.is_met and not _is_unstable(mixture, state)):
        return replace(state, is_met=True)
    temperature = _rising_root(lambda t: mixture.stable(t).position - share, near)
    mixture.stable(temperature)
    other = _holding(mixture.nearest(temperature, share), share)
    return state if state.is_met and not other.is_met else other


def _holding(found: Flashed, share: float) -> Flashed:
    return replace(
        found, position=share, is_met=abs(found.position - share) < 1e-4 and not found.is_one_fluid
    )


def _meeting(mixture: Splitter, excess: Callable[[Flashed], float], near: float) -> Flashed:
    """The equilibrium at which a rising property has no excess."""
    state = mixture.stable(_rising_root(lambda t: excess(mixture.nearest(t)), near))
    if abs(excess(state)) > _MET and not mixture.is_pure and not is_ideal_gas(state.vapour):
        state = mixture.stable(_rising_root(lambda t: excess(mixture.stable(t)), state.temperature))
    if abs(excess(state)) < _MET or state.temperature in (COLDEST, HOTTEST):
        return state
    # A pure component boils at one temperature, so there the vapour fraction is the unknown.
    low, high = (excess(_saturated(mixture, end, state.temperature)) for end in (0.0, 1.0))
    between = _saturated(mixture, low / (low - high), state.temperature) if low < 0 < high else state
    return between if abs(excess(between)) < abs(excess(state)) else state


def _is_unstable(mixture: Splitter, state: Flashed) -> bool:
    return mixture.challenged(state).gibbs_energy < state.gibbs_energy - _MET


def _rising_root(function: Callable[[float], float], near: float) -> float:
    """The temperature at which a rising function is zero, or the end of the range that is nearest to it."""
    from scipy.optimize import brentq

    here = min(max(near, COLDEST), HOTTEST)
    known = {here: function(here)}
    if abs(known[here]) < 1e-10:
        return here
    factor = 1.01 if known[here] < 0 else 1 / 1.01
    while (there := min(max(here * factor, COLDEST), HOTTEST)) != here:
        known[there] = function(there)
        if known[there] * known[here] <= 0:
            return float(brentq(lambda t: known[t] if t in known else function(t), here, there, xtol=1e-8))
        here, factor = there, min(max(factor**2, 0.8), 1.25)
    return here


def saturation_pressure(
    package: PropertyPackage, amounts: Mapping[str, float], temperature: float, vapour_fraction: float = 0.0
) -> float:
    """At which a mixture has this vapour fraction, Pa. By bisection of its logarithm, to about 1 %."""
    low, high = 1e2, 1e8
    for _ in range(10):
        middle = math.sqrt(low * high)
        is_too_low = flash(package, amounts, middle, temperature=temperature).position > vapour_fraction
        low, high = (middle, high) if is_too_low else (low, middle)
    return high
