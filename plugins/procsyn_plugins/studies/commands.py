"""The arguments of ``procsyn sweep`` and ``pareto``. Each imports its work only when it runs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from procsyn.cli import options

_Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Write the result and its report here, and each point as it ends."),
]


def sweep(
    target: options.Target,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUES", help="A parameter, with FROM:TO:COUNT or a comma list. Once or twice."),
    ] = None,
    strategy: options.Strategy = "auto",
    time_limit: options.TimeLimit = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    require: options.Require = None,
    forbid: options.Forbid = None,
    settings: options.Settings = None,
    solver: options.Solvers = None,
    gap: options.Gap = 1e-4,
    out: _Out = None,
    resume: options.Resume = False,
    as_json: options.Json = False,
) -> None:
    """See where the best structure changes with one or two parameters. Exits 1 if no point has a design."""
    from procsyn.cli.console import exit_with
    from procsyn.cli.running import Request
    from procsyn_plugins.studies.running import sweep_command

    request = Request(target, strategy, require or [], forbid or [], settings or [], solver or [])
    how = {"time_limit": time_limit, "workers": workers, "scheduler": scheduler, "gap": gap, "resume": resume}
    exit_with(lambda: sweep_command(request, vary or [], how, out, as_json))


def pareto(
    target: options.Target,
    first: Annotated[
        str, Argument(metavar="FIRST", help='A declared quantity, the objective, "profit" or "annual cost".')
    ],
    second: Annotated[
        str | None,
        Argument(metavar="[SECOND]", help="Another. If left out, FIRST is set against the objective."),
    ] = None,
    points: Annotated[int, Option(metavar="N", help="How many points to look for, both ends included.")] = 7,
    strategy: options.Strategy = "auto",
    time_limit: options.TimeLimit = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    require: options.Require = None,
    forbid: options.Forbid = None,
    settings: options.Settings = None,
    solver: options.Solvers = None,
    gap: options.Gap = 1e-4,
    out: _Out = None,
    resume: options.Resume = False,
    as_json: options.Json = False,
) -> None:
    """Find the Pareto front between two quantities. Exits 1 if no design was found."""
    from procsyn.cli.console import exit_with
    from procsyn.cli.running import Request
    from procsyn_plugins.studies.running import pareto_command

    request = Request(target, strategy, require or [], forbid or [], settings or [], solver or [])
    how = {"time_limit": time_limit, "workers": workers, "scheduler": scheduler, "gap": gap, "resume": resume}
    how |= {"points": points}
    exit_with(lambda: pareto_command(request, (first, second), how, out, as_json))
