"""Turning the user's quantities, symbols and ranges into Pyomo numbers, variables and constraints."""

from collections import defaultdict
from typing import Any

from pyomo.core import Integers, Param, Reals, Var, value
from pyomo.core.expr.numvalue import is_potentially_variable

from procsyn import Expression, Problem, ProblemError, Range, Spec, Superstructure, Value
from procsyn.errors import located, unknown_name
from procsyn.graph.values import Symbol
from procsyn.model import Label, Limit
from procsyn.quantities import conversion, split_quantity
from procsyn_plugins.model.writer import Writer, attach

_CONDITIONS = {"K": ("temperature", 100.0, "degC"), "Pa": ("pressure", 1000.0, "bar")}
"""For each SI measure: what it measures, the least bare number to believe, and what less may be meant in."""


class Values:
    """Named parameters (mutable Params) and shared variables, each held in the measure it was declared in."""

    def __init__(self, model: Any, problem: Problem, graph: Superstructure, writer: Writer) -> None:
        self._writer, self._graph = writer, graph
        self._seconds_per_year = problem.seconds_per_year
        self._has_measures = problem.measures is not None
        self._largest: dict[str, float] = defaultdict(float)
        self.symbols: dict[str, tuple[Expression, str]] = {}
        model.parameters = Param(list(graph.parameters), mutable=True, within=Reals)
        for name, given in graph.parameters.items():
            with located(f"Parameter {name!r}"):
                model.parameters[name], measure = split_quantity(given)
            self.symbols[name] = model.parameters[name], measure
        for name, limits in graph.variables.items():
            with located(f"Variable {name!r}"):
                measures = [
                    self.measure_of(limit) for limit in (limits.low, limits.high) if limit is not None
                ]
                measure = next(filter(None, measures), "")
                self.symbols[name] = self.variable(model, "", name, limits, measure)[0], measure

    def convert(self, given: Value, measure: str) -> Expression:
        """A number or an expression in `measure`."""
        number, source = self._symbol(given) if isinstance(given, Symbol) else split_quantity(given)
        factor, offset = conversion(source or measure, measure, self._seconds_per_year)
        converted = factor * number + offset
        self._largest[measure] = max(self._largest[measure], abs(value(converted, exception=False) or 0.0))
        return converted

    def measure_of(self, given: Value) -> str:
        """The unit of measure that it was written in; "" for a bare number."""
        return (self._symbol(given) if isinstance(given, Symbol) else split_quantity(given))[1]

    def typical(self, measure: str) -> float:
        """The largest value that the user has stated in this measure so far, or zero."""
        return self._largest[measure]

    def limits(self, spec: Range, measure: str) -> tuple[Expression | None, Expression | None]:
        """The two ends of a range in `measure`."""
        low, high = (None if end is None else self.convert(end, measure) for end in (spec.low, spec.high))
        if _is_data(low) and _is_data(high) and value(low) > value(high):
            raise ProblemError(f"The range {self.text(spec)} is empty: its low end is above its high end.")
        return low, high

    def specify(
        self,
        block: Any,
        owner: str,
        name: str,
        quantity: Expression,
        spec: Spec,
        measure: str,
        per: Expression = 1,
    ) -> list[Any]:
        """Constraints that hold `quantity / per` to the specification."""
        if spec is None:
            return []
        relations: dict[Spec, Any]
        with located(name):
            self._check_bare(name, spec, measure)
            if not isinstance(spec, Range):
                relations = {spec: quantity == self.convert(spec, measure) * per}
            elif spec.integer:
                raise ProblemError("It cannot be a whole-number decision. Use plant.variable() for one.")
            else:
                low, high = self.limits(spec, measure)
                relations = {} if low is None else {Range(low=spec.low): quantity >= low * per}
                relations |= {} if high is None else {Range(high=spec.high): quantity <= high * per}
        constraints = []
        for part, relation in relations.items():
            is_turned = not isinstance(part, Range) and _is_turned(relation, quantity)
            label = self._label(owner, name, part, measure, -per if is_turned else per)
            constraints += self._writer.add(block, f"{name} spec", relation, label)
        return constraints

    def variable(self, block: Any, owner: str, name: str, spec: Spec, measure: str) -> tuple[Any, list[Any]]:
        """A new variable and its constraints. Limits that are plain numbers become its bounds."""
        variable = attach(block, name, Var())
        self._writer.labels[variable] = Label(owner, name)
        if not isinstance(spec, Range):
            constraints = self.specify(block, owner, name, variable, spec, measure)
            variable.value = None if spec is None else value(self.convert(spec, measure), exception=False)
            return variable, constraints
        with located(name):
            self._check_bare(name, spec, measure)
            ends = self.limits(spec, measure)
        if spec.integer:
            if not all(map(_is_data, ends)):
                raise ProblemError(f"{name}: a whole-number decision needs a low and a high limit.")
            variable.domain = Integers
        for setter, end in zip((variable.setlb, variable.setub), ends, strict=True):
            if isinstance(end, float) or (spec.integer and end is not None):
                setter(end)
        self._writer.labels[variable] = self._label(owner, name, spec, measure)
        if all(map(_is_data, ends)):
            middle = sum(map(value, ends)) / 2
            variable.set_value(round(middle) if spec.integer else middle, skip_validation=True)
        low, high = (end if isinstance(end, Symbol) else None for end in (spec.low, spec.high))
        symbolic = Range(low, high)
        return variable, [] if spec.integer else self.specify(block, owner, name, variable, symbolic, measure)

    def text(self, spec: Spec) -> str:
        """A specification as the user wrote it, with the values of its parameters."""
        if isinstance(spec, Range):
            low, high = (None if end is None else self.text(end) for end in (spec.low, spec.high))
            return str(Range(low, high))
        if isinstance(spec, Symbol) and spec.name in self._graph.parameters:
            return f"{self._graph.parameters[spec.name]} (parameter {spec.name})"
        return str(spec)

    def stated(self, name: str, spec: Spec, measure: str, per: Expression = 1) -> tuple[Limit, ...]:
        """The numbers of a specification. A decision is none, and nor is a lower limit of zero."""
        parts: dict[str, Spec] = {"equal": spec}
        if isinstance(spec, Range):
            parts = {"lower": Range(low=spec.low), "upper": Range(high=spec.high)}
        limits = []
        for side, part in parts.items():
            if (given := _last(part)) is None:
                continue
            number, source = self._symbol(given) if isinstance(given, Symbol) else split_quantity(given)
            factor, offset = conversion(source or measure, measure, self._seconds_per_year)
            if _is_data(number) and not (side == "lower" and factor * value(number) + offset == 0):
                shown = source or (measure.replace("delta_degC", "K") if self._has_measures else "")
                limits.append(Limit(side, self._wording(name, part, measure), shown, factor * per))
        return tuple(limits)

    def _label(self, owner: str, name: str, spec: Spec, measure: str, per: Expression = 1) -> Label:
        return Label(owner, self._wording(name, spec, measure), True, self.stated(name, spec, measure, per))

    def _wording(self, name: str, spec: Spec, measure: str) -> str:
        text = f"{name} {'' if isinstance(spec, Range) else '= '}{self.text(spec)}"
        is_bare = isinstance(_last(spec), int | float) and self._is_condition(name, measure)
        return f"{text} {measure}" if is_bare else text

    def _is_condition(self, name: str, measure: str) -> bool:
        """Whether it is a real temperature or pressure, as opposed to a difference or a textbook's number."""
        is_real = self._has_measures and self._graph.material.properties is not None
        return is_real and measure in _CONDITIONS and name.endswith(_CONDITIONS[measure][0])

    def _check_bare(self, name: str, spec: Spec, measure: str) -> None:
        """Refuse a bare temperature or pressure that is too low to have been meant in SI units."""
        given = _last(spec)
        if given is None or not self._is_condition(name, measure) or self.measure_of(given):
            return
        (_, least, likely), number = _CONDITIONS[measure], self.convert(given, measure)
        if _is_data(number) and value(number) < least and (value(number) or not isinstance(spec, Range)):
            shown = f"{value(number):g}"
            raise ProblemError(
                f"The bare number {self.text(given)} would mean {shown} {measure}. "
                f"Write '{shown} {likely}', or '{shown} {measure}' if that is meant."
            )

    def _symbol(self, symbol: Symbol) -> tuple[Expression, str]:
        if symbol.name not in self.symbols:
            raise unknown_name("parameter or variable", symbol.name, self.symbols)
        return self.symbols[symbol.name]


def _last(spec: Spec) -> Value | None:
    """The value, or the highest limit that is stated."""
    return (spec.low if spec.high is None else spec.high) if isinstance(spec, Range) else spec


def _is_turned(equation: Any, quantity: Expression) -> bool:
    """Whether the quantity counts negatively in the body that Pyomo makes of an equation."""
    if not is_potentially_variable(quantity):
        return True
    first = equation.args[0]  # Python lets the right side go first if its type derives from the left's
    return first is not quantity and is_potentially_variable(first)


def _is_data(end: Expression | None) -> bool:
    return end is not None and not is_potentially_variable(end)
