"""Reading the specifications that several units share."""

from dataclasses import replace

from procsyn import Expression, ProblemError, Range, Spec, UnitModel, Value
from procsyn.errors import located
from procsyn.graph.values import Symbol
from procsyn.quantities import split_quantity


def non_negative(spec: Spec) -> Spec:
    """The specification with zero for an open lower limit."""
    if spec is None:
        return Range(low=0)
    return replace(spec, low=0) if isinstance(spec, Range) and spec.low is None else spec


def may_be_zero(spec: Spec) -> bool:
    """Whether a flow of zero may meet the specification. A parameter may be set to zero."""
    least = spec.low if isinstance(spec, Range) else spec
    return least is None or isinstance(least, Symbol) or split_quantity(least)[0] <= 0


def fraction(unit: UnitModel, name: str, spec: Spec) -> Expression:
    """A value between 0 and 1: a plain one if it is fixed, which keeps balances linear, else a variable."""
    spec = Range() if spec is None else spec
    check_fraction(unit, name, spec)
    if not isinstance(spec, Range):
        return unit.value(spec)
    return unit.variable(name, Range(spec.low or 0, 1 if spec.high is None else spec.high))


def at_least(unit: UnitModel, name: str, spec: Spec, quantity: Expression, per: Expression) -> None:
    """Hold a share to a `Range`, or above a bare value. A `Range` with equal ends is an equation."""
    if spec is not None:
        limits = spec if isinstance(spec, Range) else Range(low=spec)
        for end in filter(None, (limits.low, limits.high)):
            fraction(unit, name, end)
        # Two opposed inequalities would leave a solver no interior, and a simulation no equation.
        unit.specify(name, quantity, limits.low if limits.low == limits.high else limits, per=per)


def check_fraction(unit: UnitModel, name: str, spec: Spec) -> None:
    """Refuse a value or a limit outside 0 to 1."""
    for end in (spec.low, spec.high) if isinstance(spec, Range) else (spec,):
        with located(name):
            if end is not None and not 0 <= number(unit.value(end), otherwise=0) <= 1:
                raise ProblemError(f"{end} must lie between 0 and 1. For a percentage write '95 %'.")


def positive(unit: UnitModel, name: str, given: Value, measure: str) -> Expression:
    """A value that must be above zero, in `measure`."""
    with located(name):
        converted = unit.value(given, measure)
        if number(converted, otherwise=1) <= 0:
            raise ProblemError(f"It must be above zero; got {given}.")
    return converted


def one_way(unit: UnitModel, name: str, change: Expression, small: float) -> Expression:
    """Specify that a change is not negative, and return it for use in sizes.

    What is returned stays above zero, rounded over `small`. So a conflict names this, and not a size's bound.
    """
    unit.specify(name, change, Range(low=0))
    return (change + (change**2 + small**2) ** 0.5) / 2


def number(expression: Expression, otherwise: float) -> float:
    """The value of data, or `otherwise` if the optimizer decides it."""
    if isinstance(expression, int | float):
        return expression
    return otherwise if expression.is_potentially_variable() else float(expression())


def outlet_conditions(unit: UnitModel, temperature: Spec, pressure: Spec, *outlets: str) -> None:
    """Set the outlets' temperature and pressure, or keep the inlet's where none is given."""
    inlet = unit["inlet"]
    for name, spec, measure in (("temperature", temperature, "K"), ("pressure", pressure, "Pa")):
        if spec is None and name not in inlet.conditions:
            continue
        level = getattr(inlet if spec is None else unit[outlets[0]], name)
        unit.specify(name, level, spec, measure)
        followers = outlets if spec is None else outlets[1:]
        unit.equation(name, {port: getattr(unit[port], name) == level for port in followers})
