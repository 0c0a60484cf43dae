"""The HDA case's shortcut separators, as GDPlib states them. None has an energy balance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyomo.core import exp, log

from procsyn import Expression, Range, Spec, State, Unit, UnitModel
from procsyn_cases.hda_shortcut import data
from procsyn_cases.hda_shortcut.data import GUARD, GUARD_FLOW, log_vapour_pressure, vapour_pressure
from procsyn_cases.hda_shortcut.units import balance, start


@dataclass(frozen=True)
class Flash(Unit):
    """Raoult's law at the inlet's conditions. `to_vapour` limits each component's share that goes up.

    The source relates each share to that of a key component. Relating them all to the ratio of the two
    phases is equivalent, and does not lose precision where the key's share is close to one.
    """

    to_vapour: Sequence[Range]

    outlets = ("vapour", "liquid")

    def build(self, unit: UnitModel) -> None:
        inlet, vapour, liquid = unit["inlet"], unit["vapour"], unit["liquid"]
        ratio = unit.variable("liquid to vapour", Range(low=0))
        unit.equation("balance", balance([inlet], [vapour, liquid]))
        unit.equation("vapour conditions", vapour.same_conditions(inlet))
        unit.equation("liquid conditions", liquid.same_conditions(inlet))
        unit.equation("phases", liquid.total == ratio * vapour.total)
        for name, limits in zip(unit.components, self.to_vapour, strict=True):
            share = unit.variable(f"{name} to vapour", limits)
            volatility = vapour_pressure(name, inlet.temperature) / inlet.pressure
            unit.equation(f"{name} equilibrium", share == volatility / (volatility + ratio))
            unit.equation(f"{name} split", vapour.flow[name] == share * inlet.flow[name])

    def estimate(self, unit: UnitModel) -> None:
        """Each share at the middle of its range."""
        flow = unit["inlet"].flow
        up = {name: unit.block.component(f"{name} to vapour") * flow[name] for name in flow}
        _divide(unit, up, "vapour", "liquid")
        start(unit, {"liquid to vapour": unit["liquid"].total / (unit["vapour"].total + GUARD_FLOW)})


@dataclass(frozen=True, kw_only=True)
class Column(Unit):
    """Fenske's stages and Underwood's reflux for a binary. Only trays cost money.

    Attributes:
        to_top: Components that go wholly to the top.
        to_bottom: Likewise. The split of a component in neither is a decision.
        top_temperature: K. By default the boiling point of the light key.
    """

    light: str
    heavy: str
    to_top: Sequence[str]
    to_bottom: Sequence[str] = ()
    pressure: Spec
    top_temperature: float | None = None
    minimum_stages: Range
    minimum_reflux: Range
    fixed_cost: str
    tray_cost: str

    outlets = ("top", "bottom")

    TRAYS_PER_MINIMUM_STAGE = 2 / 0.5  # twice the minimum, at an efficiency of one half
    HEAVY_KEY_LOSS = 0.05

    def build(self, unit: UnitModel) -> None:
        inlet, top, bottom = unit["inlet"], unit["top"], unit["bottom"]
        loss = Range(high=self.HEAVY_KEY_LOSS)
        unit.equation("balance", balance([inlet], [top, bottom]))
        unit.equation("lights", {name: bottom.flow[name] == 0 for name in self.to_top})
        unit.equation("heavies", {name: top.flow[name] == 0 for name in self.to_bottom})
        unit.specify("heavy key overhead", top.flow[self.heavy], loss, per=inlet.flow[self.heavy])
        self._conditions(unit)
        self._design(unit)

    def estimate(self, unit: UnitModel) -> None:
        """Each key loses half of what the heavy one may."""
        loss, flow = self.HEAVY_KEY_LOSS / 2, unit["inlet"].flow
        lighter = unit.components[: unit.components.index(self.light)]
        shares = dict.fromkeys(lighter, 1.0) | {self.light: 1 - loss, self.heavy: loss}
        _divide(unit, {name: share * flow[name] for name, share in shares.items()}, "top", "bottom")
        for port, temperature in self._temperatures(unit).items():
            unit[port].guess(temperature=temperature, pressure=unit.block.pressure)
        spread = self._log_volatility(unit)
        start(unit, {"relative volatility": exp(spread), "minimum stages": self._sharpness(unit) / spread})

    def _conditions(self, unit: UnitModel) -> None:
        inlet, top, bottom = unit["inlet"], unit["top"], unit["bottom"]
        pressure = unit.variable("pressure", self.pressure, "Pa")
        unit.equation("isobaric", [top.pressure == pressure, bottom.pressure == pressure])
        unit.equation("no pump", pressure <= inlet.pressure)
        for port, temperature in self._temperatures(unit).items():
            unit.equation(f"{port} temperature", unit[port].temperature == temperature)

    def _temperatures(self, unit: UnitModel) -> dict[str, Expression]:
        top, bottom = (data.boiling_point(key, unit.block.pressure) for key in (self.light, self.heavy))
        return {"top": self.top_temperature or top, "bottom": bottom}

    def _design(self, unit: UnitModel) -> None:
        inlet = unit["inlet"]
        volatility = unit.variable("relative volatility", Range(low=1))
        stages = unit.variable("minimum stages", self.minimum_stages)
        reflux = unit.variable("minimum reflux", self.minimum_reflux)
        unit.equation("volatility", log(volatility) == self._log_volatility(unit))
        unit.equation("Underwood", reflux * (volatility - 1) * inlet.flow[self.light] == inlet.total)
        unit.equation("Fenske", stages * log(volatility) == self._sharpness(unit))
        trays = unit.capacity("trays", self.TRAYS_PER_MINIMUM_STAGE * stages)
        unit.fixed_cost(unit.value(self.fixed_cost, "USD/yr"))
        unit.fixed_cost(unit.value(self.tray_cost, "USD/yr") * trays, "capital")

    def _log_volatility(self, unit: UnitModel) -> Expression:
        """Of the geometric mean over the two ends."""
        ends = (unit["top"].temperature, unit["bottom"].temperature)
        return sum(log_vapour_pressure(self.light, t) - log_vapour_pressure(self.heavy, t) for t in ends) / 2

    def _sharpness(self, unit: UnitModel) -> Expression:
        """The source's stand-in for the logarithm in Fenske's equation."""
        return -log(_fraction(unit["top"], self.heavy)) - log(_fraction(unit["bottom"], self.light))


class Membrane(Unit):
    """Passes hydrogen and a little methane. It is priced by its feed, so its area is free."""

    outlets = ("permeate", "retentate")

    def build(self, unit: UnitModel) -> None:
        inlet, permeate, retentate = unit["inlet"], unit["permeate"], unit["retentate"]
        area = unit.variable("area", Range(100, 10_000), "m^2")
        unit.equation("balance", balance([inlet], [permeate, retentate]))
        unit.equation("retentate conditions", retentate.same_conditions(inlet))
        unit.equation("permeate temperature", permeate.temperature == inlet.temperature)
        unit.equation("permeate pressure", permeate.pressure <= inlet.pressure)
        unit.equation("held back", {name: permeate.flow[name] == 0 for name in data.AROMATICS})
        for name, permeance in data.PERMEANCE.items():
            upstream = inlet.pressure * (_fraction(inlet, name) + _fraction(retentate, name)) / 2
            drive = upstream - permeate.pressure * _fraction(permeate, name)
            unit.equation(f"{name} flux", permeate.flow[name] == area * permeance * drive)
        unit.specify("H2 recovery", permeate.flow["H2"], Range(low=0.5), per=inlet.flow["H2"])
        unit.specify("H2 purity", permeate.flow["H2"], Range(low=0.5), per=permeate.total)
        size = unit.capacity("size", inlet.total, "mol/s")
        unit.fixed_cost(unit.value("43.24 kUSD/yr", "USD/yr"))
        unit.fixed_cost(unit.value("49 kUSD/yr", "USD/yr") * size / data.KMOL_PER_MIN, "capital")

    def estimate(self, unit: UnitModel) -> None:
        """Recovery at the middle of its range, into a tenth of the pressure."""
        inlet = unit["inlet"]
        selectivity = data.PERMEANCE["CH4"] / data.PERMEANCE["H2"]
        passed = {"H2": 0.75 * inlet.flow["H2"], "CH4": selectivity * inlet.flow["CH4"]}
        _divide(unit, passed, "permeate", "retentate")
        unit["permeate"].guess(pressure=inlet.pressure / 10)


class Absorber(Unit):
    """Washes benzene out of a gas with toluene, by Kremser's equation with fixed absorption factors."""

    inlets = ("gas", "solvent")
    outlets = ("top", "bottom")

    TRAY_EFFICIENCY = 0.333
    BENZENE_FACTOR, TOLUENE_FACTOR = 1.4, 4.0
    # The source's bounds on the logarithms of Kremser's sums, which are tighter than its 0 to 40 trays.
    TRAYS = Range(GUARD / TRAY_EFFICIENCY, (math.log(1 + 3 * math.exp(15), 4) - 1) / TRAY_EFFICIENCY)

    def build(self, unit: UnitModel) -> None:
        gas, solvent, top, bottom = (unit[port] for port in ("gas", "solvent", "top", "bottom"))
        trays = unit.variable("trays", self.TRAYS)
        stages = self.TRAY_EFFICIENCY * trays
        stripped = _kremser(self.TOLUENE_FACTOR, stages + GUARD) * solvent.flow["toluene"]
        leaving = {
            "H2": gas.flow["H2"] / 1.0003,
            "CH4": gas.flow["CH4"] / 1.0008,
            "benzene": gas.flow["benzene"] / _kremser(self.BENZENE_FACTOR, stages + 1),
            "toluene": (gas.flow["toluene"] + stripped) / _kremser(self.TOLUENE_FACTOR, stages + 1),
            "diphenyl": gas.flow["diphenyl"] / 10_000,
        }
        volatility = vapour_pressure("benzene", solvent.temperature) / gas.pressure
        unit.equation("balance", balance([gas, solvent], [top, bottom]))
        unit.equation("pressure", solvent.pressure == gas.pressure)
        unit.equation("top conditions", top.same_conditions(solvent))
        unit.equation("bottom conditions", bottom.same_conditions(solvent))
        unit.equation("solvent rate", solvent.total == self.BENZENE_FACTOR * volatility * gas.total)
        unit.equation("absorption", {name: top.flow[name] == flow for name, flow in leaving.items()})
        unit.fixed_cost(unit.value("13 kUSD/yr", "USD/yr"))
        unit.fixed_cost(unit.value("1.2 kUSD/yr", "USD/yr") * unit.capacity("size", trays), "capital")


def _divide(unit: UnitModel, taken: Mapping[str, Expression], first: str, rest: str) -> None:
    """Start the outlet `first` at these flows, and the other at what is left."""
    unit[first].guess(taken)
    unit[rest].guess({name: flow - taken.get(name, 0) for name, flow in unit["inlet"].flow.items()})


def _fraction(state: State, component: str) -> Expression:
    return (state.flow[component] + GUARD_FLOW) / (state.total + GUARD_FLOW)


def _kremser(factor: float, stages: Expression) -> Expression:
    return (factor**stages - 1) / (factor - 1)
