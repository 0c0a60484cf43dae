"""Making relaxed 0-1 variables whole by degrees (Ma et al., 2021, section 5.2, steps 1 to 6)."""

from collections.abc import Iterator

import numpy as np
from pyomo.core import value

from procsyn import ProblemError, Search
from procsyn.search import Structure, Vector

_WHOLE = 1e-4
"""Stands for a slack of zero, which would leave an interior-point solver no interior."""
_MOST_SOLVES = 4


def tighten(search: Search, structure: Structure, start: Vector) -> Vector | None:
    """Relax the structure's integers, then hold y (1 - y) to zero: equations 38, 48 and 49.

    After a failure the limit backs off, halfway to that of the last success. The last success is returned.
    """
    found, slack = search.relax(structure, start), _WHOLE
    for _ in range(_MOST_SOLVES):
        if found.point is None or found.slack <= 2 * _WHOLE:
            break
        tighter = search.relax(structure, found.point, slack)
        found, slack = (found, (found.slack + slack) / 2) if tighter.point is None else (tighter, _WHOLE)
    return found.point


def relax_units(search: Search, starts: int, generator: np.random.Generator) -> Iterator[Vector]:
    """Points with whole binaries for the units too, each from a random start on the hull reformulation."""
    try:
        minlp = search.reformulate(search.normal_form("hull").pyomo, "hull")
    except ProblemError as error:
        search.note(f"srminlp did not relax the units' binaries. {error}")
        return
    hull = search.child(minlp)
    structure, binaries = next(hull.structures(), None), [choice.column for choice in hull.relaxable]
    for _ in range(starts if structure is not None else 0):
        start = hull.start
        start[binaries] = generator.uniform(size=len(binaries))
        if (point := tighten(hull, structure or (), start)) is not None:
            for variable, number in zip(hull.variables, point.tolist(), strict=True):
                variable.set_value(number, skip_validation=True)
            yield np.array([value(column, exception=False) for column in minlp.column.values()], dtype=float)
