"""The stage-wise superstructure of fixed streams, as arrays with an entry for each place."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from procsyn.search import Vector
from procsyn_plugins.heat.network.terms import REQUIRED_SHARE, Level, Place, Terms
from procsyn_plugins.heat.streams import Stream

Indices = NDArray[np.intp]
Duties = Mapping[int, float]
"""W, by the number of the place."""
Position = tuple[int, int, int, int]
"""An exchanger's hot and cold side, and its rank along each. Empty stages do not change it."""

SLACK = 1e-8
"""K. Rounding must not rule out an exchanger that stands exactly at the approach."""
_LEAST_APPROACH = 1e-3  # K; keeps areas finite if no approach is asked for.


class Stages:
    """The places that the temperatures allow. Sides are numbered: the streams, then the utilities.

    Attributes:
        sides: Those of each place, hot and cold.
        step: Where it stands from the hot end: 0 for a heater, its stage, or one past the last for a cooler.
        scale: The lesser heat of its streams, W.
        most: Its duty if it stood alone and went as far as the approach allows, W.
        utilities: The places of each stream's heaters or coolers.
        required: For each required pair, its places and their least duty in all.
    """

    def __init__(self, streams: Sequence[Stream], terms: Terms) -> None:
        self.streams, self.terms = streams, terms
        members: list[Stream | Level] = [*streams, *terms.utilities]
        self._number = {member.name: number for number, member in enumerate(members)}
        self._supply = np.array([member.supply for member in members], float)
        self._target = np.array([member.target for member in members], float)
        self.heat = np.array([abs(stream.heat) for stream in streams] + [np.inf] * len(terms.utilities))
        self.slope = np.abs(self._target - self._supply) / self.heat
        hot, cold = ([s.name for s in streams if s.is_hot == side] for side in (True, False))
        self._lay_out(list(terms.places(hot, cold)))
        self._lay_out([place for place, most in zip(self.places, self.most, strict=True) if most > 0])
        self._price(np.array([member.film for member in members], float))
        self.at = {(*self.sides[p], int(step)): p for p, step in enumerate(self.step)}
        self.on = [
            np.flatnonzero((self.hot == side) | (self.cold == side)).tolist() for side in range(len(members))
        ]
        self.utilities = [[p for p in on if not self.places[p].stage] for on in self.on[: len(streams)]]
        self.required = [self._require(a, b) for a, b in terms.required if a in hot and b in cold]

    def differences(self, chosen: Indices) -> tuple[Vector, Vector]:
        """The differences at the hot ends and then at the cold ends, as `constant + matrix @ duties`."""
        hot, cold, step = self.hot[chosen, None], self.cold[chosen, None], self.step[chosen, None]
        effect = (cold == cold.T) * self.slope[cold] - (hot == hot.T) * self.slope[hot]
        matrix = np.concatenate((effect * (step > step.T), effect * (step >= step.T)))
        return self.ends[:, chosen].ravel(), matrix

    def layout(self, structure: Collection[int]) -> dict[Position, int]:
        """The places by their positions, which are the same for a network that is only shifted."""
        last, rank, found = [-1] * len(self.on), [0] * len(self.on), {}
        for place in sorted(structure, key=self.steps.__getitem__):
            step, (hot, cold) = self.steps[place], self.sides[place]
            for side in (hot, cold):
                if last[side] != step:
                    last[side] = step
                    rank[side] += 1
            found[hot, cold, rank[hot], rank[cold]] = place
        return found

    def _lay_out(self, places: list[Place]) -> None:
        terms, count = self.terms, len(self.streams)
        self.places = places
        self.sides = [(self._number[place.hot], self._number[place.cold]) for place in places]
        self.hot, self.cold = hot, cold = np.array(self.sides, np.intp).reshape(-1, 2).T
        is_heater, is_cooler = hot >= count, cold >= count
        self.step = np.where(is_cooler, terms.stages + 1, [place.stage for place in places]).astype(np.intp)
        self.steps: list[int] = self.step.tolist()
        approach = np.where(is_heater | is_cooler, terms.utility_approach, terms.approach)
        self.approach = np.maximum(approach, _LEAST_APPROACH)
        self.scale = np.minimum(self.heat[hot], self.heat[cold])
        # Temperatures are counted down from the hot end; a utility is at its other one at the cold end.
        supply, target = self._supply, self._target
        hot_out = np.where(is_heater, target[hot], supply[hot])
        cold_in = np.where(is_cooler, supply[cold], target[cold])
        self.ends = np.array([supply[hot] - target[cold], hot_out - cold_in])
        room = np.where(is_heater, target[hot], supply[hot]) - np.where(is_cooler, target[cold], supply[cold])
        room += SLACK - self.approach
        reach = np.where(is_heater, self.ends[0], np.where(is_cooler, target[hot] - supply[cold], np.inf))
        rise = self.scale * np.maximum(self.slope[hot], self.slope[cold])
        share = np.where(is_heater | is_cooler, 1, np.minimum(1, room / np.maximum(rise, SLACK / 10)))
        self.most = self.scale * share * ((share > 1e-7) & (reach + SLACK >= self.approach))

    def _price(self, films: Vector) -> None:
        terms, count = self.terms, len(self.streams)
        prices = np.array([0.0] * count + [level.price for level in terms.utilities])
        laws = np.array([terms.exchanger, terms.heater], float)[(self.hot >= count).astype(np.intp)]
        self.price = prices[self.hot] + prices[self.cold]
        self.fixed, factor, self.exponent = laws.T
        # An exchanger costs fixed + factor (duty / mean difference)^exponent.
        self.factor = factor * (1 / films[self.hot] + 1 / films[self.cold]) ** self.exponent

    def _require(self, hot: str, cold: str) -> tuple[list[int], float]:
        pair = self._number[hot], self._number[cold]
        a, b = (float(self.heat[side]) for side in pair)
        return [p for p in self.on[pair[0]] if self.sides[p] == pair], REQUIRED_SHARE * a * b / (a + b)
