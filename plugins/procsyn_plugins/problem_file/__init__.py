"""Problem files in TOML. Each hook imports its work only when it has some."""

from pathlib import Path

from procsyn import Problem, ProblemError, Run, hookimpl


@hookimpl
def procsyn_read(path: Path, run: Run) -> Problem | None:
    """The problem in a ``.toml`` file."""
    if path.suffix.lower() != ".toml":
        return None
    from procsyn_plugins.problem_file.reading import read
    from procsyn_plugins.problem_file.source import text_of

    return read(text_of(path), str(path), run)


@hookimpl
def procsyn_write(problem: Problem | None, path: Path, run: Run) -> str | None:
    """The text of a ``.toml`` file. It is read back first, so that no file is written that cannot be used."""
    if path.suffix.lower() != ".toml":
        return None
    if problem is None:
        return Path(__file__).with_name("example.toml").read_text(encoding="utf-8")
    from procsyn_plugins.problem_file.layout import text_from
    from procsyn_plugins.problem_file.reading import read
    from procsyn_plugins.problem_file.source import MAX_BYTES
    from procsyn_plugins.problem_file.writing import data_of

    text = text_from(data_of(problem, run), problem.graph.notes)
    if len(text.encode()) > MAX_BYTES:
        raise ProblemError(f"It would be over {MAX_BYTES // 10**6} MB. Keep so large a problem in Python.")
    read(text, "The file would not read back", run)
    return text


@hookimpl
def procsyn_schema() -> str:
    """The JSON Schema of the file."""
    from procsyn_plugins.problem_file.reference import schema_text

    return schema_text()
