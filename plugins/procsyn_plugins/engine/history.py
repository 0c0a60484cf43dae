"""The progress of a search, for the result."""

import math
from typing import Any

from procsyn import Run, Solution

MOST_ENTRIES = 500


class History:
    """One entry for each solve. `sign` turns a minimized objective into the user's."""

    def __init__(self, run: Run, sign: int) -> None:
        self._run, self._sign = run, sign
        self._solves: list[tuple[float, str, float]] = []

    def add(self, solution: Solution) -> None:
        """Note that a structure has just been solved."""
        self._solves.append((self._run.seconds, solution.outcome.value, solution.objective))

    def entries(self) -> list[dict[str, Any]]:
        """Of a long search: the last improvements, the two ends, and others at even steps."""
        bests, gains = [math.inf], []
        for place, (_, _, objective) in enumerate(self._solves):
            gains += [place] * (objective < bests[-1])
            bests.append(min(objective, bests[-1]))
        places = list(range(len(self._solves)))
        if len(places) > MOST_ENTRIES:
            kept = {*gains[-MOST_ENTRIES // 2 :], places[-1]}
            places = sorted(kept.union(places[:: math.ceil(len(places) / (MOST_ENTRIES - len(kept)))]))
        return [self._entry(place, bests[place + 1]) for place in places]

    def _entry(self, place: int, best: float) -> dict[str, Any]:
        seconds, outcome, objective = self._solves[place]
        return {
            "solve": place + 1,
            "seconds": round(seconds, 4),
            "outcome": outcome,
            "objective": self._shown(objective),
            "best": self._shown(best),
        }

    def _shown(self, objective: float) -> float | None:
        return self._sign * float(objective) if math.isfinite(objective) else None
