"""The generate stage."""

from procsyn import Problem, Superstructure, hookimpl


@hookimpl
def procsyn_generate(problem: Problem) -> Superstructure:
    """The graph is the one that the user drew."""
    return problem.graph.copy()
