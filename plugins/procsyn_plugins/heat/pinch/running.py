"""Showing and saving what ``procsyn pinch`` finds."""

import json
import sys
from pathlib import Path

from procsyn.cli.console import BAD_INPUT, FOUND, NOT_FOUND, console, stdout_to_stderr
from procsyn.cli.progress import ProgressLine
from procsyn.cli.saving import prepare, save_all
from procsyn.terminal import literal
from procsyn_plugins.heat.pinch.request import PinchRequest
from procsyn_plugins.heat.pinch.study import study


def pinch_command(request: PinchRequest, out: Path | None, as_json: bool) -> int:
    """Study a stream table, show and save."""
    with stdout_to_stderr(), ProgressLine() as progress:
        if out:
            prepare(out)
        report = study(request, [progress])
    document = json.dumps(report.document, indent=2, allow_nan=False) + "\n" if out or as_json else ""
    files = {**report.plots, "result.json": document}
    saved = out is None or save_all(out, files)
    if as_json:
        sys.stdout.write(document)
    else:
        written = [literal(f"Wrote to {out}: {', '.join(files)}")] if out and saved else []
        for index, section in enumerate([*report.sections, *written]):
            console().print(*[""] * bool(index), section, sep="\n")
    if not saved:
        return BAD_INPUT
    return FOUND if report.found else NOT_FOUND
