"""Standard output, standard error and the exit status."""

import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout

import typer
from rich.console import Console

from procsyn.errors import PluginWarning, ProblemError
from procsyn.terminal import literal

FOUND, NOT_FOUND, BAD_INPUT = 0, 1, 2

_PIPE_WIDTH = 120


def console(stderr: bool = False) -> Console:
    """A console that is wide enough for the tables when it writes to a file."""
    made = Console(stderr=stderr, highlight=False, markup=False, emoji=False)
    if not made.is_terminal and "COLUMNS" not in os.environ:
        made.width = _PIPE_WIDTH
    return made


def complain(text: str, style: str = "red") -> None:
    """Write to standard error, leaving the wrapping to the terminal."""
    for line in text.splitlines():
        console(stderr=True).print(literal(line, style), soft_wrap=True)


def exit_with(command: Callable[[], int]) -> None:
    """Run a command, showing bad input and broken plugins as plain messages."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the code page lacks must not end the run.
            stream.reconfigure(errors="backslashreplace")
    _import_pint_alone()
    shown: set[str] = set()

    def show_once(message: object, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            complain(f"Warning: {message}", "yellow")

    with warnings.catch_warnings():
        warnings.simplefilter("always", PluginWarning)
        warnings.showwarning = show_once
        try:
            status = command()
        except ProblemError as error:
            complain(f"Error: {error}")
            status = BAD_INPUT
        except KeyboardInterrupt:
            complain("Interrupted before the search began.")
            status = NOT_FOUND
    raise typer.Exit(status)


def _import_pint_alone() -> None:
    """Keep pint from importing Dask and SciPy, which it hardly uses. Pyomo would then load most of SciPy."""
    hidden = [name for name in ("dask", "scipy") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        import pint  # noqa: F401
    finally:
        for name in hidden:
            del sys.modules[name]


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep standard output for the result, whatever a user's code or a solver prints."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
