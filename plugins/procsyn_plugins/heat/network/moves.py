"""Random changes to a network's structure, each with a guess of the new duties."""

from random import Random
from typing import NamedTuple

from procsyn_plugins.heat.network.stages import Duties, Stages


class Move(NamedTuple):
    """Guessed duties, and the new place that the others should make room for."""

    guess: Duties
    fresh: int | None = None


class Moves:
    """Draws neighbours. No stream of one has more than one heater or cooler."""

    def __init__(self, stages: Stages, random: Random) -> None:
        self._stages, self._random = stages, random
        self._kinds = (self._add, self._drop, self._repipe, self._cross, self._shift, self._slide)
        self._weights = (3, 1, 3, 2, 1.5, 1)

    def draw(self, duties: Duties) -> Move:
        """One change, or now and then several, since many pay only together."""
        guess, fresh = dict(duties), None
        while guess:
            fresh = self._random.choices(self._kinds, self._weights)[0](guess)
            if self._random.random() > 0.3 and guess.keys() != duties.keys():
                break
            if self._random.random() < 0.05:  # There may be no neighbour at all.
                break
        return Move(guess, fresh)

    def mend(self, move: Move, duties: Duties) -> Move:
        """Offer a utility to each stream that the move has touched."""
        stages, guess = self._stages, dict(move.guess)
        touched = {side for place in guess.keys() ^ duties.keys() for side in stages.sides[place]}
        for side in sorted(touched):
            places = stages.utilities[side] if side < len(stages.streams) else []
            if places and not any(place in guess for place in places):
                guess[self._random.choice(places)] = 0.0
        return Move(guess, move.fresh)

    def _add(self, guess: dict[int, float]) -> int | None:
        stages, random = self._stages, self._random
        utilities = random.choice(stages.utilities)
        is_utility = utilities and random.random() < 0.15
        place = random.choice(utilities) if is_utility else random.randrange(len(stages.places))
        self._put(guess, place, stages.most[place] * random.choice((0.1, 0.3, 0.6, 1.0)))
        return place

    def _drop(self, guess: dict[int, float]) -> None:
        del guess[self._pick(guess)]

    def _repipe(self, guess: dict[int, float]) -> None:
        """Give one side of an exchanger another partner."""
        stages, old = self._stages, self._pick(guess)
        side = self._random.choice([side for side in stages.sides[old] if side < len(stages.streams)])
        self._put(guess, self._random.choice(stages.on[side]), guess.pop(old))

    def _cross(self, guess: dict[int, float]) -> None:
        """Let two exchangers trade partners."""
        stages, first, second = self._stages, self._pick(guess), self._pick(guess)
        if first == second:
            return
        duty = (guess.pop(first) + guess.pop(second)) / 2
        follows_hot = self._random.random() < 0.5
        for one, other in ((first, second), (second, first)):
            place = self._find(stages.sides[one][0], stages.sides[other][1], one if follows_hot else other)
            if place is not None:
                self._put(guess, place, duty)

    def _shift(self, guess: dict[int, float]) -> None:
        """Take a match to another stage."""
        stages, old = self._stages, self._pick(guess)
        place = stages.at.get((*stages.sides[old], self._random.randint(1, max(1, stages.terms.stages))))
        if place is not None:
            self._put(guess, place, guess.pop(old))

    def _slide(self, guess: dict[int, float]) -> None:
        """Take a match one stage along, pushing ahead those it would meet. This frees a stage for others."""
        stages, way = self._stages, self._random.choice((-1, 1))
        pushed = [self._pick(guess)]
        for one in pushed:
            ahead = [p for p in guess if stages.steps[p] == stages.steps[one] + way and p not in pushed]
            pushed += [
                p for p in ahead if stages.places[p].stage and set(stages.sides[p]) & set(stages.sides[one])
            ]
        duties = [guess.pop(old) for old in pushed]
        for old, duty in zip(pushed, duties, strict=True):
            self._put(guess, stages.at.get((*stages.sides[old], stages.steps[old] + way), old), duty)

    def _find(self, hot: int, cold: int, near: int) -> int | None:
        """The place of a pair: in the stage of `near` if both are matches."""
        stages = self._stages
        last = stages.terms.stages
        stage = stages.places[near].stage or self._random.randint(1, max(1, last))
        return next(
            (stages.at[key] for s in (stage, 0, last + 1) if (key := (hot, cold, s)) in stages.at), None
        )

    def _pick(self, guess: Duties) -> int:
        return self._random.choice(list(guess))

    def _put(self, guess: dict[int, float], place: int, duty: float) -> None:
        stages = self._stages
        rivals = [place] if stages.places[place].stage else stages.utilities[min(stages.sides[place])]
        guess[place] = min(duty + sum(guess.pop(rival, 0.0) for rival in rivals), stages.most[place])
