"""The HDA reactor of Kocis and Grossmann (1989), with enthalpies from the property package."""

from dataclasses import dataclass

from pyomo.core import exp, sqrt, value

from procsyn import Expression, Range, State, Unit, UnitModel, Value
from procsyn_cases.hda_shortcut.data import AROMATICS, KMOL, REACTION_TEMPERATURES
from procsyn_cases.hda_shortcut.reactors import effluent, selectivity_at

_HEAT_RELEASED = 50_100.0  # J per mol of toluene
_PRESSURE, _PRESSURE_DROP = 3.4474e6, 0.20684e6  # Pa


@dataclass(frozen=True)
class Reactor(Unit):
    """Toluene + H2 -> benzene + CH4 by an integrated rate law, and diphenyl by a correlation of selectivity.

    Attributes:
        volume_cost: USD/yr/m^3.
        cooling_price: USD/J. With one the reactor is isothermal, and else adiabatic.
    """

    volume_cost: Value
    cooling_price: Value | None = None

    def build(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        conversion = unit.variable("conversion", Range(0.01, 0.973))
        selectivity = unit.define("selectivity", selectivity_at(conversion))
        converted = conversion * inlet.flow["toluene"]
        leaving = effluent(inlet, converted, selectivity)
        unit.equation("balance", {name: outlet.flow[name] == flow for name, flow in leaving.items()})
        unit.specify("pressure", inlet.pressure, _PRESSURE, "Pa")
        unit.equation("pressure drop", outlet.pressure == inlet.pressure - _PRESSURE_DROP)
        unit.specify(
            "hydrogen excess", inlet.flow["H2"], Range(low=5), per=sum(inlet.flow[c] for c in AROMATICS)
        )
        for end, state in (("inlet", inlet), ("outlet", outlet)):
            unit.specify(f"{end} temperature", state.temperature, Range(*REACTION_TEMPERATURES), "K")
        volume = unit.define("volume", _volume(inlet, outlet, conversion), "m^3", Range(0, 200))
        unit.fixed_cost(
            unit.value(self.volume_cost, "USD/yr/m^3") * unit.capacity("size", volume, "m^3"), "capital"
        )
        surplus = inlet.total * inlet.enthalpy + _HEAT_RELEASED * converted - outlet.total * outlet.enthalpy
        if self.cooling_price is None:
            unit.equation("energy", surplus == 0)
        else:
            unit.equation("isothermal", outlet.temperature == inlet.temperature)
            duty = unit.define("duty", surplus, "W", Range(low=0))
            unit.heat("heat", -duty, inlet.temperature, outlet.temperature)
            unit.operating_cost(unit.value(self.cooling_price, "USD/J") * duty, "cooling")

    def estimate(self, unit: UnitModel) -> None:
        inlet, conversion = unit["inlet"], unit.block.conversion
        toluene = value(inlet.flow["toluene"])
        conversion.value = min(0.5, 0.5 * value(inlet.flow["H2"]) / (toluene or 1.0))
        leaving = effluent(inlet, conversion.value * toluene, selectivity_at(conversion.value))
        unit["outlet"].guess(leaving, pressure=_PRESSURE - _PRESSURE_DROP)


def _volume(inlet: State, outlet: State, conversion: Expression) -> Expression:
    """1 - X = (1 + 0.372 k V Ftol^0.5 Ftot^-1.5)^-2, with flows in kmol/s and k at the mean temperature."""
    rate_constant = 6.3e10 * exp(-2 * 26_167 / (inlet.temperature + outlet.temperature))
    per_volume = 0.372 * rate_constant * sqrt(inlet.flow["toluene"] / KMOL) * (inlet.total / KMOL) ** -1.5
    return (1 / sqrt(1 - conversion) - 1) / per_volume
