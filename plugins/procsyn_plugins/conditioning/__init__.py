"""The condition stage."""

from procsyn import Problem, Superstructure, hookimpl


@hookimpl
def procsyn_condition(graph: Superstructure) -> Superstructure:
    """The user has placed the heaters and compressors."""
    return graph
