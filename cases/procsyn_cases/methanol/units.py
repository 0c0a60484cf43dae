"""The unit models of the methanol case, exactly as GDPlib states them.

Several are not physical, which is why they are not in the library; docs/cases.md lists the faults.
The source's coefficients expect flows in kmol/s, temperatures in 100 K and pressures in MPa.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from pyomo.core import exp, log

from procsyn import Expression, Offer, Range, Relations, State, Task, Unit, UnitModel, Value
from procsyn_plugins.surrogates import Surrogate

KMOL, HECTOKELVIN, MPA = 1e3, 1e2, 1e6
GAMMA = 0.23077
HEAT_CAPACITY = 35.0  # J/(mol K), for every stream


def sensible_heat(state: State) -> Expression:
    """Enthalpy flow above 0 K, W."""
    return HEAT_CAPACITY * state.total * state.temperature


def same_flows(outlet: State, inlet: State) -> Relations:
    """No component is made or lost."""
    return {name: outlet.flow[name] == flow for name, flow in inlet.flow.items()}


@dataclass(frozen=True)
class Compressor(Unit):
    """An adiabatic stage whose load is on the source's own scale. `electricity` is for a load of one."""

    electricity: Value = "0.255 kUSD/yr"

    ALPHA, EFFICIENCY = 0.72, 0.75

    @classmethod
    def offers(cls, task: Task) -> Iterator[Offer]:
        if task.kind == "compress":
            yield Offer("one_stage", [cls()])
            if task.reach > 3:
                yield Offer("two_stage", [cls(), Cooler(), cls()], fixed_cost="50 kUSD/yr")

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        ratio = unit.variable("temperature ratio", Range(0, 1.74))
        load = unit.variable("load", Range(0, 50))
        suction = inlet.temperature / HECTOKELVIN * inlet.total / KMOL
        unit.equation("balance", same_flows(outlet, inlet))
        unit.equation("compression", ratio == (outlet.pressure / inlet.pressure) ** GAMMA)
        unit.equation("heating", outlet.temperature == ratio * inlet.temperature)
        unit.equation("work", load == self.ALPHA * (ratio - 1) * suction / (10 * self.EFFICIENCY * GAMMA))
        unit.fixed_cost(unit.value("175 kUSD/yr", "USD/yr") * unit.capacity("size", load), "capital")
        unit.operating_cost(unit.value(self.electricity, "USD/s") * load, "electricity")


class _Exchanger(Unit):
    """Sensible heat at constant pressure, with no capital cost."""

    SIGN: ClassVar[int]
    UTILITY: ClassVar[str]
    PRICE: ClassVar[str]

    @classmethod
    def offers(cls, task: Task) -> Iterator[Offer]:
        if task.kind == ("heat" if cls.SIGN > 0 else "cool"):
            yield Offer(cls.UTILITY, [cls()])

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        duty = unit.variable("duty", Range(0, "50 PJ/yr"), "W")
        unit.equation("balance", same_flows(outlet, inlet))
        unit.equation("pressure", outlet.pressure == inlet.pressure)
        unit.equation("energy", self.SIGN * duty == sensible_heat(outlet) - sensible_heat(inlet))
        unit.heat("heat", self.SIGN * duty, inlet.temperature, outlet.temperature)
        unit.operating_cost(unit.value(self.PRICE, "USD/J") * duty, self.UTILITY)


class Heater(_Exchanger):
    """Heats with steam."""

    SIGN, UTILITY, PRICE = 1, "heating", "8 USD/GJ"


class Cooler(_Exchanger):
    """Cools with water."""

    SIGN, UTILITY, PRICE = -1, "cooling", "0.7 USD/GJ"


class Valve(Unit):
    """Lets the gas down, and cools it as an expander would."""

    @classmethod
    def offers(cls, task: Task) -> Iterator[Offer]:
        if task.kind == "let down":
            yield Offer("valve", [cls()])

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        unit.equation("balance", same_flows(outlet, inlet))
        unit.equation("let-down", outlet.pressure <= inlet.pressure)
        unit.equation(
            "cooling", outlet.temperature == inlet.temperature * (outlet.pressure / inlet.pressure) ** GAMMA
        )


