"""The HDA case's two reactors, as GDPlib states them."""

from abc import abstractmethod
from typing import ClassVar

from pyomo.core import exp, sqrt, value

from procsyn import Expression, Range, State, Unit, UnitModel
from procsyn_cases.hda_shortcut import data
from procsyn_cases.hda_shortcut.data import GUARD, KMOL, MPA
from procsyn_cases.hda_shortcut.units import enthalpy, start


class _Reactor(Unit):
    """Toluene + H2 -> benzene + CH4 in plug flow, and 2 benzene -> diphenyl + H2 by a correlation."""

    VOLUME_COST: ClassVar[str]
    HEAT_RELEASED = 50_100.0  # J per mol of toluene
    PRESSURE, PRESSURE_DROP = 3.4474 * MPA, 0.20684 * MPA
    HYDROGEN_EXCESS = 5
    MOST_CONVERSION = 0.973

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        conversion = unit.variable("conversion", Range(0, self.MOST_CONVERSION))
        selectivity = unit.variable("selectivity", Range(0, 0.9964))
        converted = unit.variable("toluene converted", Range(low=0), "mol/s")
        leaving = effluent(inlet, converted, selectivity)
        aromatics = sum(inlet.flow[name] for name in data.AROMATICS)
        unit.specify("pressure", inlet.pressure, self.PRESSURE, "Pa")
        unit.specify("hydrogen excess", inlet.flow["H2"], Range(low=self.HYDROGEN_EXCESS), per=aromatics)
        unit.equation("pressure drop", outlet.pressure == inlet.pressure - self.PRESSURE_DROP)
        unit.equation("side reaction", selectivity == selectivity_at(conversion))
        unit.equation("extent", converted == conversion * inlet.flow["toluene"])
        unit.equation("balance", {name: outlet.flow[name] == flow for name, flow in leaving.items()})
        self._kinetics(unit, conversion)
        self._energy(unit, self.HEAT_RELEASED * converted)

    def estimate(self, unit: UnitModel) -> None:
        """Conversion at the middle of its range, or less if that would use over half of the hydrogen."""
        inlet = unit["inlet"]
        toluene = value(inlet.flow["toluene"]) + data.GUARD_FLOW
        conversion = min(self.MOST_CONVERSION, value(inlet.flow["H2"]) / toluene) / 2
        converted, selectivity = conversion * toluene, selectivity_at(conversion)
        unit["outlet"].guess(effluent(inlet, converted, selectivity))
        start(unit, {"conversion": conversion, "selectivity": selectivity, "toluene converted": converted})

    def _kinetics(self, unit: UnitModel, conversion: Expression) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        volume = unit.variable("volume", Range(0, 200), "m^3")
        mean = unit.variable("mean temperature", Range(*data.REACTION_TEMPERATURES), "K")
        rate_constant = unit.variable("rate constant", Range(0.0123471, 0.149543))
        # Here the source guards flows in kmol/s, and elsewhere in kmol/min.
        toluene, total = (flow / KMOL + GUARD for flow in (inlet.flow["toluene"], inlet.total))
        damkoehler = 0.372 * rate_constant * volume * sqrt(toluene) * total**-1.5
        unit.equation("mean", 2 * mean == inlet.temperature + outlet.temperature)
        unit.equation("Arrhenius", rate_constant == 6.3e10 * exp(-26_167 / mean))
        unit.equation("kinetics", 1 - conversion == (1 + damkoehler) ** -2)
        size = unit.capacity("size", volume, "m^3")
        unit.fixed_cost(unit.value(self.VOLUME_COST, "USD/yr/m^3") * size, "capital")

    @abstractmethod
    def _energy(self, unit: UnitModel, released: Expression) -> None:
        """State where the heat of reaction (W) goes."""


class AdiabaticReactor(_Reactor):
    """The heat of reaction stays in the gas."""

    VOLUME_COST = "1.257 kUSD/yr/m^3"

    def _energy(self, unit: UnitModel, released: Expression) -> None:
        entering = enthalpy(unit["inlet"], data.CP_REACTOR_FEED)
        unit.equation("energy", enthalpy(unit["outlet"], data.CP_EFFLUENT) == entering + released)


class IsothermalReactor(_Reactor):
    """Cooling water removes the heat of reaction."""

    VOLUME_COST = "1.57125 kUSD/yr/m^3"

    def _energy(self, unit: UnitModel, released: Expression) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        duty = unit.variable("duty", Range(0, "0.1 PJ/yr"), "W")
        unit.equation("isothermal", outlet.temperature == inlet.temperature)
        unit.equation("energy", duty == released)
        unit.heat("heat", -duty, inlet.temperature, outlet.temperature)
        unit.operating_cost(unit.value(data.COOLING_PRICE, "USD/J") * duty, "cooling")


def selectivity_at(conversion: Expression) -> Expression:
    """The share of the converted toluene that stays benzene."""
    return 1 - 0.0036 * (1 - conversion) ** -1.544


def effluent(inlet: State, converted: Expression, selectivity: Expression) -> dict[str, Expression]:
    """The flows that leave, mol/s."""
    made = {
        "H2": -(1 + selectivity) / 2,
        "CH4": 1,
        "benzene": selectivity,
        "toluene": -1,
        "diphenyl": (1 - selectivity) / 2,
    }
    return {name: flow + made[name] * converted for name, flow in inlet.flow.items()}
