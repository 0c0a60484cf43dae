"""Parts of a superstructure that one call draws."""

from procsyn_plugins.templates.block_grid import block_grid
from procsyn_plugins.templates.column_sequences import column_sequences
from procsyn_plugins.templates.reactor_network import reactor_network

__all__ = ["block_grid", "column_sequences", "reactor_network"]
