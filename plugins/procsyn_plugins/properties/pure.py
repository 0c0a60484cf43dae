"""One component's data: the user's, else the databank's, else estimated with a note."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from procsyn import ProblemError
from procsyn_plugins.properties import databank, formation
from procsyn_plugins.properties.component import (
    Component,
    given_constants,
    given_range,
    given_vapour_pressure,
)
from procsyn_plugins.properties.correlations import Antoine, Dippr101, IdealGas, Rackett, Temperature, Watson
from procsyn_plugins.properties.databank import Fit
from procsyn_plugins.properties.maths import ATMOSPHERE, R
from procsyn_plugins.properties.names import identify

HENRY = 1e11
"""Pa. The default for a noncondensable: a mole fraction of 1e-6 dissolves per bar."""
_DISSOLVED_VOLUME = 5e-5
"""m^3/mol. Typical of a light gas in a liquid."""
_NOTABLE_MISFIT = 0.02
_CRITICAL = ("critical_temperature", "critical_pressure")
_FORMATION = {"formation_enthalpy": formation.gas_enthalpy, "formation_entropy": formation.gas_entropy}
_CORRELATIONS = {
    "gas": "gas heat capacity",
    "vapour_pressure": "vapour pressure",
    "latent_heat": "heat of vaporization",
    "liquid_volume": "liquid density",
}


class Pure:
    """Each correlation is made when first asked for, and raises a `ProblemError` if its data are missing."""

    def __init__(self, component: Component, noncondensable: bool = False) -> None:
        self.name, self.component = component.name, component
        if not isinstance(component.like, str | None):
            raise ProblemError(f"like takes a name, a formula or a CAS number; got {component.like!r}.")
        own = component.like is None and component.molar_mass is not None
        self.compound = compound = None if own else identify(component.like or component.name)
        self.notes = [compound.doubt] if compound and compound.doubt else []
        self._given = given_constants(component, compound.molar_mass if compound else None)
        self._constants: dict[str, float | None] = dict(self._given)
        self.henry = self._given.get("henry", HENRY if noncondensable else None)
        self.liquid_formation = self._associating_liquid()
        ends = given_range(component)
        if component.antoine is not None or component.dippr101 is not None:
            low, high = ends or (0.0, self.known("critical_temperature") or math.inf)
            self.vapour_pressure = Fit(given_vapour_pressure(component, low, min(high, 1000.0)), low, high)
        elif ends:
            raise ProblemError("A vapour_pressure_range belongs to antoine or dippr101. Give one of them.")

    def known(self, key: str) -> float | None:
        """A constant, by its name in `Component`."""
        if key not in self._constants and (compound := self.compound):
            look_up = _FORMATION.get(key)
            self._constants[key] = look_up(compound) if look_up else databank.constant(compound.cas, key)
        return self._constants.get(key)

    def constant(self, key: str) -> float:
        """A constant that is needed."""
        if (found := self.known(key)) is None:
            raise self._missing(key.replace("_", " "), f"{key}=...")
        return found

    def prepare(self, correlations: Iterable[str]) -> None:
        """Make those that it can, so that the notes are complete and a copy needs no databank."""
        for correlation in correlations:
            with suppress(ProblemError):
                getattr(self, correlation)

    def caveats(self, kelvin: float, correlations: Iterable[str]) -> Iterator[str]:
        """Those of some correlations that a temperature lies outside of. The first speaks for its like."""
        sides = set()
        for key in correlations:
            if (fit := vars(self).get(key)) and not fit.low <= kelvin <= fit.high:
                side, end = ("below", fit.low) if kelvin < fit.low else ("above", fit.high)
                if side not in sides:
                    yield f"The {_CORRELATIONS[key]} of {self.name} is extrapolated {side} {end:.0f} K."
                sides.add(side)

    @cached_property
    def gas(self) -> Fit[IdealGas]:
        if given := self._given.get("gas_heat_capacity"):
            return Fit(IdealGas.constant(given))
        if compound := self.compound:
            if found := databank.ideal_gas(compound.cas):
                return found
            if found := databank.estimated_ideal_gas(compound.formula, compound.molar_mass):
                self._estimated("gas heat capacity", "its formula")
                return found
        raise self._missing("gas heat capacity", "gas_heat_capacity=...")

    @cached_property
    def vapour_pressure(self) -> Fit[Dippr101 | Antoine]:
        """ln(P/Pa)."""
        if self.compound and (found := databank.vapour_pressure(self.compound.cas)):
            if boiling := self._given.get("boiling_point"):
                shift = math.log(ATMOSPHERE) - found.curve(Temperature(boiling))
                return found._replace(curve=replace(found.curve, a=found.curve.a + shift))
            return found
        boiling, heat = self.known("boiling_point"), self._given.get("heat_of_vaporization")
        if boiling and heat:  # Clausius and Clapeyron
            line = Dippr101(math.log(ATMOSPHERE) + heat / (R * boiling), -heat / R)
            return Fit(line, high=self.known("critical_temperature") or math.inf)
        if all(map(self.known, _CRITICAL)) and (boiling or self.known("acentric_factor") is not None):
            self._estimated("vapour pressure", "its critical point")
            return self._lee_kesler(boiling)
        raise self._missing("vapour pressure", "boiling_point=..., heat_of_vaporization=...")

    @cached_property
    def latent_heat(self) -> Fit[Watson] | None:
        """None if the user's is all there is to go by."""
        found = databank.heat_of_vaporization(self.compound.cas) if self.compound else None
        given = self._given.get("heat_of_vaporization")
        if found and not given:
            if found.misfit > _NOTABLE_MISFIT:  # acids, whose vapours associate
                self.notes.append(
                    f"The heat of vaporization of {self.name} is off by up to {found.misfit:.0%}."
                )
            return found
        if found is None:
            if (critical := self.known("critical_temperature")) is None:
                if given:
                    return None
                raise self._missing("heat of vaporization", "heat_of_vaporization=...")
            found = Fit(Watson(critical, 1.0), high=critical)
        if not given:
            given = self._clapeyron()
            self._estimated("heat of vaporization", "its vapour pressure")
        scale = given / found.curve(self._boiling)
        return found._replace(curve=replace(found.curve, a=scale * found.curve.a, b=scale * found.curve.b))

    @cached_property
    def liquid_volume(self) -> Fit[Rackett]:
        if given := self._given.get("liquid_density"):
            return Fit(Rackett(1 / given))
        if self.henry:
            return Fit(Rackett(_DISSOLVED_VOLUME))
        if self.compound and (found := databank.liquid_volume(self.compound.cas)):
            return found
        if all(map(self.known, _CRITICAL)) and (omega := self.known("acentric_factor")) is not None:
            self._estimated("liquid density", "its critical point")
            critical, pressure = map(self.constant, _CRITICAL)
            z = max(0.29056 - 0.08775 * omega, 0.15)  # Yamada and Gunn, 1973
            return Fit(Rackett(R * critical / pressure, z, critical), high=critical)
        raise self._missing("liquid density", "liquid_density=...")

    def liquid_enthalpy(self, temperature: Temperature, of_gas: Any) -> Any:
        """J/mol, given the ideal gas's."""
        if self.henry:
            return of_gas
        if capacity := self._given.get("liquid_heat_capacity"):
            return self._liquid_at_boiling + capacity * (temperature.kelvin - self._boiling.kelvin)
        return of_gas - self._latent(temperature)

    @property
    def boiling_point(self) -> float:
        """K, at 1 atm by its vapour pressure."""
        return float(self._boiling.kelvin)

    def _associating_liquid(self) -> formation.Liquid | None:
        """The way from the ideal gas to the liquid misses the heat of association, so reactors need these."""
        if not (self.compound and formation.associates(self.compound)):
            return None
        found = None if _FORMATION.keys() & self._given.keys() else formation.liquid(self.compound)
        if found is None:
            remedy = "Give heat= and equilibrium= for its reactions in a liquid."
        else:
            remedy = "CSTR, PFR and EquilibriumReactor correct for that in a liquid" + (
                ", but only the heat: give equilibrium=."
                if found.entropy is None
                else "; other units do not."
            )
        self.notes.append(
            f"The vapour of {self.name} associates, which is not modelled. Near or below its boiling point, "
            f"heats of reaction from data may be off by 25 kJ/mol. {remedy}"
        )
        return found

    def _latent(self, temperature: Temperature) -> Any:
        fit = self.latent_heat
        return fit.curve(temperature) if fit else self._given["heat_of_vaporization"]

    @cached_property
    def _liquid_at_boiling(self) -> float:
        return float(self.gas.curve.enthalpy(self._boiling) - self._latent(self._boiling))

    @cached_property
    def _boiling(self) -> Temperature:
        from scipy.optimize import brentq

        def excess(kelvin: float) -> float:
            return float(self.vapour_pressure.curve(Temperature(kelvin)) - math.log(ATMOSPHERE))

        if not excess(11.0) < 0 < excess(3000.0):
            raise ProblemError(f"The vapour pressure of {self.name!r} never equals 1 atm. Check its units.")
        return Temperature(float(brentq(excess, 11.0, 3000.0)))

    def _clapeyron(self) -> float:
        """At the boiling point, where the vapour's compressibility exceeds the liquid's by about 0.95."""
        kelvin, curve = self._boiling.kelvin, self.vapour_pressure.curve
        return float(
            0.95 * R * kelvin**2 * (curve(Temperature(kelvin + 0.5)) - curve(Temperature(kelvin - 0.5)))
        )

    def _lee_kesler(self, boiling: float | None) -> Fit[Dippr101]:
        """Lee and Kesler (1975, AIChE J. 21, 510), through the boiling point if it is known."""
        from chemicals.acentric import LK_omega

        critical, pressure = map(self.constant, _CRITICAL)
        if boiling and boiling >= critical:
            raise self._missing("vapour pressure", "boiling_point=..., heat_of_vaporization=...")
        omega = LK_omega(boiling, critical, pressure) if boiling else self.constant("acentric_factor")
        simple, correction = (5.92714, -6.09648, -1.28862, 0.169347), (15.2518, -15.6875, -13.4721, 0.43577)
        a, b, c, d = (first + omega * second for first, second in zip(simple, correction, strict=True))
        curve = Dippr101(a + math.log(pressure) - c * math.log(critical), b * critical, c, d / critical**6, 6)
        return Fit(curve.within(0.4 * critical, critical), 0.4 * critical, critical)

    def _estimated(self, what: str, source: str) -> None:
        self.notes.append(f"The {what} of {self.name} is estimated from {source}.")

    def _missing(self, what: str, arguments: str) -> ProblemError:
        return ProblemError(
            f"The {what} of {self.name!r} is not known. Give Component({self.name!r}, {arguments})."
        )
