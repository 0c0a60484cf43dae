"""The screen stage."""

from procsyn import Problem, Superstructure, hookimpl


@hookimpl
def procsyn_screen(graph: Superstructure) -> Superstructure:
    """A stream that the user drew is kept."""
    return graph
