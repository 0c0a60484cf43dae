"""One scenario, and the checks of a table of them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from procsyn import ProblemError
from procsyn.errors import located
from procsyn.graph.values import Symbol
from procsyn.quantities import split_quantity
from procsyn_plugins.uncertainty.probabilities import MAX_SCENARIOS, check_sum, probability_of

_EXAMPLE = "('low', 0.25, {'demand': '80 kmol/h'})"


class Scenario(NamedTuple):
    """One outcome: the values of some parameters. A bare number is in the parameter's own measure."""

    name: str
    probability: float
    values: Mapping[str, float | str]


def checked(table: object) -> tuple[Scenario, ...]:
    """A copy of a sound table, whose rows may have been plain tuples."""
    if isinstance(table, str | Mapping) or not isinstance(table, Iterable):
        raise ProblemError(f"Give a list of rows like {_EXAMPLE}. For a file use Scenarios.read(path).")
    rows = list(table)
    if not rows:
        raise ProblemError(f"The table is empty. Give at least one scenario, like {_EXAMPLE}.")
    if len(rows) > MAX_SCENARIOS:
        raise ProblemError(f"There are {len(rows):,}, and at most {MAX_SCENARIOS:,} may be. Take a sample.")
    scenarios = tuple(map(_scenario, rows))
    for name in (name for name, count in Counter(row.name for row in scenarios).items() if count > 1):
        raise ProblemError(f"Two scenarios are named {name!r}. Rename one.")
    check_sum([scenario.probability for scenario in scenarios])
    return scenarios


def parameter_name(key: object) -> str:
    """From a name, or from what `Superstructure.parameter` returned."""
    if not isinstance(key, str | Symbol):
        raise ProblemError(f"{key!r:.40} is not the name of a parameter. Give the name in quotes.")
    return str(key)


def value_of(given: object) -> float | str:
    """A bare number as a float, even if it was a text, and a quantity as it was typed."""
    number, measure = split_quantity(given)
    return " ".join(str(given).split()) if measure else number


def _scenario(row: object) -> Scenario:
    if isinstance(row, str) or not isinstance(row, Sequence) or len(row) != len(Scenario._fields):
        raise ProblemError(f"A row is a name, a probability and values, like {_EXAMPLE}; got {row!r:.80}.")
    name, probability, values = row
    if not isinstance(name, str) or not name.strip():
        raise ProblemError(f"A scenario's name is a text, as in {_EXAMPLE}; got {name!r:.40}.")
    with located(f"Scenario {name!r}"):
        if not isinstance(values, Mapping):
            raise ProblemError(f"Give its values by parameter, as in {_EXAMPLE}.")
        found = {}
        for key, given in values.items():
            with located(f"Parameter {str(key)!r}"):
                found[parameter_name(key)] = value_of(given)
        return Scenario(name, probability_of(probability), found)
