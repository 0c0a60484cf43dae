"""The stages that have nothing to do when the graph is drawn by hand."""

from procsyn import Problem, Superstructure, hookimpl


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
