"""The arguments of ``procsyn export``. It imports its work only when it runs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from procsyn.cli import options


def export(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE", help="A result.json or its folder; or a .toml file, a case or a .py file."
        ),
    ],
    file: Annotated[
        Path,
        Argument(
            metavar="FILE", help="Of a result .xlsx or .csv; of a problem .nl or .gms; of either .graphml."
        ),
    ],
    form: Annotated[
        str, Option(metavar="NAME", help="How a model states its choices: bigm or hull.")
    ] = "bigm",
    require: options.Require = None,
    forbid: options.Forbid = None,
    settings: options.Settings = None,
) -> None:
    """Write a result as tables, a model for another solver, or a graph. Exits 2 if it cannot."""
    from procsyn.cli.console import exit_with
    from procsyn.cli.running import Request
    from procsyn_plugins.exports.running import export_command

    request = Request(source, "auto", require or [], forbid or [], settings or [], [])
    exit_with(lambda: export_command(request, file, form))
