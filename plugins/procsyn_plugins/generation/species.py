"""The input-output structure: what is made, and where each species must go (Douglas's level 2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from procsyn import ProblemError, ReactionStep
from procsyn.errors import listing, located
from procsyn_plugins.generation.figures import Amounts, Figures
from procsyn_plugins.generation.terminals import Demand, Supply
from procsyn_plugins.units import Reaction

_FIRST_CONVERSION, _COMPLETE = 0.3, 0.995


@dataclass(frozen=True, eq=False)
class Change:
    """One reaction of a step, with its reactants and its products."""

    reaction: Reaction
    step: int
    uses: Amounts
    makes: Amounts


class Species:
    """What becomes of each.

    Attributes:
        products: For each component that is wanted, the product that takes it.
        reactants: For each that is to be recycled, the first step that needs it.
        spent: Those that react to the last trace.
    """

    def __init__(
        self,
        supplies: Sequence[Supply],
        demands: Sequence[Demand],
        steps: Sequence[ReactionStep],
        figures: Figures,
    ) -> None:
        self.supplies, self.steps, self._figures = supplies, steps, figures
        self.fed = list(dict.fromkeys(name for supply in supplies for name in supply.fractions))
        self.changes = list(_changes(steps, figures))
        self.products = _destinations(demands)
        self._check_reach()
        self.useful = self._useful()
        self.reactants = {
            name: change.step
            for change in reversed(self.useful)
            for name in change.uses
            if name not in self.products
        }
        self.spent = self._spent()

    def step_for(self, supply: Supply) -> int:
        """The first step that needs something of a feed."""
        needs = [c.step for c in self.changes for name in c.uses if supply.fractions.get(name, 0) > 0.05]
        return min(needs, default=0)

    def is_fed_freely(self, name: str) -> bool:
        """Whether a feed can match its use, whatever the other reactants need."""
        others = self.reactants.keys() - {name}
        return any(
            s.is_free and s.fractions.get(name, 0) > 0.5 and all(s.fractions.get(c, 0) < 0.05 for c in others)
            for s in self.supplies
        )

    def _check_reach(self) -> None:
        present, pending = set(self.fed), list(self.changes)
        while ready := [c for c in pending if _can_run(c, present)]:
            present.update(name for change in ready for name in (*change.uses, *change.makes))
            pending = [change for change in pending if change not in ready]
        for name, demand in self.products.items():
            if name not in present and not any(name in change.makes for change in pending):
                raise ProblemError(
                    f"Product {demand.name!r}: no feed has {name}, and no reaction makes it. "
                    "Add the reaction, or a feed that has it."
                )
        for change in pending[:1]:
            raise ProblemError(
                f"Reaction {self.changes.index(change) + 1}: nothing supplies "
                f"{listing(name for name in change.uses if name not in present)}. Add a feed that has it."
            )

    def _useful(self) -> list[Change]:
        """The reactions that make a product, or something on the way to one that is not fed."""
        wanted, found = set(self.products), list[Change]()
        while more := [c for c in self.changes if c not in found and not wanted.isdisjoint(c.makes)]:
            found += more
            wanted.update(name for change in more for name in change.uses if name not in self.fed)
        return sorted(found, key=self.changes.index)

    def conversion(self, change: Change) -> float:
        """That with which its reactor starts."""
        low, high, _ = self._figures.fraction(change.reaction.conversion)
        is_given = change.reaction.rate is None and change.reaction.conversion is not None
        return (low + high) / 2 if is_given and low < _COMPLETE else min(max(_FIRST_CONVERSION, low), high)

    def _spent(self) -> set[str]:
        """With a reactant that is wholly converted go those that can be fed to match it."""
        spent, in_excess = set(), {name for step in self.steps for pair in step.ratios for name in pair[:1]}
        for change in self.changes:
            key, *others = change.uses
            if self.conversion(change) >= _COMPLETE and not any(
                key in c.makes for c in self.changes if c.step > change.step
            ):
                spent |= {
                    key,
                    *(name for name in others if name not in in_excess and self.is_fed_freely(name)),
                }
        return spent.difference(self.products)


def _changes(steps: Sequence[ReactionStep], figures: Figures) -> Sequence[Change]:
    found: list[Change] = []
    for index, step in enumerate(steps):
        for reaction in step.reactions:
            with located(f"Reaction {len(found) + 1}"):
                if not isinstance(reaction, Reaction):
                    raise ProblemError(
                        f"Give a Reaction, as in Reaction('A -> B', '2 1/h'); got {reaction!r}."
                    )
                found.append(Change(reaction, index, *reaction.sides(figures.package.components)))
    return found


def _destinations(demands: Sequence[Demand]) -> dict[str, Demand]:
    found: dict[str, Demand] = {}
    for demand in demands:
        for name in demand.purities:
            if found.setdefault(name, demand) is not demand:
                raise ProblemError(
                    f"Product {demand.name!r}: {found[name].name!r} takes the {name} already. "
                    "Draw the streams by hand to make two grades of it."
                )
    if not found:
        raise ProblemError("There is no product. Add one, with the purity of a component.")
    return found


def _can_run(change: Change, present: set[str]) -> bool:
    return present.issuperset(change.uses) or (
        change.reaction.is_reversible and present.issuperset(change.makes)
    )
