"""Numerical solutions of a reactor from its inlet: its starting values, and a check of its collocation.

The coordinate is the space time: the volume for each mol/s of feed. A `Point` holds the extent of each
reaction and, last, the heat taken in so far. Both are for each mol of feed.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from procsyn_plugins.units.chemistry import Chemistry, Mixture

Point: TypeAlias = Any

_HEAT = 1e5
"""J/mol. A point's heat is in this measure, so that one tolerance suits it and the extents."""
_START_UP = 40.0
"""Residence times after which a stirred tank is taken to be steady."""
_MOST_EVALUATIONS = 20_000


@dataclass
class March:
    """One reactor at the present values of its inlet.

    Attributes:
        temperature: K. Unless the reactor is isothermal, the last one found.
        pressures: At the inlet and the outlet, Pa.
        enthalpy: Of the feed, J/mol. None if the reactor is isothermal.
        transfer: To the coolant, W/(m^3 K).
    """

    chemistry: Chemistry
    feed: Mapping[str, float]
    temperature: float | None
    pressures: tuple[float, float] | None
    enthalpy: float | None = None
    transfer: float = 0.0
    coolant: float = 0.0
    _heat_capacity: float = 100.0
    _evaluations: int = 0

    def mixture(self, point: Point, place: float = 1.0, tank: float = 0.0) -> Mixture:
        """The contents at a place from 0 to 1. A `tank` of this space time exchanges its heat at once."""
        *extents, heat = map(float, point)
        amounts = {c: z + self.chemistry.change(c, extents) for c, z in self.feed.items()}
        pressure = self.pressures and self.pressures[0] + place * (self.pressures[1] - self.pressures[0])

        def at(temperature: float | None) -> Mixture:
            return Mixture(self.chemistry, amounts, extents, temperature, pressure)

        if (enthalpy := self.enthalpy) is None:
            return at(self.temperature)
        conductance = tank * self.transfer
        return self._balanced(
            at,
            lambda m: m.enthalpy() - enthalpy - _HEAT * heat - conductance * (self.coolant - m.temperature),
        )

    def heat(self, point: Point) -> float:
        """Taken in so far, J for each mol of feed."""
        return _HEAT * float(point[-1])

    def time_scale(self) -> float:
        """The space time in which the scarcest reactant would run out at the inlet's rates."""
        pairs = list(zip(self.chemistry.steps, self.mixture(self._origin).rates, strict=True))
        speeds = [
            sum(max(-step.change.get(name, 0) * rate, 0) for step, rate in pairs) / amount
            for name, amount in self.feed.items()
            if amount > 1e-6
        ]
        return 1 / max(speeds) if max(speeds) > 1e-12 else 0.0

    def plug_flow(
        self, end: float, until: Callable[[Point], float] | None = None, tolerance: float = 1e-6
    ) -> Any:
        """SciPy's solution up to a space time, or until a function of the point is zero."""

        def slopes(time: float, point: Point) -> list[float]:
            mixture = self.mixture(point, 0.5 if until else min(time / end, 1.0))
            flux = self.transfer and self.transfer * (self.coolant - mixture.temperature)
            return [*mixture.rates, flux / _HEAT]

        return self._integrate(slopes, end, until, tolerance)

    def suitable_conversion(
        self, conversion: Callable[[Point], float], usual: float, limits: Mapping[str, tuple[float, float]]
    ) -> float:
        """That at which plug flow comes nearest to limits on some amounts, and within them to the usual."""

        def misfit(point: Point) -> float:
            amounts = {c: self.feed[c] + self.chemistry.change(c, point[:-1]) for c in limits}
            beyond = sum(max(low - amounts[c], amounts[c] - high, 0) for c, (low, high) in limits.items())
            return float(beyond + 1e-4 * abs(conversion(point) - usual))

        found = self.plug_flow(100 * self.time_scale(), lambda point: conversion(point) - 0.999)
        times = np.interp(np.arange(1, 5 * len(found.t)) / 5, range(len(found.t)), found.t)
        return max(conversion(min(found.sol(times).T, key=misfit)), 1e-3)

    def start_up(self, time: float) -> Point:
        """The steady state that a tank of this space time reaches if it starts full of feed."""
        return self._integrate(lambda _, point: self._gain(point, time), _START_UP, None, 1e-5).y[:, -1]

    def tank_until(
        self, until: Callable[[Point], float], time: float, near: Point
    ) -> tuple[float, Point] | None:
        """The space time and the steady state, stable or not, at which a function of the point is zero."""
        from scipy.optimize import root

        def residuals(unknowns: Point) -> list[float]:
            point = np.append(unknowns[:-1], 0.0)
            return [*self._gain(point, math.exp(min(unknowns[-1], 50.0)))[:-1], until(point)]

        # The rates at the outlet tell a tank's size better than plug flow does.
        near = np.append(near[:-1], 0.0)
        rates = np.array(self.mixture(near, tank=time).rates)
        if rates @ near[:-1] > 0:
            time = (near @ near) / (rates @ near[:-1])
        found = root(residuals, [*near[:-1], math.log(time)])
        point = np.append(found.x[:-1], 0.0)
        if not found.success or min(self.mixture(point).amounts.values()) < -1e-6:
            return None
        return math.exp(found.x[-1]), point

    @property
    def _origin(self) -> Point:
        return np.zeros(len(self.chemistry.steps) + 1)

    def _gain(self, point: Point, time: float) -> Point:
        return time * np.array([*self.mixture(point, tank=time).rates, 0.0]) - point

    def _integrate(
        self, slopes: Callable[[float, Point], Any], end: float, until: Any, tolerance: float
    ) -> Any:
        from scipy.integrate import solve_ivp

        def stop(_: float, point: Point) -> float:
            return float(until(point))

        def counted(time: float, point: Point) -> Any:
            self._evaluations += 1
            if self._evaluations > _MOST_EVALUATIONS:
                raise ArithmeticError("its rates could not be integrated")
            return slopes(time, point)

        stop.terminal = True  # type: ignore[attr-defined]
        options = {"rtol": tolerance, "atol": 1e-3 * tolerance, "events": until and stop}
        return solve_ivp(counted, (0, end), self._origin, "LSODA", dense_output=True, **options)

    def _balanced(self, at: Callable[[float], Mixture], excess: Callable[[Mixture], float]) -> Mixture:
        """The secant method, from the last temperature and slope."""
        assert self.temperature is not None
        now = excess(mixture := at(self.temperature))
        for _ in range(40):
            step = min(max(-now / self._heat_capacity, -0.2 * self.temperature), 0.2 * self.temperature)
            if abs(step) < 1e-8 or not 20 < self.temperature + step < 5000:
                break
            self.temperature += step
            before, now = now, excess(mixture := at(self.temperature))
            self._heat_capacity = max((now - before) / step, 1.0)
        return mixture
