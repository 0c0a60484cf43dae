"""A sized reactor whose reactions have given conversions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from pyomo.core import value

from procsyn import Expression, Offer, ProblemError, Task, UnitModel, Value
from procsyn_plugins.units.chemistry import Chemistry, Mixture
from procsyn_plugins.units.kinetic_reactor import mixture_at
from procsyn_plugins.units.reacting import RESIDENCE_TIMES, ReactingVessel, start
from procsyn_plugins.units.specs import fraction


@dataclass(frozen=True, kw_only=True)
class StoichiometricReactor(ReactingVessel):
    """Each reaction in turn converts its `conversion` of what is left of its first reactant.

    `ReactingVessel` explains the other arguments; this one cannot be `Cooled`.

    Attributes:
        two_phase: The outlet may be a mixture of both. Given heats are then still those in its `phase`.
        residence_time: It sizes the vessel, s. By default 10 s for a vapour and 10 min for a liquid.
    """

    two_phase: bool = False
    residence_time: Value | None = None

    _can_be_cooled: ClassVar[bool] = False

    @classmethod
    def offers(cls, task: Task) -> Iterable[Offer]:
        if task.step and all(r.conversion is not None and r.rate is None for r in task.step.reactions):
            return cls._offered(task, two_phase=task.phase is None)
        return ()

    def build(self, unit: UnitModel) -> None:
        chemistry, outlet = Chemistry(unit, self.reactions, self.phase), unit["outlet"]
        if any(step.reaction.conversion is None for step in chemistry.steps):
            raise ProblemError(
                "Give each of its reactions a conversion, as in Reaction(..., conversion=0.9)."
            )
        shares = unit.parts["conversions"] = [
            fraction(unit, f"conversion in {str(step.reaction).strip(chr(39))}", step.reaction.conversion)
            for step in chemistry.steps
        ]
        leaving = _leaving(
            chemistry, self._open(unit, chemistry), shares, outlet.temperature, outlet.pressure
        )
        given = RESIDENCE_TIMES[self.phase] if self.residence_time is None else self.residence_time
        time = chemistry.positive("residence_time", given, "s")
        phases = unit.equilibrium(outlet)
        held = 1 - outlet.vapour_fraction if self.two_phase and self.phase == "liquid" else 1
        volume = time * held * outlet.total / getattr(phases, self.phase).density
        unit.report("residence time", lambda: value(time), "s")
        self._close(unit, chemistry, leaving, unit.define("volume", volume, "m^3"))

    def estimate(self, unit: UnitModel) -> None:
        flow, feed = self._start_feed(unit)
        if flow <= 0:
            return
        chemistry, outlet = Chemistry(unit, self.reactions, self.phase, numeric=True), unit["outlet"]
        shares = [float(value(share)) for share in unit.parts["conversions"]]
        temperature = start(outlet.temperature, value(unit["inlet"].temperature))
        leaving = _leaving(chemistry, feed, shares, temperature, value(outlet.pressure))
        self._start_outlet(unit, leaving)
        if self.thermal == "adiabatic":
            heat = leaving.enthalpy(0.0)
            outlet.guess(enthalpy=(value(unit["inlet"].enthalpy) - heat) / leaving.total)

    def _keep_phase(self, unit: UnitModel, fractions: Mapping[str, Expression]) -> None:
        if not self.two_phase:
            super()._keep_phase(unit, fractions)

    def _uses_equilibrium(self, reaction: Any) -> bool:
        return False


def _leaving(
    chemistry: Chemistry, feed: Mapping[str, Any], shares: Sequence[Expression], *conditions: Expression
) -> Mixture:
    extents: list[Expression] = [0] * len(shares)
    for index, (step, share) in enumerate(zip(chemistry.steps, shares, strict=True)):
        key = next(name for name, count in step.change.items() if count < 0)
        extents[index] = share * (feed[key] + chemistry.change(key, extents)) / -step.change[key]
    return mixture_at(chemistry, feed, extents, *conditions)
