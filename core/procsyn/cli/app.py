"""The commands and their arguments. Each imports its work only when it runs, so that help is quick."""

import os
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from procsyn.cli import options

app = typer.Typer(
    help="Conceptual process design: a superstructure in, ranked and checked flowsheets out.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.command()
def run(
    target: options.Target,
    strategy: options.Strategy = "auto",
    top: Annotated[int, typer.Option(metavar="K", help="How many designs to rank.")] = 5,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    require: options.Require = None,
    forbid: options.Forbid = None,
    settings: options.Settings = None,
    solver: options.Solvers = None,
    gap: options.Gap = 1e-4,
    out: options.Out = None,
    resume: options.Resume = False,
    as_json: options.Json = False,
) -> None:
    """Find the best designs. Exits 0 if there is one, 1 if none was found, 2 for bad input."""
    from procsyn.cli.console import exit_with
    from procsyn.cli.running import Request, run_command

    request = Request(target, strategy, require or [], forbid or [], settings or [], solver or [])
    how = {"top": top, "time_limit": time_limit, "workers": workers, "scheduler": scheduler, "gap": gap}
    exit_with(lambda: run_command(request, how | {"resume": resume}, out, as_json))


@app.command()
def check(
    target: options.Target,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the superstructure as a problem file.")
    ] = None,
) -> None:
    """Show what is generated, and look for faults without solving. Exits 2 if there is one."""
    from procsyn.cli.checking import check_command
    from procsyn.cli.console import exit_with

    exit_with(lambda: check_command(target, save))


@app.command()
def new(file: Annotated[Path, typer.Argument(metavar="FILE", help="Such as plant.toml.")]) -> None:
    """Write a commented problem file to start from."""
    from procsyn.cli.checking import new_command
    from procsyn.cli.console import exit_with

    exit_with(lambda: new_command(file))


@app.command()
def pinch(
    table: Annotated[
        Path,
        typer.Argument(metavar="TABLE", help="A CSV or .xlsx file: name, supply, target, and cp or duty."),
    ],
    dtmin: Annotated[str, typer.Option(metavar="K", help="The least temperature difference.")] = "10",
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Which sheet of a workbook.")] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="point or comma, if the table does not settle it.")
    ] = None,
    network: Annotated[bool, typer.Option("--network", help="Also design exchanger networks.")] = False,
    top: Annotated[
        int | None, typer.Option(metavar="K", help="How many networks to rank. Default 3.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop, keeping the networks found. Default 60.")
    ] = None,
    stages: Annotated[int | None, typer.Option(metavar="N", help="How many stages a network has.")] = None,
    require: Annotated[
        list[str] | None, typer.Option(metavar="HOT:COLD", help="Must have an exchanger. Repeatable.")
    ] = None,
    forbid: Annotated[
        list[str] | None, typer.Option(metavar="HOT:COLD", help="Must have none. Repeatable.")
    ] = None,
    heating: Annotated[
        list[str] | None, typer.Option(metavar="UTILITY", help='As "450 K, 80 USD/kW/yr". Repeatable.')
    ] = None,
    cooling: Annotated[
        list[str] | None, typer.Option(metavar="UTILITY", help='As "293 K, 313 K, 20 USD/kW/yr". Repeatable.')
    ] = None,
    exchanger_cost: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="An exchanger costs A + B area^C in USD/yr.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write result.json and plots here.")] = None,
    as_json: options.Json = False,
) -> None:
    """Find a stream table's utility targets and pinch. Exits 1 if no network was found, 2 for bad input."""
    from procsyn.cli.console import exit_with
    from procsyn.cli.pinching import pinch_command
    from procsyn.hooks import PinchRequest

    request = PinchRequest(
        table,
        dtmin,
        sheet,
        decimal,
        plots=out is not None,
        network=network,
        top=top,
        time_limit=time_limit,
        stages=stages,
        forbid=forbid or (),
        require=require or (),
        heating=heating or (),
        cooling=cooling or (),
        exchanger_cost=exchanger_cost,
    )
    exit_with(lambda: pinch_command(request, out, as_json))


@app.command()
def schema() -> None:
    """Print the JSON Schema of a problem file, for editors."""
    from procsyn.cli.checking import schema_command
    from procsyn.cli.console import exit_with

    exit_with(schema_command)


@app.command()
def cases() -> None:
    """List the case studies."""
    from procsyn.cli.console import exit_with
    from procsyn.cli.listings import cases_command

    exit_with(cases_command)


@app.command()
def plugins() -> None:
    """List the plugins, and the stages, units and strategies of each."""
    from procsyn.cli.console import exit_with
    from procsyn.cli.listings import plugins_command

    exit_with(plugins_command)


def main() -> None:
    """The ``procsyn`` command."""
    # The matrices are small: more threads only cost memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="procsyn")
    except SystemExit as ending:
        # An orderly exit would unload a solver's library while an abandoned solve may still be in it.
        if any(getattr(thread, "is_solving", False) for thread in threading.enumerate()):
            sys.stdout.flush()
            os._exit(int(ending.code or 0))
        raise
