"""What the units that rest on physical properties say of their streams, and how they start them."""

from collections.abc import Iterable, Iterator, Sequence

from pyomo.core import value

from procsyn import Equilibrium, Expression, ProblemError, Range, Spec, State, UnitModel, Value
from procsyn.errors import located
from procsyn_plugins.units.specs import check_fraction, number

_TRACE = 1e-3
"""A stream with no more than this share of another phase counts as a liquid, or as a vapour."""


def carry(unit: UnitModel, name: str, source: State, state: State, vapour: Spec = None) -> Equilibrium:
    """Give a state the flows of its source, and flash it. `vapour` specifies its vapour fraction."""
    phases = flashed(unit, state, vapour)
    copies = state.same_as(source)  # unlike a balance for each component, these are linear on either basis
    unit.equation(name, {key: copies[key] for key in copies if key == "total" or key in unit.components})
    return phases


def flashed(unit: UnitModel, state: State, vapour: Spec) -> Equilibrium:
    """The phases of a state. A fixed vapour fraction saturates it: 0 is the bubble and 1 the dew point."""
    phases = unit.equilibrium(state, saturated=_is_fixed(vapour))
    if _is_fixed(vapour):
        check_fraction(unit, "vapour_fraction", vapour)
        unit.specify("vapour fraction", state.vapour_fraction, vapour)
    else:
        limit_vapour(unit, "vapour fraction", state, vapour)
    return phases


def limit_vapour(unit: UnitModel, name: str, state: State, spec: Spec) -> None:
    """Limit a vapour fraction. Here 0 admits any liquid and 1 any vapour, saturated or not."""
    if spec is None:
        return
    check_fraction(unit, "vapour_fraction", spec)
    ends = (spec.low, spec.high) if isinstance(spec, Range) else (spec, spec)
    low, high = (0.5 if end is None else number(unit.value(end), otherwise=0.5) for end in ends)
    if min(low, high) < _TRACE or max(low, high) > 1 - _TRACE:
        spec = Range(
            None if low == 0 else 1 - _TRACE if low > 1 - _TRACE else ends[0],
            None if high == 1 else _TRACE if high < _TRACE else ends[1],
        )
    unit.specify(name, state.vapour_fraction, spec)


def wrong_phase(state: State, wanted: int, remedy: str, where: str = "inlet") -> Iterator[str]:
    """A diagnosis, if a state that must be liquid (0) or vapour (1) is not."""
    if abs((share := value(state.vapour_fraction)) - wanted) > 2 * _TRACE:
        kind = "vapour" if wanted else "liquid"
        yield f"Its {where} must be {kind}, and has a vapour fraction of {abs(share):.3f}. {remedy}"


def other_phase(unit: UnitModel, phase: str) -> Iterator[str]:
    """A diagnosis, if what leaves a unit of one phase is wholly or partly the other."""
    if not unit.has_properties or value(unit["outlet"].total) <= 0:
        return
    outlet, is_liquid = unit["outlet"], phase == "liquid"
    other, way = ("vapour", "raise") if is_liquid else ("liquid", "lower")
    share = value(outlet.vapour_fraction if is_liquid else 1 - outlet.vapour_fraction)
    if share > 2 * _TRACE:
        switch = f'Give it phase="{other}", or' if share > 1 - 2 * _TRACE else "Change the temperature, or"
        yield (
            f"Its phase is {phase}, but at {value(outlet.temperature):.1f} K and "
            f"{value(outlet.pressure) / 1e5:.3g} bar its contents are {share:.0%} {other}. "
            f"{switch} {way} the pressure."
        )


def lose_pressure(unit: UnitModel, name: str, source: State, state: State, drop: Value) -> Expression:
    """Put a state below its source by a given drop, which is returned in Pa."""
    with located(name):
        lost = unit.value(drop, "Pa")
        if number(lost, otherwise=0) < 0 or unit.measure_of(drop).rstrip(")").endswith("g"):  # gauge
            raise ProblemError(f"Give a difference that is not negative, such as '0.2 bar'; got {drop}.")
    unit.equation(name.replace("_", " "), state.pressure == source.pressure - lost)
    return lost


def enthalpy_flow(*states: State) -> Expression:
    """What these states carry together, W."""
    return sum(state.total * state.enthalpy for state in states)


def flows(state: State) -> dict[str, float]:
    """The present value of each component's flow."""
    return {name: max(value(flow), 0.0) for name, flow in state.flow.items()}


def within(variable: Expression, wanted: float) -> float:
    """The nearest number that the variable's bounds allow."""
    low, high = variable.bounds
    return float(min(max(wanted, wanted if low is None else low), wanted if high is None else high))


def put(variable: Expression, number: float) -> None:
    """Give a variable a starting value, without Pyomo's warning if that is out of bounds."""
    variable.set_value(number, skip_validation=True)


def close_energy(unit: UnitModel, outlets: Sequence[str], reacting: Iterable[str] = ()) -> None:
    """Declare the heat that closes a shortcut unit's energy balance, if the material has properties."""
    if not unit.has_properties:
        return
    inlet, leaving = unit["inlet"], [unit[port] for port in outlets]
    reaction = sum(
        unit.properties.formation(name)[0] * (sum(state.flow[name] for state in leaving) - inlet.flow[name])
        for name in reacting
    )
    duty = enthalpy_flow(*leaving) - enthalpy_flow(inlet) + reaction
    unit.heat("heat", duty, inlet.temperature, leaving[0].temperature)


def start_shortcut(unit: UnitModel) -> None:
    """Guess the outlets from `unit.parts["leaving"]`, which has each one's flows in terms of the inlet's."""
    for port, leaving in unit.parts["leaving"].items() if unit.has_properties else ():
        amounts = {name: max(value(flow), 0.0) for name, flow in leaving.items()}
        unit[port].guess(amounts, **unit["inlet"].conditions)


def start(state: State, source: State, pressure: float, **thermal: float) -> None:
    """Guess a state with the flows of its source, and in a phase that the units downstream accept."""
    state.guess(flows(source), pressure=pressure, temperature=source.temperature)
    put(state.enthalpy, value(source.enthalpy))  # these stand if nothing flows
    put(state.vapour_fraction, value(source.vapour_fraction))
    state.guess(None, **thermal)
    share = value(state.vapour_fraction)
    if abs((allowed := within(state.vapour_fraction, share)) - share) > 1e-6:
        state.guess(vapour_fraction=allowed)


def saturation(unit: UnitModel, vapour: Spec) -> dict[str, float]:
    """The keyword that starts a state at a fixed vapour fraction, if there is one."""
    if vapour is None or isinstance(vapour, Range):
        return {}
    return {"vapour_fraction": value(unit.value(vapour))}


def _is_fixed(spec: Spec) -> bool:
    return spec is not None and not isinstance(spec, Range)
