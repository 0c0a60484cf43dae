"""A strategy."""

from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from procsyn import Search, Stop


@dataclass(frozen=True)
class Tabu:
    """Step to the best neighbour not yet visited, uphill too (Glover, ORSA J. Comput. 1, 190, 1989).

    It proves nothing, so it reports no bound. It gives up after `patience` steps without a better design.
    """

    name: ClassVar[str] = "tabu"
    patience: int = 3

    def run(self, search: Search) -> Stop | None:
        candidates, visited, idle = list(islice(search.structures(), 1)), set(), 0
        while candidates:
            if idle >= self.patience:
                return Stop.ITERATION_LIMIT
            before = search.ranked()[:1]
            step = min(search.solve_all(candidates), key=lambda solution: solution.objective)
            idle = idle + 1 if before and step.objective >= before[0].objective else 0
            visited.add(step.structure)
            candidates = [other for other in search.neighbours(step.structure) if other not in visited]
        return None
