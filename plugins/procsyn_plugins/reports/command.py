"""The arguments of ``procsyn report``. It imports its work only when it runs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def report(
    result: Annotated[
        Path, Argument(metavar="RESULT", help="The result.json of a run, a sweep or a front, or its folder.")
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="By default report.html, beside the result.")
    ] = None,
) -> None:
    """Write the HTML report of a saved result, without solving again. Exits 2 if it cannot be read."""
    from procsyn.cli.console import exit_with
    from procsyn_plugins.reports.running import report_command

    exit_with(lambda: report_command(result, out))
