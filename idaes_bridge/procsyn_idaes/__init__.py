"""The IDAES bridge: the only package that may import IDAES.

Names are imported on first use, so that a run without IDAES never loads it.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from procsyn_idaes.export import to_idaes
    from procsyn_idaes.extensions import pip_only
    from procsyn_idaes.imported import ImportedFlowsheet
    from procsyn_idaes.properties.package import IdaesProperties, IdaesReactions
    from procsyn_idaes.units.costing import SSLW
    from procsyn_idaes.units.flowsheet import IdaesFlowsheet
    from procsyn_idaes.units.unit import IdaesUnit

__all__ = [
    "SSLW",
    "IdaesFlowsheet",
    "IdaesProperties",
    "IdaesReactions",
    "IdaesUnit",
    "ImportedFlowsheet",
    "pip_only",
    "to_idaes",
]

_MODULES = {
    "SSLW": "units.costing",
    "IdaesFlowsheet": "units.flowsheet",
    "IdaesProperties": "properties.package",
    "IdaesReactions": "properties.package",
    "IdaesUnit": "units.unit",
    "ImportedFlowsheet": "imported",
    "pip_only": "extensions",
    "to_idaes": "export",
}


def require_idaes() -> None:
    """Say how to install IDAES, if it is missing."""
    if find_spec("idaes") is None:
        from procsyn import ProblemError

        raise ProblemError("This needs IDAES. Install it: pip install 'procsyn[idaes]'.")


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'procsyn_idaes' has no attribute {name!r}")
    require_idaes()
    return getattr(import_module(f"procsyn_idaes.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