@dataclass(frozen=True)
class Reactor(Unit):
    """2 H2 + CO -> CH3OH, approaching equilibrium. `rate_constant` is in 1/m3."""

    rate_constant: float
    volume: Value
    volume_cost: Value

    role = "reaction"
    # As in Pedrozo et al., section 3.1.2, which gives no ranges. These are assumed.
    surrogate: ClassVar = Surrogate(
        {
            "inlet.H2": Range("1 kmol/s", "12 kmol/s"),
            "inlet.CO": Range("0.2 kmol/s", "5 kmol/s"),
            "inlet.CH3OH": Range("0 kmol/s", "8 kmol/s"),
            "inlet.CH4": Range("0 kmol/s", "10 kmol/s"),
            "inlet.temperature": Range("423 K", "873 K"),
            "inlet.pressure": Range("2.5 MPa", "15 MPa"),
        },
        outputs=["H2 consumed"],
        equations=["equilibrium", "approach", "rate"],
    )
    STOICHIOMETRY: ClassVar = {"H2": -1.0, "CO": -0.5, "CH3OH": 0.5, "CH4": 0.0}
    HEAT_OF_REACTION: ClassVar = -15.0  # J per mol of H2

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        volume = unit.value(self.volume, "m^3")
        consumed = unit.variable("H2 consumed", Range(0, "5 kmol/s"), "mol/s")
        conversion = unit.variable("conversion", Range(0, 0.42))
        limit = unit.variable("equilibrium conversion", Range(0, 0.42))
        shortfall = 26.25 * exp(-18 * HECTOKELVIN / outlet.temperature) / (inlet.pressure / MPA) ** 2
        reacting = inlet.total - inlet.flow["CH4"]

        unit.equation("equilibrium", limit == 0.415 * (1 - shortfall))
        unit.equation(
            "approach", conversion * inlet.total == limit * (1 - exp(-self.rate_constant * volume)) * reacting
        )
        unit.equation("rate", consumed == conversion * inlet.flow["H2"])
        unit.equation(
            "balance",
            {c: outlet.flow[c] == inlet.flow[c] + nu * consumed for c, nu in self.STOICHIOMETRY.items()},
        )
        unit.equation(
            "energy", sensible_heat(inlet) - sensible_heat(outlet) == self.HEAT_OF_REACTION * consumed
        )
        unit.equation("pressure drop", outlet.pressure == 0.9 * inlet.pressure)
        for name, flow in outlet.flow.items():
            unit.specify(f"{name} leaving", flow, Range(low="0.01 kmol/s"), "mol/s")
        unit.fixed_cost(
            unit.value(self.volume_cost, "USD/yr/m^3") * unit.capacity("volume", volume, "m^3"), "capital"
        )


class Flash(Unit):
    """Raoult's law at the inlet's temperature and pressure, with no energy balance."""

    outlets = ("vapour", "liquid")
    role = "separation"

    # ln(p / mmHg) = A - B / (T - C). The coefficients belong to T + C; the sign is the source's.
    ANTOINE: ClassVar = {
        "H2": (13.6333, 164.9, 3.19),
        "CO": (14.3686, 530.22, -13.15),
        "CH3OH": (18.5875, 3626.55, -34.29),
        "CH4": (15.2243, 897.84, -7.16),
    }
    MMHG_PER_MPA = 7500.6168

    def build(self, unit: UnitModel) -> None:
        inlet, vapour, liquid = unit["inlet"], unit["vapour"], unit["liquid"]
        p = {c: unit.variable(f"{c} vapour pressure", Range(0.001, 80), "MPa") for c in self.ANTOINE}
        up = {c: unit.variable(f"{c} to vapour", Range(0.01, 0.9999)) for c in self.ANTOINE}
        unit.specify("temperature", inlet.temperature, Range("300 K", "500 K"), "K")
        unit.specify("pressure", inlet.pressure, Range(low="0.25 MPa"), "Pa")
        unit.equation("vapour conditions", vapour.same_conditions(inlet))
        unit.equation("liquid conditions", liquid.same_conditions(inlet))
        for name, (a, b, c) in self.ANTOINE.items():
            unit.equation(
                f"{name} Antoine", log(self.MMHG_PER_MPA * p[name]) == a - b / (inlet.temperature - c)
            )
            unit.equation(f"{name} split", vapour.flow[name] == up[name] * inlet.flow[name])
            unit.equation(f"{name} balance", vapour.flow[name] + liquid.flow[name] == inlet.flow[name])
            if name != "H2":
                mean = up[name] * p["H2"] + (1 - up[name]) * p[name]
                unit.equation(f"{name} volatility", up["H2"] * mean == up[name] * p["H2"])
        unit.equation(
            "bubble point", inlet.pressure / MPA * liquid.total == sum(p[c] * liquid.flow[c] for c in p)
        )
