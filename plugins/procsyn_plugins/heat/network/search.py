"""A search for exchanger networks of fixed streams, by simulated annealing over their structures.

The superstructure is that of Yee and Grossmann (1990), Comput. Chem. Eng. 14, 1165. No bound is proved.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from random import Random

from procsyn_plugins.heat.network.annealing import anneal
from procsyn_plugins.heat.network.archive import Archive
from procsyn_plugins.heat.network.seeding import seed
from procsyn_plugins.heat.network.stages import Stages
from procsyn_plugins.heat.network.terms import Network, Place, Terms
from procsyn_plugins.heat.streams import Stream

SEED = 0
_REPORT_EVERY = 300  # Moves.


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
    archive, random = Archive(stages, keep), Random(SEED)
    seed(stages, archive, start, effort, random, time_left)
    if not archive.best:
        return
    reported = archive.best[0]
    yield archive.networks()
    for count, best in enumerate(anneal(stages, archive, effort, random), 1):
        if time_left() <= 0:
            break
        if count % _REPORT_EVERY == 0 and best.cost < reported.cost:
            reported = best
            yield archive.networks()
    yield archive.networks()
