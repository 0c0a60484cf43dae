"""From data to TOML text that is easy to edit: a heading for each thing, and a line for each key."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import tomlkit

from procsyn.terminal import literal

_WIDTH = 110
_BY_NAME = ("feeds", "products", "reactors", "units", "quantities")


def text_from(data: Mapping[str, Any], comments: Sequence[str]) -> str:
    """A document that begins with some lines of comment."""
    lines = [f"# {literal(comment).plain}".rstrip() for comment in comments]
    tables = {key: entry for key, entry in data.items() if isinstance(entry, dict) or _holds_tables(entry)}
    lines += [_pair(key, entry) for key, entry in data.items() if key not in tables]
    for key, entry in tables.items():
        if key in _BY_NAME:
            lines += [line for name, table in entry.items() for line in _table([key, name], table)]
        else:
            lines += _under([key], entry)
    return "\n".join(lines) + "\n"


def _under(keys: list[str], entry: Any) -> list[str]:
    if isinstance(entry, dict):
        return list(_table(keys, entry))
    return [line for table in entry for line in _table(keys, table, is_item=True)]


def _table(keys: list[str], table: Mapping[str, Any], is_item: bool = False) -> Iterator[str]:
    heading = ".".join(map(_key, keys))
    yield from ("", f"[[{heading}]]" if is_item else f"[{heading}]")
    long = {}
    for key, entry in table.items():
        line = _pair(key, entry)
        if len(line) > _WIDTH and (isinstance(entry, dict) or _holds_tables(entry)):
            long[key] = entry
        else:
            yield line
    for key, entry in long.items():
        yield from _under([*keys, key], entry)


def _holds_tables(entry: Any) -> bool:
    return isinstance(entry, list) and bool(entry) and all(isinstance(item, dict) for item in entry)


def _pair(key: str, entry: Any) -> str:
    return f"{_key(key)} = {_inline(entry)}"


def _inline(entry: Any) -> str:
    if isinstance(entry, dict):
        return f"{{ {', '.join(_pair(*item) for item in entry.items())} }}" if entry else "{}"
    if isinstance(entry, list):
        return f"[{', '.join(map(_inline, entry))}]"
    # tomlkit writes the escape character as TOML 1.1 does, which tomllib cannot read.
    text: str = tomlkit.item(entry).as_string()
    return "\\\\".join(part.replace("\\e", "\\u001b") for part in text.split("\\\\"))


def _key(key: str) -> str:
    return key if key and tomlkit.key(key).as_string() == key else _inline(key)
