"""What the steps print. Users' text goes through `literal`, and so stays text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import Any

from rich.table import Table
from rich.text import Text

from procsyn import Design, Outcome, Result
from procsyn.terminal import literal
from procsyn_plugins.explore.records import Difference, Proposal, Trial
from procsyn_plugins.reports import procsyn_report
from procsyn_plugins.reports.equipment import cost_table, equipment_table, variable_table
from procsyn_plugins.reports.streams import stream_tables
from procsyn_plugins.reports.tables import MOST_ROWS, decimals_for, figure, headed, new_table

_FAILURES = {
    Outcome.INFEASIBLE: "proven infeasible",
    Outcome.NOT_CONVERGED: "not converged, which does not prove it infeasible",
}


def table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], numbers: Iterable[int] = ()
) -> Table:
    """The columns of `numbers` are set to the right, and the others may fold."""
    made, listed, right = new_table(title, headers), list(rows), set(numbers)
    for place, column in enumerate(made.columns):
        column.justify, column.no_wrap = "right" if place in right else "left", place in right
    for row in listed[:MOST_ROWS]:
        made.add_row(*map(literal, row))
    made.caption = f"and {len(listed) - MOST_ROWS} more" if len(listed) > MOST_ROWS else None
    return made


def decisions(of: Proposal | Trial) -> str:
    """Its optional units and whole numbers."""
    parts = [*of.units, *(f"{name} = {number}" for name, number in of.choices.items())]
    return _joined(parts) or "no optional unit"


def _joined(parts: Sequence[str]) -> str:
    return ("; " if any("," in part for part in parts) else ", ").join(parts)


def amount(number: float, objective: tuple[str, str]) -> str:
    """An objective with its name and measure."""
    return f"{objective[0]} {figure(number)} {objective[1]}".rstrip()


def proposal(of: Proposal, best: Trial | None, objective: tuple[str, str]) -> Iterator[Text]:
    """The structure, and what is expected of it."""
    yield literal(f"Proposed: {decisions(of)}", "bold")
    if of.predicted is not None:
        beside = (
            f" The best so far is {figure(best.objective)}." if best and best.objective is not None else ""
        )
        yield literal(f"Predicted {amount(of.predicted, objective)}: an estimate only.{beside}")
    yield literal(of.reason)


def trial(of: Trial, designs: Sequence[Trial], objective: tuple[str, str]) -> Iterator[Text]:
    """How a solve ended."""
    if of.objective is None:
        verdict = _FAILURES[of.outcome]
    else:
        verdict = f"{amount(of.objective, objective)}, {_standing(of, designs)}"
    yield literal(f"Number {of.number}: {verdict}.", "bold")
    yield literal(decisions(of))


def _standing(of: Trial, designs: Sequence[Trial]) -> str:
    if of.set_aside:
        return f"set aside ({of.set_aside})"
    return "the best so far" if of.rank == 1 else f"rank {of.rank} of {len(designs)}"


def ranking(designs: Sequence[Trial], objective: tuple[str, str]) -> Table:
    """The present designs, each by how it differs from the best."""
    best = designs[0]
    decimals = decimals_for(best.objective or 0.0)
    rows = ((str(d.rank), str(d.number), f"{d.objective:z,.{decimals}f}", _beside(d, best)) for d in designs)
    return table(
        "Designs", ["rank", "number", headed(*objective), "structure, beside the best"], rows, range(3)
    )


def _beside(design: Trial, best: Trial) -> str:
    parts = [f"+{unit}" for unit in design.units if unit not in best.units]
    parts += [f"-{unit}" for unit in best.units if unit not in design.units]
    parts += [f"{name} = {n}" for name, n in design.choices.items() if best.choices.get(name) != n]
    return decisions(design) if design is best else _joined(parts)


def unranked(trials: Iterable[Trial]) -> Table:
    """Failures, and designs of another problem than the present one. They stay in the order solved."""
    rows = (
        (
            str(t.number),
            t.outcome.replace("_", " ") if t.objective is None else figure(t.objective),
            decisions(t),
            t.set_aside,
        )
        for t in trials
    )
    return table("Not ranked", ["number", "outcome", "structure", "set aside"], rows, range(2))


def standing(trials: Sequence[Trial], objective: tuple[str, str]) -> Iterator[Text]:
    """What is left of the designs after the problem has changed."""
    designs = [trial for trial in trials if trial.objective is not None]
    aside, parts = sum(not design.rank for design in designs), []
    for best in (design for design in designs if design.rank == 1):
        parts.append(f"The best so far is number {best.number}, {amount(best.objective or 0.0, objective)}.")
    if aside:
        parts.append(f"Set aside: {aside} of {len(designs)} design{'s' * (len(designs) > 1)}.")
    yield from [literal(" ".join(parts))] if parts else ()


def rules(of: Mapping[str, bool]) -> str:
    """The units that are required and forbidden."""
    sides = {
        "Required": [u for u, on in of.items() if on],
        "Forbidden": [u for u, on in of.items() if not on],
    }
    return (
        " ".join(f"{word}: {', '.join(units)}." for word, units in sides.items() if units) or "All are free."
    )


def changes(of: Mapping[str, str]) -> str:
    """The parameters and bounds that are changed."""
    told = "; ".join(f"{name} {text}" for name, text in of.items())
    return f"Changed: {told}." if of else "The parameters and bounds are as stated."


def listing(title: str, entries: Mapping[str, str], text: str) -> Table | Text:
    """Those of the entries whose names have this text."""
    rows = [(name, entry) for name, entry in entries.items() if text.casefold() in name.casefold()]
    return table(title, ["name", "now"], rows) if rows else literal("There are none.")


def verdict(result: Result) -> Iterable[Any]:
    """What is proven, as ``procsyn run`` says it, without the tables of designs."""
    return takewhile(lambda part: not isinstance(part, Table), procsyn_report(result))


def equipment(design: Design, number: int, measures: Mapping[str, str]) -> Iterator[Any]:
    """Its sizes and settings, and its costs."""
    if any(design.variables.values()):
        yield _of(equipment_table(design) if design.stream_rows else variable_table(design), number)
    if design.costs:
        yield _of(cost_table(design.costs, measures.get("cost", "")), number)
    yield from (literal(f"Warning: {warning}", "yellow") for warning in design.warnings)


def streams(design: Design, number: int, measures: Mapping[str, str]) -> Iterator[Table]:
    """Its stream table."""
    return (_of(part, number) for part in stream_tables(design, measures))


def _of(made: Table, number: int) -> Table:
    made.title = str(made.title).replace("the best design", f"number {number}")
    return made


def comparison(differences: Iterable[Difference], first: int, second: int) -> Table:
    """Two designs side by side."""
    rows = ((d.kind, d.name, *_sides(d.first, d.second, d.kind == "choice"), d.measure) for d in differences)
    headers = ["", "", f"number {first}", f"number {second}", "change", ""]
    return table("What differs", headers, rows, range(2, 5))


def _sides(first: float | str | None, second: float | str | None, is_whole: bool) -> list[str]:
    if isinstance(first, str) or isinstance(second, str):
        return ["-" if side is None else str(side) for side in (first, second)] + [""]
    decimals = 0 if is_whole else decimals_for(max(abs(first or 0), abs(second or 0)))
    sides = ["-" if side is None else f"{side:z,.{decimals}f}" for side in (first, second)]
    return [*sides, "" if first is None or second is None else f"{second - first:+z,.{decimals}f}"]
