"""The progress line on standard error."""

from rich.live import Live
from rich.spinner import Spinner

from procsyn.cli.console import console
from procsyn.hooks import hookimpl
from procsyn.run import Progress

_LOG_INTERVAL = 5.0


class ProgressLine:
    """A plugin that keeps one live line in a terminal, and writes a line now and then to a log."""

    def __init__(self) -> None:
        self._console = console(stderr=True)
        self._spinner = Spinner("line", "loading")
        self._live = Live(self._spinner, console=self._console, transient=True, refresh_per_second=5)
        self._next_log = 0.0

    def __enter__(self) -> "ProgressLine":
        if self._console.is_terminal:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live.is_started:
            self._live.stop()

    @hookimpl
    def procsyn_progress(self, progress: Progress) -> None:
        """Show the stage, the structures solved and the best objective."""
        parts = [
            f"{count} {outcome.replace('_', ' ')}" for outcome, count in progress.structures.items() if count
        ]
        parts += [] if progress.best is None else [f"best {progress.best:.6g}"]
        line = f"{progress.seconds:.1f} s  {progress.stage}  {', '.join(parts)}".rstrip()
        self._spinner.update(text=line)
        if parts and not self._live.is_started and progress.seconds >= self._next_log:
            self._console.print(line)
            self._next_log = progress.seconds + _LOG_INTERVAL
