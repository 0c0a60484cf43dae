"""Shortcut first, rigorous last: the best designs are optimized again with rigorous units."""

from procsyn import Problem, Result, Run, hookimpl


@hookimpl
def procsyn_refine(problem: Problem, result: Result, run: Run) -> Result | None:
    """The designs with rigorous units in place of shortcut ones, ranked anew."""
    if not problem.is_refined:
        return None
    from procsyn_plugins.refinement.reranking import refined

    return refined(problem, result, run)
