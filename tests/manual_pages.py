"""Reads the manual's pages, and follows them as a reader would."""

import re
import shlex
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from typer.testing import CliRunner

from procsyn.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
PROMPT = "explore> "


@dataclass
class Block:
    kind: str
    text: str

    @property
    def file(self):
        """The name to save it under, if its first line is a comment such as ``# plant.toml``."""
        named = re.match(r"# ([\w-]+\.(?:py|toml))\n", self.text)
        return named and named[1]

    @property
    def commands(self):
        """Each command line, with the lines of output that are shown for it."""
        text = self.text.replace("\\\n", "")
        if self.kind == "sh":
            return [(line, []) for line in text.splitlines() if shlex.split(line, comments=True)]
        if self.kind != "console":
            return []
        before, *parts = re.split(r"^\$ ", text, flags=re.MULTILINE)
        assert not before, "A console block begins with '$ '."
        return [(part.splitlines()[0], part.splitlines()[1:]) for part in parts]


def read(page):
    return page.read_text(encoding="utf-8")


def tokens(page):
    return MarkdownIt().enable("table").parse(read(page))


def blocks(page, *kinds):
    """Indented and nested blocks too, so that none escapes the tests."""
    found = [Block(t.info.strip(), t.content) for t in tokens(page) if t.type in ("fence", "code_block")]
    return [block for block in found if not kinds or block.kind in kinds]


def links(page):
    inline = [child for token in tokens(page) for child in token.children or []]
    return [t.attrs.get("href") or t.attrs["src"] for t in inline if t.type in ("link_open", "image")]


def anchors(page):
    """As GitHub makes them from the headings."""
    found = []
    for opening, title in pairwise(tokens(page)):
        if opening.type == "heading_open":
            text = "".join(child.content for child in title.children)
            found.append(re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-"))
    return {name + (f"-{n}" if n else "") for name in found for n in range(found.count(name))}


def type_in(line, shown=()):
    """Runs a ``procsyn`` command, with what is shown as typed at its prompt, and returns its output."""
    words = shlex.split(line, comments=True)[1:]
    typed = "".join(f"{row.removeprefix(PROMPT)}\n" for row in shown if row.startswith(PROMPT))
    sign, path = words[-2:] if {"<", ">"} & set(words[-2:-1]) else (None, None)
    done = CliRunner().invoke(
        app,
        words[:-2] if sign else words,
        input=read(Path(path)) if sign == "<" else typed,
        catch_exceptions=False,
    )
    assert done.exit_code == 0, f"{line}\n{done.output}"
    if sign == ">":
        Path(path).write_text(done.stdout, encoding="utf-8")
    return done.stdout


def _words(text):
    """Without times, and without the rules of tables, whose length follows the widest cell."""
    words = re.sub(r"\bin [\d.]+ s\b|─+", " ", text).split()
    return [float(w.replace(",", "")) if re.fullmatch(r"[+-]?\d[\d,]*(\.\d+)?", w) else w for w in words]


def assert_shows(shown, output):
    """Each line is in the output, in order, with numbers within 0.1 %. Three dots stand for anything."""
    real, at = _words(output), 0
    for piece in re.split(r"\n|\.\.\.", shown):
        wanted = [pytest.approx(w, rel=1e-3) if isinstance(w, float) else w for w in _words(piece)]
        places = (i for i in range(at, len(real) + 1) if real[i : i + len(wanted)] == wanted)
        place = next(places, None)
        assert place is not None, f"The page shows\n{piece}\nbut the output is\n{output}"
        at = place + len(wanted)
