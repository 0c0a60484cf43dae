"""Reading saved results. The hook imports its work, and so pydantic, only when it has some."""

from pathlib import Path

from procsyn import Result, hookimpl


@hookimpl
def procsyn_read_result(path: Path) -> Result:
    """The result in a result.json."""
    from procsyn_plugins.saved.results import read_result

    return read_result(path)
