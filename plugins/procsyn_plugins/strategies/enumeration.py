"""Solving every structure."""

from dataclasses import dataclass
from typing import ClassVar

from procsyn import Search


@dataclass(frozen=True)
class Enumerate:
    """Solve every structure that the logic allows, one after another."""

    name: ClassVar[str] = "enumerate"

    def run(self, search: Search) -> None:
        for _ in search.solve_all(search.structures()):
            pass
