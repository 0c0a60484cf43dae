"""The generate stage: from feeds, products and reactions to candidate units and streams.

Both methods find the same differences between feeds and products, and ask the library for units that remove
them. The hierarchical one then draws the streams level by level (Douglas, 1988). Means-ends analysis
connects all ports, and leaves the rest to screening (Chen et al., "Pyosyn", section 4).
"""

from procsyn import Problem, Run, Superstructure, hookimpl


@hookimpl
def procsyn_generate(problem: Problem, run: Run) -> Superstructure | Problem:
    """A graph with no `Synthesis`, or with no open port, passes through."""
    if problem.synthesis is None:
        return problem.graph.copy()
    from procsyn_plugins.generation.methods import complete

    return complete(problem, problem.synthesis, run)
