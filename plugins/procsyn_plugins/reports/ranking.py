"""The designs in order, each told by how it differs from the best."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rich.table import Table

from procsyn import Design, Result
from procsyn.terminal import literal
from procsyn_plugins.reports.tables import decimals_for, headed, new_table


class Decisions(NamedTuple):
    """The names of units, and whole numbers as "name = value"."""

    added: Sequence[str]
    removed: Sequence[str]
    changed: Sequence[str]


def ranking(result: Result) -> Table:
    best = result.designs[0]
    table = new_table(
        "Designs",
        ["#", headed(result.objective_name, result.measures.get("objective", "")), "change"],
        first="right",
    )
    table.add_column("how it differs from the best", overflow="fold")
    decimals = decimals_for(best.objective)
    for rank, (design, (added, removed, changed)) in enumerate(
        zip(result.designs, decisions(result), strict=True), 1
    ):
        change = "" if design is best else f"{design.objective - best.objective:+z,.{decimals}f}"
        if design is best:
            text = f"best: {listed([*added, *changed])}" if added or changed else "best"
        else:
            text = listed([*(f"+{unit}" for unit in added), *(f"-{unit}" for unit in removed), *changed])
        table.add_row(str(rank), f"{design.objective:z,.{decimals}f}", change, literal(text))
    return table


def decisions(result: Result) -> list[Decisions]:
    """Those of the best design, and for each other design those in which it differs."""
    best, *others = (_without_sizing(design, result.refinement) for design in result.designs)
    return [_chosen(best), *(_difference(design, best) for design in others)]


def _without_sizing(design: Design, refinement: Mapping[str, Any] | None) -> Design:
    """The counts of refined units follow from the flowsheet, and would hide how the designs differ."""
    sized = {unit for entry in (refinement["designs"] if refinement else ()) for unit in entry["replaced"]}
    choices = {name: n for name, n in design.choices.items() if name.rpartition(".")[0] not in sized}
    return replace(design, choices=choices)


def _chosen(best: Design) -> Decisions:
    """The best design's decisions: its optional units and its whole numbers."""
    return Decisions(best.selected, [], [f"{name} = {value}" for name, value in best.choices.items()])


def _difference(design: Design, best: Design) -> Decisions:
    changed = [
        f"{name} = {value}" for name, value in design.choices.items() if best.choices.get(name) != value
    ]
    changed += [
        f"{name} = 0"
        for name in best.choices
        if name not in design.choices and name.rpartition(".")[0] in design.units
    ]
    return Decisions(only_in(design, best), only_in(best, design), changed)


def only_in(design: Design, other: Design) -> list[str]:
    """Without those that simply come with a section."""
    units = dict.fromkeys(unit for unit in design.units if unit not in other.units)
    return [unit for unit in units if unit in design.selected or unit.rpartition(".")[0] not in units]


def listed(parts: Sequence[str]) -> str:
    return ("; " if any("," in part for part in parts) else ", ").join(parts)
