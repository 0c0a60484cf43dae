r"""The words of a step, as they are typed and as a script saves them.

A backslash is an ordinary letter, as in a Windows path. A quote opens only at the start of a word, or
after its sign, and stands for itself when doubled.

>>> split(r'''solve +"heat pump" a"b\ 'it''s'=2  # a comment''')
['solve', '+heat pump', 'a"b\\', "it's=2"]
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from procsyn import ProblemError
from procsyn.graph.superstructure import resolve
from procsyn.terminal import literal

LONGEST_WORD = 2000
_WORD = re.compile(r"""([+-]?)(["'])((?:(?!\2).|\2\2)*+)(\2?)(\S*)|\S+""", re.DOTALL)


class Word(NamedTuple):
    """A word without its quotes, and where it stands in the line. An open one lacks its closing quote."""

    text: str
    start: int
    end: int
    is_open: bool = False


def scan(line: str) -> Iterator[Word]:
    """The words before any comment."""
    for match in _WORD.finditer(line):
        sign, mark, inner, closing, rest = match.groups()
        if match[0].startswith("#"):
            return
        text = sign + inner.replace(2 * mark, mark) + rest if mark else match[0]
        yield Word(text, *match.span(), is_open=bool(mark) and not closing)


def split(line: str) -> list[str]:
    """The words of a finished line."""
    words = list(scan(line))
    for word in words:
        if len(word.text) > LONGEST_WORD:
            raise ProblemError(f"A word has more than {LONGEST_WORD} characters. Is this a script of steps?")
        if word.is_open:
            raise ProblemError(f"The quote in {line[word.start :]} is not closed. Close it.")
    return [word.text for word in words]


def quote(name: str) -> str:
    """A name as one word on one line."""
    text = plain(name)
    if re.fullmatch(r"""(?![+-]?["']|#)\S+""", text):
        return text
    return '"' + text.replace('"', '""') + '"'


def plain(text: str) -> str:
    """With control characters spelled out, as the terminal shows them."""
    return literal(text).plain


def find(kind: str, name: str, known: Collection[str]) -> str:
    """The one of the `known` names that was typed: in full, as it is shown, or by the end of its path."""
    if not isinstance(name, str):
        raise ProblemError(f"Give the name of a {kind}, one by one; got {name!r}.")
    if name in known:
        return name
    shown = {plain(full): full for full in known}
    return shown[resolve(kind, plain(name), shown)]
