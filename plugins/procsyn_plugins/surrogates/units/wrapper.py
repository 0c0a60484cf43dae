"""A unit around another, and what it can learn of the other as that is built."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from typing import Any, cast

from pyomo.core import Var

from procsyn import Expression, Port, ProblemError, Range, Spec, Unit, UnitModel
from procsyn.errors import listing
from procsyn.graph.unit import as_ports
from procsyn.graph.values import Symbol

_OF_A_STATE = {"total": "mol/s", "temperature": "K", "pressure": "Pa"}
_OF_A_STATE |= {"enthalpy": "J/mol", "vapour_fraction": "", "power": "W"}
_FRACTION = " fraction"


class Wrapper(Unit):
    """It has the ports and the starts of its `unit`."""

    unit: Unit

    @property
    def inlets(self) -> Sequence[str | Port]:  # type: ignore[override]
        return self.unit.inlets

    @property
    def outlets(self) -> Sequence[str | Port]:  # type: ignore[override]
        return self.unit.outlets

    @property
    def role(self) -> str:  # type: ignore[override]
        return self.unit.role

    @property
    def initialize(self) -> Callable[[UnitModel], None]:
        return self.unit.initialize

    def estimate(self, unit: UnitModel) -> None:
        self.unit.estimate(unit)

    def diagnose(self, unit: UnitModel) -> Iterable[str]:
        return self.unit.diagnose(unit)


class Places:
    """A `UnitModel` that passes everything on, and can then find its quantities by name.

    Attributes:
        named: The unit's own variables, each with its measure.
        ranged: Those of them that were given a `Range`.
    """

    def __init__(self, model: UnitModel, unit: Unit) -> None:
        self._model, self._ports = model, [port.name for port in as_ports([*unit.inlets, *unit.outlets])]
        self.named: dict[str, tuple[Expression, str]] = {}
        self.ranged: list[str] = []

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)

    def __getitem__(self, port: str) -> Any:
        return self._model[port]

    def let_build(self, unit: Unit) -> None:
        unit.build(cast(UnitModel, self))

    def variable(self, name: str, spec: Spec = None, measure: str = "", **how: bool) -> Expression:
        self.ranged += [name] * isinstance(spec, Range)
        return self._named(name, self._model.variable(name, spec, measure, **how), measure)

    def define(self, name: str, expression: Expression, measure: str = "", *more: Any, **how: Any) -> Any:
        return self._named(name, self._model.define(name, expression, measure, *more, **how), measure)

    def capacity(self, name: str, load: Expression, measure: str = "") -> Expression:
        return self._named(name, self._model.capacity(name, load, measure), measure)

    def find(self, place: str) -> tuple[Expression, str]:
        """A quantity, and its measure."""
        if place in self.named:
            return self.named[place]
        if port := self.port_of(place):
            return self._at_port(port, place[len(port) + 1 :])
        if len(found := matching(self._model.block, Var, place)) == 1:
            return found[0], _OF_A_STATE.get(found[0].parent_component().local_name, "")
        try:
            measure = self._model.measure_of(Symbol(place))
        except ProblemError:
            raise self._unknown(place) from None
        return self._model.value(Symbol(place), measure), measure

    def port_of(self, place: str) -> str | None:
        """The port that a place is at, if it names a column of the stream table there."""
        starts = (port for port in self._ports if place.startswith(f"{port}."))
        return next((port for port in starts if place[len(port) + 1 :] in self._columns), None)

    def scale(self, measure: str, target: str) -> tuple[float, float]:
        """The factor and offset that turn a number in `measure` into one in `target`. "" means the target."""
        offset = self._model.value(f"0 {measure}".strip(), target)
        return self._model.value(f"1 {measure}".strip(), target) - offset, offset

    def read(self, place: str, measure: str) -> Expression:
        """A quantity, in a measure."""
        quantity, own = self.find(place)
        factor, offset = self.scale(measure, own)
        return (quantity - offset) / factor

    @property
    def _columns(self) -> list[str]:
        components = self._model.components
        return [*_OF_A_STATE, *components, *(name + _FRACTION for name in components)]

    def _unknown(self, place: str) -> ProblemError:
        at_ports = [f"{port}.{name}" for port in self._ports for name in self._columns]
        near = difflib.get_close_matches(place, [*self.named, *at_ports], 1, 0.8)
        return ProblemError(
            f"Unknown place {place!r}. {''.join(f'Did you mean {name!r}? ' for name in near)}"
            f"Name a port and a column, such as 'inlet.total', or a variable: "
            f"{listing(self.named) or 'it has none'}. "
            "An argument of the unit becomes a variable if it is given a Range."
        )

    def _at_port(self, port: str, name: str) -> tuple[Expression, str]:
        state = self._model[port]
        if name in _OF_A_STATE:
            return getattr(state, name), _OF_A_STATE[name]
        if name in self._model.components:
            return state.flow[name], "mol/s"
        return state.flow[name.removesuffix(_FRACTION)] / state.total, ""

    def _named(self, name: str, variable: Expression, measure: str) -> Expression:
        self.named[name] = variable, measure
        return variable


def matching(block: Any, kind: Any, name: str) -> list[Any]:
    """The Pyomo variables or constraints of a name, which may leave out the blocks before it."""
    found = []
    for member in block.component_data_objects(kind, active=True):
        paths = (part.getname(True, relative_to=block) for part in (member, member.parent_component()))
        is_named = member.parent_component().local_name.rstrip("_") == name
        if is_named or any(f".{path}".endswith(f".{name}") for path in paths):
            found.append(member)
    return found
