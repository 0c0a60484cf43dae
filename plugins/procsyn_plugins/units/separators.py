"""Separators that are described by their balances alone."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from procsyn import Spec, UnitModel
from procsyn_plugins.units.costing import PricedByThroughput
from procsyn_plugins.units.specs import fraction, outlet_conditions
from procsyn_plugins.units.streams import close_energy, start_shortcut


@dataclass(frozen=True)
class ComponentSeparator(PricedByThroughput):
    """Sends a share of each component to ``top`` and the rest to ``bottom``.

    With a property package it reports the `heat` that closes its energy balance, which costs nothing.

    Attributes:
        to_top: The share of each component, from 0 to 1. Components left out go to the bottom.
        temperature: Of both outlets, K. By default the inlet's.
        pressure: Of both outlets, Pa. By default the inlet's.
    """

    to_top: Mapping[str, Spec]
    _: KW_ONLY
    temperature: Spec = None
    pressure: Spec = None

    outlets = ("top", "bottom")
    role = "separation"

    def build(self, unit: UnitModel) -> None:
        inlet, top, bottom = unit["inlet"], unit["top"], unit["bottom"]
        rising = {
            name: inlet.flow[name] * fraction(unit, f"{name} to top", spec)
            for name, spec in self.to_top.items()
        }
        unit.equation("split", {name: top.flow[name] == rising.get(name, 0) for name in unit.components})
        unit.equation(
            "balance",
            {name: top.flow[name] + bottom.flow[name] == inlet.flow[name] for name in unit.components},
        )
        outlet_conditions(unit, self.temperature, self.pressure, "top", "bottom")
        close_energy(unit, self.outlets)
        self.add_costs(unit)
        sinking = {name: flow - rising.get(name, 0) for name, flow in inlet.flow.items()}
        unit.parts["leaving"] = {"top": rising, "bottom": sinking}

    def estimate(self, unit: UnitModel) -> None:
        start_shortcut(unit)
