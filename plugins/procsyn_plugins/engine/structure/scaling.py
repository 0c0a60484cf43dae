"""Scale factors that bring a problem's variables and rows near one, whatever their units of measure."""

from typing import NamedTuple

import numpy as np

from procsyn.search import Vector
from procsyn_plugins.engine.program import Derivatives, Limits
from procsyn_plugins.engine.structure.reduced import FIXED, Reduced


class Scaling(NamedTuple):
    """The typical size of each column, and of each body. The last body is the objective."""

    columns: Vector
    rows: Vector


def scaling_at(problem: Reduced, values: Vector) -> Scaling:
    """Sizes from a point and the Jacobian there. A row is as large as its largest term."""
    derivatives = problem.derivatives
    slopes = _slopes(derivatives, values)
    sizes = column_sizes(derivatives, slopes, values, problem.box, problem.limits)
    if problem.program.is_rigorous:
        sizes = np.maximum(sizes, _largest_sibling(problem, values))
    if problem.program.nominal.any():
        sizes = np.maximum(_as_stated(problem, sizes), np.abs(values))
    largest = _largest_terms(derivatives, slopes, sizes)
    if problem.program.is_rigorous:  # its start is a simulation, so the objective is near its true size
        largest[-1] = min(largest[-1], _largest_terms(derivatives, slopes, np.abs(values))[-1] or np.inf)
    return Scaling(sizes, np.where(largest > 1e-12, largest, 1.0))


def _as_stated(problem: Reduced, sizes: Vector) -> Vector:
    """The model's own sizes, within a hundredfold of those seen: a library's factors fit no plant exactly."""
    (root, slope, _), nominal = problem.substitution, problem.program.nominal
    known = (nominal > 0) & (root != FIXED)
    stated = np.zeros(len(nominal))
    np.maximum.at(stated, root[known], nominal[known] / np.abs(slope[known]))
    stated = stated[problem.columns]
    return np.where(stated > 0, np.clip(stated, sizes / 100, 100 * sizes), sizes)


def _largest_sibling(problem: Reduced, values: Vector) -> Vector:
    """A trace on a tray may become its main component. Scaled by its own size, it could hardly move."""
    families = problem.program.families
    largest = np.zeros(len(families))
    np.maximum.at(largest, families, np.abs(problem.expand(values)))
    return largest[families[problem.columns]]


def column_sizes(
    derivatives: Derivatives,
    slopes: Vector,
    values: Vector,
    box: Limits,
    limits: Limits,
    spread: float = 100.0,
) -> Vector:
    """How large each variable is.

    One that is near zero says nothing of its own size, so it is taken to be as large as it must be to
    matter in its rows, as far as its bounds allow. A row of traces, in which it hardly matters, must not make
    it swamp the row in which it matters most: that one's size is exceeded by a factor of `spread` at most.
    """
    columns = derivatives.columns
    largest = _largest_terms(derivatives, slopes, np.abs(values))
    stated = _stated(limits)
    largest[: len(stated)] = np.maximum(largest[: len(stated)], stated)
    terms = largest[derivatives.rows]
    telling = (terms > 0) & (slopes > 0)
    logs = np.bincount(columns[telling], np.log(terms[telling]) - np.log(slopes[telling]), len(values))
    counts = np.maximum(np.bincount(columns[telling], minlength=len(values)), 1)
    least = np.full(len(values), np.inf)
    np.minimum.at(least, columns[telling], np.log(terms[telling]) - np.log(slopes[telling]))
    mean = np.minimum(logs / counts, least + np.log(spread))
    matters, reach = np.exp(np.clip(mean, -50, 50)), np.maximum(*np.abs(box))
    sizes = np.max([np.abs(values), 0.1 * np.minimum(matters, reach), 1e-4 * np.minimum(reach, 1.0)], axis=0)
    return np.where(sizes > 0, sizes, 1.0)


def scaling_for_proofs(problem: Reduced, values: Vector) -> Scaling:
    """Sizes that leave a well-scaled problem alone, and push no term below a solver's notion of zero."""
    values = problem.box.clip(values)
    derivatives = problem.derivatives
    sizes = gentle(sizes_for_proofs(derivatives, values, problem.box, problem.limits))
    slopes = _slopes(derivatives, values)
    terms, largest = slopes * sizes[derivatives.columns], _largest_terms(derivatives, slopes, sizes)
    smallest = np.full(len(largest), np.inf)
    np.minimum.at(smallest, derivatives.rows[terms > 0], terms[terms > 0])
    rows = np.minimum(largest, np.maximum(1.0, 1e5 * smallest))
    # At a stationary point the slopes vanish, and say nothing of a row's size.
    level = _levels(derivatives, values)
    shifted = _levels(derivatives, problem.box.clip(values + 0.1 * sizes))
    return Scaling(sizes, gentle(np.maximum(rows, np.minimum(1.0, np.maximum(level, shifted)))))


def sizes_for_proofs(derivatives: Derivatives, values: Vector, box: Limits, limits: Limits) -> Vector:
    """Sizes that also suit the middle of the box, since a global solver looks everywhere.

    A variable scaled too small gives its powers coefficients that the solver rounds to zero. So no
    single row may keep it small, and a row's level counts: in (x - 2)^2 it is all that is left at x = 0.
    """
    stated = _stated(limits)
    stated = np.maximum(stated, _levels(derivatives, values)[: len(stated)])
    slopes = _slopes(derivatives, values)
    sizes = column_sizes(derivatives, slopes, values, box, Limits(-stated, stated), spread=np.inf)
    reach = np.maximum(*np.abs(box))
    return np.where(reach < 1e4 * sizes, np.maximum(sizes, 0.1 * reach), sizes)


def gentle(sizes: Vector) -> Vector:
    """One for a size that solvers handle as it is, else the nearest power of ten."""
    exponents = np.round(np.log10(np.where(sizes > 1e-12, sizes, 1.0)))
    return np.where(abs(exponents) <= 1, 1.0, 10.0**exponents)


def _stated(limits: Limits) -> Vector:
    return np.asarray(np.nan_to_num(np.abs(limits), posinf=0.0).max(axis=0))


def _levels(derivatives: Derivatives, values: Vector) -> Vector:
    return np.abs(np.nan_to_num(derivatives(values)[0], posinf=0.0, neginf=0.0))


def _slopes(derivatives: Derivatives, values: Vector) -> Vector:
    return np.abs(np.nan_to_num(derivatives(values)[1], posinf=0.0, neginf=0.0))


def _largest_terms(derivatives: Derivatives, slopes: Vector, sizes: Vector) -> Vector:
    largest = np.zeros(len(derivatives.starts) - 1)
    np.maximum.at(largest, derivatives.rows, slopes * sizes[derivatives.columns])
    return largest
