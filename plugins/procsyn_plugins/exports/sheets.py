"""A result as tables of plain cells. A design goes by its rank."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from procsyn import Design, Result
from procsyn_plugins.tables.writing import Cell

_Ranked = Sequence[tuple[int, Design]]
_STATE = {"total": "flow", "temperature": "temperature", "pressure": "pressure", "vapour_fraction": ""}
_ENERGY = {"enthalpy": "power", "power": "power"}
"""The columns of a stream that are no component, each with its key in `Result.measures`."""


class Sheet(NamedTuple):
    """One table."""

    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def sheets_of(result: Result) -> dict[str, Sheet]:
    """Always the same tables, of which some may be empty. Each can be read once."""
    ranked, measures = list(enumerate(result.designs, 1)), result.measures
    objective = _headed(result.objective_name, measures.get("objective", ""))
    return {
        "ranking": _ranking(ranked, objective),
        "streams": _streams(ranked, measures),
        "equipment": Sheet(["design", "unit", "variable", "value", "measure"], _equipment(ranked)),
        "costs": Sheet(["design", "unit", "kind", _headed("cost", measures.get("cost", ""))], _costs(ranked)),
        "binding": Sheet(
            ["design", "owner", "specification", "side", "marginal cost", "measure"], _binding(ranked)
        ),
        "profiles": Sheet(["design", "unit", "quantity", "position", "value", "measure"], _profiles(ranked)),
        "scenarios": _scenarios(result, ranked, objective),
        "run": Sheet(["item", "value"], _run(result, objective)),
    }


def _ranking(ranked: _Ranked, objective: str) -> Sheet:
    measures = {name: entry["measure"] for _, d in ranked for name, entry in d.quantities.items()}
    quantities = [_headed(name, measure) for name, measure in measures.items()]
    rows: list[list[Cell]] = [
        [
            rank,
            design.objective,
            *(design.quantities.get(name, {}).get("value") for name in measures),
            "; ".join(design.selected),
            "; ".join(f"{name} = {number}" for name, number in design.choices.items()),
            design.max_residual,
        ]
        for rank, design in ranked
    ]
    return Sheet(["design", objective, *quantities, "selected", "choices", "max residual"], rows)


def _streams(ranked: _Ranked, measures: Mapping[str, str]) -> Sheet:
    present = dict.fromkeys(key for _, d in ranked for row in d.stream_rows.values() for key in row)
    kinds = {key: kind for key, kind in (_STATE | _ENERGY).items() if key in present}
    kinds |= {key: "flow" for key in present if key not in ("from", "to", *kinds)}
    header = [_headed(key, measures.get(kind, "")) for key, kind in kinds.items()]
    rows: Iterator[list[Cell]] = (
        [rank, name, *map(row.get, ("from", "to", *kinds))]
        for rank, design in ranked
        for name, row in design.stream_rows.items()
    )
    return Sheet(["design", "stream", "from", "to", *header], rows)


def _equipment(ranked: _Ranked) -> Iterator[list[Cell]]:
    for rank, design in ranked:
        for unit, entries in design.variables.items():
            for name, entry in entries.items():
                yield [rank, unit, name, entry["value"], entry["measure"]]


def _costs(ranked: _Ranked) -> Iterator[list[Cell]]:
    for rank, design in ranked:
        for unit, kinds in design.costs.items():
            for kind, amount in kinds.items():
                yield [rank, unit, kind, amount]


def _binding(ranked: _Ranked) -> Iterator[list[Cell]]:
    keys = ("owner", "text", "side", "marginal_cost", "measure")
    return ([rank, *map(entry.get, keys)] for rank, design in ranked for entry in design.binding)


def _profiles(ranked: _Ranked) -> Iterator[list[Cell]]:
    for rank, design in ranked:
        for unit, profiles in design.profiles.items():
            for name, profile in profiles.items():
                for position, number in enumerate(profile["values"], 1):
                    yield [rank, unit, name, position, number, profile["measure"]]


def _scenarios(result: Result, ranked: _Ranked, objective: str) -> Sheet:
    stochastic = result.stochastic or {"parameters": {}, "scenarios": []}
    parameters = stochastic["parameters"]
    rows: Iterator[list[Cell]] = (
        [rank, one["name"], one["probability"], *map(one["values"].get, parameters), running.objective]
        for rank, design in ranked
        for one in stochastic["scenarios"]
        if (running := design.scenarios.get(one["name"]))
    )
    values = [_headed(name, measure) for name, measure in parameters.items()]
    return Sheet(["design", "scenario", "probability", *values, objective], rows)


def _run(result: Result, objective: str) -> Iterator[Sequence[Cell]]:
    """A ranking alone would not say how far it is proven."""
    yield from (("problem", result.problem), ("status", result.status.value), ("stop", result.stop.value))
    yield from (("sense", result.sense), (objective, result.objective), ("bound", result.bound))
    yield from ((f"structures {outcome.replace('_', ' ')}", n) for outcome, n in result.structures.items())
    yield "seconds", result.seconds
    yield from ((f"{name} version", version) for name, version in result.versions.items())
    for kind, lines in (("conflict", result.conflicts), ("warning", result.warnings), ("note", result.notes)):
        yield from ((kind, line) for line in lines)


def _headed(name: str, measure: str) -> str:
    return f"{name} [{measure}]" if measure else name
