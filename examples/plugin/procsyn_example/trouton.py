"""A property package."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.environ import exp, log

from procsyn import Expression, Phase, PhaseKind, PropertyPackage

R, ATMOSPHERE, DATUM = 8.314462, 101_325.0, 298.15
TROUTON = 88.0
"""The entropy of vaporization at the normal boiling point, J/(mol K)."""


@dataclass
class Trouton(PropertyPackage):
    """Ideal mixtures of nonpolar liquids, within some 50 K of their normal boiling points (K).

    The heat of vaporization is Trouton's, and the vapour pressure that of Clausius and Clapeyron.
    Molar masses are in kg/mol. All share one heat capacity, J/(mol K), and one liquid density, mol/m^3.
    """

    boiling_points: Mapping[str, float]
    molar_masses: Mapping[str, float]
    heat_capacity: float = 150.0
    density: float = 10_000.0

    def __post_init__(self) -> None:
        self.components = list(self.boiling_points)

    def phase(
        self,
        kind: PhaseKind,
        temperature: Expression,
        pressure: Expression,
        fractions: Mapping[str, Expression],
        block: Any = None,
    ) -> Phase:
        return _Phase(self, kind, temperature, pressure, fractions)

    def formation(self, component: str) -> tuple[float, float]:
        return 0.0, 0.0  # so a reaction must state its heat


class _Phase(Phase):
    def __init__(self, data: Trouton, *state: Any) -> None:
        super().__init__(*state)
        self._data = data

    @property
    def fugacity_coefficients(self) -> dict[str, Expression]:
        if self.kind == "vapour":
            return dict.fromkeys(self._data.components, 1.0)
        return {
            name: ATMOSPHERE / self.pressure * exp(TROUTON / R * (1 - boiling / self.temperature))
            for name, boiling in self._data.boiling_points.items()
        }

    @property
    def enthalpy(self) -> Expression:
        gas = self._data.heat_capacity * (self.temperature - DATUM)
        boiling = sum(x * self._data.boiling_points[name] for name, x in self.fractions.items())
        return gas if self.kind == "vapour" else gas - TROUTON * boiling

    @property
    def entropy(self) -> Expression:
        # A solver may try a fraction of zero, or just below.
        mixing = -R * sum(x * log(x**2 + 1e-30) / 2 for x in self.fractions.values())
        gas = self._data.heat_capacity * log(self.temperature / DATUM) + mixing
        return gas - (R * log(self.pressure / ATMOSPHERE) if self.kind == "vapour" else TROUTON)

    @property
    def density(self) -> Expression:
        return self.pressure / (R * self.temperature) if self.kind == "vapour" else self._data.density
