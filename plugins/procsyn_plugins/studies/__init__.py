"""Trade-offs: sweeps over parameters, and Pareto fronts.

Names are imported on first use, since ``procsyn --help`` loads the commands that lie in this package.
"""

from typing import TYPE_CHECKING

from procsyn.lazy import on_first_use as _on_first_use

if TYPE_CHECKING:
    from procsyn_plugins.studies.front import Front, FrontPoint
    from procsyn_plugins.studies.grid import Sweep, SweepPoint
    from procsyn_plugins.studies.sweeping import sweep
    from procsyn_plugins.studies.trading import pareto

__all__ = ["Front", "FrontPoint", "Sweep", "SweepPoint", "pareto", "sweep"]

_MODULES = {"front": "Front FrontPoint", "grid": "Sweep SweepPoint", "sweeping": "sweep", "trading": "pareto"}

__getattr__ = _on_first_use(__name__, _MODULES)
