"""The terms of a network, from a problem's settings."""

from collections.abc import Iterator, Sequence
from itertools import product

from pyomo.core import value

from procsyn import ExchangerCost, Expression, PlantBuilder, ProblemError
from procsyn.errors import located
from procsyn.heat import names
from procsyn_plugins.heat import settings
from procsyn_plugins.heat.collecting import Load, check_name
from procsyn_plugins.heat.network.terms import Law, Level, Terms
from procsyn_plugins.model.costs import capital_charge
from procsyn_plugins.units.guthrie import AREA_EXPONENT, PLAIN_EXCHANGER

_USUAL_STAGES = 4
_LEAST_APPROACH = 0.01  # K


def terms_of(plant: PlantBuilder, loads: Sequence[Load]) -> Terms:
    """Prices may be parameters."""
    setting, levels = plant.problem.integration, list(settings.levels(plant))
    for level in levels:
        if any(load.name == level.name for load in loads):
            raise ProblemError(f"Unit {level.name!r}: a utility has the same name. Rename one.")
    approach, to_utility = (max(float(value(a)), _LEAST_APPROACH) for a in settings.approaches(plant))
    hot = sum(load.is_hot for load in loads)
    stages = setting.stages or min(max(hot, len(loads) - hot), _USUAL_STAGES)
    with located("Heat integration: forbid"):
        forbidden = {pair for given in setting.forbid for pair in _pairs(plant, given, loads, levels)}
    with located("Heat integration: require"):
        required = [_one_pair(plant, given, loads, forbidden) for given in setting.require]
    exchanger, heater = _law(plant, setting.cost), _law(plant, setting.heater_cost or setting.cost)
    return Terms(levels, stages, approach, to_utility, exchanger, heater, setting.mean, forbidden, required)


def film_of(plant: PlantBuilder, load: Load) -> Expression:
    """By the longest name of the settings that fits, or the unit's own, W/(m^2 K)."""
    films, duty = plant.problem.integration.films, load.duty
    name = max((name for name in films if names(name, duty.unit, duty.name)), key=len, default=None)
    if name is None and duty.film is not None:
        return duty.film
    return settings.film(plant, None if name is None else films[name])


def _law(plant: PlantBuilder, cost: ExchangerCost | None) -> Law:
    problem = plant.problem
    if cost is None:
        factor = capital_charge(problem) * PLAIN_EXCHANGER * plant.value(problem.economics.cost_index)
        return Law(0.0, factor, AREA_EXPONENT)
    with located("Heat integration: cost"):
        law = Law(plant.value(cost.fixed, "USD/yr"), plant.value(cost.factor, "USD/yr"), cost.exponent)
        if min(value(law.fixed), value(law.factor)) < 0 or not 0 < law.exponent <= 2:
            raise ProblemError("Its amounts cannot be negative, and its exponent is above 0 and at most 2.")
    return law._replace(fixed=0.0) if problem.integration.method == "areas" else law


def _pairs(
    plant: PlantBuilder, given: tuple[str, str], loads: Sequence[Load], levels: Sequence[Level]
) -> Iterator[tuple[str, str]]:
    """The hot and the cold name, in whichever order the user wrote them."""
    sides: list[list[Load | Level]] = []
    for name in given:
        check_name(name, plant.duties, [level.name for level in levels])
        own = [load for load in loads if names(name, load.duty.unit, load.duty.name)]
        sides.append([*own, *(level for level in levels if level.name == name)])
    for first, second in product(*sides):
        if first.is_hot != second.is_hot:
            yield (first.name, second.name) if first.is_hot else (second.name, first.name)


def _one_pair(
    plant: PlantBuilder, given: tuple[str, str], loads: Sequence[Load], forbidden: set[tuple[str, str]]
) -> tuple[str, str]:
    """Of a stream in several parts the first is meant, which is the easiest to match."""
    pairs = list(_pairs(plant, given, [load for load in loads if not load.span[0]], ()))
    if len(pairs) != 1:
        rule = "must be one hot and one cold stream, and neither may be excluded"
        raise ProblemError(f"{given[0]!r} and {given[1]!r} {rule}.")
    if pairs[0] in forbidden:
        raise ProblemError(f"The match of {given[0]!r} and {given[1]!r} is forbidden too. Remove one rule.")
    return pairs[0]
