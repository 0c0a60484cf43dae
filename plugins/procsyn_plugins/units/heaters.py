"""Heating and cooling one stream with a utility."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from pyomo.core import value

from procsyn import Expression, Offer, Range, Spec, Task, UnitModel, Value
from procsyn_plugins.units import guthrie
from procsyn_plugins.units.costing import Equipment
from procsyn_plugins.units.specs import one_way, positive
from procsyn_plugins.units.streams import carry, lose_pressure, saturation, start, within
from procsyn_plugins.units.utilities import buys_exchanger, fire, serve, serve_either_way

_FIRST_STEP = 500.0
"""With nothing to go by, the estimate moves this much heat, J/mol."""
_STEAM = 510.0
"""The hottest to which high-pressure steam is offered, K."""


@dataclass(frozen=True, kw_only=True)
class _OneSided(Equipment):
    temperature: Spec = None
    vapour_fraction: Spec = None
    duty: Spec = None
    pressure_drop: Value = 0.0

    _sign: ClassVar[int] = 1

    @classmethod
    def _offer(cls, name: str, task: Task) -> list[Offer]:
        unit = cls(temperature=task.temperature, vapour_fraction=task.vapour_fraction)
        return [Offer(name, [unit])] if task.properties else []

    def estimate(self, unit: UnitModel) -> None:
        inlet, outlet = unit["inlet"], unit["outlet"]
        pressure, total = value(inlet.pressure - unit.parts["drop"]), max(value(inlet.total), 1e-12)
        step = within(unit.parts["duty"], _FIRST_STEP * total) / total
        thermal = saturation(unit, self.vapour_fraction) or self._middle(unit)
        start(outlet, inlet, pressure, **(thermal or {"enthalpy": value(inlet.enthalpy) + self._sign * step}))

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        inlet, sign = unit["inlet"], self._sign
        for name, measure in (("temperature", "K"), ("vapour_fraction", "")):
            spec, entering = getattr(self, name), value(getattr(inlet, name))
            furthest = (spec.high if sign > 0 else spec.low) if isinstance(spec, Range) else spec
            if furthest is not None and sign * (value(unit.value(furthest, measure)) - entering) < -1e-3:
                can, other = ("heat", "Cooler") if sign > 0 else ("cool", "Heater")
                yield (
                    f"It can only {can}, but its inlet's {name.replace('_', ' ')} is already "
                    f"{f'{entering:.4g} {measure}'.strip()}. Use a {other}."
                )

    def _balances(self, unit: UnitModel) -> Expression:
        """State them, and return the duty, which goes one way."""
        return one_way(
            unit, f"it cannot {'cool' if self._sign > 0 else 'heat'}: duty", self._duty(unit), 1e-3
        )

    def _duty(self, unit: UnitModel) -> Expression:
        inlet, outlet = unit["inlet"], unit["outlet"]
        carry(unit, "balance", inlet, outlet, self.vapour_fraction)
        unit.parts["drop"] = lose_pressure(unit, "pressure_drop", inlet, outlet, self.pressure_drop)
        unit.specify("temperature", outlet.temperature, self.temperature, "K")
        moved = self._sign * inlet.total * (outlet.enthalpy - inlet.enthalpy)
        duty = unit.parts["duty"] = unit.define("duty", moved, "W")
        unit.specify("duty", duty, self.duty, "W")
        return duty

    def _middle(self, unit: UnitModel) -> dict[str, float]:
        """The middle of what can be reached of a stated range of temperature."""
        spec = self.temperature
        if not isinstance(spec, Range) or spec.low is None or spec.high is None or self.duty is not None:
            return {}
        far = value(unit.value(spec.high if self._sign > 0 else spec.low, "K"))
        near = within(unit["outlet"].temperature, value(unit["inlet"].temperature))
        return {"temperature": (near + far) / 2}


@dataclass(frozen=True, kw_only=True)
class _ShellAndTube(_OneSided):
    heat_transfer_coefficient: Value = 570.0

    def build(self, unit: UnitModel) -> None:
        inlet, outlet, duty = unit["inlet"], unit["outlet"], self._balances(unit)
        coefficient = positive(unit, "heat_transfer_coefficient", self.heat_transfer_coefficient, "W/m^2/K")
        ends = inlet.temperature, outlet.temperature
        difference = serve(unit, "heat", "heating" if self._sign > 0 else "cooling", duty, *ends)
        self._buy(unit, duty / (coefficient * difference))

    def _buy(self, unit: UnitModel, needed: Expression) -> None:
        if buys_exchanger(unit, "heat"):
            area = unit.capacity("area", needed, "m^2")
            self.invest(unit, guthrie.exchanger(unit, area, unit["inlet"].pressure), area, "m^2")


class Heater(_ShellAndTube):
    """A shell-and-tube exchanger on the coldest utility that is hot enough.

    What is not specified is left to the optimizer, or to a specification downstream.

    Attributes:
        temperature: Of the outlet, K.
        vapour_fraction: Of the outlet. The value 0 is the bubble point and 1 the dew point.
        duty: The heat added, W.
        pressure_drop: Pa.
        heat_transfer_coefficient: Overall, W/(m^2 K). The default suits a liquid; for a gas take 280.
        capital: USD, or a `PowerLaw` in the area (m^2).
    """

    @classmethod
    def offers(cls, task: Task) -> list[Offer]:
        return cls._offer("heater", task) if task.kind == "heat" and task.reach <= _STEAM else []


class Cooler(_ShellAndTube):
    """Like a `Heater`, on the warmest utility that is cold enough. Its `duty` is the heat removed, W."""

    _sign = -1

    @classmethod
    def offers(cls, task: Task) -> list[Offer]:
        return cls._offer("cooler", task) if task.kind == "cool" else []


class HeatOrCool(_ShellAndTube):
    """A `Heater` or a `Cooler`, whichever the outlet needs. Its `duty` is negative if it cools, W.

    Its area is for the difference between the utility and the outlet, which errs on the large side.
    """

    @classmethod
    def offers(cls, task: Task) -> list[Offer]:
        is_mine = task.kind == "heat or cool" and task.reach <= _STEAM
        return cls._offer("heater or cooler", task) if is_mine else []

    def build(self, unit: UnitModel) -> None:
        inlet, outlet, duty = unit["inlet"], unit["outlet"], self._duty(unit)
        coefficient = positive(unit, "heat_transfer_coefficient", self.heat_transfer_coefficient, "W/m^2/K")
        conductance = serve_either_way(unit, "heat", duty, outlet.temperature, inlet.temperature)
        self._buy(unit, conductance / coefficient)

    def diagnose(self, unit: UnitModel) -> Iterator[str]:
        return iter(())

    def _middle(self, unit: UnitModel) -> dict[str, float]:
        spec = self.temperature
        if not isinstance(spec, Range) or spec.low is None or spec.high is None or self.duty is not None:
            return {}
        return {"temperature": sum(value(unit.value(end, "K")) for end in (spec.low, spec.high)) / 2}


class Furnace(_OneSided):
    """A fired heater, which pays the price of the hottest utility for the heat absorbed.

    Attributes:
        temperature: Of the outlet, K.
        vapour_fraction: Of the outlet. The value 0 is the bubble point and 1 the dew point.
        duty: The heat absorbed, W.
        pressure_drop: Pa.
        capital: USD, or a `PowerLaw` in the duty (W).
    """

    @classmethod
    def offers(cls, task: Task) -> list[Offer]:
        return cls._offer("furnace", task) if task.kind == "heat" and task.reach > _STEAM else []

    def build(self, unit: UnitModel) -> None:
        duty = self._balances(unit)
        fire(unit, "heat", duty, unit["inlet"].temperature, unit["outlet"].temperature)
        size = unit.capacity("capacity", duty, "W")
        self.invest(unit, guthrie.furnace(unit, size), size, "W")
