"""Problem files."""

from procsyn import Problem, Superstructure, hookimpl


@hookimpl
def procsyn_read() -> None:
    """No kind is known."""
