"""``procsyn explore``: a prompt, or a script from standard input."""

import re
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rich.table import Table

from procsyn import ProblemError, Progress
from procsyn.cli.console import BAD_INPUT, FOUND, NOT_FOUND, complain, console, stdout_to_stderr
from procsyn.cli.progress import ProgressLine
from procsyn.cli.running import Request
from procsyn.cli.saving import prepare
from procsyn.errors import describe_exception
from procsyn.terminal import literal
from procsyn_plugins.explore.explorer import Explorer
from procsyn_plugins.explore.saving import check_format
from procsyn_plugins.explore.verbs import Leave, perform
from procsyn_plugins.explore.words import split
from procsyn_plugins.files.decoding import decoded

PROMPT = "explore> "
MOST_BYTES = 4_000_000


def explore_command(request: Request, how: Mapping[str, Any], out: Path | None) -> int:
    """Explore until the input ends. `how` has further arguments of the `Explorer`."""
    lines = None if sys.stdin and sys.stdin.isatty() else _script()
    terminal = _Terminal(request, how)
    if out:
        prepare(out)
    try:
        status = terminal.converse() if lines is None else terminal.replay(lines)
    except Leave:
        status = FOUND
    if out:
        terminal.do(["save", str(out)])
    return status


class _Terminal:
    def __init__(self, request: Request, how: Mapping[str, Any]) -> None:
        self._progress, self._is_busy = ProgressLine(), False
        bare = Request(request.target, request.strategy, [], [], [], request.solvers)
        parameters = dict(map(_setting, request.settings))
        with self._working():
            problem, arguments = bare.read()
            self._explorer = explorer = Explorer(
                problem, parameters=parameters, solvers=arguments["solvers"], plugins=[self._progress], **how
            )
            for units, rule in ((request.require, explorer.require), (request.forbid, explorer.forbid)):
                if units:
                    rule(*units)
        kinds = {"optional unit": explorer.units, "count": explorer.counts, "parameter": explorer.parameters}
        sizes = [f"{len(names)} {kind}{'s' * (len(names) > 1)}" for kind, names in kinds.items() if names]
        _print(literal(f"{request.target}: {', '.join(sizes) or 'one structure'}.", "bold"))

    def converse(self) -> int:
        """A fault or Ctrl-C leads back to the prompt."""
        ask = self._prompt()
        _print(literal("Type step to begin, help for the commands, or Ctrl-D to leave."))
        previous = signal.signal(signal.SIGINT, self._on_interrupt)
        try:
            while True:
                with suppress(KeyboardInterrupt):  # at the prompt it only clears the line
                    self._answer(ask())
        except EOFError:
            return FOUND
        finally:
            signal.signal(signal.SIGINT, previous)

    def replay(self, lines: list[str]) -> int:
        """A fault or Ctrl-C ends the script."""
        for number, line in enumerate(lines, 1):
            try:
                if words := split(line):
                    _print(literal(PROMPT + line.strip().replace("\t", " "), "bold"))
                    self.do(words)
            except ProblemError as error:
                complain(f"Error: line {number}: {error}")
                return BAD_INPUT
            except KeyboardInterrupt:
                complain(f"Interrupted at line {number}.", "yellow")
                return NOT_FOUND
        return FOUND

    def do(self, words: list[str]) -> None:
        """One command."""
        try:
            with self._working():
                parts = perform(self._explorer, words) if words else []
        except TimeoutError as error:
            parts = [literal(f"{error} Nothing has changed.", "yellow")]
        except (ProblemError, Leave):
            raise
        except Exception as error:  # a fault in a user's unit or in a plugin must not end the session
            raise ProblemError(f"The step failed: {describe_exception(error)}") from error
        for part in parts:
            _print(part)

    def _answer(self, text: str) -> None:
        try:
            self._is_busy = True
            for line in _lines(text):  # a pasted block has several
                self.do(split(line))
        except KeyboardInterrupt:
            self._is_busy = False
            complain("Interrupted. Nothing is lost.", "yellow")
        except ProblemError as error:
            complain(f"Error: {error}")
        finally:
            self._is_busy = False

    def _on_interrupt(self, *_: object) -> None:
        """Only once for each command, so that holding Ctrl-C down cannot end the session."""
        if self._is_busy:
            self._is_busy = False
            raise KeyboardInterrupt

    @contextmanager
    def _working(self) -> Iterator[None]:
        self._progress.procsyn_progress(Progress("working", 0.0, {}, None))  # not the last step's line
        with stdout_to_stderr(), self._progress:
            yield

    def _prompt(self) -> Callable[[], str]:
        from prompt_toolkit import PromptSession

        from procsyn_plugins.explore.completion import Names

        return PromptSession[str](PROMPT, completer=Names(self._explorer), complete_while_typing=False).prompt


def _print(part: Any) -> None:
    """The terminal wraps lines, so that a name is not cut in two in a log."""
    console().print(part, soft_wrap=not isinstance(part, Table))
    if isinstance(part, Table):
        console().print()


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not (equals and name.strip()):
        raise ProblemError(f"--set takes KEY=VALUE, as in --set purity=0.95; got {text!r}.")
    return name.strip(), value.strip()


def _script() -> list[str]:
    raw = sys.stdin.buffer.read(MOST_BYTES + 1) if sys.stdin else b""
    if len(raw) > MOST_BYTES:
        raise ProblemError(f"The script has more than {MOST_BYTES:,} bytes. Is it a script of steps?")
    check_format(lines := _lines(decoded(raw, Path("The script"))))
    return lines


def _lines(text: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", text)
