"""The reactors, and the conditions in which they work (Douglas's level 3)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from procsyn import PhaseKind, ProblemError, ReactionStep, Task
from procsyn_plugins.generation.balance import Balance
from procsyn_plugins.generation.figures import ATMOSPHERE, Amounts, Figures, bar, kelvin
from procsyn_plugins.generation.terminals import Supply
from procsyn_plugins.units import Arrhenius

_LOOP_DROP = 0.05
"""The share of its pressure that a gas loses in a reactor and all around it."""
_WARM, _SUBCOOLING = 15.0, 1.3
_WARMED = 310.0, 400.0
"""Between these a liquid reactor brings its own feed to its temperature, K."""
_ADIABATIC_REACH = 0.6, 1.6
"""Wide limits on an adiabatic outlet's temperature, as multiples of the inlet's."""


@dataclass(frozen=True)
class Reactor:
    """A step with its conditions settled. Each pair is a least and a most, in K or Pa.

    Attributes:
        phase: None if it has two.
    """

    step: ReactionStep
    phase: PhaseKind | None
    temperature: tuple[float, float]
    pressure: tuple[float, float]
    outlet_temperature: tuple[float, float]
    drop: float

    @property
    def outlet_pressure(self) -> tuple[float, float]:
        return self.pressure[0] - self.drop, self.pressure[1] - self.drop

    @property
    def warms_its_feed(self) -> bool:
        """A warm liquid needs no exchanger beside the reactor's own."""
        is_warm = _WARMED[0] <= self.temperature[0] and self.temperature[1] < _WARMED[1]
        return is_warm and self.phase == "liquid" and list(self.step.thermal) == ["isothermal"]

    def task(self, figures: Figures) -> Task:
        """What the library is asked for."""
        return Task(
            "react",
            properties=figures.package,
            step=self.step,
            phase=self.phase,
            temperature=self.step.temperature if self.warms_its_feed else None,
            pressure_drop=f"{self.drop / 1e5:.6g} bar" if self.drop else None,
        )


def settle(
    step: ReactionStep, supplies: Sequence[Supply], balance: Balance, figures: Figures, before: Reactor | None
) -> Reactor:
    """Fill in what the user has left out, from the feeds or from the reactor before."""
    thermal = [step.thermal] if isinstance(step.thermal, str) else list(step.thermal)
    temperature = _temperature(step, supplies, figures)
    mixture = balance.effluent if before else balance.inflow
    supplied = before.outlet_pressure[0] if before else max(supply.pressure[0] for supply in supplies)
    if step.phase == "liquid":
        hottest = (
            temperature[1] if thermal == ["isothermal"] else _limit(step, figures) or temperature[1] + 30
        )
        boiling = max(figures.bubble_pressure(part, hottest, 300e5) for part in (mixture, balance.effluent))
        supplied = max(supplied, _SUBCOOLING * boiling if boiling > ATMOSPHERE else ATMOSPHERE)
    low, high = figures.ends(step.pressure, "Pa", (0, 0))
    pressure = low or min(supplied, high or supplied), high or max(supplied, 2 * low)
    phase = step.phase or _phase(mixture, temperature, pressure, figures)
    least, most = (share * end for share, end in zip(_ADIABATIC_REACH, temperature, strict=True))
    leaving = temperature if thermal == ["isothermal"] else (least, _limit(step, figures) or most)
    stated = replace(
        step,
        thermal=thermal,
        phase=phase,
        temperature=step.temperature if _is_closed(step.temperature) else kelvin(*temperature),
        pressure=step.pressure if _is_closed(step.pressure) else bar(*pressure),
    )
    return Reactor(
        stated, phase, temperature, pressure, leaving, 0 if phase == "liquid" else _LOOP_DROP * pressure[0]
    )


def _temperature(step: ReactionStep, supplies: Sequence[Supply], figures: Figures) -> tuple[float, float]:
    warm = max(figures.coldest[0] + _WARM, *(supply.temperature[1] for supply in supplies))
    low, high = figures.ends(step.temperature, "K", (0, 0))
    is_sensitive = any(
        (isinstance(r.rate, Arrhenius) and r.rate.energy is not None)
        or (r.is_reversible and r.equilibrium is None)
        for r in step.reactions
    )
    if is_sensitive and not high:
        raise ProblemError(
            "Its reactions depend on the temperature. Give one, or a range such as '500 to 550 K'."
        )
    return low or min(warm, high or warm), high or max(warm, low)


def _limit(step: ReactionStep, figures: Figures) -> float | None:
    return None if step.max_temperature is None else figures.number(step.max_temperature, "K")


def _phase(
    mixture: Amounts, temperature: tuple[float, float], pressure: tuple[float, float], figures: Figures
) -> PhaseKind | None:
    share = figures.vapour_fraction(mixture, sum(temperature) / 2, sum(pressure) / 2)
    return "liquid" if share < 0.001 else "vapour" if share > 0.999 else None


def _is_closed(spec: object) -> bool:
    return spec is not None and None not in (getattr(spec, "low", 0), getattr(spec, "high", 0))
