"""Rates, equilibrium constants and heats of a set of reactions: as Pyomo expressions, or as numbers."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

from pyomo.core import exp, log, value

from procsyn import Expression, Phase, ProblemError, PropertyPackage, UnitModel, Value
from procsyn.errors import located
from procsyn.properties import PhaseKind
from procsyn_plugins.properties.formation import Liquid
from procsyn_plugins.properties.package import Package
from procsyn_plugins.units.kinetics import Arrhenius, Reaction, numbers_by_component
from procsyn_plugins.units.specs import number

_GAS_CONSTANT = 8.314462618
_TRACE = 1e-5
"""Below this mole fraction an order under one turns into first order, so that the rate ends at zero."""
_MASS_TOLERANCE = 1e-3
_SMALL_EXTENT = 1e-6


class Chemistry:
    """The reactions of one unit. Amounts and extents are for each mol of its feed.

    Attributes:
        package: None if the material has none.
        reacting: The components that some reaction makes or uses.
    """

    def __init__(
        self,
        unit: UnitModel,
        reactions: Reaction | Sequence[Reaction],
        kind: PhaseKind,
        density: Value | None = None,
        *,
        numeric: bool = False,
    ) -> None:
        listed: Sequence[Any] = reactions if isinstance(reactions, list | tuple) else [reactions]
        if not listed or not all(isinstance(reaction, Reaction) for reaction in listed):
            raise ProblemError("Give it a Reaction or a list of them, as in [Reaction('A -> B', '2 1/h')].")
        self._unit, self._numeric, self.kind, self.components = unit, numeric, kind, unit.components
        self._pure: tuple[Any, dict[Any, Phase]] = None, {}
        try:
            self.package: PropertyPackage | None = unit.properties
        except ProblemError:
            self.package = None
        self.density = None if density is None else self.positive("density", density, "mol/m^3")
        self.steps = [Step(reaction, self) for reaction in listed]
        self.reacting = [c for c in self.components if any(c in step.change for step in self.steps)]

    def value(self, given: Value, measure: str = "") -> Expression:
        """A user's value in this measure."""
        converted = self._unit.value(given, measure)
        return value(converted) if self._numeric else converted

    def positive(self, name: str, given: Value, measure: str = "", *, or_zero: bool = False) -> Expression:
        """The same, refused unless it is above zero."""
        with located(name):
            least = number(converted := self.value(given, measure), otherwise=1)
            if least < 0 or not (least or or_zero):
                raise ProblemError(f"It must be {'zero or more' if or_zero else 'above zero'}; got {given}.")
        return converted

    def phase(self, kind: PhaseKind, *conditions: Any) -> Phase:
        """A phase at a temperature, a pressure and mole fractions."""
        return (self._unit.properties if self._numeric else self._unit).phase(kind, *conditions)

    def pure(self, name: str, kind: PhaseKind, temperature: Expression, pressure: Expression) -> Phase:
        """One component alone. Reactions at the same place share it."""
        if self._pure[0] is not temperature:
            self._pure = temperature, {}
        known, key = self._pure[1], (name, kind, pressure if isinstance(pressure, float) else id(pressure))
        if key not in known:
            known[key] = self.phase(
                kind, temperature, pressure, {c: float(c == name) for c in self.components}
            )
        return known[key]

    def change(self, name: str, extents: Sequence[Expression]) -> Expression:
        """How much of a component these extents make."""
        pairs = zip(self.steps, extents, strict=True)
        return sum(step.change[name] * extent for step, extent in pairs if name in step.change)


