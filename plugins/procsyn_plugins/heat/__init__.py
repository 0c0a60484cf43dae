"""Heat integration: utility targets and exchanger networks, for a flowsheet or for a stream table.

Names are imported on first use, since every run loads the hooks that lie in this package.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from procsyn_plugins.heat.cascade import Targets, targets
    from procsyn_plugins.heat.reading import read_streams
    from procsyn_plugins.heat.streams import Exchange, Stream
    from procsyn_plugins.heat.tables import exchanges_of, streams_of, table_problem

__all__ = [
    "Exchange",
    "Stream",
    "Targets",
    "exchanges_of",
    "read_streams",
    "streams_of",
    "table_problem",
    "targets",
]

_MODULES = {
    "cascade": "Targets targets",
    "reading": "read_streams",
    "streams": "Exchange Stream",
    "tables": "exchanges_of streams_of table_problem",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
