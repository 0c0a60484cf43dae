"""The input-output structure: what enters, what is made, and where each species must go (Douglas's level 2)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from procsyn import ProblemError, ReactionStep
from procsyn.errors import listing, located
from procsyn_plugins.generation.figures import Amounts, Figures
from procsyn_plugins.generation.terminals import Demand, Supply
from procsyn_plugins.units import Reaction

_SIDE_EXTENT, _USUAL_CONVERSION, _COMPLETE = 0.05, 0.6, 0.995


@dataclass(frozen=True, eq=False)
class Change:
    """One reaction of a step, with its reactants and its products."""

    reaction: Reaction
    step: int
    uses: Amounts
    makes: Amounts


class Species:
    """A rough balance, for one mol of each product, is enough to tell traces from bulk.

    Attributes:
        products: For each component that is wanted, the product that takes it.
        reactants: For each that is to be recycled, the first step that needs it.
        spent: Those that react to the last trace.
        net: What is fed or made, and not used up.
        effluent: What leaves the last reactor, or with no reaction the feeds.
        inflow: What enters the first.
    """

    def __init__(
        self,
        supplies: Sequence[Supply],
        demands: Sequence[Demand],
        steps: Sequence[ReactionStep],
        figures: Figures,
    ) -> None:
        self.supplies, self._steps, self._figures = supplies, steps, figures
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
        self.inflow, self.net, self.effluent = self._rough_balance()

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

    def _conversion(self, change: Change) -> float:
        low, high, _ = self._figures.fraction(change.reaction.conversion)
        return low if low >= _COMPLETE else _USUAL_CONVERSION if (low, high) == (0, 1) else (low + high) / 2

    def _spent(self) -> set[str]:
        """With a reactant that is wholly converted go those that can be fed to match it."""
        spent, in_excess = set(), {name for step in self._steps for pair in step.ratios for name in pair[:1]}
        for change in self.changes:
            key, *others = change.uses
            if self._conversion(change) >= _COMPLETE and not any(
                key in c.makes for c in self.changes if c.step > change.step
            ):
                spent |= {
                    key,
                    *(name for name in others if name not in in_excess and self.is_fed_freely(name)),
                }
        return spent.difference(self.products)

    def _rough_balance(self) -> tuple[Amounts, Amounts, Amounts]:
        made, used, leftover = Counter[str](), Counter[str](), Counter[str]()
        for change in self.changes:
            is_first = not any(
                c.makes.keys() & change.makes.keys() for c in self.useful if self._precedes(c, change)
            )
            extent = 1.0 if change in self.useful and is_first else _SIDE_EXTENT
            made.update({name: extent * count for name, count in change.makes.items()})
            used.update({name: extent * count for name, count in change.uses.items()})
            if extent == 1:
                left = 1 / max(self._conversion(change), 0.01) - 1
                leftover.update({name: max(left, 0.05) * count for name, count in change.uses.items()})
        fed = Counter[str]()
        for supply in self.supplies:
            needs = (
                (used[c] - made[c]) / z for c, z in supply.fractions.items() if z > 0.05 and used[c] > made[c]
            )
            flow = min(needs, default=1.0)
            fed.update({name: flow * share for name, share in supply.fractions.items()})
        names = self._figures.package.components
        net = {name: max(fed[name] + made[name] - used[name], 0.0) for name in names}
        back = {name: max(leftover[name], 0.05) for name in self.reactants if name not in self.spent}
        for (first, second), spec in (ratio for step in self._steps for ratio in step.ratios.items()):
            least = self._figures.ends(spec, "", (0, 0))[0] * (fed[second] + back.get(second, 0))
            back[first] = max(back.get(first, 0), least - fed[first])
        inflow = {name: fed[name] + back.get(name, 0) for name in names}
        present = [name for name in names if name not in self.spent and (fed[name] or made[name])]
        return inflow, net, {name: max(net[name] + back.get(name, 0), 1e-4) for name in present}

    def _precedes(self, first: Change, second: Change) -> bool:
        return self.changes.index(first) < self.changes.index(second)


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
