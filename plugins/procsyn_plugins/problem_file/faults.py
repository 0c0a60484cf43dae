"""Errors that know which key of the file they are about."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from procsyn import ProblemError

Keys: TypeAlias = tuple[str | int, ...]
"""The way to a value: names of tables and keys, and positions in lists."""


class FaultsError(ProblemError):
    """One or more faults, each with its keys."""

    def __init__(self, faults: Sequence[tuple[Keys, str]]) -> None:
        super().__init__("\n".join(f"{dotted(keys)}: {text}" if keys else text for keys, text in faults))
        self.faults = faults


def fault(text: object, *keys: str | int) -> FaultsError:
    """The error for one fault, at keys within the table that is being read."""
    return FaultsError([(keys, str(text))])


def faults_of(error: BaseException) -> Sequence[tuple[Keys, str]]:
    """Those that any error stands for."""
    return error.faults if isinstance(error, FaultsError) else [((), str(error))]


@contextmanager
def at(*keys: str | int) -> Iterator[None]:
    """Read what is under these keys. Uses nest, so that each reader names only its own."""
    try:
        yield
    except ProblemError as error:
        raise FaultsError([((*keys, *inner), text) for inner, text in faults_of(error)]) from error


def dotted(keys: Keys) -> str:
    """As TOML writes them. Positions count from one.

    >>> dotted(("reactions", 0, "orders", "1,4-dioxane"))
    'reactions[1].orders."1,4-dioxane"'
    """
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{quoted(key)}" for key in keys).lstrip(".")


def quoted(key: str) -> str:
    """A key for a message, in quotes if it needs them."""
    return key if re.fullmatch(r"[\w-]{1,80}", key, re.ASCII) else json.dumps(key[:80], ensure_ascii=False)
