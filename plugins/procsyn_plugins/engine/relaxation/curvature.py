"""Recognizing convex rows: by the rules of composition, and by eigenvalues for quadratic forms."""

from collections.abc import Mapping

import numpy as np

from procsyn_plugins.engine.relaxation.intervals import Interval
from procsyn_plugins.engine.relaxation.lifting import Definition, Lifted
from procsyn_plugins.engine.relaxation.propagation import Box

_LARGEST_FORM = 1500


def shape(definition: Definition, over: Interval) -> tuple[int, int]:
    """How a function of one argument bends (1 convex, -1 concave) and runs (1 rising, -1 falling); else 0."""
    low, high = over
    side = 1 if low >= 0 else -1 if high <= 0 else 0
    if definition.kind != "pow":
        return {"exp": (1, 1), "log": (-1, 1), "fabs": (1, side)}.get(definition.kind, (0, 0))
    p = definition.exponent
    if side > 0 or not p.is_integer():
        return -1 if 0 < p < 1 else 1, 1 if p > 0 else -1
    is_even = p % 2 == 0
    if side < 0:
        return 1 if is_even else -1, -1 if is_even == (p > 0) else 1
    return int(is_even and p > 0), 0


def is_convex(lifted: Lifted, terms: Mapping[int, float], box: Box, sign: int = 1) -> bool:
    """Whether `sign` times a linear function of the lifted columns is convex in the program's columns."""
    quadratic = []
    for column, coefficient in terms.items():
        definition = lifted.definition(column)
        if definition and (factors := _linear_factors(lifted, definition)):
            quadratic.append((sign * coefficient, *factors))
        elif definition and not _bends(lifted, definition, box, sign if coefficient > 0 else -sign):
            return False
    return all(c > 0 and a is b for c, a, b in quadratic) or _is_positive_semidefinite(quadratic)


def _bends(lifted: Lifted, definition: Definition, box: Box, sign: int) -> bool:
    if definition.terms:
        return is_convex(lifted, definition.terms.coefficients, box, sign)
    argument = definition.arguments[0]
    bend, slope = shape(definition, box.of(argument))
    if bend != sign:
        return False
    return _linear(lifted, argument) is not None or (
        slope != 0 and is_convex(lifted, {argument: 1.0}, box, sign * slope)
    )


def _linear(lifted: Lifted, column: int) -> Mapping[int, float] | None:
    """The coefficients of a column that is linear in the program's columns."""
    definition = lifted.definition(column)
    if definition is None:
        return {column: 1.0}
    is_linear = definition.terms and max(definition.arguments, default=0) < lifted.objective
    return definition.terms.coefficients if definition.terms and is_linear else None


def _linear_factors(
    lifted: Lifted, definition: Definition
) -> tuple[Mapping[int, float], Mapping[int, float]] | None:
    if definition.kind != "mul" and (definition.kind, definition.exponent) != ("pow", 2.0):
        return None
    factors = [_linear(lifted, column) for column in definition.arguments]
    first, second = factors[0], factors[-1]
    return None if first is None or second is None else (first, second)


def _is_positive_semidefinite(products: list[tuple[float, Mapping[int, float], Mapping[int, float]]]) -> bool:
    columns = {j: index for index, j in enumerate(dict.fromkeys(j for _, a, b in products for j in (*a, *b)))}
    if len(columns) > _LARGEST_FORM:
        return False
    matrix = np.zeros((len(columns), len(columns)))
    for c, a, b in products:
        matrix[np.ix_([columns[j] for j in a], [columns[j] for j in b])] += c * np.outer(
            list(a.values()), list(b.values())
        )
    matrix += matrix.T
    diagonal = matrix.diagonal()
    if (diagonal < 0).any() or matrix[diagonal == 0].any():
        return False
    sizes = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))  # so that the test does not depend on units
    return bool(np.linalg.eigvalsh(matrix / np.outer(sizes, sizes)).min(initial=0.0) > -1e-10)
