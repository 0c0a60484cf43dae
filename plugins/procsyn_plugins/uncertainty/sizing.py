"""The sizes of one structure by generalized Benders decomposition (Geoffrion, 1972).

Each scenario is solved alone at the master's sizes, and its multipliers give it a cut of its own. A scenario
may depart from a size at a price, so it is feasible whenever it can be served at all. The master stays within
a trust region (Linderoth and Wright, 2003), which also makes the method sound where cuts are only local.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from procsyn.search import Row, Vector
from procsyn_plugins.highs import Milp, Verdict
from procsyn_plugins.uncertainty.operating import Operator, Plan

_GAP = 1e-4
_MOST_ITERATIONS, _CUTS_KEPT = 80, 30
_RADIUS, _LEAST_RADIUS = 0.05, 1e-5
_PRICE_RISES = 4
_DOUBT = 3.0
"""A descent may gain this many times what the cuts promise within the trust region."""
_SMALLEST, _AGREED = 1e-4, 1e-7
"""Any less is taken as this when a size is scaled; and how nearly the scenarios must keep to one."""


class _Trial(NamedTuple):
    """All scenarios at one set of sizes. `used` is what each took instead, and has paid for."""

    sizes: Vector
    points: Sequence[Vector]
    objectives: Vector
    slopes: Any
    used: Any
    expected: float


class Sizing:
    """One descent, from points that serve each scenario with sizes of its own."""

    def __init__(self, operator: Operator, points: Sequence[Vector], objective: float) -> None:
        self._operator, self._points = operator, points
        used = np.array([point[operator.columns] for point in points])
        self._in_use = operator.in_use(points[0])
        self._scales = np.maximum(abs(used).max(axis=0), _SMALLEST)
        self._worth = max(abs(objective), 1e-3) / self._scales
        self._prices = np.tile(self._worth, (len(points), 1))
        self._first = self._covering(used, 1e-6)
        self._cutoff = math.inf
        self._agreed: list[_Trial] = []
        self._trials: list[_Trial] = []
        bounds = np.array([operator.search.variables[j].bounds for j in operator.columns]).reshape(-1, 2)
        self._lower = np.where(operator.is_size, np.minimum(bounds[:, 0], 0), -np.inf)

    def plan(self, cutoff: float = math.inf, known: Plan | None = None) -> Plan | None:
        """The best found, and no worse than one `known`. It is left rough if it cannot reach the cutoff."""
        centre, self._cutoff = self._try(self._first, self._points), cutoff
        if centre and self._in_use.any() and not (cutoff == -math.inf and self._agreed):
            # One scenario may have to bear the whole cost of a size, however unlikely it is.
            worth = np.maximum(3 * self._operator.weights @ abs(centre.slopes), 0.01 * self._worth)
            self._prices = worth / self._operator.weights[:, None]
            is_better = known is not None and known.expected < centre.expected
            begun = known.points if known and is_better else centre.points
            self._settle(begun[0][self._operator.columns] if is_better else centre.sizes, begun)
        plans = (self._operator.plan(trial.points) for trial in sorted(self._agreed, key=_expected)[:3])
        found = filter(None, (next(filter(None, plans), None), known))
        return min(found, key=_expected, default=None)

    def bound(self) -> float:
        """The least that the cuts allow anywhere. It is a bound only if every scenario is convex."""
        if not self._in_use.any():
            return min((trial.expected for trial in self._agreed), default=-math.inf)
        found = self._master(min(self._trials, key=_expected), math.inf) if self._trials else None
        return found[1] if found else -math.inf

    def _settle(self, sizes: Vector, points: Sequence[Vector]) -> None:
        """Descend, at ever higher prices until the scenarios keep to the sizes."""
        for _ in range(_PRICE_RISES):
            self._trials = []
            if (centre := self._try(sizes, points)) is None:
                return
            centre = self._descend(centre)
            if not self._is_agreed(centre):
                self._try(self._covering(centre.used, 0.0), centre.points)
            best = min((trial.expected for trial in self._agreed), default=math.inf)
            if best <= centre.expected + 3 * self._tolerance(centre):
                return
            sizes, points, self._prices = centre.sizes, centre.points, 10 * self._prices

    def _descend(self, centre: _Trial) -> _Trial:
        radius = _RADIUS
        for _ in range(_MOST_ITERATIONS):
            if radius < _LEAST_RADIUS or (proposal := self._master(centre, radius)) is None:
                break
            sizes, hoped = proposal[0], centre.expected - proposal[1]
            step = float(max(abs(sizes - centre.sizes) / self._scales))
            if hoped <= self._tolerance(centre) * min(1.0, radius / _RADIUS if step > 0.99 * radius else 1.0):
                break
            if radius >= _RADIUS and centre.expected - _DOUBT * hoped > self._cutoff:
                break
            trial = self._try(sizes, centre.points)
            merit = (centre.expected - trial.expected) / hoped if trial else -math.inf
            if trial and merit > 1e-3:
                centre, radius = trial, max(radius, 2 * step) if merit > 0.5 else radius
            elif merit < -1:
                radius = max(step / 2, radius / 4)
        return centre

    def _master(self, centre: _Trial, radius: float) -> tuple[Vector, float] | None:
        """The best sizes by the cuts, and their objective. Columns are scaled moves, then scaled gains."""
        weights, count, size = self._operator.weights, len(centre.sizes), self._tolerance(centre) / _GAP
        reach = np.where(self._in_use, radius, 0.0)
        lower = np.maximum(-reach, np.minimum((self._lower - centre.sizes) / self._scales, 0.0))
        lp = Milp([*lower, *[-math.inf] * len(weights)], [*reach, *[math.inf] * len(weights)])
        lp.set_costs(dict(enumerate(weights.tolist(), count)))
        for trial in [centre, *self._trials[-_CUTS_KEPT:]]:
            levels = trial.objectives + trial.slopes @ (centre.sizes - trial.sizes) - centre.objectives
            # A cut above the centre is of a nonconvex scenario. It is put as far below instead.
            for place, level in enumerate((-abs(levels) / size).tolist()):
                slopes = (-trial.slopes[place] * self._scales / size).tolist()
                lp.add(Row(dict(enumerate(slopes)) | {count + place: 1.0}, level, math.inf))
        if lp.solve(self._operator.search.time_left) is not Verdict.OPTIMAL:
            return None
        return centre.sizes + self._scales * lp.point[:count], centre.expected + size * lp.objective

    def _try(self, sizes: Vector, starts: Sequence[Vector]) -> _Trial | None:
        operator = self._operator
        responses = operator.run(starts, sizes, self._prices)
        points = [response.point for response in responses if response.point is not None]
        if len(points) < len(responses):
            return None
        objectives = np.array([response.objective for response in responses])
        slopes = np.array([[response.slopes[j] for j in operator.columns] for response in responses])
        used = np.array([point[operator.columns] for point in points])
        trial = _Trial(
            sizes, points, objectives, slopes * self._in_use, used, float(operator.weights @ objectives)
        )
        self._trials = [*self._trials[-_CUTS_KEPT:], trial]
        if self._is_agreed(trial):
            self._agreed = sorted([*self._agreed, trial], key=_expected)[:3]
        return trial

    def _is_agreed(self, trial: _Trial) -> bool:
        return bool((abs(trial.used - trial.sizes) <= _AGREED * self._scales).all())

    def _covering(self, used: Any, margin: float) -> Vector:
        """Sizes that cover every scenario, and the mean of the other shared variables."""
        largest = used.max(axis=0) + margin * self._scales * self._in_use
        return np.array(np.where(self._operator.is_size, largest, self._operator.weights @ used))

    def _tolerance(self, trial: _Trial) -> float:
        return _GAP * max(abs(trial.expected), 1e-2 * float(abs(trial.objectives).max()), 1e-6)


def _expected(found: _Trial | Plan) -> float:
    return found.expected
