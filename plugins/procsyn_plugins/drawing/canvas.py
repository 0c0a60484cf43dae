"""The look of the plots, and their text as SVG. No window is opened and no global setting is changed."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

HOT, COLD, INK, FAINT = "#c0392b", "#1f6fb2", "#222222", "#888888"

_LONGEST_NAME = 28
_SETTINGS = {
    "svg.fonttype": "none",  # text can be searched and edited, and shows in any script
    "svg.hashsalt": "procsyn",  # the same input gives the same file
    "text.parse_math": False,
    "font.size": 10,
}


def svg(draw: Callable[..., Figure], *arguments: Any) -> str:
    """The document for what `draw` makes of the arguments."""
    text = io.StringIO()
    with styled():
        draw(*arguments).savefig(text, format="svg", metadata={"Date": None}, bbox_inches="tight")
    return text.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    """Our settings, whatever the user's own are: those might hand names to LaTeX."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def label(name: str) -> str:
    """A user's name, short and with only what XML can hold."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in name)
    return shown if len(shown) <= _LONGEST_NAME else f"{shown[: _LONGEST_NAME - 9]}…{shown[-8:]}"
