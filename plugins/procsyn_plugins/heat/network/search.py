"""A search for exchanger networks of fixed streams, by simulated annealing over their structures.

The superstructure is that of Yee and Grossmann (1990), Comput. Chem. Eng. 14, 1165. No bound is proved.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from random import Random

from procsyn_plugins.heat.network import seeding
from procsyn_plugins.heat.network.archive import Archive, Design
from procsyn_plugins.heat.network.moves import Moves
from procsyn_plugins.heat.network.stages import Stages
from procsyn_plugins.heat.network.terms import Network, Place, Terms
from procsyn_plugins.heat.streams import Stream

SEED = 0
_REPORT_EVERY = 300  # Moves.
_NODES = 2000
# Annealing temperatures, as shares of the cost of an average exchanger.
_WARMEST, _COOLEST = (0.3, 0.1), 0.005
_MOVES_PER_PLACE, _LONGEST_ROUND = 60, 30_000
_PATIENCE, _MOST_MOVES = 4, 80_000


def find_networks(
    streams: Sequence[Stream],
    terms: Terms,
    keep: int,
    time_left: Callable[[], float],
    start: Collection[Place] = (),
    effort: float = 1.0,
) -> Iterator[list[Network]]:
    """Yield the best `keep` distinct networks so far, best first: at once, as they improve, and at the end.

    Nothing is yielded if none is found. The work is set by counts that grow with the size and with `effort`,
    so a run repeats exactly unless `time_left` falls to zero, which ends it. `start` is a structure to begin
    from; it may be infeasible or name unknown streams.

    >>> from procsyn_plugins.heat.network.terms import Law
    >>> streams = [Stream("H", 400, 350, -5e4, film=1e3), Stream("C", 330, 380, 5e4, film=1e3)]
    >>> law = Law(fixed=1000, factor=100, exponent=1)
    >>> *_, (best,) = find_networks(streams, Terms([], 1, 10, 10, law, law), 1, lambda: 60.0)
    >>> round(best.cost), list(best.duties)
    (1500, [Place(hot='H', cold='C', stage=1)])
    """
    if not streams:
        yield [Network(0.0, {})]
        return
    stages = Stages(streams, terms)
    if not all(stages.on[: len(streams)]) or not all(places for places, _ in stages.required):
        return
    archive = Archive(stages, keep)
    _seed(stages, archive, start, effort, time_left)
    if not archive.best:
        return
    reported = archive.best
    yield archive.networks()
    for count, _ in enumerate(_rounds(stages, archive, effort), 1):
        if time_left() <= 0:
            break
        if count % _REPORT_EVERY == 0 and archive.best[0].cost < reported[0].cost:
            reported = archive.best
            yield archive.networks()
    yield archive.networks()


def _seed(
    stages: Stages, archive: Archive, start: Collection[Place], effort: float, time_left: Callable[[], float]
) -> None:
    given = seeding.from_places(stages, start)
    if not archive.evaluate(given):
        archive.evaluate(seeding.with_utilities(stages, given))
    archive.evaluate(seeding.with_utilities(stages, {}))
    if not archive.best and time_left() > 0:
        archive.evaluate(seeding.from_targets(stages, math.ceil(_NODES * effort), time_left))


def _rounds(stages: Stages, archive: Archive, effort: float) -> Iterator[None]:
    """Anneal the best network again and again until that stops paying. Yield before each move."""
    random = Random(SEED)
    moves = Moves(stages, random)
    length = math.ceil(effort * min(_MOVES_PER_PLACE * len(stages.places), _LONGEST_ROUND))
    stalled = 0
    for number in range(math.ceil(effort * _MOST_MOVES / max(length, 1))):
        before = current = archive.best[0]
        warmest = _WARMEST[number % len(_WARMEST)]
        for count in range(length):
            yield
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
