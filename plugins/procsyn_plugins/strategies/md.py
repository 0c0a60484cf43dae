"""Modelling and decomposition (Kocis and Grossmann, 1989), as in Kravanja and Grossmann's PROSYN."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from procsyn import Search, Solution, Stop
from procsyn.errors import unknown_name
from procsyn.heat import is_in_network
from procsyn.search import Row
from procsyn_plugins.strategies.loa import Loa, cover


@dataclass(frozen=True)
class Md(Loa):
    """Solve one flowsheet, suboptimize the absent units at its prices, then go on as LOA does.

    Attributes:
        scheme: Of the paper's Example 2, for the areas of a heat exchanger network. "a" starts each flowsheet
            by simulation, and "b" linearizes each exchanger only once.
    """

    name: ClassVar[str] = "md"
    scheme: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.scheme not in ("", "a", "b"):
            raise unknown_name("scheme", self.scheme, ["a", "b"])

    def run(self, search: Search) -> Stop | None:
        cover(search, until_first_design=True)
        rows = [row for existing in search.ranked()[:1] for row in _absent_units(search, existing)]
        once = {c.column for c in search.choices if self.scheme == "b" and is_in_network(c.name)}
        return self.iterate(search, rows, cold=self.scheme == "a", once=once)


def _absent_units(search: Search, existing: Solution) -> Iterator[Row]:
    """Tangents of each nonlinear unit that the existing flowsheet lacks.

    Each is put in the flowsheet with whatever the logic then needs, so an inner alternative comes with
    its parent. Where suboptimizing fails, that whole flowsheet is solved.
    """
    nonlinear = set(search.linear_model().nonlinear)
    switches = {place for place, choice in enumerate(search.choices) if choice.column in nonlinear}
    wanted = sorted(place for place in switches if not existing.structure[place])
    done = count = 0
    while wanted:
        choice = search.choices[wanted.pop(0)]
        structure = next(search.structures({choice.name: 1}, near=existing.structure), None)
        if structure is not None:
            rows = search.suboptimize(existing, structure)
            yield from rows
            if not rows:
                search.solve(structure)
            done, count = done + bool(rows), count + 1
            wanted = [place for place in wanted if not structure[place]]
    search.note(f"md suboptimized {done} of {count} absent subsystem{'s' * (count != 1)}.")
