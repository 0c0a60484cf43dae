"""Heat integration: utility targets and exchanger networks, for a flowsheet or for a stream table.

Names are imported on first use, since every run loads the hooks that lie in this package.
"""

from typing import TYPE_CHECKING

from procsyn.lazy import on_first_use as _on_first_use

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

__getattr__ = _on_first_use(__name__, _MODULES)
