"""Running a unit's own initializer, and leaving all but its values as they were."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from idaes.core import UnitModelBlockData
from pyomo.core import Block, Constraint, Var
from pyomo.util.calc_var_value import calculate_variable_from_constraint

from procsyn import ProblemError
from procsyn_idaes.expressions import Occurrences
from procsyn_idaes.extensions.solvers import trying_first
from procsyn_idaes.ports import entries, is_inlet, ports_of
from procsyn_idaes.starting.freedom import equations_of, unmatched, usual_settings
from procsyn_idaes.starting.square import solve_square


class Original:
    """A block as its author left it. Bounds derived later can defeat an initializer's partial solves."""

    def __init__(self, block: Any) -> None:
        self._block = block
        self._variables = [(v, *v.bounds, v.value) for v in block.component_data_objects(Var)]
        self._added: list[Any] = []

    @contextmanager
    def restored(self, kept: Iterable[Any]) -> Iterator[None]:
        """For a while, give it its first bounds, and its first values but for those `kept`.

        Afterwards the same variables are fixed, at the same values, and the same constraints are active.
        """
        variables = [(v, *v.bounds, v.fixed, v.value) for v in self._block.component_data_objects(Var)]
        activity = {id(part): (part, part.active) for part in self._parts()}
        keys = set(map(id, kept))
        try:
            self.reset_bounds()
            for variable, *_, number in self._variables:
                if not variable.fixed and id(variable) not in keys:
                    variable.set_value(number, skip_validation=True)
            for row in self._added:
                row.activate()
            yield
        finally:
            for variable, lower, upper, is_fixed, number in variables:
                variable.bounds, variable.fixed = (lower, upper), is_fixed
                if is_fixed:
                    variable.set_value(number, skip_validation=True)
            self._restore(activity)

    def reset_bounds(self) -> None:
        """Give it its first bounds for good."""
        for variable, lower, upper, _ in self._variables:
            variable.bounds = lower, upper

    def _parts(self) -> list[Any]:
        return list(self._block.component_data_objects((Block, Constraint)))

    def _restore(self, activity: dict[int, tuple[Any, bool]]) -> None:
        """A property that an initializer has had built on demand is no part of the problem."""
        self._added += [
            part for part in self._parts() if id(part) not in activity and part.ctype is Constraint
        ]
        for part, is_active in (*activity.values(), *((row, False) for row in self._added)):
            if part.active != is_active:
                part.activate() if is_active else part.deactivate()


def inlet_variables(unit: Any) -> list[Any]:
    """Those of all its inlets."""
    return [entry for port in ports_of(unit).values() if is_inlet(port) for entry in entries(port)]


def initialize_unit(unit: Any, chosen: Sequence[Any], own: Callable[[Any], object] | None = None) -> None:
    """Solve a unit at its present inlets. Any freedom is held, for preference by the `chosen` variables."""
    inlets, usual, keys = inlet_variables(unit), usual_settings(unit), set(map(id, chosen))
    inside = set(map(id, unit.component_data_objects(Var)))

    def preference(variable: Any) -> float:
        return 100 if id(variable) in keys or id(variable) not in inside else usual(variable)

    free, _ = unmatched(equations_of(unit), inlets, preference)
    held = [variable for variable in (*inlets, *free) if not variable.fixed]
    for variable in free:
        variable.set_value(within_bounds(variable), skip_validation=True)
    try:
        for variable in held:
            variable.fix(skip_validation=True)
        own(unit) if own else _by_either_route(unit, held)
        costing = unit._initialization_order
        known = inside.difference(id(v) for block in costing for v in block.component_data_objects(Var))
        evaluate([row for block in costing for row in equations_of(block)], lambda v: id(v) not in known)
    finally:
        for variable in held:
            variable.unfix()


def evaluate(rows: Sequence[Any], is_unknown: Callable[[Any], bool]) -> None:
    """Work out each unknown from an equation in which it is the last."""
    occurrences = Occurrences()
    unknowns = [{id(v) for v in occurrences.of(row.body) if is_unknown(v)} for row in rows]
    rows_with = defaultdict(list)
    for row, keys in enumerate(unknowns):
        for key in keys:
            rows_with[key].append(row)
    pending = list(range(len(rows)))
    for row in pending:  # grows as it goes
        if len(unknowns[row]) == 1:
            key = min(unknowns[row])
            with suppress(ArithmeticError, ValueError, RuntimeError, TypeError):  # it is only a start
                calculate_variable_from_constraint(occurrences.variables[key], rows[row], iterlim=30)
            for other in rows_with[key]:
                unknowns[other].discard(key)
            pending += rows_with[key]


def _by_either_route(unit: Any, held: Sequence[Any]) -> None:
    """IDAES's `initialize`, then its Initializer object. A user's subclass gets the one that it defines."""

    def by_method() -> None:
        unit.initialize()

    def by_object() -> None:
        unit.default_initializer().initialize(unit)

    classes = [c for c in type(unit).__mro__ if issubclass(c, UnitModelBlockData) and c is not type(unit)]
    defined = {name for c in classes if not c.__module__.startswith("idaes.") for name in vars(c)}
    if defined & {"initialize", "initialize_build", "default_initializer"}:
        return by_object() if "default_initializer" in defined else by_method()
    fresh = Original(unit)
    try:
        with fresh.restored(held), trying_first(solve_square):
            by_method()
    except Exception as first:
        try:
            with fresh.restored(held):
                by_object()
        except Exception:
            raise ProblemError(_without_path(first, unit)) from first


def _without_path(error: Exception, unit: Any) -> str:
    text = " ".join(str(error).split()).replace(unit.name, unit.local_name)
    return f"{type(error).__name__}: {text.partition(' Please check')[0]}"


def within_bounds(variable: Any) -> float:
    """Its value, unless that is missing or out of bounds."""
    (low, high), number = variable.bounds, 1.0 if variable.value is None else variable.value
    if (low is None or low <= number) and (high is None or number <= high):
        return float(number)
    return float((low + high) / 2 if None not in (low, high) else high if low is None else low)
