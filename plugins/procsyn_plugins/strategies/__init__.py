"""Search strategies. Each uses only the public `Search` context."""

from procsyn import hookimpl
from procsyn.search import Strategy
from procsyn_plugins.strategies.auto import Auto
from procsyn_plugins.strategies.benders import Benders
from procsyn_plugins.strategies.enumeration import Enumerate
from procsyn_plugins.strategies.gloa import Gloa
from procsyn_plugins.strategies.lbb import Lbb
from procsyn_plugins.strategies.ldsda import Ldsda
from procsyn_plugins.strategies.loa import Loa
from procsyn_plugins.strategies.md import Md
from procsyn_plugins.strategies.reformulating import BigM, CuttingPlanes, Hull
from procsyn_plugins.strategies.srminlp import Srminlp


@hookimpl
def procsyn_strategies() -> list[type[Strategy]]:
    """The built-in strategies."""
    return [Auto, Enumerate, Loa, Gloa, Lbb, Ldsda, Md, BigM, Hull, CuttingPlanes, Srminlp, Benders]
