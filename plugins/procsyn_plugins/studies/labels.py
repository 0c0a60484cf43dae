"""Short names for structures: A, B, and so on, in the order in which they appear."""

from collections.abc import Hashable, Mapping
from string import ascii_uppercase
from typing import Any

from procsyn import Design

Legend = Mapping[str, Mapping[str, Any]]
"""For each label, the structure's optional `units` and its other `choices`."""


class Labels:
    """Hands out the labels, and keeps their `legend`."""

    def __init__(self) -> None:
        self._known: dict[Hashable, str] = {}
        self.legend: dict[str, dict[str, Any]] = {}

    def of(self, design: Design) -> str:
        """The label of its structure."""
        label = self._known.setdefault(structure_of(design), _letters(len(self._known)))
        self.legend.setdefault(label, {"units": list(design.selected), "choices": dict(design.choices)})
        return label


def structure_of(design: Design) -> Hashable:
    """Equal for designs with the same discrete decisions."""
    return frozenset(design.selected), frozenset(design.choices.items())


def in_words(legend: Legend) -> tuple[str, dict[str, str]]:
    """What several structures all have, and what else each one has."""
    parts = {
        label: [*entry["units"], *(f"{name} = {value}" for name, value in entry["choices"].items())]
        for label, entry in legend.items()
    }
    first, *others = [*parts.values()] or [[]]
    shared = [part for part in first if others and all(part in other for other in others)]
    nothing = "nothing more" if shared else "no optional unit"
    own = {label: _joined([p for p in found if p not in shared]) or nothing for label, found in parts.items()}
    return _joined(shared), own


def _joined(parts: list[str]) -> str:
    return ("; " if any("," in part for part in parts) else ", ").join(parts)


def _letters(index: int) -> str:
    """As the columns of a spreadsheet.

    >>> _letters(0), _letters(25), _letters(26)
    ('A', 'Z', 'AA')
    """
    rest, last = divmod(index, len(ascii_uppercase))
    return (_letters(rest - 1) if rest else "") + ascii_uppercase[last]
