"""The unit library. Bare numbers are in SI units and USD; any may be a quantity such as ``"5 kmol/h"``."""

from procsyn import Unit, hookimpl
from procsyn_plugins.units.columns.absorber import Absorber
from procsyn_plugins.units.columns.column import Column, SideDraw
from procsyn_plugins.units.columns.dividing_wall import DividingWallColumn
from procsyn_plugins.units.columns.shortcut import ShortcutColumn
from procsyn_plugins.units.costing import PowerLaw
from procsyn_plugins.units.energy import EnergyDemand, EnergySupply
from procsyn_plugins.units.junctions import Bypass, Mixer, Splitter
from procsyn_plugins.units.reactors import ConversionReactor, YieldReactor
from procsyn_plugins.units.recycle import Recycle
from procsyn_plugins.units.separators import ComponentSeparator
from procsyn_plugins.units.terminals import Feed, Product

__all__ = [
    "Absorber",
    "Bypass",
    "Column",
    "ComponentSeparator",
    "ConversionReactor",
    "DividingWallColumn",
    "EnergyDemand",
    "EnergySupply",
    "Feed",
    "Mixer",
    "PowerLaw",
    "Product",
    "Recycle",
    "ShortcutColumn",
    "SideDraw",
    "Splitter",
    "YieldReactor",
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
        ComponentSeparator,
        Column,
        ShortcutColumn,
        DividingWallColumn,
        Absorber,
        Recycle,
        EnergySupply,
        EnergyDemand,
    ]
