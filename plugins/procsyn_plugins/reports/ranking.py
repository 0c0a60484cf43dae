"""The designs in order, each told by how it differs from the best."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rich.table import Table

from procsyn import Design, Result
from procsyn.terminal import literal
from procsyn_plugins.reports.tables import decimals_for, headed, new_table


def ranking(result: Result) -> Table:
    best = result.designs[0]
    table = new_table(
        "Designs",
        ["#", headed(result.objective_name, result.measures.get("objective", "")), "change"],
        first="right",
    )
    table.add_column("how it differs from the best", overflow="fold")
    decimals = decimals_for(best.objective)
    shown = [_without_sizing(design, result.refinement) for design in result.designs]
    for rank, design in enumerate(result.designs, 1):
        change = "" if design is best else f"{design.objective - best.objective:+z,.{decimals}f}"
        text = _chosen(shown[0]) if design is best else _difference(shown[rank - 1], shown[0])
        table.add_row(str(rank), f"{design.objective:z,.{decimals}f}", change, literal(text))
    return table


def _without_sizing(design: Design, refinement: Mapping[str, Any] | None) -> Design:
    """The counts of refined units follow from the flowsheet, and would hide how the designs differ."""
    sized = {unit for entry in (refinement["designs"] if refinement else ()) for unit in entry["replaced"]}
    choices = {name: n for name, n in design.choices.items() if name.rpartition(".")[0] not in sized}
    return replace(design, choices=choices)


def _chosen(best: Design) -> str:
    """The best design's decisions: its optional units and its whole numbers."""
    parts = [*best.selected, *(f"{name} = {value}" for name, value in best.choices.items())]
    return "best: " + _listed(parts) if parts else "best"


def _difference(design: Design, best: Design) -> str:
    changed = [
        f"{name} = {value}" for name, value in design.choices.items() if best.choices.get(name) != value
    ]
    changed += [
        f"{name} = 0"
        for name in best.choices
        if name not in design.choices and name.rpartition(".")[0] in design.units
    ]
    added, removed = _only_in(design, best), _only_in(best, design)
    return _listed([*(f"+{unit}" for unit in added), *(f"-{unit}" for unit in removed), *changed])


def _only_in(design: Design, other: Design) -> list[str]:
    """Without those that simply come with a section."""
    units = dict.fromkeys(unit for unit in design.units if unit not in other.units)
    return [unit for unit in units if unit in design.selected or unit.rpartition(".")[0] not in units]


def _listed(parts: Sequence[str]) -> str:
    return ("; " if any("," in part for part in parts) else ", ").join(parts)
