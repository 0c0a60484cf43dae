"""A rough material balance. It tells traces from bulk, and gives the solver its first flows."""

from collections import Counter

from procsyn import Range
from procsyn_plugins.generation.figures import Amounts, Figures
from procsyn_plugins.generation.species import Change, Species

GAS = 225.0
"""Douglas counts as a gas what boils below propylene, K."""
_SIDE_EXTENT, _INERT_SHARE = 0.05, 0.5
"""Of a side reaction, beside 1 for a main one; and the inerts in a recycled gas, beside its reactants."""


class Balance:
    """All flows are in mol/s.

    Attributes:
        feeds: Of each supply.
        net: What is fed or made, and not used up.
        inflow: What enters the first reactor.
        effluent: What leaves the last, or with no reaction the feeds. Traces are left out.
        purged: The share of a recycled gas that is let go.
    """

    def __init__(self, species: Species, figures: Figures) -> None:
        self._species, self._figures = species, figures
        self._made, self._used, left = self._reacted()
        gases = [name for name in figures.package.components if figures.boiling_points[name] < GAS]
        recycled_gas = sum(left[name] for name in gases)
        self.purged, feeds = 0.0, self._feeds(self._used)
        if recycled_gas:
            inerts = [name for name in gases if name not in species.reactants]
            arising = sum(self._fed(feeds)[name] + self._made[name] for name in inerts)
            self.purged = min(max(arising / (_INERT_SHARE * recycled_gas), 0.01), 0.5)
            feeds = self._feeds(self._used + Counter({name: self.purged * left[name] for name in gases}))
        fed = self._fed(feeds)
        present = [
            c for c in figures.package.components if c not in species.spent and (fed[c] or self._made[c])
        ]
        net = {name: max(fed[name] + self._made[name] - self._used[name], 1e-4) for name in present}
        out = {
            c: left[c] or (net[c] / self.purged if recycled_gas and c in gases else net[c]) for c in present
        }
        back = {
            c: (1 - self.purged * (c in gases)) * out[c]
            for c in present
            if left[c] or (recycled_gas and c in gases)
        }
        scale = self._scale(feeds, net)
        self.feeds = [scale * flow for flow in feeds]
        self.net, self.effluent = _scaled(net, scale), _scaled(out, scale)
        self.inflow = _scaled(fed + Counter(back), scale)

    def _reacted(self) -> tuple[Counter[str], Counter[str], Counter[str]]:
        """For one mol of each main reaction: what is made, what is used, and the reactants left over."""
        species = self._species
        made, used, left = Counter[str](), Counter[str](), Counter[str]()
        for change in species.changes:
            extent = 1.0 if self._is_main(change) else _SIDE_EXTENT
            made.update({name: extent * count for name, count in change.makes.items()})
            used.update({name: extent * count for name, count in change.uses.items()})
            spare = max(1 / max(species.conversion(change), 0.01) - 1, 0.05)
            for name in (change.uses.keys() & species.reactants.keys()) - species.spent:
                left[name] = max(left[name], spare * extent * change.uses[name])  # type: ignore[assignment]
        for (first, second), spec in (ratio for step in species.steps for ratio in step.ratios.items()):
            wanted = self._figures.ends(spec, "", (0, 0))[0] * (used[second] + left[second])
            if first in species.reactants:
                left[first] = max(left[first], 1.1 * wanted - used[first])  # type: ignore[assignment]
        return made, used, left

    def _is_main(self, change: Change) -> bool:
        """It is the first to make something that is wanted, and does not use up a product."""
        useful = self._species.useful
        if change not in useful or (
            change is not useful[0] and self._species.products.keys() & change.uses.keys()
        ):
            return False
        return not any(other.makes.keys() & change.makes.keys() for other in useful[: useful.index(change)])

    def _feeds(self, wanted: Counter[str]) -> list[float]:
        """Each as far as the reactant that it has most of for its need calls for."""
        supplies = self._species.supplies
        if not self._species.changes:
            return [supply.flow or 1.0 for supply in supplies]
        short = {
            name: amount - self._made[name] for name, amount in wanted.items() if amount > self._made[name]
        }
        return [
            min((short[c] / z for c, z in supply.fractions.items() if c in short and z > 0.05), default=1.0)
            for supply in supplies
        ]

    def _fed(self, feeds: list[float]) -> Counter[str]:
        fed = Counter[str]()
        for supply, flow in zip(self._species.supplies, feeds, strict=True):
            fed.update({name: flow * share for name, share in supply.fractions.items()})
        return fed

    def _scale(self, feeds: list[float], net: Amounts) -> float:
        """By a product whose flow is stated, or else by a feed's."""
        for name, demand in self._species.products.items():
            spec = demand.unit.flow
            if (stated := (spec.low or spec.high) if isinstance(spec, Range) else spec) and name in net:
                return self._figures.moles(stated, {name: 1.0}) / net[name]
        pairs = zip(self._species.supplies, feeds, strict=True)
        return next((supply.flow / flow for supply, flow in pairs if supply.flow), 10.0)


def _scaled(amounts: Amounts, scale: float) -> Amounts:
    return {name: scale * amount for name, amount in amounts.items()}
