"""The files of an exploration."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from procsyn import ProblemError, Result
from procsyn.cli.saving import save_further
from procsyn.files import write_whole
from procsyn_plugins.explore.words import plain, quote

FORMAT_VERSION = 1
_HEADING = "# Steps for procsyn explore, format "


def save(folder: Path, result: Result, script: str, opening: Mapping[str, str]) -> None:
    """Write the result as ``--out`` does, and the steps. A replay needs the `opening` settings."""
    texts = {"result.json": result.to_json() + "\n", "steps.txt": _heading(result, opening) + script}
    try:
        folder = folder.expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            write_whole(folder / name, text)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise ProblemError(
            f"Cannot save in {folder}: {reason}. Name a folder that you can write to."
        ) from error
    save_further(folder, result)


def check_format(lines: Sequence[str]) -> None:
    """A script without the heading is of the present format."""
    match = re.match(rf"{_HEADING}(\d{{1,9}})", lines[0])
    if match and int(match[1]) > FORMAT_VERSION:
        raise ProblemError(
            f"line 1: The script has format {match[1]}, and this procsyn reads {FORMAT_VERSION}. Upgrade it."
        )


def _heading(result: Result, opening: Mapping[str, str]) -> str:
    options = result.options
    flags = [f"--top {options['top']}", f"--gap {options['gap']:g}"]
    flags += [f"--solver {role}={name}" for role, name in options["solvers"].items()]
    flags += [f"--set {quote(f'{name}={text}')}" for name, text in opening.items()]
    replay = f"procsyn explore TARGET {' '.join(flags)} < steps.txt"
    lines = [f"Problem: {result.problem}"] * bool(result.problem) + [f"To replay them: {replay}"]
    return f"{_HEADING}{FORMAT_VERSION}\n" + "".join(f"# {plain(line)}\n" for line in lines)
