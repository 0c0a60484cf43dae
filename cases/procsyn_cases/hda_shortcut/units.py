"""The HDA case's units for mixing, heat and pressure, as GDPlib states them.

Several are not physical, which is why they are not in the library; docs/cases.md lists the faults.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from pyomo.core import value

from procsyn import Expression, Port, Range, Relations, State, Unit, UnitModel, Value
from procsyn_cases.hda_shortcut import data
from procsyn_cases.hda_shortcut.data import KAPPA, MPA

DUTY = Range(0, "10 PJ/yr")


def enthalpy(state: State, heat_capacity: float) -> Expression:
    """Enthalpy flow above 0 K, W."""
    # A product with zero in it would be linear to GDPopt, and nonlinear to its LP writer.
    return heat_capacity * state.total * state.temperature if heat_capacity else 0.0


def balance(inlets: list[State], outlets: list[State]) -> Relations:
    """No component is made or lost."""
    return {
        name: sum(outlet.flow[name] for outlet in outlets) == sum(inlet.flow[name] for inlet in inlets)
        for name in inlets[0].flow
    }


def start(unit: UnitModel, values: Mapping[str, Expression]) -> None:
    """Set starting values of a unit's variables, by name."""
    for name, number in values.items():
        unit.block.component(name).set_value(value(number), skip_validation=True)


@dataclass(frozen=True)
class Blender(Unit):
    """A mixer whose streams each have a heat capacity of their own, so that a port cannot do its work.

    Attributes:
        entering: The heat capacity at each inlet, by port.
        leaving: That of the mixture.
        optional: An inlet that some structures leave empty.
    """

    entering: Mapping[str, float]
    leaving: float
    optional: str = ""

    @property
    def inlets(self) -> list[Port]:  # type: ignore[override]
        return [Port(name, optional=name == self.optional) for name in self.entering]

    def build(self, unit: UnitModel) -> None:
        main, *others = (unit[port] for port in self.entering)
        outlet = unit["outlet"]
        brought = sum(enthalpy(unit[port], capacity) for port, capacity in self.entering.items())
        unit.equation("balance", balance([main, *others], [outlet]))
        unit.equation("pressure", [state.pressure == main.pressure for state in (*others, outlet)])
        unit.equation("energy", enthalpy(outlet, self.leaving) == brought)


class Quench(Unit):
    """Cools a gas by evaporating liquid, which the source takes to arrive at 0 K."""

    inlets = ("gas", "liquid")

    LATENT_HEAT = 30_890.0  # J/mol

    def build(self, unit: UnitModel) -> None:
        gas, liquid, outlet = unit["gas"], unit["liquid"], unit["outlet"]
        absorbed = self.LATENT_HEAT * (liquid.flow["benzene"] + liquid.flow["toluene"])
        unit.equation("balance", balance([gas, liquid], [outlet]))
        unit.equation("pressure", [state.pressure == gas.pressure for state in (liquid, outlet)])
        unit.equation(
            "energy", enthalpy(outlet, data.CP_EFFLUENT) == enthalpy(gas, data.CP_EFFLUENT) - absorbed
        )


@dataclass(frozen=True)
class _Utility(Unit):
    """Heats or cools a stream. `inlet_heat_capacity` is for an inlet that differs from the outlet."""

    heat_capacity: float
    inlet_heat_capacity: float | None = None

    SIGN: ClassVar = 1
    PRESSURE_DROP: ClassVar = 0.0
    PRICES: ClassVar[Mapping[str, str]]

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        duty = unit.variable("duty", DUTY, "W")
        unit.equation("balance", balance([inlet], [outlet]))
        unit.equation("pressure", outlet.pressure == inlet.pressure - self.PRESSURE_DROP)
        unit.equation("energy", duty == self._duty(unit))
        unit.heat("heat", self.SIGN * duty, inlet.temperature, outlet.temperature)
        for kind, price in self.PRICES.items():
            unit.operating_cost(unit.value(price, "USD/J") * duty, kind)

    def estimate(self, unit: UnitModel) -> None:
        self._reach(unit, unit["inlet"].temperature)

    def _reach(self, unit: UnitModel, temperature: Expression) -> None:
        unit["outlet"].guess(temperature=temperature, pressure=unit["inlet"].pressure - self.PRESSURE_DROP)
        start(unit, {"duty": self._duty(unit)})

    def _duty(self, unit: UnitModel) -> Expression:
        before = self.heat_capacity if self.inlet_heat_capacity is None else self.inlet_heat_capacity
        return self.SIGN * (enthalpy(unit["outlet"], self.heat_capacity) - enthalpy(unit["inlet"], before))


class Heater(_Utility):
    """Heats with steam."""

    PRICES: ClassVar = {"heating": data.HEATING_PRICE}


