"""Reusing the states of a unit whose initializer is slow, across laps and structures."""

from typing import NamedTuple

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.engine.program import Limits, Mask
from procsyn_plugins.engine.structure.projection import Projection

_MOST_STATES = 20
_MOST_SOLVES, _SHORTEST_STRIDE = 12, 0.02
_ALIKE = 1e-3


class _State(NamedTuple):
    inputs: Vector
    unknowns: Vector
    converged: bool


class Memory:
    """Where one unit has been."""

    def __init__(self, unit: Projection) -> None:
        self._unit = unit
        self._states: list[_State] = []

    def keep(self, point: Vector, converged: bool) -> None:
        """Note the unit's values. A failure is noted too, so that it is not repeated."""
        state = _State(point[self._unit.inputs], point[self._unit.unknowns], converged)
        self._states = [state, *self._states[: _MOST_STATES - 1]]

    def recall(self, point: Vector, in_force: Mask, box: Limits) -> bool:
        """Start the unit from its nearest state. False, and no change, if its initializer should be run."""
        inputs = point[self._unit.inputs]
        states = sorted(self._states, key=lambda state: _distance(state.inputs, inputs))
        nearest = next((state for state in states if state.converged), None)
        if nearest and (found := self._carried_over(nearest, point, in_force, box)) is not None:
            point[self._unit.unknowns] = found
            self.keep(point, converged=True)
            return True
        if states and _distance(states[0].inputs, inputs) < _ALIKE:  # it would end there again
            point[self._unit.unknowns] = box.at(self._unit.unknowns).clip(states[0].unknowns)
            return True
        return False

    def _carried_over(self, state: _State, point: Vector, in_force: Mask, box: Limits) -> Vector | None:
        """The unknowns at the point's inlets, which are approached by degrees from those of the state."""
        unit, trial = self._unit, point.copy()
        unknowns, done, stride = box.at(unit.unknowns).clip(state.unknowns), 0.0, 1.0
        for _ in range(_MOST_SOLVES):
            aim = min(done + stride, 1.0)
            trial[unit.inputs] = (1 - aim) * state.inputs + aim * point[unit.inputs]
            trial[unit.unknowns] = unknowns
            if unit.simulate(trial, in_force, box):
                unknowns, done, stride = trial[unit.unknowns], aim, 2 * stride
                if done == 1:
                    return unknowns
            elif (stride := stride / 4) < _SHORTEST_STRIDE:
                break
        return None


def _distance(first: Vector, second: Vector) -> float:
    """The root mean square of the relative differences. Those of traces count for little."""
    differences = (first - second) / (abs(first) + abs(second) + 1e-3)
    return float(np.sqrt(np.sum(differences**2) / max(len(first), 1)))
