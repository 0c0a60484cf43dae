"""The folder of ``--out``."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from procsyn.cli.console import complain
from procsyn.errors import ProblemError, describe_exception
from procsyn.files import write_whole
from procsyn.registry import Registry
from procsyn.result import Result


def prepare(folder: Path) -> None:
    """Fail before the search, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ProblemError(f"Cannot use {folder} for --out: {error.strerror}. Name a folder.") from error


def save_all(folder: Path, texts: Mapping[str, str]) -> bool:
    """Write files by name. A failure is shown and not raised, so that the result is still shown."""
    for name, text in texts.items():
        try:
            write_whole(folder / name, text)
        except OSError as error:
            complain(
                f"Error: cannot write {folder / name}: {error.strerror}. The result is shown but not saved."
            )
            return False
    return True


def save_further(folder: Path, result: Result) -> None:
    """The files that plugins add. The result is saved by now, so a failure or Ctrl-C is only a warning."""
    with only_warning(f"the further files for {folder}"):
        for files in reversed(Registry().call("files", result=result)):  # the first answer for a name wins
            for name, content in files.items():
                with only_warning(str(folder / name)):
                    if name != Path(name).name or name.lower() in ("result.json", "solves.jsonl"):
                        raise ProblemError("A plugin's file needs a plain name of its own")
                    write_whole(folder / name, content)


@contextmanager
def only_warning(what: str) -> Iterator[None]:
    """For writing a file that can be made again from the saved result."""
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        cause = error.strerror if isinstance(error, OSError) else describe_exception(error).rstrip(":. ")
        complain(f"Warning: cannot write {what}: {cause}. The result is saved.", "yellow")
