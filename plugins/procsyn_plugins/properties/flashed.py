"""The result of a flash."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from procsyn import Phase

COLDEST, HOTTEST = 20.0, 3000.0
NO_BOUNDARY = (
    "The fluid has no such bubble point, dew point or vapour fraction at this pressure, "
    "which is near or above its critical pressure."
)
_ALIKE = 0.02
"""Phases that differ by less, in mole fractions and in relative density, are one."""


@dataclass(frozen=True)
class Flashed:
    """A mixture at equilibrium. A phase that is absent has the composition with which it would first appear.

    Attributes:
        temperature: K.
        pressure: Pa.
        position: The vapour fraction if there are two phases. Below 0 it is the logarithm of sum(K x), and
            above 1 it is 1 - ln(sum(y / K)): it goes on to measure subcooling and superheat.
        is_met: False if no temperature has the vapour fraction that was asked for.
    """

    temperature: float
    pressure: float
    position: float
    liquid: Phase
    vapour: Phase
    is_met: bool = True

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
        if self.temperature in (COLDEST, HOTTEST):
            found.append(f"No temperature between {COLDEST:.0f} and {HOTTEST:.0f} K meets the specification.")
        elif not self.is_met:
            found.append(NO_BOUNDARY)
        return list(dict.fromkeys(found))

    @property
    def gibbs_energy(self) -> float:
        """Over RT, and less a term that all splits of one mixture share: the mean of ln(fugacity / P)."""
        return self._mean(
            lambda phase: sum(
                x * math.log(max(x * phase.fugacity_coefficients[name], 1e-300))
                for name, x in phase.fractions.items()
            )
        )

    @property
    def is_one_fluid(self) -> bool:
        """Whether an equation of state has given the same fluid for both phases."""
        x, y = self.liquid.fractions, self.vapour.fractions
        return (
            max(abs(x[name] - y[name]) for name in x) < _ALIKE
            and not is_ideal_gas(self.vapour)
            and abs(self.liquid.density / self.vapour.density - 1) < _ALIKE
        )

    @property
    def _shares(self) -> tuple[tuple[float, Phase], ...]:
        return (1 - self.vapour_fraction, self.liquid), (self.vapour_fraction, self.vapour)

    def _mean(self, read: Callable[[Phase], float]) -> float:
        return sum(share * read(phase) for share, phase in self._shares if share)


def is_ideal_gas(vapour: Phase) -> bool:
    """Such a vapour cannot be mistaken for the liquid, so a flash needs no test of stability."""
    return all(coefficient == 1 for coefficient in vapour.fugacity_coefficients.values())
