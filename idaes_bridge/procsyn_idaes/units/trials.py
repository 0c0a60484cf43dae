"""Learning a unit's ports, which takes a build. Units of one class and configuration share it."""

from collections.abc import Callable, Mapping
from enum import Enum
from functools import lru_cache
from typing import Any

from procsyn_idaes.workshop import Recipe, Workshop

Directions = Mapping[str, bool]


def shared_trial(
    kind: Any, configuration: Mapping[str, Any], trial: Callable[[Workshop], Directions]
) -> Directions:
    """What `trial` gives. It is remembered if the configuration has only a package and plain data."""
    others = dict(configuration)
    if not isinstance(package := others.pop("property_package", None), Recipe):
        return trial(Workshop())
    workshop, known = _bench(package)
    if not all(map(_is_plain, others.values())):
        return trial(workshop)
    if (key := (kind, repr(sorted(others.items())))) not in known:
        known[key] = trial(workshop)
    return known[key]


@lru_cache(maxsize=2)
def _bench(_package: Recipe) -> tuple[Workshop, dict[Any, Directions]]:
    """A package's block takes longer to build than most units, so its trials share one."""
    return Workshop(), {}


def _is_plain(entry: Any) -> bool:
    if isinstance(entry, list | tuple):
        return all(map(_is_plain, entry))
    return isinstance(entry, str | int | float | Enum | None)
