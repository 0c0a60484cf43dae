"""The unit library. Bare numbers are in SI units and USD; any may be a quantity such as ``"5 kmol/h"``."""

from procsyn import Unit, hookimpl
from procsyn_plugins.units.columns.absorber import Absorber
from procsyn_plugins.units.columns.column import Column, SideDraw
from procsyn_plugins.units.columns.dividing_wall import DividingWallColumn
from procsyn_plugins.units.columns.shortcut import ShortcutColumn
from procsyn_plugins.units.costing import PowerLaw
from procsyn_plugins.units.energy import EnergyDemand, EnergySupply
from procsyn_plugins.units.equilibrium_reactor import EquilibriumReactor
from procsyn_plugins.units.exchanger import Exchanger
from procsyn_plugins.units.flash import Flash
from procsyn_plugins.units.guthrie import vessel as vessel_cost
from procsyn_plugins.units.heat_stream import HeatStream
from procsyn_plugins.units.heaters import Cooler, Furnace, Heater, HeatOrCool
from procsyn_plugins.units.junctions import Bypass, Mixer, Splitter
from procsyn_plugins.units.kinetic_reactor import CSTR
from procsyn_plugins.units.kinetics import Arrhenius, ReactingMixture, Reaction
from procsyn_plugins.units.membrane import Membrane
from procsyn_plugins.units.plug_flow import PFR
from procsyn_plugins.units.pressure import Compressor, Pump, Turbine, Valve
from procsyn_plugins.units.reacting import Cooled
from procsyn_plugins.units.reactors import ConversionReactor, YieldReactor
from procsyn_plugins.units.recycle import Recycle
from procsyn_plugins.units.separators import ComponentSeparator
from procsyn_plugins.units.stoichiometric_reactor import StoichiometricReactor
from procsyn_plugins.units.terminals import Feed, Product

__all__ = [
    "CSTR",
    "PFR",
    "Absorber",
    "Arrhenius",
    "Bypass",
    "Column",
    "ComponentSeparator",
    "Compressor",
    "ConversionReactor",
    "Cooled",
    "Cooler",
    "DividingWallColumn",
    "EnergyDemand",
    "EnergySupply",
    "EquilibriumReactor",
    "Exchanger",
    "Feed",
    "Flash",
    "Furnace",
    "HeatOrCool",
    "HeatStream",
    "Heater",
    "Membrane",
    "Mixer",
    "PowerLaw",
    "Product",
    "Pump",
    "ReactingMixture",
    "Reaction",
    "Recycle",
    "ShortcutColumn",
    "SideDraw",
    "Splitter",
    "StoichiometricReactor",
    "Turbine",
    "Valve",
    "YieldReactor",
    "vessel_cost",
]


@hookimpl
def procsyn_units() -> list[type[Unit]]:
    """The library's unit types."""
    return [
        Feed,
        Product,
        Mixer,
        Splitter,
        Bypass,
        ConversionReactor,
        YieldReactor,
        CSTR,
        PFR,
        EquilibriumReactor,
        StoichiometricReactor,
        ComponentSeparator,
        Column,
        ShortcutColumn,
        DividingWallColumn,
        Absorber,
        Recycle,
        Heater,
        Cooler,
        HeatOrCool,
        Furnace,
        Exchanger,
        HeatStream,
        Pump,
        Valve,
        Compressor,
        Turbine,
        Flash,
        Membrane,
        EnergySupply,
        EnergyDemand,
    ]
