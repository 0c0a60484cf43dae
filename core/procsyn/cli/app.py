"""The program and its command ``run``, which imports its work only when it runs, so that help is quick."""

import gc
import os
import sys
import threading
from typing import Annotated

import typer

from procsyn.cli import options
from procsyn.cli.commands import WithInstalledCommands

app = typer.Typer(
    cls=WithInstalledCommands,
    help="Conceptual process design: a superstructure in, ranked and checked flowsheets out.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _group() -> None:
    """Without a callback, Typer would make its one command the whole program."""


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


def main() -> None:
    """The ``procsyn`` command."""
    # The matrices are small: more threads only cost memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and models make many objects and free few, so looking for garbage often is time lost.
    gc.set_threshold(50_000)
    try:
        app(prog_name="procsyn")
    except SystemExit as ending:
        # An orderly exit would unload a solver's library while an abandoned solve may still be in it.
        if any(getattr(thread, "is_solving", False) for thread in threading.enumerate()):
            sys.stdout.flush()
            os._exit(int(ending.code or 0))
        raise
