"""The arguments of ``procsyn explore``. It imports its work only when it runs."""

from pathlib import Path
from typing import Annotated

from typer import Option

from procsyn.cli import options


def explore(
    target: options.Target,
    top: Annotated[int, Option(metavar="K", help="How many designs the step `run` looks for.")] = 5,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="For each step.")] = None,
    require: options.Require = None,
    forbid: options.Forbid = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Set a parameter. Repeatable.")
    ] = None,
    solver: options.Solvers = None,
    gap: options.Gap = 1e-4,
    out: Annotated[Path | None, Option(metavar="DIR", help="Save here on leaving.")] = None,
) -> None:
    """Steer the search step by step, at a prompt or from a script on standard input."""
    from procsyn.cli.console import exit_with
    from procsyn.cli.running import Request

    def command() -> int:
        from procsyn_plugins.explore.terminal import explore_command

        request = Request(target, "auto", require or [], forbid or [], settings or [], solver or [])
        return explore_command(request, {"top": top, "time_limit": time_limit, "gap": gap}, out)

    exit_with(command)
