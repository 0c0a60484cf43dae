"""Exports: a result as tables, a model as a file for other solvers, and a graph for networkx.

Names are imported on first use, since ``procsyn --help`` loads the command that lies in this package.
"""

from typing import TYPE_CHECKING

from procsyn.lazy import on_first_use as _on_first_use

if TYPE_CHECKING:
    from procsyn_plugins.exports.exporting import export
    from procsyn_plugins.exports.graphs import to_networkx

__all__ = ["export", "to_networkx"]

__getattr__ = _on_first_use(__name__, {"exporting": "export", "graphs": "to_networkx"})
