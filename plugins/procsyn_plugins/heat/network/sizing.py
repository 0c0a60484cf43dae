"""The best duties of a given set of exchangers.

Balances and approaches are linear in the duties. The balances are eliminated, which leaves one variable for
each loop or utility path, and Newton's method runs on those without leaving the feasible region.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls

from procsyn.search import Vector
from procsyn_plugins.heat.network.stages import SLACK, Duties, Stages
from procsyn_plugins.heat.network.terms import mean_difference

_NIL = 1e-7  # Of a stream's heat: a lesser duty or imbalance is none.
_LENGTHS = np.array([0.02, 0.1, 0.3, 0.6, 1, 1.5, 2.5, 5, 15, 1e3])
_STEPS = 40


class Sized(NamedTuple):
    """Duties with their cost.

    Attributes:
        duties: If some have vanished they are left out, and the rest have yet to be sized.
        floor: An estimate from below of the cost at convergence. It equals `cost` once that is reached.
    """

    duties: Duties
    cost: float = np.inf
    floor: float = np.inf


def size(stages: Stages, guess: Duties, fresh: int | None, ceiling: float) -> Sized | None:
    """Descend from the feasible duties nearest to a guess, if there are any.

    The place `fresh` is held near its guess at first, so that the others make room for it. The descent
    ends early if it will hardly get below `ceiling`.
    """
    exchangers = _Exchangers(stages, guess)
    if not (exchangers.balance(fresh) and exchangers.make_feasible()):
        return None
    return exchangers.descend(ceiling)


class _Exchangers:
    """`state` holds the duties, the differences at the hot and at the cold ends, and the required loads."""

    def __init__(self, stages: Stages, guess: Duties) -> None:
        self.stages, self.count = stages, len(guess)
        self.chosen = np.fromiter(guess, np.intp, self.count)
        self.duties: Vector = np.fromiter(guess.values(), float, self.count)
        self.scale = stages.scale[self.chosen]

    def balance(self, fresh: int | None) -> bool:
        """Close the balances by the least change, and find the loops that keep them closed."""
        stages, chosen = self.stages, self.chosen
        streams = np.arange(len(stages.streams))[:, None]
        shares = ((stages.hot[chosen] == streams) | (stages.cold[chosen] == streams)) / stages.heat[streams]
        give = np.sqrt((np.abs(self.duties) + 0.02 * self.scale) * self.scale)
        if fresh is not None:
            give[chosen == fresh] *= 0.1
        factors, order, reflectors, *_ = lapack.dgeqp3((shares * give).T)
        rank = np.count_nonzero(np.abs(factors.diagonal()) > 1e-11)
        basis = np.zeros((self.count, self.count), order="F")
        basis[:, :rank] = factors[:, :rank]
        basis = lapack.dorgqr(basis, reflectors[:rank])[0] * give[:, None]
        lack = (1 - shares @ self.duties)[order[:rank] - 1]
        self.duties = self.duties + basis[:, :rank] @ lapack.dtrtrs(factors[:rank, :rank], lack, trans=1)[0]
        self.loops = basis[:, rank:]
        return bool(np.abs(shares @ self.duties - 1).max() < _NIL)

    def make_feasible(self) -> bool:
        """Shift heat round the loops, as little as will meet the limits."""
        stages, chosen, duties, loops = self.stages, self.chosen, self.duties, self.loops
        constant, matrix = stages.differences(chosen)
        approach = stages.approach[chosen] - SLACK
        state, rates = [duties, constant + matrix @ duties], [loops, matrix @ loops]
        least, unit = [-1e-11 * self.scale, approach, approach], [self.scale, np.full(2 * self.count, 10.0)]
        for places, load in stages.required:
            row = np.array([[place in places for place in chosen.tolist()]], float)
            state.append(row @ duties)
            rates.append(row @ loops)
            least.append(np.array([load]))
            unit.append(np.array([10 * load]))
        self.state, self.rates, self.least, self.unit = map(np.concatenate, (state, rates, least, unit))
        moves = np.abs(self.rates).sum(axis=1) > 1e-9 * self.unit
        self.limits = np.flatnonzero(moves)
        margin = (self.state - self.least) / self.unit
        if margin.min() >= -1e-8:
            return True
        if (margin[~moves] < -1e-8).any():
            return False
        shift = _shortest(self.rates[moves], (self.least - self.state)[moves])
        if shift is None:
            return False
        self.state = self.state + self.rates @ shift
        return self._is_feasible(self.state)

    def descend(self, ceiling: float) -> Sized:
        """Take Newton steps until they gain nothing or an exchanger vanishes."""
        stages, chosen = self.stages, self.chosen
        self.price, self.factor = stages.price[chosen], stages.factor[chosen]
        self.exponent, self.fixed = stages.exponent[chosen], stages.fixed[chosen].sum()
        cost, gain, steps = np.inf, np.inf, _STEPS if self.loops.size else 0
        while True:
            duties = self.state[: self.count]
            if (duties < _NIL * self.scale).any():
                kept = duties >= _NIL * self.scale
                return Sized(dict(zip(chosen[kept].tolist(), duties[kept].tolist(), strict=True)))
            if cost == np.inf:
                costs, areas = self._costs(self.state[None])
                cost, self.area_costs = float(costs[0]), areas[0]
            floor = cost - 4 * gain - self.fixed / self.count
            if not steps or gain < 1e-8 * abs(cost) or floor > ceiling:
                found = dict(zip(chosen.tolist(), duties.tolist(), strict=True))
                return Sized(found, cost, floor if floor > ceiling else cost)
            gain = self._advance(cost)
            cost, steps = cost - gain, steps - 1

    def _advance(self, cost: float) -> float:
        """Move to the best of several points along the Newton step, and return the gain."""
        change = self._newton_step()
        if change is None:
            return 0.0
        falling = change < -1e-9 * self.unit
        room = np.maximum(self.state - self.least, 0)[falling] / -change[falling]
        trials = self.state + np.minimum(_LENGTHS, max(1, room.min(initial=15)))[:, None] * change
        if not self._is_feasible(trials[-1]):
            trials = self.state + np.minimum(_LENGTHS, room.min(initial=1))[:, None] * change
        costs, areas = self._costs(trials)
        best = costs.argmin()
        if not costs[best] < cost or not self._is_feasible(trials[best]):
            return 0.0
        self.state, self.area_costs = trials[best], areas[best]
        return cost - float(costs[best])

    def _newton_step(self) -> Vector | None:
        """The change of state that minimizes a convex quadratic model within the limits."""
        gradient, hessian = self._derivatives()
        values, vectors, failed = lapack.dsyev(hessian)
        # A concave direction is followed downhill, as far as if it were convex.
        curvature = np.abs(values) + 1e-4 * np.abs(gradient).max()
        if failed or not curvature.all():
            return None
        axes = vectors / np.sqrt(curvature)
        rates = self.rates @ axes
        change: Vector = rates @ -(gradient @ axes)
        lack = (np.minimum(self.least - self.state, 0) - change)[self.limits]
        if lack.max(initial=0) <= 0:
            return change
        shift = _shortest(rates[self.limits], lack)
        return None if shift is None else change + rates @ shift

    def _derivatives(self) -> tuple[Vector, Vector]:
        """Those of the cost along the loops. The curvature is that of Chen's mean, which serves for both."""
        n, exponent = self.count, self.exponent[:, None]
        state, rates = self.state[: 3 * n, None], self.rates[: 3 * n]
        first, second = state[n : 2 * n], state[2 * n :]
        relative = rates / state
        duty, hot_end, cold_end = relative[:n], relative[n : 2 * n], relative[2 * n :]
        both = (first * hot_end + second * cold_end) / (first + second)
        if self.stages.terms.mean == "chen":
            mean = (hot_end + cold_end + both) / 3
        else:
            mean = cold_end + (hot_end - cold_end) * _elasticity(np.log(first / second))
        growth, weight = duty - mean, self.area_costs[:, None] * exponent
        rows = np.concatenate((growth, duty, hot_end, cold_end, both))
        third = weight / 3
        weights = np.concatenate((weight * exponent, -weight, third, third, third))
        return self.price @ self.loops + weight[:, 0] @ growth, rows.T @ (weights * rows)

    def _costs(self, states: Vector) -> tuple[Vector, Vector]:
        """For each state the whole cost, and what each exchanger's area adds to it."""
        n = self.count
        duties = np.maximum(states[:, :n], 0)
        ends = np.maximum(states[:, n : 3 * n], SLACK)
        mean = mean_difference(self.stages.terms.mean, ends[:, :n], ends[:, n:])
        areas = self.factor * (duties / mean) ** self.exponent
        return self.fixed + duties @ self.price + areas.sum(axis=1), areas

    def _is_feasible(self, state: Vector) -> bool:
        return bool(((state - self.least) / self.unit).min() >= -1e-8)


def _elasticity(log_ratio: Vector) -> Vector:
    """d ln(mean) / d ln(first) for the logarithmic mean, given ln(first / second)."""
    safe = np.where(np.abs(log_ratio) < 1e-5, 1e-5, log_ratio)
    return -1 / np.expm1(-safe) - 1 / safe


def _shortest(matrix: Vector, least: Vector) -> Vector | None:
    """The shortest x with `matrix @ x >= least`, if any. Lawson and Hanson's least-distance programming."""
    system = np.concatenate((matrix.T, least[None])) / np.sqrt((matrix * matrix).sum(axis=1))
    reach = system[-1].max()
    system[-1] /= reach
    aim = np.zeros(len(system))
    aim[-1] = 1
    try:
        weights, distance = nnls(system, aim)
    except RuntimeError:  # It cycled.
        return None
    residual: Vector = system @ weights - aim
    if distance < 1e-6 or residual[-1] > -1e-12:
        return None
    shift: Vector = residual[:-1] * (-reach / residual[-1])
    return shift
