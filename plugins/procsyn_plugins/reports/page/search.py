"""What holds a design back, and how the search went."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from procsyn import Design, Result
from procsyn_plugins.reports.page.cells import counted, number
from procsyn_plugins.reports.parts import Chart, Part, Section, Table
from procsyn_plugins.reports.ranking import listed

_SIDES = {"lower": "at least", "upper": "at most", "equal": ""}
_OUTCOMES = {"infeasible": "proven infeasible", "not_converged": "not converged"}
_FOLDED_FROM = 12
_FAR = 10
"""An objective so many times further from the best than the median would flatten the chart."""


def binding(result: Result, design: Design) -> Section | None:
    """The specifications that it just meets."""
    if not design.binding:
        return None
    rows = [[_asked(one), _marginal_cost(one["marginal_cost"], one["measure"])] for one in design.binding]
    name = "marginal cost" if result.sense == "min" else "marginal value"
    meaning = (
        f"The {name} is the change in {result.objective_name} if the specification's number rises by one. "
        "It holds for small changes, and for this structure."
    )
    return Section("Specifications that bind", [meaning, Table(["specification", name], rows)], order=45)


def _asked(entry: Mapping[str, Any]) -> str:
    """With the end that holds, if the text does not tell."""
    text, side = ": ".join(filter(None, (entry["owner"], entry["text"]))), entry["side"]
    return text if _SIDES[side] in text else f"{text} (at the {side} limit)"


def _marginal_cost(cost: float | None, measure: str) -> str:
    return "not known" if cost is None else f"{number(float(f'{cost:.4g}'), sign='+')} {measure}".rstrip()


def progress(result: Result) -> Section | None:
    """Each structure's objective and the best so far, in the order of solving."""
    solved = [step for step in result.history if step["objective"] is not None]
    if len(result.history) < 2 or not solved:
        return None
    near = _near_the_best(solved, result.sense)
    name = ", ".join(filter(None, (result.objective_name, result.measures.get("objective"))))
    charts = [
        Chart(
            title,
            name,
            {
                "best so far": _staircase(
                    [step for step in result.history if step in near or step not in solved], key
                )
            },
            {"each solve": ([step[key] for step in near], [step["objective"] for step in near])},
        )
        for key, title in (("solve", "solves"), ("seconds", "time, s"))
    ]
    last = (min if result.sense == "min" else max)(step["objective"] for step in solved)
    best = next(step for step in solved if math.isclose(step["objective"], last, rel_tol=1e-6))
    told = [f"The best of the search came with solve {best['solve']:,}, after {best['seconds']:,.1f} s."]
    if far := len(solved) - len(near):
        told.append(f"The charts leave out {counted(far, 'far worse solve')}.")
    if result.refinement:
        told.append("The search used shortcut units, so its figures are not those of the ranking.")
    return Section("Search progress", [" ".join(told), *charts], order=80)


def _near_the_best(solved: list[Mapping[str, Any]], sense: str) -> list[Mapping[str, Any]]:
    ranked = sorted((step["objective"] for step in solved), reverse=sense == "max")
    reach = _FAR * max(abs(ranked[len(ranked) // 2] - ranked[0]), 0.1 * abs(ranked[0]))
    return [step for step in solved if not reach or abs(step["objective"] - ranked[0]) <= reach]


def _staircase(history: list[Mapping[str, Any]], key: str) -> tuple[list[float], list[float]]:
    """From the first design that is shown."""
    xs: list[float] = []
    ys: list[float] = []
    for step in history:
        if step["best"] is not None and (xs or step["objective"] is not None):
            xs += [step[key]] * 2
            ys += [ys[-1] if ys else step["best"], step["best"]]
    return xs, ys


def failures(result: Result) -> Section | None:
    """The structures without a design, and why."""
    if not result.failures:
        return None
    total = result.structures.get("infeasible", 0) + result.structures.get("not_converged", 0)
    rows = [
        [_structure(failure), _OUTCOMES[failure["outcome"]], "\n".join(failure["reasons"])]
        for failure in result.failures
    ]
    told = f"{counted(max(total, len(rows)), 'structure')} gave no design."
    told += f" {len(rows)} of them are listed." * (len(rows) < total)
    if any(failure["outcome"] == "not_converged" for failure in result.failures):
        told += " One that did not converge may still be feasible: its reasons are a local finding."
    table = Table(["structure", "outcome", "why"], rows)
    return Section("Structures that failed", [told, _folded(table, "structure")], order=82)


def _structure(failure: Mapping[str, Any]) -> str:
    parts = [*failure["selected"], *(f"{name} = {value}" for name, value in failure["choices"].items())]
    return listed(parts) or "no optional unit"


def screened(result: Result) -> Section | None:
    """The streams that were ruled out before the search."""
    if not result.screened:
        return None
    rows = [
        [
            entry["from"],
            entry["to"],
            "\n".join(": ".join(filter(None, (why["rule"], why["reason"]))) for why in entry["reasons"]),
        ]
        for entry in result.screened
    ]
    told = f"Screening removed {counted(len(rows), 'candidate stream')} before the search."
    return Section(
        "Screened streams", [told, _folded(Table(["from", "to", "why"], rows), "stream")], order=84
    )


def _folded(table: Table, noun: str) -> Part:
    count = len(table.rows)
    return Section(f"The {counted(count, noun)}", [table], folded=True) if count >= _FOLDED_FROM else table


def settings(notes: Sequence[str], options: Mapping[str, Any], versions: Mapping[str, str]) -> Section:
    """What the run chose, and what is needed to repeat it."""
    tables = [
        Table(["option", "value"], [[name, text] for name, text in _flat(options) if text]),
        Table(["program", "version"], [[name, f"v{text}"] for name, text in versions.items()]),
    ]
    shown = [table for table in tables if table.rows]
    return Section("The run", [*notes, Section("Options and versions", shown, folded=True)], order=90)


def _flat(options: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from ((f"{name}: {inner}", text) for inner, text in _flat(value))
        elif isinstance(value, list | tuple):
            yield name, "\n".join(map(str, value))
        else:
            yield name, "" if value is None else str(value)
