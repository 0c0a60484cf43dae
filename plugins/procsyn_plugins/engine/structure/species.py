"""Finding the species that a structure lacks, where presolve cannot: inside a recycle."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.engine.program import Indices
from procsyn_plugins.engine.structure.presolve import InfeasibleError, UndefinedError, presolve
from procsyn_plugins.engine.structure.reduced import FIXED, Reduced

_MOST_COLUMNS = 400
"""Beyond this the dense test costs more than it saves, and the solver takes the flows to zero itself."""


def without_absent_species(problem: Reduced, zero: Sequence[int] = ()) -> Reduced:
    """The problem with the species that have no source at zero, and the columns `zero` too."""
    start = problem.bounds.clip(problem.point[problem.columns])
    # A flash has mole fractions of its own, and at random values of those it would pin every flow at zero.
    suspects = () if problem.program.is_rigorous else problem.program.species
    if absent := [*_absent_columns(problem, suspects, start), *zero]:
        with suppress(InfeasibleError, UndefinedError):
            return presolve(problem.program, problem.point, absent, problem.free)
    return problem


def _absent_columns(problem: Reduced, species: Sequence[Indices], start: Vector) -> list[int]:
    """The columns of species with no source.

    Such flows solve balances that all hold at zero, and have no other solution at a random setting of
    the remaining variables. That is no proof: a loop that loses nothing could hold any amount.

    Args:
        species: For each species, the columns of its flows or mole fractions.
        start: Plausible values for the problem's columns.
    """
    root, _, offset = problem.substitution
    position = {column: index for index, column in enumerate(problem.columns.tolist())}
    lower, upper = problem.bounds
    shares = np.random.default_rng(0).uniform(0.2, 0.8, len(start))
    generic = np.where(np.isfinite(upper - lower), lower, start) + shares * np.where(
        np.isfinite(upper - lower),
        upper - lower,
        np.maximum(abs(start), 1.0) * np.where(np.isinf(upper), 1, -1),
    )
    found: list[int] = []
    for columns in species:
        roots = set(root[columns[(root[columns] != FIXED) & (offset[columns] == 0)]].tolist())
        suspects = [
            position[column] for column in sorted(roots & position.keys()) if lower[position[column]] == 0
        ]
        while 0 < len(suspects) <= _MOST_COLUMNS:
            pinned = _pinned_at_zero(problem, suspects, generic)
            if len(pinned) == len(suspects):
                found += problem.columns[pinned].tolist()
                break
            suspects = pinned
    return found


def _pinned_at_zero(problem: Reduced, suspects: list[int], generic: Vector) -> list[int]:
    """Those of the suspects that the equations which hold at zero leave no freedom."""
    values, derivatives, (lower, upper) = generic.copy(), problem.derivatives, problem.limits
    values[suspects] = 0.0
    bodies, slopes = derivatives(values)
    holding = np.append((lower == upper) & (bodies[:-1] == lower), False)
    entries = holding[derivatives.rows] & np.isin(derivatives.columns, suspects) & (slopes != 0)
    if not entries.any() or not np.isfinite(slopes[entries]).all():
        return []
    _, rows = np.unique(derivatives.rows[entries], return_inverse=True)
    jacobian = np.zeros((rows.max() + 1, len(values)))
    jacobian[rows, derivatives.columns[entries]] = slopes[entries]
    jacobian = jacobian[:, suspects] / abs(jacobian).max(axis=1, keepdims=True)
    _, singular, directions = np.linalg.svd(jacobian)
    freedom = abs(directions[int((singular > 1e-9).sum()) :]).max(axis=0, initial=0.0)
    return [suspect for suspect, free in zip(suspects, freedom, strict=True) if free < 1e-12]
