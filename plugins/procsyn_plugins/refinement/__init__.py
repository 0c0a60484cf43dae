"""Shortcut first, rigorous last."""

from procsyn import Problem, Superstructure, hookimpl


@hookimpl
def procsyn_refine() -> None:
    """Nothing."""
