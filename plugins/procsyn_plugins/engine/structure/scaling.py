"""Scale factors that bring a problem's variables and rows near one, whatever their units of measure."""

from typing import NamedTuple

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.engine.structure.reduced import Reduced


class Scaling(NamedTuple):
    """The typical size of each column, and of each body. The last body is the objective."""

    columns: Vector
    rows: Vector


def scaling_at(problem: Reduced, values: Vector) -> Scaling:
    """Sizes from a point and the Jacobian there.

    A row is as large as its largest term. A variable that is near zero says nothing of its own size, so
    it is taken to be as large as it must be to matter in its rows, as far as its bounds allow.
    """
    derivatives = problem.derivatives
    rows, columns = derivatives.rows, derivatives.columns
    slopes = np.abs(np.nan_to_num(derivatives(values)[1], posinf=0.0, neginf=0.0))

    def row_sizes(sizes: Vector) -> Vector:
        largest = np.zeros(problem.bodies.numel())
        np.maximum.at(largest, rows, slopes * sizes[columns])
        return largest

    terms = row_sizes(np.abs(values))[rows]
    telling = (terms > 0) & (slopes > 0)
    logs = np.bincount(columns[telling], np.log(terms[telling]) - np.log(slopes[telling]), len(values))
    matters = np.exp(
        np.clip(logs / np.maximum(np.bincount(columns[telling], minlength=len(values)), 1), -50, 50)
    )
    reach = np.maximum(*np.abs(problem.box))
    floor = 1e-4 * np.minimum(reach, 1.0)
    sizes = np.maximum(np.abs(values), np.maximum(0.1 * np.minimum(matters, reach), floor))
    sizes = np.where(sizes > 0, sizes, 1.0)
    largest = row_sizes(sizes)
    return Scaling(sizes, np.where(largest > 1e-12, largest, 1.0))


def scaling_for_proofs(problem: Reduced, values: Vector) -> Scaling:
    """Sizes that leave a well-scaled problem alone, and push no term below a solver's notion of zero."""
    values = problem.box.clip(values)
    scaling, derivatives = scaling_at(problem, values), problem.derivatives
    sizes = gentle(scaling.columns)
    terms = np.abs(np.nan_to_num(derivatives(values)[1], posinf=0.0, neginf=0.0)) * sizes[derivatives.columns]
    largest, smallest = np.zeros(len(scaling.rows)), np.full(len(scaling.rows), np.inf)
    np.maximum.at(largest, derivatives.rows, terms)
    np.minimum.at(smallest, derivatives.rows[terms > 0], terms[terms > 0])
    rows = np.minimum(largest, np.maximum(1.0, 1e5 * smallest))
    # At a stationary point the slopes vanish, and say nothing of a row's size.
    level = np.abs(np.nan_to_num(derivatives(values)[0], posinf=0.0, neginf=0.0))
    shifted = np.abs(
        np.nan_to_num(derivatives(problem.box.clip(values + 0.1 * sizes))[0], posinf=0.0, neginf=0.0)
    )
    return Scaling(sizes, gentle(np.maximum(rows, np.minimum(1.0, np.maximum(level, shifted)))))


def gentle(sizes: Vector) -> Vector:
    """One for a size that solvers handle as it is, else the nearest power of ten."""
    exponents = np.round(np.log10(np.where(sizes > 1e-12, sizes, 1.0)))
    return np.where((exponents >= -2) & (exponents <= 2), 1.0, 10.0**exponents)
