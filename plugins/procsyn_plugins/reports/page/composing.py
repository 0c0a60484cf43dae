"""What the page holds, and in which order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from procsyn import Design, Result
from procsyn.registry import Registry
from procsyn_plugins.reports.page import economics, verdict
from procsyn_plugins.reports.page.cells import amount, number
from procsyn_plugins.reports.page.pictures import flowsheet
from procsyn_plugins.reports.parts import Bullets, Chooser, Part, Section, Table
from procsyn_plugins.reports.ranking import Decisions, decisions, listed

MOST_DESIGNS = 20
"""So many are shown in full. Each needs two drawings."""
_MOST_NAMED = 12


class Pane(NamedTuple):
    """One design, of which the page shows one at a time."""

    title: str
    label: str
    parts: Sequence[str | Part]
    sections: Sequence[Section]


@dataclass(frozen=True)
class Page:
    """The `opening`, the `overview` of all designs, their `panes`, and the `closing` sections.

    Attributes:
        headline: The verdict in a few words. Its `tone` is a status, and gives the colour.
    """

    title: str
    kind: str
    headline: str
    tone: str
    opening: Sequence[str | Part]
    overview: Sequence[Section]
    panes: Sequence[Pane]
    closing: Sequence[Section]
    version: str


def page_of(result: Result, registry: Registry) -> Page:
    """The report of one run."""
    best, measure = next(iter(result.designs), None), result.measures.get("objective", "")
    panes = [
        pane(
            f"Design {rank}" + ": the best" * (rank == 1),
            f"Design {rank}: {amount(design.objective, measure)}",
            (result, design),
            (result.designs[0], "the best design"),
            registry,
        )
        for rank, design in enumerate(result.designs[:MOST_DESIGNS], 1)
    ]
    if len(panes) == 1:  # there is no ranking to tell its decisions, and its figures stand just above
        told = [f"It {line}." for line in _told(decisions(result)[0], True).splitlines()]
        panes = [panes[0]._replace(title="The design", parts=[*told, *panes[0].parts[1:]])]
    closing = gathered(registry, "sections", result=result)
    facts = [economics.headline(result, best)] if best else []
    return Page(
        result.problem or "Result",
        "Design report",
        verdict.HEADLINES[result.status],
        result.status,
        [*facts, *verdict.verdict(result), *verdict.cautions(result), *faults(registry, result.warnings)],
        [_ranking(result)] if len(panes) > 1 else [],
        panes,
        closing,
        result.versions.get("procsyn", ""),
    )


def pane(
    title: str, label: str, shown: tuple[Result, Design], other: tuple[Design, str], registry: Registry
) -> Pane:
    """A design of a result, compared with the `other` design, which the page calls by its name."""
    result, design = shown
    sections = [flowsheet(result, design, *other)]
    if design is not other[0]:
        sections.append(economics.differences(result, design, *other))
    sections += gathered(registry, "design_sections", design=design, result=result)
    parts: list[str | Part] = [economics.headline(result, design)]
    if warnings := [text for text in design.warnings if text not in result.warnings]:
        parts.append(Bullets("Warnings", warnings, is_warning=True))
    parts.append(
        f"Rechecked on the original model: the largest scaled violation is {design.max_residual:.2g}."
    )
    return Pane(title, label, parts, _in_order(filter(None, sections)))


def gathered(registry: Registry, hook: str, **arguments: Any) -> list[Section]:
    """The sections of all plugins. One that raises is left out, and `faults` then names it."""
    answers = registry.call(hook, **arguments)
    found = [
        part for answer in answers for part in (answer if isinstance(answer, list | tuple) else [answer])
    ]
    for stray in (part for part in found if not isinstance(part, Section)):
        registry.broken.append(f"A plugin's procsyn_{hook} gave a {type(stray).__name__}, and not a Section.")
    return _in_order(part for part in found if isinstance(part, Section))


def faults(registry: Registry, known: Sequence[str]) -> list[Bullets]:
    """The plugins that failed while the page was made."""
    lines = [line for line in dict.fromkeys(registry.broken) if line not in known]
    return [Bullets("This report may lack sections", lines, is_warning=True)] if lines else []


def _in_order(sections: Iterable[Section]) -> list[Section]:
    return sorted(sections, key=lambda section: section.order)


def _ranking(result: Result) -> Section:
    best, measure = result.designs[0].objective, result.measures.get("objective", "")
    rows = []
    for rank, (design, decided) in enumerate(zip(result.designs, decisions(result), strict=True), 1):
        change = number(design.objective - best, best, "+") if rank > 1 else ""
        rows.append([str(rank), number(design.objective, best), change, _told(decided, rank == 1)])
    headers = ["design", (result.objective_name, measure), ("change", measure), "decisions"]
    shown = [rank if rank <= MOST_DESIGNS else None for rank in range(1, len(rows) + 1)]
    told = "Choose a design to see it below."
    told += f" The first {MOST_DESIGNS} are shown in full. The saved result has them all." * (None in shown)
    return Section("Ranking", [told, Chooser(Table(headers, rows), shown)])


def _told(decided: Decisions, is_best: bool) -> str:
    """A line for each kind of decision."""
    leads = ("has" if is_best else "adds", "drops", "sets")
    lines = []
    for lead, names in zip(leads, decided, strict=True):
        rest = len(names) - _MOST_NAMED
        lines += [f"{lead} {listed(names[:_MOST_NAMED])}" + f" and {rest} more" * (rest > 0)] if names else []
    return "\n".join(lines)
