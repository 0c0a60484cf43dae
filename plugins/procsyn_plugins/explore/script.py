"""Steps as lines of a script. None names a trial by its number, which a replay might give to another."""

from collections.abc import Iterable, Mapping
from typing import Any

from procsyn.search import Structure
from procsyn_plugins.explore.menu import Menu
from procsyn_plugins.explore.subjects import text_of
from procsyn_plugins.explore.words import plain, quote


def setting(name: str, value: float | str) -> str:
    """A parameter's new value."""
    return f"set {quote(name)} {_words(text_of(value))}"


def bounding(name: str, text: str) -> str:
    """A bound as it was given."""
    return f"bound {quote(name)} {_words(text)}"


def ruling(verb: str, units: Iterable[str]) -> str:
    """Units that are required, forbidden or freed."""
    return " ".join([verb, *map(quote, units)])


def solving(menu: Menu, structure: Structure) -> str:
    """A whole structure. What is absent need not be named."""
    named = {name: n for name, n in menu.values(structure).items() if n or name not in menu.switches}
    return " ".join(["solve", *menu.words(named)])


def running(strategy: str, options: Mapping[str, Any]) -> str:
    """A search that was run to its end."""
    return " ".join(["run", quote(strategy), *(quote(f"{key}={value}") for key, value in options.items())])


def in_place_of_run(strategy: str, menu: Menu, structures: Iterable[Structure]) -> list[str]:
    """A search that cannot be repeated, since it was cut short or its strategy was a Python object."""
    return [f"# run {plain(strategy)}, as far as it went", *(solving(menu, s) for s in structures)]


def _words(text: str) -> str:
    return " ".join(map(quote, text.split(" ")))
