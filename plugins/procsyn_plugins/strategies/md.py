"""Modelling and decomposition (Kocis and Grossmann, 1989), as in Kravanja and Grossmann's PROSYN."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from procsyn import Search, Solution, Stop
from procsyn.search import Row
from procsyn_plugins.strategies.loa import Loa, cover


@dataclass(frozen=True)
class Md(Loa):
    """Solve one flowsheet, suboptimize the absent units at its prices, then go on as LOA does."""

    name: ClassVar[str] = "md"

    def run(self, search: Search) -> Stop | None:
        cover(search, until_first_design=True)
        return self.iterate(
            search, [row for existing in search.ranked()[:1] for row in _absent_units(search, existing)]
        )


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
