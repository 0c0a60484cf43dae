"""Structures from which the search for networks starts."""

import math
from collections.abc import Callable, Collection

import numpy as np

from procsyn.search import Row
from procsyn_plugins.heat.network.stages import Duties, Stages
from procsyn_plugins.heat.network.terms import Place
from procsyn_plugins.highs import Milp


def from_places(stages: Stages, start: Collection[Place]) -> dict[int, float]:
    """Those of the places that exist here, with at most one utility for each stream."""
    wanted = set(start)
    known = [number for number, place in enumerate(stages.places) if place in wanted]
    spare = {p for places in stages.utilities for p in [p for p in places if p in known][1:]}
    return {place: stages.most[place] / 2 for place in known if place not in spare}


def with_utilities(stages: Stages, guess: Duties) -> Duties:
    """Give each stream that has none the cheapest utility that could serve all of it."""
    found = dict(guess)
    for places in stages.utilities:
        if places and not any(place in guess for place in places):
            found[min(places, key=lambda p: (not _serves_alone(stages, p), stages.price[p]))] = 0.0
    return found


def from_targets(stages: Stages, nodes: int, time_left: Callable[[], float]) -> Duties:
    """The first solution of the stage model with linear area costs, or nothing if `nodes` yield none."""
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
    milp.set_option("mip_max_nodes", nodes)
    milp.set_option("mip_max_improving_sols", 1)
    milp.set_option("mip_feasibility_tolerance", 1e-8)
    milp.solve(time_left)
    shares = milp.point[:count]
    return {int(p): shares[p] * stages.scale[p] for p in np.flatnonzero(shares > 1e-7)}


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