class Mixture:
    """The contents of a reactor at one place: a `ReactingMixture`. `total` is in mol for each mol of feed."""

    def __init__(
        self,
        chemistry: Chemistry,
        amounts: Mapping[str, Expression],
        extents: Sequence[Expression],
        temperature: Expression | None,
        pressure: Expression | None,
    ) -> None:
        self._chemistry, self.amounts, self.extents = chemistry, amounts, extents
        self._temperature, self._pressure, self.value = temperature, pressure, chemistry.value
        self.total = sum(amounts.values())
        self.fractions = {name: amount / self.total for name, amount in amounts.items()}

    @property
    def temperature(self) -> Expression:
        if self._temperature is None:
            raise ProblemError("It needs a temperature, and streams have none. Give the reactor's.")
        return self._temperature

    @property
    def pressure(self) -> Expression:
        if self._pressure is None:
            raise ProblemError("Streams have no pressure. Declare it: Material(..., pressure=Range()).")
        return self._pressure

    @cached_property
    def phase(self) -> Phase:
        return self._chemistry.phase(self._chemistry.kind, self.temperature, self.pressure, self.fractions)

    @cached_property
    def density(self) -> Expression:
        return self.phase.density if self._chemistry.density is None else self._chemistry.density

    @cached_property
    def concentrations(self) -> Mapping[str, Expression]:
        return {name: fraction * self.density for name, fraction in self.fractions.items()}

    @cached_property
    def partial_pressures(self) -> Mapping[str, Expression]:
        return {name: fraction * self.pressure for name, fraction in self.fractions.items()}

    @cached_property
    def rates(self) -> list[Expression]:
        """Of each reaction, mol/(m^3 s)."""
        return [step.rate(self) for step in self._chemistry.steps]

    def in_numbers(self, chemistry: Chemistry) -> "Mixture":
        """At the model's present values, for a numeric `Chemistry` of the same unit."""
        amounts = {name: max(value(amount), 0.0) for name, amount in self.amounts.items()}
        conditions = (
            None if given is None else value(given) for given in (self._temperature, self._pressure)
        )
        return Mixture(chemistry, amounts, [value(extent) for extent in self.extents], *conditions)

    def scale(self, basis: str) -> Expression:
        """What turns a mole fraction into a concentration or a partial pressure."""
        return self.density if basis == "concentration" else self.pressure if basis == "pressure" else 1.0

    def enthalpy(self, molar: Expression | None = None) -> Expression:
        """J for each mol of feed, on the feed's datum. `molar` is a stream's, in place of the phase's."""
        pairs = zip(self._chemistry.steps, self.extents, strict=True)
        own = self.phase.enthalpy if molar is None else molar
        return self.total * own + sum(extent * step.shift(self) for step, extent in pairs)


