"""A reactor whose outlet is at chemical equilibrium."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from pyomo.core import Var, exp, log, value

from procsyn import Expression, Offer, ProblemError, Task, UnitModel, Value
from procsyn.errors import located
from procsyn.properties import PhaseKind
from procsyn_plugins.units.chemistry import Chemistry, Mixture
from procsyn_plugins.units.kinetics import Reaction
from procsyn_plugins.units.reacting import EXTENTS, RESIDENCE_TIMES, ReactingVessel, start

_TRACE = 1e-10
"""Added to the feed of each species, so that a reaction with nothing to work on has an equilibrium too."""
_LOGARITHMS = (-2000.0, 10.0)


@dataclass(frozen=True, kw_only=True)
class EquilibriumReactor(ReactingVessel):
    """Independent reactions, each at equilibrium: sum(nu ln x) = ln K, with K in mole fractions.

    The unknowns are the logarithms of the amounts, so K may be very large or small. Rates are not used.
    `ReactingVessel` explains the other arguments; this one cannot be `Cooled`.

    Attributes:
        approach: K is taken at the outlet's temperature plus this, K. To stop short of equilibrium, it is
            positive for reactions that give off heat, and negative for those that take it in.
        residence_time: It sizes the vessel, s. By default 10 s for a vapour and 10 min for a liquid.
    """

    phase: PhaseKind = "vapour"
    approach: Value = 0.0
    residence_time: Value | None = None

    _can_be_cooled: ClassVar[bool] = False
    _trace: ClassVar[float] = _TRACE

    @classmethod
    def offers(cls, task: Task) -> Iterable[Offer]:
        reactions = task.step.reactions if task.step and task.phase else ()
        is_suited = all(r.is_reversible and r.rate is None and r.conversion is None for r in reactions)
        return cls._offered(task) if reactions and is_suited else ()

    def build(self, unit: UnitModel) -> None:
        chemistry, block, outlet = Chemistry(unit, self.reactions, self.phase), unit.block, unit["outlet"]
        unit.properties  # noqa: B018 (an error if there is no package)
        if np.linalg.matrix_rank(_coefficients(chemistry)) < len(chemistry.steps):
            raise ProblemError("One of its reactions is a combination of the others. Leave it out.")
        feed = self._open(unit, chemistry)
        block.extent = Var(range(len(chemistry.steps)), bounds=EXTENTS, initialize=0)
        block.logarithm = logs = Var(chemistry.reacting, bounds=_LOGARITHMS, initialize=-1)
        extents, amounts = list(block.extent.values()), feed | {c: exp(logs[c]) for c in logs}
        unit.equation(
            "amounts", {c: amounts[c] == feed[c] + _TRACE + chemistry.change(c, extents) for c in logs}
        )
        leaving = Mixture(chemistry, amounts, extents, outlet.temperature, outlet.pressure)
        for step, quotient in zip(chemistry.steps, self._quotients(chemistry, leaving), strict=True):
            actual = sum(count * logs[c] for c, count in step.change.items()) - step.growth * log(
                leaving.total
            )
            unit.equation(f"equilibrium of {step.reaction}", actual == quotient)
        given = RESIDENCE_TIMES[self.phase] if self.residence_time is None else self.residence_time
        time = chemistry.positive("residence_time", given, "s")
        volume = time * outlet.total / getattr(unit.equilibrium(outlet), self.phase).density
        unit.report("residence time", lambda: value(time), "s")
        self._close(unit, chemistry, leaving, unit.define("volume", volume, "m^3"))

    def estimate(self, unit: UnitModel) -> None:
        from scipy.optimize import brentq

        flow, feed = self._start_feed(unit)
        if flow <= 0:
            return
        chemistry, outlet = Chemistry(unit, self.reactions, self.phase, numeric=True), unit["outlet"]
        gibbs, temperature = _Gibbs(self, chemistry, feed, value(outlet.pressure)), value(outlet.temperature)

        def excess(trial: float) -> float:
            return float(gibbs.at(trial).enthalpy() - value(unit["inlet"].enthalpy))

        if self.thermal == "adiabatic":
            factor = 1.15 if excess(temperature) < 0 else 1 / 1.15
            while 20 < (further := temperature * factor) < 5000:
                if (excess(further) < 0) != (factor > 1):
                    temperature = brentq(excess, temperature, further, xtol=1e-6)
                    break
                temperature = further
        leaving = gibbs.at(start(outlet.temperature, temperature))
        for variables, numbers in ((unit.block.extent, leaving.extents), (unit.block.logarithm, gibbs.logs)):
            for variable, number in zip(variables.values(), numbers, strict=True):
                start(variable, number)
        self._start_outlet(unit, leaving)

    def _evident_utility(self, chemistry: Chemistry) -> None:
        """Its reactions may go either way."""

    def _uses_equilibrium(self, reaction: Reaction) -> bool:
        return True

    def _approach(self, chemistry: Chemistry) -> Expression:
        with located("approach"):
            return chemistry.value(self.approach, "delta_degC")

    def _quotients(self, chemistry: Chemistry, mixture: Mixture) -> list[Any]:
        approach = self._approach(chemistry)
        return [step.log_quotient(mixture, approach) for step in chemistry.steps]


class _Gibbs:
    """Equilibrium in numbers, by Newton's method on the logarithms of the amounts, from the last solution."""

    def __init__(
        self, reactor: EquilibriumReactor, chemistry: Chemistry, feed: Mapping[str, float], pressure: float
    ) -> None:
        from scipy.linalg import null_space

        self._reactor, self._chemistry, self._feed, self._pressure = reactor, chemistry, feed, pressure
        self._coefficients = _coefficients(chemistry)
        self._inverse, self._conserved = np.linalg.pinv(self._coefficients), null_space(self._coefficients)
        self._given = np.array([feed[name] + _TRACE for name in chemistry.reacting])
        self.logs = np.log(self._given + 1e-3)

    def at(self, temperature: float) -> Mixture:
        """The constants are approached in short steps, each followed by restoring what reactions conserve."""
        growth = self._coefficients.sum(axis=1)
        for _ in range(1000):
            mixture = self._mixture(temperature)
            wanted = self._reactor._quotients(self._chemistry, mixture) + growth * math.log(mixture.total)
            before = self.logs
            self._move(self._inverse @ (wanted - self._coefficients @ self.logs))
            self._conserve()
            if abs(self.logs - before).max() < 1e-7:
                break
        return self._mixture(temperature)

    def _conserve(self) -> None:
        basis = self._conserved
        for _ in range(50):
            amounts = np.exp(self.logs)
            if abs(shortfall := basis.T @ (self._given - amounts)).max(initial=0.0) < 1e-13:
                return
            self._move(basis @ np.linalg.solve((basis.T * (amounts + 1e-15)) @ basis, shortfall))

    def _move(self, step: Any) -> None:
        """No amount grows by more than a few times, unless it stays a trace."""
        room = np.maximum(2.0, -8.0 - self.logs)
        self.logs = self.logs + step / max(1.0, (step / room).max(), -step.min() / 20)

    def _mixture(self, temperature: float) -> Mixture:
        amounts = np.exp(self.logs)
        everything = {**self._feed, **dict(zip(self._chemistry.reacting, amounts.tolist(), strict=True))}
        extents = (amounts - self._given) @ self._inverse
        return Mixture(self._chemistry, everything, extents.tolist(), temperature, self._pressure)


def _coefficients(chemistry: Chemistry) -> Any:
    return np.array([[step.change.get(name, 0.0) for name in chemistry.reacting] for step in chemistry.steps])
