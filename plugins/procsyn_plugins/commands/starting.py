"""``procsyn new`` and ``schema``: what one needs to begin a problem file."""

import shlex
import sys
from pathlib import Path

from procsyn import ProblemError, save
from procsyn.cli.console import FOUND, console
from procsyn.terminal import literal
from procsyn_plugins.problem_file.reference import schema_text


def new_command(path: Path) -> int:
    """Write the commented example."""
    path = path if path.suffix or not path.name else path.with_suffix(".toml")
    if path.exists():
        raise ProblemError(f"{path} exists already. Give another name, or remove it first.")
    save(None, path)
    console().print(
        literal(f"Wrote {path}. Next: procsyn run {shlex.quote(path.as_posix())}"), soft_wrap=True
    )
    return FOUND


def schema_command() -> int:
    """Print the JSON Schema of a problem file."""
    sys.stdout.write(schema_text())
    return FOUND
