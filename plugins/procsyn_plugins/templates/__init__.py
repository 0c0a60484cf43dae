"""Parts of a superstructure that one call draws."""

from procsyn_plugins.templates.reactor_network import reactor_network

__all__ = ["reactor_network"]
