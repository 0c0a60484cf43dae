"""The model stage: from a superstructure to a Pyomo GDP (Chen et al., "Pyosyn", section 5)."""

from pyomo.common.gc_manager import PauseGC

from procsyn import Problem, Run, Superstructure, hookimpl
from procsyn.model import Model
from procsyn_plugins.model.builder import build


@hookimpl
def procsyn_model(problem: Problem, graph: Superstructure, run: Run) -> Model:
    """One Disjunct for each optional unit, with derived logic and bounds."""
    with PauseGC():  # a build makes many objects and frees none: collecting would only cost time
        return build(problem, graph, run)
