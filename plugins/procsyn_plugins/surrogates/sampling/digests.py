"""Telling whether a function is still the same, from one run of Python to the next."""

import hashlib
import io
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from procsyn_plugins.execution.jobs import is_the_users


def digest_of(thing: object) -> str | None:
    """It covers the user's own code, and the data that this refers to. None if some of that is opaque."""
    try:
        return _digest(thing, [])
    except Exception:  # pickling raises many kinds
        return None


def _digest(thing: object, seen: list[int]) -> str:
    written = io.BytesIO()
    _Canonical(written, seen).dump(thing)
    return hashlib.sha256(written.getvalue()).hexdigest()[:32]


class _Canonical(pickle.Pickler):
    """Writes code by its content, and sets in order. What it writes is only ever hashed."""

    def __init__(self, file: io.BytesIO, seen: list[int]) -> None:
        super().__init__(file, protocol=4)
        self._seen = seen

    def persistent_id(self, thing: Any) -> object:
        if isinstance(thing, str):  # equal texts may or may not be one object, which pickle would note
            return thing.encode(errors="surrogatepass")
        if isinstance(thing, set | frozenset):
            return " ".join(sorted(_digest(member, self._seen) for member in thing))
        if not isinstance(thing, FunctionType | CodeType | ModuleType | type | property):
            return None
        if id(thing) in self._seen:
            return self._seen.index(id(thing))
        self._seen.append(id(thing))
        return _digest(_content(thing), self._seen)


def _content(thing: Any) -> object:
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
    if isinstance(thing, property):
        return thing.fget
    if isinstance(thing, ModuleType):
        return _members(thing) if _is_own(thing.__name__) else _installed(thing.__name__)
    if not _is_own(thing.__module__) and "<" not in thing.__qualname__:
        return thing.__qualname__, _installed(thing.__module__)
    if isinstance(thing, type):
        return thing.__qualname__, thing.__bases__, _members(thing)
    used = {name: thing.__globals__[name] for name in _names(thing.__code__) if name in thing.__globals__}
    cells = [cell.cell_contents for cell in thing.__closure__ or ()]
    return thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, used


def _members(holder: Any) -> dict[str, object]:
    return {
        name: getattr(member, "__func__", member)
        for name, member in vars(holder).items()
        if name == "__call__" or not (name.startswith("__") or name == "_abc_impl")
    }


def _names(code: CodeType) -> list[str]:
    inner = (name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part))
    return [*code.co_names, *inner]


def _is_own(name: str) -> bool:
    module = sys.modules.get(name)
    return module is None or name == "__main__" or is_the_users(name, module)


@cache
def _installed(name: str) -> tuple[str, str, str]:
    """A library's module is known by its package's version, and by its own source."""
    source = ""
    with suppress(OSError, TypeError):
        source = hashlib.sha256(Path(vars(sys.modules[name]).get("__file__")).read_bytes()).hexdigest()  # type: ignore[arg-type]
    return name, str(vars(sys.modules[name.partition(".")[0]]).get("__version__", "")), source
