"""The bound that weak duality gives for a convex problem."""

import math

import numpy as np

from procsyn_plugins.engine.structure.reduced import Optimum, Reduced
from procsyn_plugins.engine.structure.scaling import scaling_at

_FLAT = 1e-8
"""Towards a missing bound, a slope this small beside the objective's own counts as none."""


def duality_gap(problem: Reduced, optimum: Optimum) -> float:
    """How far below this point's objective the optimum can lie, if the problem is convex.

    The Lagrangian lies above its tangent, so the tangent's least value within the bounds is a bound. A
    solver's own test is not enough: a slope below its tolerance can still run a long way.
    """
    values, derivatives = optimum.values, problem.derivatives
    bodies, slopes = derivatives(values)
    limits = np.where(optimum.row_multipliers > 0, problem.limits.upper, problem.limits.lower)
    multipliers = np.where(np.isfinite(limits), optimum.row_multipliers, 0.0)
    slack = multipliers @ (np.where(np.isfinite(limits), limits, 0.0) - bodies[:-1])
    with np.errstate(invalid="ignore"):
        pulls = np.append(multipliers, 1.0)[derivatives.rows] * slopes
    gradient = np.bincount(derivatives.columns, pulls, len(values))
    room = np.where(gradient > 0, values - problem.bounds.lower, problem.bounds.upper - values)
    is_open = np.isinf(room)
    sizes, row_sizes = scaling_at(problem, values)
    nearby = derivatives(problem.bounds.clip(values + sizes))[0][-1]
    variation = max(row_sizes[-1], abs(nearby - bodies[-1]) if math.isfinite(nearby) else 0.0)
    if (abs(gradient) * sizes > _FLAT * variation)[is_open].any():
        return math.inf
    gap = float(slack + abs(gradient) @ np.where(is_open, 10 * sizes, room))
    return max(gap, 0.0) if math.isfinite(gap) else math.inf
