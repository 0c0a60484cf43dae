"""Reactors that are described by their balances alone. With properties they report the heat they need."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass

from procsyn import Expression, ProblemError, Spec, UnitModel, Value
from procsyn.errors import unknown_name
from procsyn_plugins.units.costing import PricedByThroughput
from procsyn_plugins.units.specs import fraction, number, outlet_conditions
from procsyn_plugins.units.streams import close_energy, start_shortcut


@dataclass(frozen=True, kw_only=True)
class _Reactor(PricedByThroughput):
    temperature: Spec = None
    pressure: Spec = None

    role = "reaction"

    def estimate(self, unit: UnitModel) -> None:
        start_shortcut(unit)

    def _finish(self, unit: UnitModel, leaving: Mapping[str, Expression], reacting: Iterable[str]) -> None:
        outlet, unit.parts["leaving"] = unit["outlet"], {"outlet": leaving}
        unit.equation("balance", {name: outlet.flow[name] == leaving[name] for name in unit.components})
        outlet_conditions(unit, self.temperature, self.pressure, "outlet")
        close_energy(unit, ["outlet"], reacting)
        self.add_costs(unit)


@dataclass(frozen=True)
class ConversionReactor(_Reactor):
    """One reaction that converts a share X of its key reactant: out(c) = in(c) + nu(c) X in(key) / -nu(key).

    Attributes:
        stoichiometry: The coefficient nu of each component, negative for reactants.
        conversion: X, from 0 to 1.
        key: By default the first reactant.
        temperature: Of the outlet, K. By default the inlet's.
        pressure: Of the outlet, Pa. By default the inlet's.
    """

    stoichiometry: Mapping[str, Value]
    conversion: Spec
    _: KW_ONLY
    key: str | None = None

    def build(self, unit: UnitModel) -> None:
        inlet = unit["inlet"]
        coefficients = _by_component(unit, "stoichiometry", self.stoichiometry)
        reactants = [name for name, nu in coefficients.items() if number(nu, otherwise=0) < 0]
        if not reactants:
            raise ProblemError("Its stoichiometry has no reactant. Give reactants negative coefficients.")
        key = self.key or reactants[0]
        if key not in reactants:
            raise unknown_name("key reactant", key, reactants)
        extent = fraction(unit, "conversion", self.conversion) * inlet.flow[key] / -coefficients[key]
        leaving = {name: flow + coefficients.get(name, 0) * extent for name, flow in inlet.flow.items()}
        self._finish(unit, leaving, coefficients)


@dataclass(frozen=True)
class YieldReactor(_Reactor):
    """An outlet in fixed proportion to the feed: out(c) = yield(c) * basis.

    Attributes:
        yields: mol leaving per mol of the basis. Components left out do not leave, unless they are inert.
        basis: The component whose inlet flow is the basis. By default the total inlet flow less the inerts.
        inerts: Components that pass through unchanged.
        temperature: Of the outlet, K. By default the inlet's.
        pressure: Of the outlet, Pa. By default the inlet's.
    """

    yields: Mapping[str, Value]
    _: KW_ONLY
    basis: str | None = None
    inerts: tuple[str, ...] = ()

    def build(self, unit: UnitModel) -> None:
        inlet = unit["inlet"]
        yields = _by_component(unit, "yields", self.yields)
        if any(number(share, otherwise=0) < 0 for share in yields.values()):
            raise ProblemError("A yield is what leaves, and cannot be negative.")
        passing = {name: inlet.flow[name] for name in self.inerts}
        reacting = sum(flow for name, flow in inlet.flow.items() if name not in passing)
        basis = reacting if self.basis is None else inlet.flow[self.basis]
        leaving = {name: yields.get(name, 0) * basis + passing.get(name, 0) for name in unit.components}
        self._finish(unit, leaving, [name for name in leaving if name in yields or name not in passing])


def _by_component(unit: UnitModel, what: str, given: Mapping[str, Value]) -> dict[str, Expression]:
    if not isinstance(given, Mapping):
        raise ProblemError(f"Its {what} must map components to numbers; got {given!r}.")
    for name in given:
        if name not in unit.components:
            raise unknown_name("component", name, unit.components)
    return {name: unit.value(amount) for name, amount in given.items()}
