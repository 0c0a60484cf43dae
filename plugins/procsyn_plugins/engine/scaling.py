"""Scale factors that bring a problem's variables and rows near one, whatever their units of measure."""

from typing import NamedTuple

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.engine.program import Limits
from procsyn_plugins.engine.reduced import Reduced


class Scaling(NamedTuple):
    """The typical size of each column, and of each body. The last body is the objective."""

    columns: Vector
    rows: Vector


def scaling_at(problem: Reduced, values: Vector, box: Limits) -> Scaling:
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
    reach = np.maximum(np.abs(box.lower), np.abs(box.upper))
    floor = 1e-4 * np.minimum(reach, 1.0)
    sizes = np.maximum(np.abs(values), np.maximum(0.1 * np.minimum(matters, reach), floor))
    sizes = np.where(sizes > 0, sizes, 1.0)
    largest = row_sizes(sizes)
    return Scaling(sizes, np.where(largest > 1e-12, largest, 1.0))
