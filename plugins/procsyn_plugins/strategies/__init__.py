"""Search strategies. Each uses only the public `Search` context."""

from procsyn import hookimpl
from procsyn.search import Strategy
from procsyn_plugins.strategies.auto import Auto
from procsyn_plugins.strategies.enumeration import Enumerate
from procsyn_plugins.strategies.loa import Loa


@hookimpl
def procsyn_strategies() -> list[type[Strategy]]:
    """The built-in strategies."""
    return [Auto, Enumerate, Loa]
