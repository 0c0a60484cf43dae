"""``procsyn report``: from a saved result to its page."""

import os.path
from pathlib import Path

from procsyn import ProblemError
from procsyn.cli.console import FOUND, console, stdout_to_stderr
from procsyn.cli.saving import only_warning
from procsyn.errors import located
from procsyn.files import write_whole
from procsyn.terminal import literal
from procsyn_plugins.reports.saving import NAME, report_or_excuse, save_report
from procsyn_plugins.studies.reading import read_saved


def report_command(source: Path, out: Path | None) -> int:
    """A folder stands for the usual file in it."""
    source = source / "result.json" if os.path.isdir(source) else source  # noqa: PTH112 (it never raises)
    saved = read_saved(source)
    target = out or source.parent
    target = target / NAME if os.path.isdir(target) else target  # noqa: PTH112
    if os.path.exists(target) and target.samefile(source):  # noqa: PTH110
        raise ProblemError(f"The report would replace the result {source}. Name another file with --out.")
    with located(f"The report of {source}"), stdout_to_stderr():
        save_report(saved, target)
    console().print(literal(f"Wrote {target}"), soft_wrap=True)
    return FOUND


def add_report(folder: Path) -> None:
    """To the ``--out`` of a study, whose result.json is written."""
    with stdout_to_stderr(), only_warning(str(folder / NAME)):
        write_whole(folder / NAME, report_or_excuse(read_saved(folder / "result.json")))
