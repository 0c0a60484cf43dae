"""Asking the unit library for what can do a task, and drawing what it offers."""

from collections.abc import Sequence

from procsyn import Handle, Offer, Problem, Run, Section, Task, Unit
from procsyn.errors import located
from procsyn.graph.unit import as_ports


class Library:
    """The unit types that a problem may draw on."""

    def __init__(self, problem: Problem, run: Run) -> None:
        chosen = problem.synthesis.library if problem.synthesis else None
        self._types = list(run.registry.offered("units", quick=True).values() if chosen is None else chosen)

    def offers(self, task: Task) -> list[Offer]:
        """All ways to do the task. Of two with one name, the later type's counts."""
        found: dict[str, Offer] = {}
        for kind in self._types:
            with located(f"Unit type {kind.__name__}"):
                found |= {offer.name: offer for offer in kind.offers(task)}
        return list(found.values())


def place(
    section: Section, name: str, offers: Sequence[Offer], outlets: Sequence[str] = ("outlet",)
) -> Handle:
    """Draw one offer, or a choice of several, with the ports "inlet" and `outlets`."""
    if len(offers) == 1:
        return _place(section, name, offers[0], outlets)
    choice = section.choice(name)
    for offer in offers:
        _place(choice, offer.name, offer, outlets)
    return choice


def _place(section: Section, name: str, offer: Offer, outlets: Sequence[str]) -> Handle:
    last = [port.name for port in as_ports(offer.units[-1].outlets)]
    if len(offer.units) == 1 and last == list(outlets):
        return section.add(name, offer.units[0], fixed_cost=offer.fixed_cost)
    train = section.section(name, outlets=outlets, fixed_cost=offer.fixed_cost)
    stages = [train.add(label, unit) for label, unit in zip(_labels(offer.units), offer.units, strict=True)]
    train.connect(train["inlet"], *stages)
    for own, outer in zip(last, outlets, strict=True):
        train.connect(stages[-1][own], train[outer])
    return train


def _labels(units: Sequence[Unit]) -> list[str]:
    kinds = [type(unit).__name__.lower() for unit in units]
    return [f"{k} {kinds[: n + 1].count(k)}" if kinds.count(k) > 1 else k for n, k in enumerate(kinds)]
