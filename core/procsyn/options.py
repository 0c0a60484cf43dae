"""Choosing a strategy with its options, and recording what is needed to repeat a run."""

from __future__ import annotations

import dataclasses
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

from procsyn.errors import ProblemError, located, unknown_name
from procsyn.registry import Registry
from procsyn.search import Strategy

_PACKAGES = ("procsyn", "pyomo", "casadi", "highspy", "pyscipopt", "numpy")


def make_strategy(strategy: str | Strategy, options: Mapping[str, Any], registry: Registry) -> Strategy:
    """The named strategy with its options set. Options given as text take the type of their default."""
    if isinstance(strategy, str):
        known = registry.offered("strategies")
        if strategy not in known:
            raise unknown_name("strategy", strategy, known)
        with located(f"Strategy {strategy!r}"):
            strategy = known[strategy]()
    if isinstance(strategy, type) or not hasattr(strategy, "run"):
        raise ProblemError(
            f"The strategy must be a name, or an object with a run() method; got {strategy!r}."
        )
    chosen: Any = strategy
    defaults = options_of(chosen)
    for key, value in options.items():
        if key not in defaults:
            raise unknown_name(f"option of strategy {name_of(chosen)!r}:", key, defaults)
        with located(f"Option {key!r}"):
            chosen = dataclasses.replace(chosen, **{key: _typed(value, defaults[key])})
    return chosen  # type: ignore[no-any-return]


def name_of(strategy: Strategy) -> str:
    """A strategy's name, or that of its class."""
    return getattr(strategy, "name", type(strategy).__name__)


def options_of(strategy: Any) -> dict[str, Any]:
    """A strategy's options: the fields of its dataclass."""
    fields = dataclasses.fields(strategy) if dataclasses.is_dataclass(strategy) else ()
    return {field.name: getattr(strategy, field.name) for field in fields}


@cache
def versions() -> Mapping[str, str]:
    """The versions of Python and of the packages that affect a result."""
    return {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}}


def _typed(value: Any, default: Any) -> Any:
    if not isinstance(value, str) or not isinstance(default, bool | int | float):
        return value
    try:
        if isinstance(default, bool):
            return {"true": True, "false": False}[value.lower()]
        return type(default)(value)
    except (KeyError, ValueError):
        raise ProblemError(f"{value!r} is not a value like its default, {default!r}.") from None
