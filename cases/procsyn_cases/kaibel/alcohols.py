"""Four alcohols as an ideal liquid and an ideal gas, with the correlations of GDPlib's Kaibel column.

Those follow Reid, Prausnitz and Poling, The Properties of Gases and Liquids, and are used from 320 to 421 K.
The densities and the entropy are added here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

from pyomo.core import exp, log, sqrt

from procsyn import Expression, Phase, PhaseKind, ProblemError, PropertyPackage

R, DATUM = 8.314, 298.15
_TRACE = 1e-12
"""Keeps the entropy of mixing smooth where a mole fraction is zero."""


@dataclass(frozen=True)
class Alcohol:
    """One component. Its enthalpy and entropy count from the liquid at 298.15 K.

    Attributes:
        molar_mass: kg/mol.
        liquid_density: kg/m^3. Assumed constant, at about its value at 25 degC.
        critical_point: K and Pa.
        wagner: Of the vapour pressure, for the powers 1, 1.5, 3 and 6 of 1 - T/Tc.
        liquid_groups: Sums of Růžička-Domalski group values: cp/R as a polynomial in T / 100 K.
        gas_heat_capacity: J/(mol K), as a polynomial in T.
        latent_heat: J/mol at 298.15 K.
    """

    molar_mass: float
    liquid_density: float
    critical_point: tuple[float, float]
    wagner: tuple[float, float, float, float]
    liquid_groups: Sequence[float]
    gas_heat_capacity: Sequence[float]
    latent_heat: float

    def vapour_pressure(self, temperature: Expression) -> Expression:
        """Pa. Above the critical point only the first term goes on, so that a flash finds it finite."""
        (critical, pressure), (a, b, c, d) = self.critical_point, self.wagner
        distance = 1 - temperature / critical
        below = (distance + sqrt(distance**2 + 1e-10)) / 2
        return pressure * exp(
            critical / temperature * (a * distance + b * below**1.5 + c * below**3 + d * below**6)
        )

    def enthalpy(self, kind: PhaseKind, temperature: Expression) -> Expression:
        """J/mol."""
        return _polynomial(self.enthalpy_terms(kind), temperature)

    def enthalpy_terms(self, kind: PhaseKind) -> list[float]:
        """The enthalpy's coefficients, for rising powers of T."""
        terms = [c / n for n, c in enumerate(self._heat_capacity(kind), start=1)]
        return [self.latent_heat * (kind == "vapour") - DATUM * _polynomial(terms, DATUM), *terms]

    def entropy(self, kind: PhaseKind, temperature: Expression, pressure: Expression) -> Expression:
        """J/(mol K). Each phase has ds = dh/T, and they are in equilibrium at 298.15 K."""
        first, *rest = self._heat_capacity(kind)
        warming = first * log(temperature / DATUM)
        warming += sum(c / n * (temperature**n - DATUM**n) for n, c in enumerate(rest, start=1))
        if kind == "liquid":
            return warming
        return warming + self.latent_heat / DATUM - R * log(pressure / self.vapour_pressure(DATUM))

    def _heat_capacity(self, kind: PhaseKind) -> Sequence[float]:
        if kind == "vapour":
            return self.gas_heat_capacity
        return [R * group / 100**power for power, group in enumerate(self.liquid_groups)]


ALCOHOLS = {
    "methanol": Alcohol(
        molar_mass=0.032042,
        liquid_density=787.0,
        critical_point=(512.6, 80.9e5),
        wagner=(-8.54796, 0.76982, -3.10850, 1.54481),
        liquid_groups=(19.85894, -13.06684, 3.36356),
        gas_heat_capacity=(21.15, 0.07092, 2.587e-5, -2.852e-8),
        latent_heat=38_376.308,
    ),
    "ethanol": Alcohol(
        molar_mass=0.046069,
        liquid_density=785.0,
        critical_point=(513.9, 61.4e5),
        wagner=(-8.51838, 0.34163, -5.73683, 8.32581),
        liquid_groups=(20.870957, -10.984399, 2.9358077),
        gas_heat_capacity=(9.014, 0.2141, -8.390e-5, 1.373e-9),
        latent_heat=42_698.532,
    ),
    "propanol": Alcohol(
        molar_mass=0.060096,
        liquid_density=800.0,
        critical_point=(536.8, 51.7e5),
        wagner=(-8.05594, 0.0425183, -7.51296, 6.89004),
        liquid_groups=(23.605457, -10.861667, 2.8123257),
        gas_heat_capacity=(2.47, 0.3325, -1.855e-4, 4.296e-8),
        latent_heat=47_763.460,
    ),
    "butanol": Alcohol(
        molar_mass=0.074123,
        liquid_density=806.0,
        critical_point=(563.1, 44.2e5),
        wagner=(-8.00756, 0.53783, -9.34240, 6.68692),
        liquid_groups=(26.339957, -10.738935, 2.6888437),
        gas_heat_capacity=(3.266, 0.418, -2.242e-4, 4.685e-8),
        latent_heat=52_607.570,
    ),
}


def enthalpy_of(kind: PhaseKind, temperature: Expression, amounts: Mapping[str, Expression]) -> Expression:
    """J/mol of mole fractions, or W of flows. Mixing the coefficients first keeps the expression short."""
    powers = zip(*(ALCOHOLS[name].enthalpy_terms(kind) for name in amounts), strict=True)
    mixed = [sum(c * amount for c, amount in zip(terms, amounts.values(), strict=True)) for terms in powers]
    return _polynomial(mixed, temperature)


def _polynomial(coefficients: Sequence[Expression], x: Expression) -> Expression:
    return reduce(lambda higher, c: higher * x + c, reversed(coefficients))


class Alcohols(PropertyPackage):
    """Methanol, ethanol, n-propanol and n-butanol, which follow Raoult's law and mix without heat."""

    def __init__(self) -> None:
        self.components = tuple(ALCOHOLS)
        self.molar_masses = {name: alcohol.molar_mass for name, alcohol in ALCOHOLS.items()}

    def phase(
        self,
        kind: PhaseKind,
        temperature: Any,
        pressure: Any,
        fractions: Mapping[str, Any],
        block: Any = None,
    ) -> Phase:
        return _IdealPhase(kind, temperature, pressure, fractions)

    def formation(self, component: str) -> tuple[float, float]:
        raise ProblemError(f"Alcohols has no heat of formation for {component!r}. Use Ideal for a reactor.")


class _IdealPhase(Phase):
    @cached_property
    def fugacity_coefficients(self) -> Mapping[str, Any]:
        if self.kind == "vapour":
            return dict.fromkeys(ALCOHOLS, 1)
        return {name: a.vapour_pressure(self.temperature) / self.pressure for name, a in ALCOHOLS.items()}

    @cached_property
    def enthalpy(self) -> Any:
        return enthalpy_of(self.kind, self.temperature, self.fractions)

    @cached_property
    def entropy(self) -> Any:
        mixing = -R * sum(x * log(x**2 + _TRACE**2) / 2 for x in self.fractions.values())
        return mixing + self._mean(
            lambda alcohol: alcohol.entropy(self.kind, self.temperature, self.pressure)
        )

    @cached_property
    def density(self) -> Any:
        if self.kind == "vapour":
            return self.pressure / (R * self.temperature)
        return 1 / self._mean(lambda alcohol: alcohol.molar_mass / alcohol.liquid_density)

    def _mean(self, read: Callable[[Alcohol], Expression]) -> Expression:
        return sum(x * read(ALCOHOLS[name]) for name, x in self.fractions.items())
