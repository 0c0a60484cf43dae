"""How two designs differ."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from procsyn import Design, Model
from procsyn_plugins.explore.bench import Bench
from procsyn_plugins.explore.records import Difference
from procsyn_plugins.reports.equipment import declarations_of_heat

_SAME, _NOISE = 1e-5, 1e-7
"""Solvers leave this much relative difference between like values, and this share of the largest for zero."""
_KINDS = ("objective", "condition", "unit", "choice", "quantity", "cost", "variable", "stream")


def differences(*pair: tuple[Bench, Design]) -> list[Difference]:
    """The objective, and then whatever is not the same in two designs."""
    changed = dict.fromkeys(name for bench, _ in pair for name in bench.conditions.in_words)
    first, second = (
        dict(_facts(design, bench.program.model, {name: bench.value_of(name) for name in changed}))
        for bench, design in pair
    )
    found, largest = [], defaultdict[str, float](float)
    for (_, _, measure), number in (*first.items(), *second.items()):
        if measure and not isinstance(number, str):
            largest[measure] = max(largest[measure], abs(number))
    for key in sorted(first | second, key=lambda key: _KINDS.index(key[0])):
        (kind, name, measure), sides = key, (first.get(key), second.get(key))
        if kind == "objective" or not _is_same(*sides, size=largest[measure] or 1.0):
            found.append(Difference(kind, name, *sides, measure))
    return found


def _is_same(first: float | str | None, second: float | str | None, size: float) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return first == second
    return math.isclose(first or 0.0, second or 0.0, rel_tol=_SAME, abs_tol=_NOISE * size)


def _facts(
    design: Design, model: Model, conditions: Mapping[str, str]
) -> Iterator[tuple[tuple[str, str, str], float | str]]:
    """Values by their kind, name and measure."""
    measures = model.measures
    yield ("objective", model.objective_name, measures.get("objective", "")), design.objective
    yield from ((("condition", name, ""), text) for name, text in conditions.items())
    yield from ((("unit", name, ""), "present") for name in design.selected)
    yield from ((("choice", name, ""), number) for name, number in design.choices.items())
    yield from ((("quantity", name, e["measure"]), e["value"]) for name, e in design.quantities.items())
    for owner, kinds in design.costs.items():
        for kind, amount in kinds.items():
            yield ("cost", f"{owner}: {kind}", measures.get("cost", "")), amount
    for owner, entries in design.variables.items():
        repeats = declarations_of_heat(entries)
        for name, entry in (item for item in entries.items() if item[0] not in repeats):
            yield ("variable", f"{owner}: {name}" if owner else name, entry["measure"]), entry["value"]
    for name, row in design.stream_rows.items():
        column, measure = ("total", "flow") if "total" in row else ("power", "power")
        yield ("stream", name, measures.get(measure, "")), row[column]
