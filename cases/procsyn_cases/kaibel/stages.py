"""The stages of the Kaibel column, as GDPlib states them. A draw's composition is not that of its stage.

Streams carry only flows and a temperature: each is a liquid or a vapour at the column's one pressure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyomo.core import value

from procsyn import Expression, PhaseKind, Range, State, Unit, UnitModel
from procsyn_cases.kaibel.alcohols import ALCOHOLS, enthalpy_of

PRESSURE = 1.2e5
PRODUCT_FLOW = 50.0
"""mol/s."""
DUTY = Range(0, "60 MW")
INTERNAL_RATIO = Range(0.7, 1)
"""Of reflux to the vapour that is condensed, and of boil-up to the liquid that is boiled."""


@dataclass(frozen=True)
class Traffic:
    """What is expected on a stage before anything is solved: mol/s, K and the liquid's mole fractions."""

    liquid: float
    vapour: float
    temperature: float
    fractions: Mapping[str, float]

    def start(self, state: State, kind: PhaseKind, share: float = 1.0) -> None:
        """Give a state the expected values of one phase."""
        ratios = k_values(self.temperature) if kind == "vapour" else dict.fromkeys(self.fractions, 1.0)
        total = share * (self.vapour if kind == "vapour" else self.liquid)
        flows = {name: total * ratios[name] * x for name, x in self.fractions.items()}
        state.guess(flows, temperature=self.temperature)


@dataclass(frozen=True)
class Stage(Unit):
    """An equilibrium stage.

    Attributes:
        expected: Where its streams start. No pass along a countercurrent cascade could tell that.
        liquids: The inlets that take liquid.
        vapours: Those that take vapour.
        draws: Whether it has an outlet `draw`, which takes any liquid that the optimizer chooses.
    """

    expected: Traffic
    liquids: Sequence[str] = ("liquid_in",)
    vapours: Sequence[str] = ("vapour_in",)
    draws: bool = False

    @property
    def inlets(self) -> Sequence[str]:  # type: ignore[override]
        return (*self.liquids, *self.vapours)

    @property
    def outlets(self) -> Sequence[str]:  # type: ignore[override]
        return ("liquid_out", "vapour_out", *["draw"] * self.draws)

    def build(self, unit: UnitModel) -> None:
        liquid = unit["liquid_out"]
        entering = [(unit[port], self._kind(port)) for port in self.inlets]
        leaving = [(unit[port], self._kind(port)) for port in self.outlets]
        unit.equation("balance", {c: _flow(entering, c) == _flow(leaving, c) for c in unit.components})
        unit.equation("energy", _enthalpy(entering) + self._heat(unit) == _enthalpy(leaving))
        unit.equation("isothermal", [state.temperature == liquid.temperature for state, _ in leaving[1:]])
        ratios = k_values(liquid.temperature)
        self._equilibrium(unit, {name: ratios[name] * flow for name, flow in liquid.flow.items()})
        # The pass along the flowsheet reaches a stage before some of the streams that enter it.
        ends: tuple[tuple[Sequence[str], PhaseKind], ...] = (self.liquids, "liquid"), (self.vapours, "vapour")
        for ports, kind in ends:
            for port in ports:
                self.expected.start(unit[port], kind, 1 / len(ports))

    def estimate(self, unit: UnitModel) -> None:
        for port in self.outlets:
            share = PRODUCT_FLOW / self.expected.liquid if port == "draw" else 1.0
            self.expected.start(unit[port], self._kind(port), share)
        if "vapour_out" in self.outlets:
            unit.block.component("vapour to liquid").value = self.expected.vapour / self.expected.liquid

    def _kind(self, port: str) -> PhaseKind:
        return "vapour" if port in (*self.vapours, "vapour_out") else "liquid"

    def _heat(self, unit: UnitModel) -> Expression:
        """W, taken in."""
        return 0

    def _equilibrium(self, unit: UnitModel, volatile: Mapping[str, Expression]) -> None:
        """`volatile` is each K-value times the component's liquid flow."""
        ratio = unit.variable("vapour to liquid", Range(0, 1000))
        unit.equation("bubble point", sum(volatile.values()) == unit["liquid_out"].total)
        unit.equation(
            "equilibrium", {c: v == ratio * volatile[c] for c, v in unit["vapour_out"].flow.items()}
        )


@dataclass(frozen=True)
class Reboiler(Stage):
    """A heated stage, whose liquid is the bottoms product."""

    vapours: Sequence[str] = ()

    def build(self, unit: UnitModel) -> None:
        super().build(unit)
        unit.specify("boil-up ratio", unit["vapour_out"].total, INTERNAL_RATIO, per=unit["liquid_in"].total)

    def estimate(self, unit: UnitModel) -> None:
        super().estimate(unit)
        unit.block.duty.value = _latent_heat(unit["vapour_out"])

    def _heat(self, unit: UnitModel) -> Expression:
        return unit.variable("duty", DUTY, "W")


@dataclass(frozen=True)
class Condenser(Stage):
    """A total condenser. The source lets its liquid miss the bubble point by 0.001 in the sum of y."""

    liquids: Sequence[str] = ()

    @property
    def outlets(self) -> Sequence[str]:  # type: ignore[override]
        return ("liquid_out", "draw")

    def build(self, unit: UnitModel) -> None:
        super().build(unit)
        unit.specify("reflux ratio", unit["liquid_out"].total, INTERNAL_RATIO, per=unit["vapour_in"].total)

    def estimate(self, unit: UnitModel) -> None:
        super().estimate(unit)
        unit.block.duty.value = _latent_heat(unit["vapour_in"])

    def _heat(self, unit: UnitModel) -> Expression:
        return -unit.variable("duty", DUTY, "W")

    def _equilibrium(self, unit: UnitModel, volatile: Mapping[str, Expression]) -> None:
        unit.specify(
            "bubble point", sum(volatile.values()), Range(0.999, 1.001), per=unit["liquid_out"].total
        )


def k_values(temperature: Expression) -> dict[str, Expression]:
    """y / x of each alcohol at the column's pressure."""
    return {name: alcohol.vapour_pressure(temperature) / PRESSURE for name, alcohol in ALCOHOLS.items()}


def _flow(streams: Sequence[tuple[State, PhaseKind]], component: str) -> Expression:
    return sum(state.flow[component] for state, _ in streams)


def _enthalpy(streams: Sequence[tuple[State, PhaseKind]]) -> Expression:
    """W."""
    return sum(enthalpy_of(kind, state.temperature, state.flow) for state, kind in streams)


def _latent_heat(state: State) -> float:
    """W."""
    return float(value(_enthalpy([(state, "vapour")]) - _enthalpy([(state, "liquid")])))
