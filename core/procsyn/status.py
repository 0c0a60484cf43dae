"""The one place that decides what a run may claim."""

import math

from procsyn.result import Status

MAX_RESIDUAL = 1e-6
"""A point with a larger scaled violation is not a design."""


def tolerance(objective: float, gap: float, size: float) -> float:
    """How near a bound must come to an objective. Near zero, a relative gap could never be closed."""
    return max(gap * abs(objective), 1e-6 * (size if 1e-9 < size < 1 else 1.0))


def decide(best: float | None, bound: float, gap: float, size: float = 1.0) -> tuple[Status, float | None]:
    """The status and the reportable bound of a minimization.

    Args:
        best: The objective of the best verified design, if there is one.
        bound: A proven lower bound: -inf if there is none, +inf if no structure is feasible.
        gap: The relative gap within which a design counts as optimal.
        size: How large objectives are, for an optimum near zero.

    >>> decide(100.0, 99.999, 1e-4)[0].value, decide(100.0, 90.0, 1e-4)[0].value
    ('optimal', 'feasible')
    """
    finite = bound if math.isfinite(bound) else None
    if best is None:
        return (Status.INFEASIBLE if bound == math.inf else Status.UNKNOWN), finite
    if finite is None or finite - best > MAX_RESIDUAL * max(1.0, abs(best)):
        return Status.FEASIBLE, None  # a bound that a verified design beats was never valid
    closed = best - finite <= tolerance(best, gap, size)
    return (Status.OPTIMAL if closed else Status.FEASIBLE), min(finite, best)