class Cooler(_Utility):
    """Cools with water."""

    SIGN = -1
    PRICES: ClassVar = {"cooling": data.COOLING_PRICE}

    def estimate(self, unit: UnitModel) -> None:
        self._reach(unit, min(value(unit["inlet"].temperature), sum(data.FLASH_TEMPERATURES) / 2))


class Furnace(_Utility):
    """A fired heater, whose capital charge is proportional to its duty."""

    PRESSURE_DROP = 0.4826 * MPA
    PRICES: ClassVar = {"capital": "1.1717 USD/GJ", "fuel": "4 USD/GJ"}

    def estimate(self, unit: UnitModel) -> None:
        self._reach(unit, sum(data.REACTION_TEMPERATURES) / 2)


class Exchanger(Unit):
    """Preheats the reactor's feed with its quenched effluent, in counterflow and at no cost."""

    inlets = ("cold_inlet", "hot_inlet")
    outlets = ("cold_outlet", "hot_outlet")

    APPROACH = 25.0  # K

    def build(self, unit: UnitModel) -> None:
        duty = unit.variable("duty", DUTY, "W")
        for side, sign, capacity in (("cold", 1, data.CP_REACTOR_FEED), ("hot", -1, data.CP_QUENCHED)):
            inlet, outlet = unit[f"{side}_inlet"], unit[f"{side}_outlet"]
            gained = enthalpy(outlet, capacity) - enthalpy(inlet, capacity)
            unit.equation(f"{side} balance", balance([inlet], [outlet]))
            unit.equation(f"{side} pressure", outlet.pressure == inlet.pressure)
            unit.equation(f"{side} energy", sign * duty == gained)
        for end, hot, cold in (("hot", "hot_inlet", "cold_outlet"), ("cold", "hot_outlet", "cold_inlet")):
            difference = unit[hot].temperature - unit[cold].temperature
            unit.specify(f"approach at the {end} end", difference, Range(low=self.APPROACH))

    def estimate(self, unit: UnitModel) -> None:
        unit.block.duty.value = 0.0
        for side in ("cold", "hot"):
            inlet = unit[f"{side}_inlet"]
            unit[f"{side}_outlet"].guess(inlet.flow, **inlet.conditions)


@dataclass(frozen=True)
class Compressor(Unit):
    """An adiabatic stage."""

    electricity: Value = "350.4 USD/yr/kW"

    GAS_CONSTANT = 0.3665  # the source's figure for 8.314 J/(mol K)
    EFFICIENCY = 0.75

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        ratio = unit.variable("temperature ratio", Range(1, 8 / 3))
        power = unit.variable("power", Range(0, "100 kW"), "W")
        unit.equation("balance", balance([inlet], [outlet]))
        unit.equation("compression", ratio == (outlet.pressure / inlet.pressure) ** KAPPA)
        unit.equation("heating", outlet.temperature == ratio * inlet.temperature)
        unit.equation("work", power == self._power(inlet, ratio))
        unit.fixed_cost(unit.value("7.155 kUSD/yr", "USD/yr"))
        unit.fixed_cost(
            unit.value("815 USD/yr/kW", "USD/yr/W") * unit.capacity("size", power, "W"), "capital"
        )
        unit.operating_cost(unit.value(self.electricity, "USD/J") * power, "electricity")

    def estimate(self, unit: UnitModel) -> None:
        """Every compressor delivers to the feed mixer."""
        inlet = unit["inlet"]
        ratio = (data.SUPPLY_PRESSURE / inlet.pressure) ** KAPPA
        power = self._power(inlet, ratio)
        unit["outlet"].guess(temperature=ratio * inlet.temperature, pressure=data.SUPPLY_PRESSURE)
        start(unit, {"temperature ratio": ratio, "power": power})

    def _power(self, inlet: State, ratio: Expression) -> Expression:
        return self.GAS_CONSTANT * (ratio - 1) * inlet.temperature * inlet.total / (self.EFFICIENCY * KAPPA)


class Valve(Unit):
    """Lets a stream down, and cools it as an expander would cool a gas, even if it is a liquid."""

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        unit.equation("balance", balance([inlet], [outlet]))
        unit.equation("let-down", outlet.pressure <= inlet.pressure)
        unit.equation(
            "cooling", outlet.temperature == inlet.temperature * (outlet.pressure / inlet.pressure) ** KAPPA
        )


class Pump(Unit):
    """Raises the pressure without work."""

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        unit.equation("balance", balance([inlet], [outlet]))
        unit.equation("head", outlet.pressure >= inlet.pressure)
        unit.equation("temperature", outlet.temperature == inlet.temperature)


class Fuel(Unit):
    """Burns a gas. Its hydrogen and methane earn a credit, and its aromatics none."""

    outlets = ()
    may_idle = True

    def build(self, unit: UnitModel) -> None:
        flow = unit["inlet"].flow
        unit.revenue(sum(unit.value(price, "USD/mol") * flow[c] for c, price in data.FUEL_VALUES.items()))
