"""Simulated annealing over the structures of a network."""

import math
from collections.abc import Iterator
from random import Random

from procsyn_plugins.heat.network.archive import Archive, Design
from procsyn_plugins.heat.network.moves import Moves
from procsyn_plugins.heat.network.stages import Stages

# Temperatures, as shares of the cost of an average exchanger. Rounds start from the warmest in turn.
_WARMEST, _COOLEST = (0.3, 0.1, 1.0), 0.005
_MOVES_PER_PLACE, _LONGEST_ROUND, _MOST_MOVES = 50, 20_000, 60_000
_PATIENCE = 3  # Rounds without a gain.


def anneal(stages: Stages, archive: Archive, effort: float, random: Random) -> Iterator[Design]:
    """Anneal the archive's best network again and again, until that stops paying.

    The best so far is yielded before each move, so the caller may stop at any time.
    """
    moves = Moves(stages, random)
    length = math.ceil(effort * min(_MOVES_PER_PLACE * len(stages.places), _LONGEST_ROUND))
    stalled = 0
    for number in range(math.ceil(effort * _MOST_MOVES / max(length, 1))):
        before = current = archive.best[0]
        warmest = _WARMEST[number % len(_WARMEST)]
        for count in range(length):
            yield archive.best[0]
            temperature = warmest * (_COOLEST / warmest) ** (count / length) * _unit_cost(stages, current)
            current = _step(archive, moves, current, current.cost + temperature * random.expovariate(1))
        stalled = 0 if archive.best[0].cost < before.cost - 1e-5 * abs(before.cost) else stalled + 1
        if stalled == _PATIENCE:
            return


def _step(archive: Archive, moves: Moves, current: Design, ceiling: float) -> Design:
    """A neighbour if it costs less than `ceiling`, or else the current network."""
    move = moves.draw(current.duties)
    found = archive.evaluate(*move, ceiling) or archive.evaluate(*moves.mend(move, current.duties), ceiling)
    return found if found and found.cost < ceiling else current


def _unit_cost(stages: Stages, design: Design) -> float:
    utilities = sum(stages.price[place] * duty for place, duty in design.duties.items())
    return float(design.cost - utilities) / len(design.duties)
