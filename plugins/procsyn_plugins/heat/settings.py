"""The settings of heat integration, in SI units."""

from collections.abc import Iterator
from itertools import permutations

from pyomo.core import value

from procsyn import Expression, PlantBuilder, ProblemError, Value
from procsyn.errors import located
from procsyn_plugins.heat.network.terms import Level


def approaches(plant: PlantBuilder) -> tuple[Expression, Expression]:
    """The least temperature difference between two streams, and that to a utility, K."""
    given, usual = plant.problem.integration.approach, plant.problem.economics.approach
    found = []
    for approach in (usual if given is None else given, usual):
        with located("Heat integration: approach"):
            found.append(plant.value(approach, "delta_degC"))
            if value(found[-1]) < 0:
                raise ProblemError(f"It cannot be negative; got {approach}.")
    return found[0], found[1]


def film(plant: PlantBuilder, given: Value | None) -> Expression:
    """A film coefficient, by default that of the settings, W/(m^2 K)."""
    with located("Heat integration: film"):
        found = plant.value(plant.problem.integration.film if given is None else given, "W/m^2/K")
        if value(found) <= 0:
            raise ProblemError("It must be above zero.")
    return found


def levels(plant: PlantBuilder) -> Iterator[Level]:
    """The utilities. Each figure may be a parameter."""
    economics, seen = plant.problem.economics, set()
    for utility, is_hot in (
        *((u, True) for u in economics.heating),
        *((u, False) for u in economics.cooling),
    ):
        with located(f"Utility {utility.name!r}"):
            supply = plant.value(utility.temperature, "K")
            target = supply if utility.leaves is None else plant.value(utility.leaves, "K")
            if value(target - supply) * (1 if is_hot else -1) > 0:
                raise ProblemError(f"It must leave {'colder' if is_hot else 'hotter'} than it comes.")
            if utility.name in seen:
                raise ProblemError("Two utilities have this name. Rename one.")
            seen.add(utility.name)
            price = plant.value(utility.price, "USD/J") * plant.problem.seconds_per_year
            level = Level(utility.name, supply, target, price, film(plant, utility.film), is_hot)
        yield level


def refuse_resale(plant: PlantBuilder) -> None:
    """A cascade does not know where its heat comes from, so it would pass it from one utility to another."""
    for hot, cold in permutations(levels(plant), 2):
        is_possible = hot.is_hot and not cold.is_hot and value(hot.supply - cold.supply) > 0
        if is_possible and value(hot.price + cold.price) < 0:
            raise ProblemError(
                f"Heat integration: the utility {cold.name!r} earns more than the hotter {hot.name!r} costs, "
                "so heat would be bought only to be sold. Change a price, or remove one of the two."
            )
