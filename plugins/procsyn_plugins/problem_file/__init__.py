"""Problem files in TOML. docs/problem-file.md is the reference."""

from pathlib import Path

from procsyn import Problem, Run, hookimpl


@hookimpl
def procsyn_read(path: Path, run: Run) -> Problem | None:
    """The problem in a ``.toml`` file."""
    if path.suffix.lower() != ".toml":
        return None
    from procsyn_plugins.problem_file.reading import read

    return read(path, run)