class Step:
    """One reaction with its data read. `change` has the net coefficients, and `growth` is their sum."""

    def __init__(self, reaction: Reaction, chemistry: Chemistry) -> None:
        self.reaction, self._chemistry = reaction, chemistry
        self._located = partial(located, f"Reaction {reaction}")
        with self._located():
            self.reactants, self._products = left, right = reaction.sides(chemistry.components)
            change = {name: right.get(name, 0.0) - left.get(name, 0.0) for name in left | right}
            self.change = {name: count for name, count in change.items() if count}
            self.growth = sum(self.change.values())
            with located("heat"):
                self._heat = None if reaction.heat is None else chemistry.value(reaction.heat, "J/mol")
            if chemistry.package and self._heat is None:
                self._require_mass_balance("its heat. Give heat=")

    @property
    def forward_heat(self) -> float:
        """The heat that the user gave, J/mol, if the reaction can only go forward; else zero."""
        may_reverse = self.reaction.is_reversible or callable(self.reaction.rate)
        return 0.0 if may_reverse or self._heat is None else number(self._heat, otherwise=0)

    def rate(self, mixture: Mixture) -> Expression:
        """The net rate, mol/(m^3 s)."""
        reaction = self.reaction
        with self._located():
            if callable(reaction.rate):
                if (rate := reaction.rate(mixture)) is None:
                    raise ProblemError("Its function returns nothing. Return the rate, in mol/(m^3 s).")
                return rate
            constant, orders = self._forward
            forward, driving = constant(mixture), _product(mixture.fractions, orders, self.change, -1)
            if reaction.reverse is not None:
                constant, orders = self._reverse
                return forward * driving - constant(mixture) * _product(
                    mixture.fractions, orders, self.change, 1
                )
            if reaction.is_reversible:
                orders = {c: orders.get(c, 0) + self.change.get(c, 0) for c in orders | self.change}
                opposing = _product(mixture.fractions, orders, self.change, 1)
                driving -= opposing * exp(-self._log_quotient(mixture, 0))
            return forward * driving

    def log_quotient(self, mixture: Mixture, approach: Expression) -> Expression:
        """The logarithm of the product of x ** nu at equilibrium, `approach` (K) warmer."""
        with self._located():
            return self._log_quotient(mixture, approach)

    def shift(self, mixture: Mixture) -> Expression:
        """The part of its heat (J/mol) that the package's enthalpies leave out."""
        if self._heat is None:
            return self._formation[0] + sum(
                self.change[name] * self._association(name, mixture.temperature, mixture.pressure)[0]
                for name in self._liquids
            )
        chemistry, conditions = self._chemistry, (mixture.temperature, mixture.pressure)
        return self._heat - sum(
            count * chemistry.pure(name, chemistry.kind, *conditions).enthalpy
            for name, count in self.change.items()
        )

    def heat(self, mixture: Mixture) -> float:
        """The user's heat of reaction, or else the enthalpy that a little more of it takes in, J/mol."""
        if self._heat is not None:
            return float(value(self._heat))
        amounts = {c: n + _SMALL_EXTENT * self.change.get(c, 0) for c, n in mixture.amounts.items()}
        after = Mixture(self._chemistry, amounts, (), mixture.temperature, mixture.pressure)
        gain = after.total * after.phase.enthalpy - mixture.total * mixture.phase.enthalpy
        return float(gain / _SMALL_EXTENT + self.shift(mixture))

    def _association(self, name: str, temperature: Expression, pressure: Expression) -> tuple[Any, Any]:
        """By how much a pure liquid's tabulated enthalpy and Gibbs energy exceed the package's, J/mol."""
        assert self._chemistry.package is not None
        data, (enthalpy, entropy) = self._liquids[name], self._chemistry.package.formation(name)
        own = self._chemistry.pure(name, "liquid", temperature, pressure)
        excess = data.enthalpy_at(temperature) - own.enthalpy - enthalpy
        if data.entropy is None:
            return excess, 0
        return excess, excess - temperature * (data.entropy_at(temperature) - own.entropy - entropy)

    @cached_property
    def _liquids(self) -> dict[str, Liquid]:
        """Those of its species whose data of formation must be the liquid's own."""
        package = self._chemistry.package
        pures = package.pures if isinstance(package, Package) and self._chemistry.kind == "liquid" else ()
        return {p.name: p.liquid_formation for p in pures if p.liquid_formation and p.name in self.change}

    def _log_quotient(self, mixture: Mixture, approach: Expression) -> Expression:
        given, basis = self.reaction.equilibrium, self.reaction.basis
        if given is None or given == "gibbs":
            return self._from_gibbs_energies(mixture, approach)
        constant = given(mixture.temperature + approach) if callable(given) else self._equilibrium_constant
        return log(constant) - (self.growth * log(mixture.scale(basis)) if self.growth else 0)

    def _from_gibbs_energies(self, mixture: Mixture, approach: Expression) -> Expression:
        """The standard state is the gas at 1 Pa, where every package is ideal. So fugacities are in Pa."""
        enthalpy, entropy = self._formation
        temperature = mixture.temperature + approach
        energy, logs = enthalpy - temperature * entropy, 0
        if self._chemistry.kind == "liquid" and number(approach, otherwise=1):  # its fugacities are steep
            mixture = Mixture(
                self._chemistry, mixture.amounts, mixture.extents, temperature, mixture.pressure
            )
        for name in self._liquids:
            energy += self.change[name] * self._association(name, temperature, mixture.pressure)[1]
        for name, count in self.change.items():
            gas = self._chemistry.pure(name, "vapour", temperature, 1.0)
            energy += count * (gas.enthalpy - temperature * gas.entropy)
            logs += count * log(mixture.phase.fugacity_coefficients[name] * mixture.pressure)
        return -energy / (_GAS_CONSTANT * temperature) - logs

    @cached_property
    def _equilibrium_constant(self) -> Expression:
        given = self.reaction.equilibrium
        assert given is not None
        assert not callable(given)
        return self._chemistry.positive(
            "equilibrium", given, measure_of_law(self.reaction.basis, self.growth)
        )

    @cached_property
    def _formation(self) -> list[float]:
        """The enthalpy and the entropy that the package's data leave out."""
        package = self._require_mass_balance("its equilibrium. Give equilibrium=")
        return [sum(n * package.formation(c)[i] for c, n in self.change.items()) for i in (0, 1)]

    @cached_property
    def _forward(self) -> tuple[Callable[[Mixture], Expression], dict[str, float]]:
        return self._law("rate", self.reactants)

    @cached_property
    def _reverse(self) -> tuple[Callable[[Mixture], Expression], dict[str, float]]:
        return self._law("reverse", self._products)

    def _law(
        self, name: str, coefficients: dict[str, float]
    ) -> tuple[Callable[[Mixture], Expression], dict[str, float]]:
        """The factor of the product of mole fractions, and their orders."""
        given, chemistry, basis = getattr(self.reaction, name), self._chemistry, self.reaction.basis
        if given is None:
            raise ProblemError("It has no rate. Give one, as in rate='2 1/h' or rate=Arrhenius(...).")
        law = given if isinstance(given, Arrhenius) else Arrhenius(given)
        orders = (
            coefficients if law.orders is None else numbers_by_component(law.orders, chemistry.components)
        )
        order = sum(orders.values())
        factor = chemistry.positive(
            name, law.constant, measure_of_law(basis, -order, per_volume=True), or_zero=True
        )
        with located("energy"):
            slope = None if law.energy is None else chemistry.value(law.energy, "J/mol") / _GAS_CONSTANT
        reference = 0 if law.at is None else 1 / chemistry.positive("at", law.at, "K")

        def constant(mixture: Mixture) -> Expression:
            warmth = 1 if slope is None else exp(slope * (reference - 1 / mixture.temperature))
            return factor * warmth * mixture.scale(basis) ** order

        return constant, orders

    def _require_mass_balance(self, remedy: str) -> PropertyPackage:
        if (package := self._chemistry.package) is None:
            raise ProblemError(f"There is no property package to give {remedy}.")
        used, made = (
            sum(count * package.molar_masses[name] for name, count in side.items())
            for side in (self.reactants, self._products)
        )
        if not math.isclose(used, made, rel_tol=_MASS_TOLERANCE):
            raise ProblemError(
                f"It makes {1e3 * made:.4g} g from {1e3 * used:.4g} g, so data of formation cannot give "
                f"{remedy} if species are left out on purpose, or else balance the equation."
            )
        return package


def _product(
    fractions: Mapping[str, Expression], orders: Mapping[str, float], change: Mapping[str, float], sign: int
) -> Expression:
    """Of x ** order. It is odd in a component that is used up, which a solver's overshoot then restores."""
    product: Expression = 1
    for name in {**orders, **change}:
        x, order, is_used = fractions[name], orders.get(name, 0), sign * change.get(name, 0) > 0
        square = x * x + (_TRACE if order < 1 else _TRACE**2) ** 2
        if order == 1:
            product *= x
        elif is_used:
            product *= x * square ** ((order - 1) / 2)
        elif order:
            product *= square ** (order / 2)
    return product


def measure_of_law(basis: str, power: float, per_volume: bool = False) -> str:
    """Of the basis to a power, times mol/(m^3 s) if `per_volume`."""
    moles = per_volume + power * (basis == "concentration")
    powers = {"mol": moles, "m": -3 * moles, "Pa": power * (basis == "pressure"), "s": -per_volume}
    return " ".join(f"{name}^{round(n, 9):g}" for name, n in powers.items() if round(n, 9))
