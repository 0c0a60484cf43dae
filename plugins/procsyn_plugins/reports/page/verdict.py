"""In plain words, how far a result is proven."""

from collections.abc import Iterator

from procsyn import Result, Status, Stop
from procsyn_plugins.reports.page.cells import amount, counted
from procsyn_plugins.reports.parts import Bullets

HEADLINES = {
    Status.OPTIMAL: "Proven best",
    Status.FEASIBLE: "Checked, but not proven best",
    Status.INFEASIBLE: "Proven to have no design",
    Status.UNKNOWN: "No design was found",
}
STOPS = {
    Stop.TIME_LIMIT: "The run stopped at its time limit.",
    Stop.ITERATION_LIMIT: "The run stopped at its iteration limit.",
    Stop.INTERRUPTED: "The run was interrupted.",
    Stop.ERROR: "The run was stopped by an error.",
}


def verdict(result: Result) -> list[str]:
    """Two paragraphs: the claim, and the search behind it."""
    return [" ".join(_claim(result)), " ".join(_search(result))]


def cautions(result: Result) -> Iterator[Bullets]:
    """The conflicts and the warnings."""
    if result.conflicts:
        lead = "These cannot all hold" if result.status is Status.INFEASIBLE else "These seem to conflict"
        yield Bullets(lead, result.conflicts, is_warning=True)
    if result.warnings:
        yield Bullets("Warnings", result.warnings, is_warning=True)


def _claim(result: Result) -> Iterator[str]:
    if result.status is Status.INFEASIBLE:
        yield "No allowed structure can meet the specifications."
        return
    if not result.designs:
        yield "That does not prove that there is none."
    else:
        yield "The best design meets every equation and specification of the model."
    if result.bound is not None:
        yield from _bound(result, result.bound)
    elif result.designs:
        yield "No bound was proven, so a better design may exist."


def _bound(result: Result, bound: float) -> Iterator[str]:
    side, measure = "below" if result.sense == "min" else "above", result.measures.get("objective", "")
    yield f"It is proven that no design's {result.objective_name} is {side} {amount(bound, measure)}."
    if result.status is Status.OPTIMAL and result.objective != bound:
        yield "The design is so near to that bound that it counts as optimal."
    if result.status is Status.FEASIBLE and result.objective is not None:
        room = abs(result.objective - bound)
        share = f" ({100 * room / abs(result.objective):,.2f} %)" if result.objective else ""
        yield f"A design that is better by up to {amount(room, measure)}{share} may exist."


def _search(result: Result) -> Iterator[str]:
    total, failed = sum(result.structures.values()), result.structures.get("not_converged", 0)
    if result.stop in STOPS:
        yield STOPS[result.stop]
    if total:
        names = {"infeasible": "proven infeasible", "not_converged": "not converged"}
        counts = ", ".join(f"{n:,} {names.get(name, name)}" for name, n in result.structures.items() if n)
        tried = "all " * (result.exhaustive and total > 1) + counted(total, "structure")
        yield f"The search tried {tried} in {result.seconds:,.1f} s: {counts}."
    else:
        yield f"No structure was solved in {result.seconds:,.1f} s."
    if failed and result.status in (Status.FEASIBLE, Status.UNKNOWN):
        yield "A structure that did not converge may still be feasible."
    if len(result.designs) > 1 and not result.exhaustive:
        yield "A structure that was not tried may belong in the ranking."
