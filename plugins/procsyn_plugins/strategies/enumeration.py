"""Solving every structure."""

from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from procsyn import ProblemError, Search
from procsyn.search import UNLIMITED

_ENDLESS = 10_000


@dataclass(frozen=True)
class Enumerate:
    """Solve every structure that the logic allows, one after another."""

    name: ClassVar[str] = "enumerate"

    def run(self, search: Search) -> None:
        for choice in search.choices:
            if UNLIMITED in (-choice.lower, choice.upper) and next(
                islice(search.structures(), _ENDLESS, None), None
            ):
                raise ProblemError(
                    f"Integer {choice.name} has no bound, so enumerate would not end. Use auto."
                )
        for _ in search.solve_all(search.structures()):
            pass
