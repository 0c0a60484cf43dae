"""Property packages, and flashes of numbers on any of them."""

from procsyn import PropertyPackage, hookimpl
from procsyn_plugins.properties.activity import NRTL, Wilson
from procsyn_plugins.properties.component import Component
from procsyn_plugins.properties.flashing import flash
from procsyn_plugins.properties.ideal import Ideal
from procsyn_plugins.properties.peng_robinson import PengRobinson

__all__ = ["NRTL", "Component", "Ideal", "PengRobinson", "Wilson", "flash"]


@hookimpl
def procsyn_properties() -> list[type[PropertyPackage]]:
    """The built-in packages."""
    return [Ideal, Wilson, NRTL, PengRobinson]
