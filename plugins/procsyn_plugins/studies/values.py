"""The values of a swept parameter, from a list or from text."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

from procsyn import Problem, ProblemError
from procsyn.errors import located, unknown_name
from procsyn.quantities import split_quantity

MOST_POINTS = 1024

Values = str | Iterable[float | str]

_FORMS = "Write FROM:TO:COUNT, as in 2:8:7, or a list, as in 2,3,5"


def numbers_for(problem: Problem, name: str, values: Values) -> list[float]:
    """The values in rising order, in the unit of measure that the parameter was declared with."""
    if name not in problem.graph.parameters:
        raise unknown_name("parameter", name, problem.graph.parameters)
    with located(f"The values of {name!r}"):
        given, count = _read(values) if isinstance(values, str) else (_listed(values), None)
    numbers = [
        split_quantity(problem.modified(parameters={name: value}).graph.parameters[name])[0]
        for value in given
    ]
    if count:
        numbers = [numbers[0] + (numbers[1] - numbers[0]) * step / (count - 1) for step in range(count)]
    size = max(map(abs, numbers)) if count else 0.0
    # Rounded, so that a step of 0.1 gives 0.3 and passes through zero.
    numbers = sorted(float(f"{n:.12g}") if abs(n) > 1e-14 * size else 0.0 for n in numbers)
    for low, high in pairwise(numbers):
        if low == high:
            raise ProblemError(f"The values of {name!r}: {low:.12g} comes twice. Give distinct values.")
    return numbers


def is_range(text: str) -> bool:
    """Whether it is meant as FROM:TO:COUNT."""
    return bool(re.match(r"\s*[-+]?\.?\d[^:]*:", text))


def _listed(values: Iterable[float | str]) -> list[float | str]:
    if not isinstance(values, Iterable):
        raise ProblemError(f"Give a list, or text such as '2:8:7'; got {values!r}.")
    listed = list(islice(values, MOST_POINTS + 1))
    if not 1 <= len(listed) <= MOST_POINTS:
        raise ProblemError(f"Give from 1 to {MOST_POINTS} values.")
    return listed


def _read(text: str) -> tuple[Sequence[float | str], int | None]:
    """The listed values; or the two ends, and the count.

    >>> _read("20:80:4 degC"), _read("1, 2 bar")
    ((['20.0 degC', '80.0 degC'], 4), (['1.0 bar', '2.0 bar'], None))
    """
    parts = text.split(":" if ":" in text else ",")
    if not all(map(str.strip, parts)) or (":" in text and len(parts) != 3):
        raise ProblemError(f"{_FORMS}; got {text[:80]!r}.")
    if re.search(r"\d,0\d", text):
        raise ProblemError(f"{text[:80]!r} is ambiguous. Use a decimal point and no thousands separator.")
    quantities = [split_quantity(part) for part in _listed(parts)]
    measures = {measure for _, measure in quantities if measure}
    count = quantities.pop()[0] if ":" in text else None
    if count is not None and not (count.is_integer() and 2 <= count <= MOST_POINTS):
        raise ProblemError(
            f"The count in FROM:TO:COUNT is a whole number from 2 to {MOST_POINTS}; got {count:g}."
        )
    if len(measures) > 1 and not all(measure for _, measure in quantities):
        raise ProblemError("Give one unit of measure for all the values, or one with each.")
    common = min(measures, default="")
    return [f"{n!r} {measure or common}".rstrip() for n, measure in quantities], int(count) if count else None
