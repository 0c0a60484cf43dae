"""The true unit on its bench: what is sampled of it, and what a stand-in can keep as it is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pyomo.core import Constraint, Var
from pyomo.core.expr import identify_variables

from procsyn import Duty, Expression, Port, ProblemError, Range, Spec, Unit, UnitModel
from procsyn.errors import listing, located, unknown_name
from procsyn_plugins.surrogates.fitting.box import Box, Input
from procsyn_plugins.surrogates.marks import Surrogate, limits_of
from procsyn_plugins.surrogates.units.templates import Template, template_of
from procsyn_plugins.surrogates.units.wrapper import Places, Wrapper, matching

CAPITAL = "capital cost"


@dataclass
class Kept:
    """What the stand-in of a whole unit states exactly, in terms of what is fitted.

    Attributes:
        variables: The measure of each of its own variables that is an input.
        fitted: The measure of each quantity inside it that is fitted.
        fixed_costs: For those of them that are such costs, the kind.
        running_costs: Each with its kind. So prices stay parameters, and steps between utilities stay steps.
        limits: Inequalities, each with its name.
    """

    variables: dict[str, str] = field(default_factory=dict)
    fitted: dict[str, str] = field(default_factory=dict)
    fixed_costs: dict[str, str] = field(default_factory=dict)
    running_costs: list[tuple[Template, str]] = field(default_factory=list)
    duties: list[Duty] = field(default_factory=list)
    limits: list[tuple[str, Template]] = field(default_factory=list)


class Held(NamedTuple):
    """The variable of an input, and what turns a sampled number into its value."""

    variable: Any
    factor: float
    offset: float


class Readings(Places):
    """It also notes the unit's costs and heat.

    Attributes:
        inputs: Those that are sampled.
        sampled: The variables whose values make a sample.
        freedom: How many more unknowns than equations the unit has at given inputs.
    """

    def __init__(self, model: UnitModel, probe: "Probe") -> None:
        super().__init__(model, probe.unit)
        self._probe, self.kept, self.freedom = probe, Kept(), 0
        self.inputs: dict[Input, Held] = {}
        self.sampled: dict[str, Any] = {}
        self._place: dict[int, str] = {}
        self._fixed: dict[str, Expression] = {}
        self._running: list[tuple[Expression, str]] = []
        self._duties: list[Duty] = []

    @property
    def box(self) -> Box:
        return Box(list(self.inputs))

    def series(self, name: str, count: Spec) -> tuple[Expression, Sequence[Expression]]:
        number, flags = self._model.series(name, count)
        if not isinstance(number, int):
            raise ProblemError(f"A surrogate cannot choose its {name}. Give one number for them.")
        return number, flags

    def integration(self, name: str) -> str:
        return self._probe.integration(name)

    def heat(self, name: str, duty: Expression, supply: Expression, target: Expression, **how: Any) -> None:
        self._duties.append(Duty("", name, duty, supply, target, **how))
        self.named.setdefault(name, (duty, "W"))

    def capital_cost(self, amount: Expression) -> None:
        self._model.capital_cost(amount)
        self._fixed[""] = self._fixed.get("", 0) + amount

    def fixed_cost(self, amount: Expression, kind: str = "fixed") -> None:
        self._model.fixed_cost(amount, kind)
        self._fixed[kind] = self._fixed.get(kind, 0) + amount

    def operating_cost(self, rate: Expression, kind: str = "operating") -> None:
        self._model.operating_cost(rate, kind)
        self._running.append((rate, kind))

    def revenue(self, rate: Expression) -> None:
        self.operating_cost(-rate, "revenue")

    def note_inputs(self, mark: Surrogate) -> None:
        """Hold those that keep a value. The supplies have done so for the inlets."""
        for place, spec in mark.inputs.items():
            with located(f"Input {place!r}"):
                variable, own = self.find(place)
                if not getattr(variable, "is_continuous", bool)() or variable.fixed:
                    raise ProblemError("It is no continuous variable of the unit. Leave it out.")
                if isinstance(spec, Range):
                    low, high, measure = limits_of(spec)
                    held = Held(variable, *self.scale(measure, own))
                    self.inputs[Input(place, low, high, measure or own)] = held
                elif not self.port_of(place):
                    self._model.specify(place, variable, spec, own)
            self._place[id(variable)] = place
            if not self.port_of(place) and variable.parent_block() is not variable.model():
                self.kept.variables[place] = own

    def note_outputs(self, mark: Surrogate) -> None:
        """The places that are asked for; and of a whole unit, all that the rest of a plant sees of it."""
        for place in mark.outputs:
            with located(f"Output {place!r}"):
                self._fit(place, *self.find(place))
        if mark.equations:
            return
        for port in self._probe.connected:
            for name, variable in _variables_at(self._model, port):
                self._place.setdefault(id(variable), f"{port.name}.{name}")
                self.sampled[f"{port.name}.{name}"] = variable
        for kind, amount in self._fixed.items():
            self._fit(name := f"{kind} cost a year" if kind else CAPITAL, amount, "USD/yr" if kind else "USD")
            self.kept.fixed_costs[name] = kind
        self.kept.running_costs = [(self._template(rate), kind) for rate, kind in self._running]
        for duty in self._duties:
            parts = (part for part in ("heat", "supply", "target", "film") if getattr(duty, part) is not None)
            self.kept.duties.append(duty._replace(**{p: self._template(getattr(duty, p)) for p in parts}))  # type: ignore[arg-type]

    def settle(self, mark: Surrogate, inlets: Sequence[Port]) -> None:
        """Once the unit is complete: count its freedom, and lift the limits that a stand-in keeps itself.

        So its samples go on smoothly beyond them. A unit with freedom needs those on its outlets.
        """
        block = self._model.block
        rows = list(block.component_data_objects(Constraint, active=True))
        given = {id(self.find(place)[0]) for place in mark.inputs}
        given |= {id(v) for p in inlets if not p.energy for v in _state_variables(self._model[p.name])}
        members = [{id(v) for v in identify_variables(row.expr, include_fixed=False)} for row in rows]
        self.freedom = len(set().union(*members) - given) - sum(row.equality for row in rows)
        for row, own in zip(rows, members, strict=True):
            is_known = bool(mark.equations) or own <= self._place.keys()
            if not row.equality and is_known and (self.freedom <= 0 or own <= given):
                row.deactivate()
                if not mark.equations:
                    name = row.parent_component().local_name.rstrip("_").removesuffix(" spec")
                    self.kept.limits.append((name, self._template(row.expr)))

    def _fit(self, name: str, quantity: Expression, measure: str) -> None:
        if not getattr(quantity, "is_variable_type", bool)() or quantity.fixed:
            quantity = self._model.define(f"measured {name}", quantity)
        self._place.setdefault(id(quantity), name)
        self.sampled[name], self.kept.fitted[name] = quantity, measure

    def _template(self, expression: Expression) -> Template:
        return template_of(expression, self._place_of)

    def _place_of(self, variable: Any) -> str:
        if id(variable) not in self._place:
            own = ((name, measure) for name, (v, measure) in self.named.items() if v is variable)
            inner = variable.getname(True, relative_to=self._model.block).replace("'", "")
            name, measure = next(own, (inner, ""))
            self._fit(name, variable, measure)
        return self._place[id(variable)]


@dataclass
class Probe(Wrapper):
    """The true unit, which leaves its `readings` here.

    Attributes:
        connected: The ports that have streams in the plant.
        integration: The plant's method of heat integration for each of its duties.
    """

    unit: Unit
    mark: Surrogate
    connected: Sequence[Port]
    integration: Callable[[str], str]
    readings: Readings = field(init=False)

    def build(self, unit: UnitModel) -> None:
        readings = self.readings = Readings(unit, self)
        readings.let_build(self.unit)
        if any(not v.is_continuous() and not v.fixed for v in unit.block.component_data_objects(Var)):
            raise ProblemError("A surrogate cannot make its whole-number decisions. Give each one value.")
        for name in self.mark.equations:
            equations_named(unit, name)
        readings.note_inputs(self.mark)
        readings.note_outputs(self.mark)


def equations_named(unit: UnitModel, name: str) -> list[Any]:
    """Those that `equation` or `define` was given this name for, or Pyomo's constraints of the name."""
    found = matching(unit.block, Constraint, name) or matching(unit.block, Constraint, f"{name} definition")
    if not found:
        known = (row.local_name.rstrip("_") for row in unit.block.component_objects(Constraint, active=True))
        raise unknown_name("equation", name, dict.fromkeys(known))
    if not all(row.equality for row in found):
        raise ProblemError(f"Only equations can be replaced, and {listing([name])} is an inequality.")
    return found


def _variables_at(unit: UnitModel, port: Port) -> Iterator[tuple[str, Any]]:
    state = unit[port.name]
    if port.energy:
        yield "power", state.power
        return
    yield from (*state.flow.items(), *state.conditions.items())
    if unit.has_properties:
        yield from (("enthalpy", state.enthalpy), ("vapour_fraction", state.vapour_fraction))


def _state_variables(state: Any) -> list[Any]:
    return list(state.as_port().iter_vars())
