"""Showing users' text in a terminal as the text that it is."""

import re

from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def literal(text: str, style: str = "") -> Text:
    """Text in which neither markup nor control characters have any effect."""
    return Text(_CONTROL.sub(lambda match: repr(match[0])[1:-1], text), style)
