"""The stages that have nothing to do when the graph is drawn by hand and solved as a GDP."""

from procsyn import Problem, Superstructure, hookimpl
from procsyn.model import Model


@hookimpl
def procsyn_generate(problem: Problem) -> Superstructure:
    """The graph is the one that the user drew."""
    return problem.graph.copy()


@hookimpl
def procsyn_screen(graph: Superstructure) -> Superstructure:
    """A stream that the user drew is kept."""
    return graph


@hookimpl
def procsyn_condition(graph: Superstructure) -> Superstructure:
    """The user has placed the heaters and compressors."""
    return graph


@hookimpl
def procsyn_reformulate(model: Model, form: str) -> Model | None:
    """Logic-based strategies take the GDP as it is."""
    return model if form == "gdp" else None
