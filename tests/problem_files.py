"""What the tests of problem files share."""

import re
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest

import procsyn

DOCS = Path(__file__).parents[1] / "docs"
CHEMISTRY, PROPERTIES, DRAWN, IDAES, FEATURES, MARKS, BLACK_BOX = re.findall(
    r"^```toml\n(.*?)^```", (DOCS / "problem-file.md").read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
)


def written(folder, text):
    path = folder / "plant.toml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def loaded(folder, text, **keywords):
    return procsyn.load(written(folder, text), **keywords)


def refusal(folder, text, step=lambda problem: problem):
    with pytest.raises(procsyn.ProblemError) as caught:
        step(loaded(folder, text))
    return str(caught.value)


def changed(text, old, new):
    """The text with one change, and the last line of that."""
    assert old in text
    return text.replace(old, new, 1), text[: text.index(old)].count("\n") + new.count("\n") + 1


def plain(thing):
    """Nested lists and dictionaries, to compare."""
    if isinstance(thing, procsyn.Superstructure):
        things = {"nodes": {n.name: n for n in thing.nodes}, "streams": {s.name: s for s in thing.streams}}
        return plain(
            things | {k: getattr(thing, k) for k in ("material", "rules", "parameters", "variables")}
        )
    if isinstance(thing, procsyn.PropertyPackage):
        numbers = [getattr(thing, name, None) for name in ("molar_masses", "terms", "interactions")]
        return [type(thing), *numbers, [pure.henry for pure in thing.pures]]
    if is_dataclass(thing) and not isinstance(thing, type):
        return [type(thing), {f.name: plain(getattr(thing, f.name)) for f in fields(thing) if f.compare}]
    if isinstance(thing, dict):
        return {key: plain(entry) for key, entry in thing.items()}
    return [plain(item) for item in thing] if isinstance(thing, list | tuple) else thing
