"""Spares and availability in the model: equations (4), (6), (7) and (8) of Chen et al. (2022).

A stage has one 0-1 flag for each of its arrangements. Its cost and the logarithm of its availability are then
linear in the flags, and the product over the stages is one exponential.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from pyomo.core import Binary, Var, exp, value

from procsyn import Expression, PlantBuilder, ProblemError, Unit, UnitModel
from procsyn.errors import located
from procsyn_plugins.uncertainty.reliability import Arrangement, Reliability, Spare, Stage

UNIT = "reliability"
"""Under this name a design has its availability, and the cost of its downtime."""


class Equipped(NamedTuple):
    """A stage in the model: its arrangements, and their flags. All are zero while it is absent."""

    name: str
    ways: Sequence[Arrangement]
    flags: Sequence[Any]

    def weighted(self, amounts: Sequence[Expression]) -> Expression:
        """The amount of the arrangement that is chosen."""
        return sum(amount * flag for amount, flag in zip(amounts, self.flags, strict=True))

    def has(self, number: int) -> Expression:
        """The paper's z: one if this unit is installed."""
        return sum(flag for way, flag in zip(self.ways, self.flags, strict=True) if number in way.numbers)


def add_reliability(plant: PlantBuilder, block: Any, reliability: Reliability, forgone: Expression) -> None:
    """`forgone` is what unmet demand costs while the plant is down, USD/s."""
    _check_incentive(plant, reliability, forgone)
    ways = {name: list(stage.arrangements()) for name, stage in reliability.stages.items()}
    block.arrangement = Var([(name, k) for name in ways for k in range(len(ways[name]))], within=Binary)
    stages: list[Equipped] = []
    for given, stage in reliability.stages.items():
        with located(f"Stage {given!r}"):
            name = _unit_of(plant, given, stages)
            flags = [block.arrangement[given, k] for k in range(len(ways[given]))]
            stages.append(Equipped(name, ways[given], flags))
            plant.nest(flags, _choices(stages[-1], stage))
    block.stages = stages
    logarithm = sum(one.weighted([math.log(way.availability) for way in one.ways]) for one in stages)
    plant.add(UNIT, _Availability(plant, stages, logarithm, reliability.least))
    fixed = [charge for charge in plant.charges if charge.is_fixed]
    plant.run_for(exp(logarithm))
    for one, stage in zip(stages, reliability.stages.values(), strict=True):
        own = sum(charge.amount for charge in fixed if f"{charge.owner}.".startswith(f"{one.name}."))
        with located(f"Stage {one.name!r}"):
            _charge(plant, one, stage, own)
    with located("Reliability: downtime_cost"):
        rate = forgone + plant.value(reliability.downtime_cost or 0.0, "USD/s")
    plant.charge(UNIT, "downtime", (1 - exp(logarithm)) * rate, "USD/s")


def _check_incentive(plant: PlantBuilder, reliability: Reliability, forgone: Expression) -> None:
    is_priced = reliability.downtime_cost is not None or not isinstance(forgone, int)
    if plant.problem.objective == "annual cost" and not is_priced and reliability.least is None:
        raise ProblemError(
            "Reliability: the annual cost leaves sales out, so a plant that is down would look cheap. "
            "Give a downtime_cost or a least availability, or make the objective 'profit'."
        )


def _unit_of(plant: PlantBuilder, given: str, stages: Sequence[Equipped]) -> str:
    name = plant.problem.graph.find(given)
    for other in stages:
        if f"{name}.".startswith(f"{other.name}.") or other.name.startswith(f"{name}."):
            raise ProblemError(f"It overlaps the stage {other.name!r}. Keep one of the two.")
    return name


def _choices(one: Equipped, stage: Stage) -> dict[str, Expression]:
    if isinstance(stage.units, Spare):
        return {f"{one.name}.spares": one.weighted([len(way.numbers) - 1 for way in one.ways])}
    return {f"{one.name}.unit {n}": one.has(n) for n in range(1, len(stage.candidates) + 1)}


def _charge(plant: PlantBuilder, one: Equipped, stage: Stage, own: Expression) -> None:
    """The unit's `own` fixed costs are in the ledger once already."""
    units = [[stage.candidates[number - 1] for number in way.numbers] for way in one.ways]
    multiples = one.weighted([sum(unit.cost_ratio for unit in listed) - 1 for listed in units])
    plant.charge(one.name, "spares", multiples * own, "")
    for kind, key in (("parallel units", "fixed_cost"), ("repairs", "repair_cost")):
        amounts = [sum(plant.value(getattr(unit, key), "USD/yr") for unit in listed) for listed in units]
        if any(not isinstance(amount, float) or amount for amount in amounts):
            plant.charge(one.name, kind, one.weighted(amounts))


@dataclass(frozen=True, eq=False)
class _Availability(Unit):
    """The logic of the flags, and what designs say of them."""

    plant: PlantBuilder
    stages: Sequence[Equipped]
    logarithm: Expression
    least: float | None

    inlets = outlets = ()

    def build(self, unit: UnitModel) -> None:
        for one in self.stages:
            unit.equation(f"{one.name} has its units", sum(one.flags) == self.plant.present(one.name))
        if self.least is not None:
            scale = 1 / max(1 - self.least, 1e-6)  # so that a tolerance is small beside the time lost
            floor = scale * math.log(self.least)
            unit.equation(f"availability at least {self.least}", scale * self.logarithm >= floor)
        unit.report("availability", partial(_availability, self.logarithm))


def _availability(logarithm: Expression) -> float:
    return math.exp(value(logarithm))
