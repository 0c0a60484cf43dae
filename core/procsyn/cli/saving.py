"""The folder of ``--out``."""

from collections.abc import Mapping
from pathlib import Path

from procsyn.cli.console import complain
from procsyn.errors import ProblemError
from procsyn.files import write_whole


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
