"""Raoult's law."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from pyomo.core import value

from procsyn import Phase
from procsyn.properties import PhaseKind
from procsyn_plugins.properties.maths import ATMOSPHERE, R, dot
from procsyn_plugins.properties.package import GasPhase, Package
from procsyn_plugins.properties.pure import Pure


class Ideal(Package):
    """An ideal gas over an ideal liquid: Raoult's law, and Henry's for noncondensables.

    The liquid's enthalpy is the gas's less the heat of vaporization, and does not depend on pressure.

    Args:
        components: Names, formulas, CAS numbers or `Component`s. The text given is the component's name.
        noncondensables: Those that are gases far above their critical point. Each has a Henry's constant of
            1e11 Pa unless its `Component` gives one, and no heat of solution.

    >>> from procsyn_plugins.properties import flash
    >>> round(flash(Ideal(["water"]), {"water": 1}, 101325, vapour_fraction=0).temperature, 1)
    373.2
    """

    def liquid_correlations(self, pure: Pure) -> Sequence[str]:
        return ("liquid_volume",) if pure.henry else ("vapour_pressure", "latent_heat", "liquid_volume")

    def phase(
        self,
        kind: PhaseKind,
        temperature: Any,
        pressure: Any,
        fractions: Mapping[str, Any],
        block: Any = None,
    ) -> Phase:
        return (IdealLiquid if kind == "liquid" else GasPhase)(self, kind, temperature, pressure, fractions)


class IdealLiquid(GasPhase):
    """Its enthalpies and volumes add."""

    @cached_property
    def fugacity_coefficients(self) -> Mapping[str, Any]:
        return {
            c: p / self.pressure for c, p in zip(self._package.components, self._pure.pressures, strict=True)
        }

    @cached_property
    def enthalpy(self) -> Any:
        return dot(self._x, self._pure.liquid_enthalpies)

    @cached_property
    def entropy(self) -> Any:
        """Each pure liquid has the Gibbs energy of its saturated vapour."""
        latent = dot(self._x, self._pure.gas_enthalpies) - dot(self._x, self._pure.liquid_enthalpies)
        compression = R * (dot(self._x, self._pure.log_pressures) - math.log(ATMOSPHERE))
        return self._entropy_at_one_atmosphere() - compression - latent / self.temperature

    @cached_property
    def density(self) -> Any:
        return 1 / dot(self._x, [pure.liquid_volume.curve(self._pure) for pure in self._package.pures])

    def caveats(self) -> Iterator[str]:
        kelvin = value(self.temperature)
        for pure in self._present():
            if not pure.henry and kelvin > (pure.known("critical_temperature") or math.inf):
                yield (
                    f"{pure.name} is in a liquid above its critical temperature, so its vapour pressure is "
                    "extrapolated. List it in noncondensables, give its henry=, or use PengRobinson."
                )
            else:
                yield from pure.caveats(kelvin, [*self._package.liquid_correlations(pure), "gas"])
