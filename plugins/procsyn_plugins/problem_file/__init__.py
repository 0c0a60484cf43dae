"""Problem files in TOML. Each hook imports its work only when it has some."""

from pathlib import Path

from procsyn import Problem, Run, hookimpl


@hookimpl
def procsyn_read(path: Path, run: Run) -> Problem | None:
    """The problem in a ``.toml`` file."""
    if path.suffix.lower() != ".toml":
        return None
    from procsyn_plugins.problem_file.reading import read
    from procsyn_plugins.problem_file.source import text_of

    return read(text_of(path), str(path), run, path.parent)


@hookimpl
def procsyn_write(problem: Problem | None, path: Path, run: Run) -> str | None:
    """The text of a ``.toml`` file."""
    if path.suffix.lower() != ".toml":
        return None
    if problem is None:
        return Path(__file__).with_name("example.toml").read_text(encoding="utf-8")
    from procsyn_plugins.problem_file.writing import text_for

    return text_for(problem, run, path.parent)
