"""What supplies and drains a unit on its bench."""

from collections.abc import Mapping
from dataclasses import dataclass

from pyomo.core import value

from procsyn import Port, ProblemError, Range, Spec, Unit, UnitModel
from procsyn.errors import listing, located
from procsyn_plugins.surrogates.marks import limits_of, range_of

_THERMAL = {"temperature": "K", "enthalpy": "J/mol", "vapour_fraction": ""}
_ROOM = 1e-3
"""Its bounds lie this share of each range further out, so that a sample at a limit is not also at a bound."""


@dataclass(frozen=True)
class Supply(Unit):
    """Feeds a port with what the surrogate's `inputs` say of it."""

    port: Port
    inputs: Mapping[str, Spec]

    inlets = ()

    @property
    def outlets(self) -> list[Port]:  # type: ignore[override]
        return [Port("outlet", self.port.energy)]

    def build(self, unit: UnitModel) -> None:
        outlet = unit["outlet"]
        if self.port.energy:  # power that is no input is the unit's to determine
            measures = {"power": "W"} if self._spec("power") is not None else {}
        else:
            measures = dict.fromkeys(unit.components, "mol/s") | self._conditions(unit)
        if "vapour_fraction" in measures:
            unit.equilibrium(outlet, saturated=True)
        for name, measure in measures.items():
            with located(f"Input '{self.port.name}.{name}'"):
                variable = unit.parts[name] = unit.variable(name, _wider(self._spec(name)), measure)
            quantity = outlet.flow[name] if name in unit.components else getattr(outlet, name)
            unit.equation(f"{name} supplied", quantity == variable)

    def estimate(self, unit: UnitModel) -> None:
        numbers = {name: value(variable) for name, variable in unit.parts.items()}
        flow = {name: numbers.pop(name) for name in unit.components if name in numbers}
        unit["outlet"].guess(flow or None, **numbers)

    def _spec(self, name: str) -> Spec:
        return self.inputs.get(f"{self.port.name}.{name}")

    def _conditions(self, unit: UnitModel) -> dict[str, str]:
        port, conditions = self.port.name, unit["outlet"].conditions
        given = {place.removeprefix(f"{port}.") for place in self.inputs if place.startswith(f"{port}.")}
        if given.isdisjoint(unit.components) or "total" in given:
            example = f"'{port}.{unit.components[0]}': Range(low, high)"
            raise ProblemError(f"Give the flow of each component that enters, and no total: {example}.")
        thermal = [name for name in _THERMAL if name in given]
        if "temperature" in conditions and len(thermal) != 1:
            choices = [f"'{port}.{name}'" for name in _THERMAL][: None if unit.has_properties else 1]
            raise ProblemError(f"Give a Range or a value for exactly one of: {listing(choices)}.")
        if "pressure" in conditions and "pressure" not in given:
            raise ProblemError(f"Give a Range or a value for '{port}.pressure'.")
        return {name: _THERMAL[name] for name in thermal} | (
            {"pressure": "Pa"} if "pressure" in given else {}
        )


@dataclass(frozen=True)
class Drain(Unit):
    """Takes whatever leaves a port."""

    port: Port

    outlets = ()

    @property
    def inlets(self) -> list[Port]:  # type: ignore[override]
        return [Port("inlet", self.port.energy)]

    def build(self, unit: UnitModel) -> None:
        """It asks for nothing."""


def _wider(spec: Spec) -> Spec:
    if not isinstance(spec, Range):
        return 0 if spec is None else spec
    low, high, measure = limits_of(spec)
    room = _ROOM * (high - low)
    return range_of(max(low - room, low / 2) if low > 0 else low - room, high + room, measure)
