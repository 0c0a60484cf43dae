"""Tab completion of commands and of the names that each takes."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from procsyn.registry import Registry
from procsyn_plugins.explore.explorer import Explorer
from procsyn_plugins.explore.verbs import VERBS
from procsyn_plugins.explore.words import Word, plain, quote, scan

_REPEATED = ("units", "rules", "decisions")
_MOST_OFFERED = 500


class Names(Completer):
    """Offers the names that begin like the word in hand; or else those with a part that does."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        line = document.text_before_cursor
        words = list(scan(line))
        word = words.pop() if words and words[-1].end == len(line) else Word("", len(line), len(line))
        verb = VERBS.get(words[0].text.lower()) if words else None
        kind = "commands" if not words else verb.offers if verb else ""
        if len(words) > 1 and kind not in _REPEATED:
            return
        sign = word.text[:1] if kind == "decisions" and word.text[:1] in ("+", "-") else ""
        typed = word.text.removeprefix(sign)
        for name in _matching(typed, self._known(kind, typed, bool(sign)))[:_MOST_OFFERED]:
            yield Completion(sign + quote(name), word.start - len(line), display=plain(name))

    def _known(self, kind: str, typed: str, has_sign: bool) -> Iterable[str]:
        explorer = self._explorer
        if kind == "decisions":
            return [*explorer.units, *(() if has_sign else explorer.counts)]
        if kind in ("units", "rules", "parameters", "bounds"):
            return list(getattr(explorer, kind))
        if kind == "strategies":
            return Registry().offered("strategies")
        return _folders(typed) if kind == "folders" else VERBS if kind == "commands" else ()


def _matching(typed: str, names: Iterable[str]) -> list[str]:
    typed, folded = typed.casefold(), {name: plain(name).casefold() for name in names}
    begun = [name for name, text in folded.items() if text.startswith(typed)]
    return begun or [name for name, text in folded.items() if f".{typed}" in text]


def _folders(typed: str) -> list[str]:
    parent = typed[: max(typed.rfind("/"), typed.rfind("\\")) + 1]
    with suppress(OSError, ValueError, RuntimeError):
        return sorted(parent + path.name for path in Path(parent).expanduser().iterdir() if path.is_dir())
    return []
