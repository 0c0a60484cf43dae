"""A first feasible network, from which the search can start."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from random import Random

import numpy as np

from procsyn.search import Row
from procsyn_plugins.backends.highs import Milp, Verdict
from procsyn_plugins.heat.network.annealing import anneal
from procsyn_plugins.heat.network.archive import Archive
from procsyn_plugins.heat.network.stages import Duties, Stages
from procsyn_plugins.heat.network.terms import Law, Level, Place

_NODES = 500
_MILP_PLACES = 150  # Beyond this, HiGHS may take seconds to find a solution or to notice the time.


def seed(
    stages: Stages,
    archive: Archive,
    start: Collection[Place],
    effort: float,
    random: Random,
    time_left: Callable[[], float],
) -> None:
    """Put a network into the archive if one can be found, trying the cheapest means first."""
    given = _from_places(stages, start)
    if not archive.evaluate(given):
        archive.evaluate(_completed(stages, given))
    archive.evaluate(_completed(stages, {}))
    if not archive.best and len(stages.places) <= _MILP_PLACES:
        milp = _stage_model(stages)
        if milp.solve(time_left) is Verdict.INFEASIBLE:
            return
        shares = milp.point[: len(stages.places)]
        archive.evaluate({int(p): shares[p] * stages.scale[p] for p in np.flatnonzero(shares > 1e-7)})
    if not archive.best:
        archive.evaluate(_by_weaning(stages, effort, random, time_left))


def _from_places(stages: Stages, start: Collection[Place]) -> dict[int, float]:
    """Those of the places that exist here, with at most one utility for each stream."""
    wanted = set(start)
    known = [number for number, place in enumerate(stages.places) if place in wanted]
    spare = {p for places in stages.utilities for p in [p for p in places if p in known][1:]}
    return {place: stages.most[place] / 2 for place in known if place not in spare}


def _completed(stages: Stages, guess: Duties) -> Duties:
    """Add the required matches, and for each stream the cheapest utility that could serve all of it."""
    found = dict(guess)
    for places, load in stages.required:
        if not any(place in guess for place in places):
            found[places[len(places) // 2]] = load
    for places in stages.utilities:
        if places and not any(place in guess for place in places):
            found[min(places, key=lambda p: (not _serves_alone(stages, p), stages.price[p]))] = 0.0
    return found


def _by_weaning(stages: Stages, effort: float, random: Random, time_left: Callable[[], float]) -> Duties:
    """Lend every stream an imaginary utility that reaches any temperature, and anneal until none uses it."""
    lent = [Level("\0heat", 1e5, 1e5, 0.0, 1.0, True), Level("\0cold", -1e5, -1e5, 0.0, 1.0, False)]
    law = Law(0.02, 0.0, 1.0)
    terms = replace(stages.terms, utilities=[*stages.terms.utilities, *lent], exchanger=law, heater=law)
    relaxed = Stages(stages.streams, terms)
    is_lent = np.maximum(relaxed.hot, relaxed.cold) >= len(stages.on)
    # Costs are in shares of a stream's heat, so that a small stream counts as much as a large one.
    relaxed.price, relaxed.fixed = is_lent / relaxed.scale, relaxed.fixed + 0.2 * is_lent
    archive = Archive(relaxed, keep=1)
    if not archive.evaluate(_completed(relaxed, {})):
        return {}
    for _, duties in anneal(relaxed, archive, max(effort, 0.2), random):
        if not is_lent[list(duties)].any():
            return {stages.places.index(relaxed.places[place]): duty for place, duty in duties.items()}
        if time_left() <= 0:
            break
    return {}


def _stage_model(stages: Stages) -> Milp:
    """With linear area costs, set to stop at its first solution. Columns: duty over scale, then existence."""
    count = len(stages.places)
    milp = Milp([0.0] * 2 * count, [1.0] * 2 * count, range(count, 2 * count))
    _add_costs(milp, stages)
    _add_approaches(milp, stages, [_add_balances(milp, stages, side) for side in range(len(stages.streams))])
    for place in range(count):
        milp.add(Row({place: 1.0, count + place: -stages.most[place] / stages.scale[place]}, -math.inf, 0.0))
    for places in stages.utilities:
        milp.add(Row({count + place: 1.0 for place in places}, 0.0, 1.0))
    for places, load in stages.required:
        milp.add(Row({place: stages.scale[place] / load for place in places}, 1.0, math.inf))
    milp.set_option("mip_max_nodes", _NODES)
    milp.set_option("mip_max_improving_sols", 1)
    milp.set_option("mip_feasibility_tolerance", 1e-8)
    return milp


def _serves_alone(stages: Stages, place: int) -> bool:
    constant, matrix = stages.differences(np.array([place]))
    return bool((constant + matrix[:, 0] * stages.scale[place]).min() >= stages.approach[place] - 1e-7)


def _add_costs(milp: Milp, stages: Stages) -> None:
    """The area is priced at full duty and at a typical difference."""
    difference = np.maximum(2 * stages.approach, 20.0)
    area_cost = stages.factor * (stages.scale / difference) ** stages.exponent
    costs = np.concatenate((stages.price * stages.scale + area_cost, stages.fixed))
    milp.set_costs(dict(enumerate(costs * 100 / (np.abs(costs).max() or 1.0))))


def _add_balances(milp: Milp, stages: Stages, side: int) -> list[int]:
    """Return columns for the share of the stream's heat that is exchanged before each step, and in all."""
    steps = stages.terms.stages + 2
    passed = [milp.add_column(float(step == steps), float(step > 0)) for step in range(steps + 1)]
    for step in range(steps):
        shares = {p: stages.scale[p] / stages.heat[side] for p in stages.on[side] if stages.steps[p] == step}
        milp.add(Row({**shares, passed[step]: 1.0, passed[step + 1]: -1.0}, 0.0, 0.0))
    return passed


def _add_approaches(milp: Milp, stages: Stages, passed: list[list[int]]) -> None:
    for place, (hot, cold) in enumerate(stages.sides):
        for end in (0, 1):
            changes = {
                passed[side][stages.steps[place] + end]: sign * stages.slope[side] * stages.heat[side]
                for side, sign in ((hot, -1), (cold, 1))
                if side < len(passed)
            }
            least = stages.approach[place] - stages.ends[end, place]
            milp.add(Row(changes, least, math.inf, when=len(stages.places) + place))
