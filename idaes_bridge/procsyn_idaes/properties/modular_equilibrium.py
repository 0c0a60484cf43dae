"""Phase equilibrium for IDAES's modular framework, which fixes the methods' names and arguments."""

from math import inf
from typing import Any

from pyomo.environ import Constraint, Expression, Var, exp, sqrt, units, value

from procsyn_idaes.properties.modular_phases import LIQUID, PAIR, VAPOUR, fluids_of, package_of
from procsyn_plugins.model.phases import FRACTIONS
from procsyn_plugins.properties import flash

_ROUNDING = 1e-4
"""How far from a phase boundary the rounding of its corner reaches, in vapour fraction."""
_FURTHEST = 60.0
_TRACE = 1e-20
_POINTS = {"bubble": ("_mole_frac_tbub", VAPOUR, 0.0), "dew": ("_mole_frac_tdew", LIQUID, 1.0)}
"""The fractions and the name of the phase that appears, and the vapour fraction."""


class RelaxedEquilibrium:
    """y = beta K x (Gopal and Biegler, 1999, AIChE J. 45, 1535), as in procsyn's own streams.

    The position is the vapour fraction between 0 and 1, and beyond them gives -ln(beta). IDAES's smooth flash
    would need a bubble and a dew point in every state, and a stream with hydrogen in it has no bubble point.
    """

    @staticmethod
    def phase_equil(b: Any, pair: tuple[str, str]) -> None:
        b.position = Var(bounds=(-_FURTHEST, _FURTHEST), initialize=0.5)
        low, high = (sqrt((b.position - end) ** 2 + _ROUNDING**2) for end in (0, 1))
        b.position_constraint = Constraint(expr=b.phase_frac[VAPOUR] == (1 + low - high) / 2)
        # IDAES makes this second temperature whether or not it is used.
        b.teq_constraint = Constraint(expr=b._teq[pair] == b.temperature)
        phases = fluids_of(b).phases
        b.k_value = Expression(b.component_list, initialize=phases[LIQUID].k_values(phases[VAPOUR]))

    @staticmethod
    def return_expression(b: Any, _first: str, _second: str, j: str) -> Any:
        x, beta = b.mole_frac_phase_comp, exp(b.phase_frac[VAPOUR] - b.position)
        return x[VAPOUR, j] == beta * b.k_value[j] * x[LIQUID, j]

    @staticmethod
    def calculate_teq(b: Any, pair: tuple[str, str]) -> None:
        b._teq[pair].set_value(b.temperature.value)

    @staticmethod
    def phase_equil_initialization(b: Any, pair: tuple[str, str]) -> None:
        if not b.always_flash:  # the flows of both phases are held, so there is nothing to find
            return
        b.position_constraint.activate()
        for phase in pair:
            if (block := b.component(f"fluid_{phase}")) is not None:
                for constraint in block.component_objects(Constraint):
                    constraint.activate()

    @staticmethod
    def calculate_scaling_factors(b: Any, *_index: Any) -> float:
        return 1.0


class Saturation:
    """Bubble and dew temperatures, which only those states get that ask for them."""

    @staticmethod
    def temperature_bubble(b: Any) -> None:
        _add_point(b, "bubble")

    @staticmethod
    def temperature_dew(b: Any) -> None:
        _add_point(b, "dew")

    @staticmethod
    def scale_temperature_bubble(b: Any, overwrite: bool = True) -> None:
        pass

    scale_temperature_dew = scale_temperature_bubble


def guess(variable: Any, number: float) -> None:
    """Start a variable at a number, as far as its bounds allow. One that is fixed keeps its value."""
    if not variable.fixed:
        low, high = variable.bounds
        variable.set_value(min(max(number, -inf if low is None else low), inf if high is None else high))


def composition(state: Any) -> dict[str, float]:
    """The mole fractions that a state's own variables give. With no material they are equal."""
    given = state.mole_frac_comp if "mole_frac_comp" in state.define_state_vars() else state.flow_mol_comp
    amounts = {name: max(value(amount), _TRACE) for name, amount in given.items()}
    return {name: amount / sum(amounts.values()) for name, amount in amounts.items()}


def estimate_points(state: Any) -> None:
    """Set the bubble and dew points that a state has, from its pressure and composition."""
    for point, (name, appearing, share) in _POINTS.items():
        if (temperature := state.component(f"temperature_{point}")) is not None:
            package, pressure = package_of(state.params), value(state.pressure)
            found = flash(package, composition(state), pressure, vapour_fraction=share)
            guess(temperature[PAIR], found.temperature)
            for c, x in (found.vapour if appearing == VAPOUR else found.liquid).fractions.items():
                guess(state.component(name)[*PAIR, c], x)


def _add_point(state: Any, point: str) -> None:
    name, appearing, _ = _POINTS[point]
    new = {c: state.component(name)[*PAIR, c] for c in state.component_list}
    state.component(name).setlb(FRACTIONS[0])
    mixture = dict(state.mole_frac_comp.items())
    x, y = (mixture, new) if appearing == VAPOUR else (new, mixture)
    fluids, kelvin = fluids_of(state), state.component(f"temperature_{point}")[PAIR] / units.K
    liquid = fluids.add(LIQUID, f"fluid_{LIQUID}_{point}", kelvin, x)
    k = liquid.k_values(fluids.add(VAPOUR, f"fluid_{VAPOUR}_{point}", kelvin, y))
    rows = {c: y[c] == k[c] * x[c] for c in new}
    state.add_component(f"{point}_equilibrium", Constraint(state.component_list, rule=rows))
    state.add_component(f"{point}_sum", Constraint(expr=sum(new.values()) == 1))
    estimate_points(state)  # a reboiler asks for both after its inlet is initialized, and reads them at once
    fluids.estimate()
