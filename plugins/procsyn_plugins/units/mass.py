"""Flows, prices and fractions that may be stated by mass as well as by moles."""

from collections.abc import Iterable, Mapping

from procsyn import Expression, ProblemError, Range, Spec, State, UnitModel, Value
from procsyn.errors import located
from procsyn.quantities import is_convertible
from procsyn_plugins.units.specs import at_least, number

WEIGHT = "wt%"


def ends(spec: Spec) -> list[Value]:
    """The value, or the stated limits of a range."""
    return [end for end in ((spec.low, spec.high) if isinstance(spec, Range) else (spec,)) if end is not None]


def by_mass(unit: UnitModel, name: str, specs: Iterable[Spec], measure: str) -> bool:
    """Whether these are given in a measure of mass like `measure`. Either all are or none, apart from 0."""
    with located(name):
        given = [end for spec in specs for end in ends(spec) if end != 0]
        weighed = [end for end in given if is_convertible(unit.measure_of(end), measure)]
        if weighed and not unit.has_properties:
            raise ProblemError(
                f"{weighed[0]} is by mass, and without a property package there are no molar masses. "
                "Give it by moles, or give a package, as in Superstructure(Ideal([...]))."
            )
        if weighed and (others := [end for end in given if end not in weighed]):
            raise ProblemError(f"{weighed[0]} is by mass, and {others[0]} is not. Give both the same way.")
    return bool(weighed)


def mass_of(unit: UnitModel, amounts: Mapping[str, Expression]) -> Expression:
    """kg, of these moles."""
    return sum(unit.properties.molar_masses[name] * amount for name, amount in amounts.items())


def worth(
    unit: UnitModel, name: str, price: Value, moles: Expression, state: State
) -> tuple[Expression, Expression]:
    """A price for each mol or each kg, and the flow that it applies to: `moles`, or the state's mass."""
    weighed = by_mass(unit, name, [price], "USD/kg")
    with located(name):
        if weighed:
            return unit.value(price, "USD/kg"), mass_of(unit, state.flow)
        return unit.value(price, "USD/mol"), moles


def mass_fraction(unit: UnitModel, name: str, spec: Spec) -> Expression:
    """From 0 to 1: a plain value if it is fixed, else from a variable."""
    _check_percentage(unit, name, spec)
    if spec is not None and not isinstance(spec, Range):
        return unit.value(spec, WEIGHT) / 100
    limits = spec or Range()
    return (
        unit.variable(name, Range(limits.low or 0, 100 if limits.high is None else limits.high), WEIGHT) / 100
    )


def hold_purity(unit: UnitModel, name: str, spec: Spec, state: State, component: str) -> None:
    """Hold a component's mole or mass fraction to a `Range`, or above a bare value."""
    flow = state.flow[component]
    if not by_mass(unit, name, [spec], WEIGHT):
        at_least(unit, name, spec, flow, state.total)
        return
    _check_percentage(unit, name, spec)
    limits = spec if isinstance(spec, Range) else Range(low=spec)
    unit.specify(name, 100 * mass_of(unit, {component: flow}), limits, WEIGHT, mass_of(unit, state.flow))


def least_purity(unit: UnitModel, spec: Spec) -> tuple[float, Mapping[str, float]]:
    """The least share that is allowed, or zero, and what a mol of each component counts for in it."""
    low, weighed = spec.low if isinstance(spec, Range) else spec, by_mass(unit, "purity", [spec], WEIGHT)
    share = 0.0 if low is None else number(unit.value(low, WEIGHT) / 100 if weighed else unit.value(low), 0.0)
    return share, unit.properties.molar_masses if weighed else dict.fromkeys(unit.components, 1.0)


def _check_percentage(unit: UnitModel, name: str, spec: Spec) -> None:
    for end in ends(spec):
        if not 0 <= number(unit.value(end, WEIGHT), otherwise=0) <= 100:
            raise ProblemError(f"{name}: {end} must lie between 0 and 100 wt%.")
