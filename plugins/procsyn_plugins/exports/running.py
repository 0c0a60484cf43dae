"""``procsyn export``."""

from pathlib import Path
from typing import Any

from procsyn.cli.console import FOUND, console, stdout_to_stderr
from procsyn.cli.running import Request
from procsyn.errors import ProblemError
from procsyn.terminal import literal
from procsyn_plugins.exports.exporting import export, saved_result


def export_command(request: Request, file: Path, form: str) -> int:
    """Write the files, and name each."""
    with stdout_to_stderr():
        source: Any = request.target
        if request.require or request.forbid or request.settings:
            if saved_result(source):
                raise ProblemError("--require, --forbid and --set change a problem, and not a saved result.")
            source, _ = request.read()
        written = export(source, file, form=form)
    for path in written:
        console().print(literal(f"Wrote {path}."), soft_wrap=True)
    return FOUND
