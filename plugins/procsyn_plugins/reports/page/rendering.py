"""From a page to its HTML. Jinja escapes every value, but for our own drawings, style and script."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from procsyn_plugins.reports.page import cells, charts, pictures
from procsyn_plugins.reports.page.composing import Page

_PACKAGE = "procsyn_plugins.reports.page"
_UNSHOWABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
"""Control characters, and those that would turn the text around them."""
_LONG_WORD = 20
_ARROW = Markup('<span class="arrow">-&gt;</span>')
_JOINT = re.compile(r"(?<=[.|,])(?=[^\W\d])")


def html(page: Page) -> str:
    """The whole document. Its policy lets only our script run, and lets nothing be fetched."""
    style, script = (
        files(_PACKAGE).joinpath("assets", name).read_text("utf-8") for name in ("page.css", "page.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    text = _templates().get_template("page.html").render(page=page, style=style, script=script, digest=digest)
    return _UNSHOWABLE.sub(lambda match: ascii(match[0])[1:-1], text)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(_PACKAGE, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals |= {"cells": cells, "charts": charts, "pictures": pictures}
    templates.filters["breakable"] = _breakable
    templates.tests["a"] = lambda part, kind: any(base.__name__ == kind for base in type(part).__mro__)
    return templates


def _breakable(text: str) -> str:
    """A long name, such as that of a nested unit, may wrap at its dots. An arrow stays whole."""

    def marked(word: str) -> str:
        return Markup("<wbr>").join(_JOINT.split(word)) if len(word) > _LONG_WORD else word

    return Markup(" ").join(_ARROW if word == "->" else marked(word) for word in text.split(" "))
