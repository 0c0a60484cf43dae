"""The general structure of the separation: parting the gases from the liquids (Douglas's level 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from procsyn_plugins.generation.balance import GAS
from procsyn_plugins.generation.figures import HIGHEST_PRESSURE, Amounts, Figures
from procsyn_plugins.generation.species import Species
from procsyn_plugins.properties import flash

_BULK = 0.01
_RECOVERY = {False: 0.98, True: 0.6}
"""Of the product in the drum's liquid, by whether the vapour comes round again."""
_SPAN = 15.0


@dataclass(frozen=True)
class Drum:
    """The phase split.

    Attributes:
        temperature: The least and the most, K.
        pressure: Pa, if the gas must be compressed to condense.
        liquid: What it is expected to give.
    """

    temperature: tuple[float, float]
    pressure: float | None
    liquid: Amounts


def gases_of(species: Species, amounts: Amounts, figures: Figures) -> list[str]:
    """From the most volatile on. A product to be parted from other gases is condensed and distilled."""
    boiling = figures.boiling_points
    gases = sorted((name for name in amounts if boiling[name] < GAS), key=boiling.__getitem__)
    total = sum(amounts[name] for name in gases)
    for index, name in enumerate(gases):
        demand = species.products.get(name)
        if demand and (
            amounts[name] < demand.purities[name] * total or species.reactants.keys() & set(gases)
        ):
            return gases[:index]
    return gases


def drum_for(
    species: Species, amounts: Amounts, gases: Sequence[str], pressure: float, figures: Figures
) -> Drum | None:
    """The warmest utility, at the lowest pressure, that condenses enough. None if there is one phase only."""
    share = sum(amounts[name] for name in gases) / sum(amounts.values())
    if share < _BULK or len(gases) == len(amounts):
        return None
    wanted = _RECOVERY[any(name in species.reactants for name in gases)]
    valuable = [name for name in amounts if name in species.products and name not in gases]
    raised = [None, *(p for p in (5e5, 15e5, HIGHEST_PRESSURE) if p > 1.5 * pressure)]
    for higher, temperature in product(raised, figures.coldest):
        found = flash(figures.package, amounts, higher or pressure, temperature=temperature)
        condensed = (1 - found.vapour_fraction) * sum(amounts.values())
        liquid = {name: condensed * found.liquid.fractions[name] + 1e-12 for name in amounts}
        if condensed and all(liquid[name] >= wanted * amounts[name] for name in valuable):
            break
    return Drum((temperature, temperature + _SPAN), higher, liquid)
