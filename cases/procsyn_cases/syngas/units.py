"""The unit models of the syngas case, exactly as GDPlib states them.

Several have faults, which is why they are not in the library; docs/cases.md lists them.
Streams carry no pressure: all units after the reformer work at one, which they are given.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from procsyn import Expression, Range, Unit, UnitModel, Value
from procsyn_cases.syngas import data
from procsyn_cases.syngas.data import COST_INDEX, CostLaw, Technology
from procsyn_plugins.units import Bypass, ComponentSeparator, Feed, YieldReactor

KMOL, HOUR = 1e3, 3600.0


def invest(unit: UnitModel, item: str, amount: Expression) -> None:
    """Charge for an item of capital, USD."""
    unit.specify(f"investment in {item}", amount / 1e6, Range(high=data.MAX_INVESTMENT), "MUSD")
    unit.capital_cost(amount)


def invest_in_vessel(unit: UnitModel, law: CostLaw, flow: Expression) -> None:
    """Charge for a vessel that is sized by a flow, mol/s."""
    invest(unit, "the vessel", COST_INDEX * (law.slope * flow / KMOL + law.base) * law.module_factor())


def buy(unit: UnitModel, utility: str, power: Expression) -> Expression:
    """Pay for a utility, kW, and return the cost, USD/h."""
    cost = data.UTILITIES[utility].price * power
    unit.operating_cost(cost / HOUR, utility)
    return cost


def compress(unit: UnitModel, suction: Value, discharge: Expression, exponent: Value) -> Expression:
    """Buy the power that brings the inlet to the discharge pressure (bar), and return it, kW."""
    # Not a quotient, because a hull reformulation evaluates the equations with every variable at zero.
    ratio = unit.variable("pressure ratio", Range(low=1))
    unit.equation("compression", ratio * unit.value(suction, "bar") == discharge)
    power = unit.variable("power", Range(0, data.MAX_POWER), "kW")
    work = data.COMPRESSION_WORK * (ratio ** unit.value(exponent) - 1)
    unit.equation("work", power == work * unit["inlet"].total / KMOL)
    buy(unit, "electricity", power)
    return power


def raw_materials(amounts: Mapping[str, float]) -> Feed:
    """A feed of purchased materials in the given proportions."""
    total = sum(amounts.values())
    shares = {name: amount / total for name, amount in amounts.items()}
    price = sum(share * data.RAW_MATERIALS[name].price for name, share in shares.items())
    return Feed(shares, price=f"{price} USD/kmol")


@dataclass(frozen=True)
class Reformer(Unit):
    """Yields, utilities and equipment, all in proportion to the methane fed."""

    technology: Technology

    def build(self, unit: UnitModel) -> None:
        YieldReactor(self.technology.yields, basis="CH4").build(unit)
        methane = unit["inlet"].flow["CH4"] * HOUR / KMOL
        for utility, use in self.technology.utilities.items():
            cost = buy(unit, utility, use * methane)
            unit.specify(f"cost of {utility}", cost, Range(high=data.MAX_UTILITY_COST), "USD/h")
        for kind, (items, size, pressure_factor) in self.technology.equipment.items():
            if items:
                # The source leaves the module factor off the term that grows with size.
                law = data.EQUIPMENT[kind]
                fixed = items * law.base * law.module_factor(pressure_factor)
                invest(unit, kind, COST_INDEX * (law.slope * size * methane + fixed))


@dataclass(frozen=True)
class Compressor(Unit):
    """One stage. The source applies its cost index to some compressors only."""

    suction: Value
    discharge: Value | Range
    exponent: Value
    cost_index: float = 1

    def build(self, unit: UnitModel) -> None:
        if isinstance(self.discharge, Range):
            discharge = unit.variable("discharge pressure", self.discharge, "bar")
        else:  # Pyomo's hull reformulation fails on a variable that is set equal to a parameter
            discharge = unit.value(self.discharge, "bar")
        power = compress(unit, self.suction, discharge, self.exponent)
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))
        invest(unit, "the compressor", self.cost_index * (355_300 + 586 * power))


@dataclass(frozen=True)
class LetDown(Bypass):
    """A pipe, which will do only if the gas has the pressure that is needed."""

    available: Value
    needed: Value

    def build(self, unit: UnitModel) -> None:
        super().build(unit)
        unit.specify("pressure", unit.value(self.available, "bar"), Range(low=self.needed), "bar")


class ShiftReactor(Unit):
    """CO + H2O = CO2 + H2, at equilibrium. The flowsheet must say what the inlet temperature is."""

    inlets = ("inlet", "steam")

    STOICHIOMETRY: ClassVar = {"CO": -1, "H2O": -1, "CO2": 1, "H2": 1}
    TEMPERATURE, EQUILIBRIUM = 250, 83.3429  # degC, and the constant there
    HEAT_CAPACITY = 46  # kJ/(kmol K)

    def build(self, unit: UnitModel) -> None:
        gas, steam, out = unit["inlet"], unit["steam"], unit["outlet"].flow
        extent = unit.variable("extent", Range(low=0), "mol/s")
        temperature = unit.variable("inlet temperature", Range(0, self.TEMPERATURE), "degC")
        duty = unit.variable("duty", Range(0, data.MAX_POWER), "kW")
        change = {c: self.STOICHIOMETRY.get(c, 0) * extent for c in unit.components}
        unit.equation("balance", {c: out[c] == gas.flow[c] + steam.flow[c] + change[c] for c in change})
        reactants, products = out["CO"] * out["H2O"] / KMOL, out["CO2"] * out["H2"] / KMOL
        unit.equation("equilibrium", self.EQUILIBRIUM * reactants == products)
        warming = self.TEMPERATURE - temperature
        unit.equation("preheating", duty == self.HEAT_CAPACITY * gas.total / KMOL * warming)
        buy(unit, "preheating", duty)
        invest_in_vessel(unit, data.SHIFT_VESSEL, out["H2"])


@dataclass(frozen=True)
class Remover(Unit):
    """Takes a share of one component out at ``bottom``, and uses no utility: an absorber or a flash."""

    component: str
    share: float

    outlets = ("top", "bottom")

    def build(self, unit: UnitModel) -> None:
        ComponentSeparator(dict.fromkeys(unit.components, 1.0) | {self.component: 1 - self.share}).build(unit)
        invest_in_vessel(unit, data.SEPARATOR_VESSEL, unit["bottom"].flow[self.component])


@dataclass(frozen=True)
class Adsorber(Unit):
    """Pressure swing adsorption with its feed compressor. Hydrogen leaves at ``top``."""

    suction: Value
    exponent: Value

    outlets = ("top", "bottom")

    PRESSURE: ClassVar = 30.000001  # bar

    def build(self, unit: UnitModel) -> None:
        ComponentSeparator(dict.fromkeys(unit.components, 0.001) | {"H2": 0.9}).build(unit)
        compress(unit, self.suction, self.PRESSURE, self.exponent)
        invest(unit, "the beds", 3.5 * (31_863 * unit["inlet"].flow["H2"] / KMOL + 666_340))


class FreeSplitter(Unit):
    """Balances each component and no more, so it separates at no cost."""

    outlets: Sequence[str] = ("first", "second")

    @property
    def may_idle(self) -> bool:
        return True

    def build(self, unit: UnitModel) -> None:
        leaving = {c: sum(unit[port].flow[c] for port in self.outlets) for c in unit.components}
        unit.equation("balance", {c: flow == leaving[c] for c, flow in unit["inlet"].flow.items()})


class TailGasSplitter(FreeSplitter):
    """Only the recycle has the inlet's composition. The purge takes up to 1 % of any component."""

    outlets = ("forward", "recycle", "purge")

    def build(self, unit: UnitModel) -> None:
        super().build(unit)
        inlet, share = unit["inlet"].flow, unit.variable("recycled share", Range(0, 1))
        unit.equation("recycle", {c: unit["recycle"].flow[c] == share * flow for c, flow in inlet.items()})
        for c, flow in inlet.items():
            unit.specify(f"share of {c} purged", unit["purge"].flow[c], Range(high=0.01), per=flow)


class Syngas(Unit):
    """The customer's specification."""

    outlets = ()

    def build(self, unit: UnitModel) -> None:
        flow = unit["inlet"].flow
        oxides = flow["CO"] + flow["CO2"]
        dry = oxides + flow["H2"] + flow["CH4"]
        unit.specify("CO flow", flow["CO"], "0.3 kmol/s", "mol/s")
        unit.specify("CO2 to CO", flow["CO2"], 0.05, per=flow["CO"])
        unit.specify("stoichiometric number", flow["H2"] - flow["CO2"], 1, per=oxides)
        unit.specify("impurities", flow["CH4"] + flow["H2O"], Range(high=0.1), per=dry + flow["H2O"])
        unit.specify("throughput", dry, Range("0.3 kmol/s", "5 kmol/s"), "mol/s")
