"""Fixing, freeing and limiting the variables of an IDAES block, and counting what is left."""

from collections.abc import Mapping, Sequence
from typing import Any

from idaes.core import StateBlockData
from pyomo.core import Constraint, Var, value

from procsyn import ProblemError, Range, Spec, UnitModel
from procsyn.errors import listing, located
from procsyn_idaes.measures import measure_of
from procsyn_idaes.paths import quantities, shown
from procsyn_idaes.starting.freedom import equations_of, fixed_in_excess, unmatched, usual_settings
from procsyn_idaes.starting.in_place import within_bounds
from procsyn_plugins.model.states import set_within_bounds
from procsyn_plugins.model.writer import attach


class Specifications:
    """A plain value fixes its variable in the block. Any other is a variable of the unit, tied to it.

    Attributes:
        tied: Each IDAES variable with the unit's.
    """

    def __init__(self, unit: UnitModel, block: Any, specs: Mapping[str, Spec], inlets: Sequence[Any]) -> None:
        if not isinstance(specs, Mapping):
            raise ProblemError("Give its specs by name, as in specs={'outlet.temperature': '350 K'}.")
        self._unit, self._block, self._inlets = unit, block, inlets
        self._settled: dict[str, list[Any]] = {}
        self.tied: list[tuple[Any, Any]] = []
        for path, spec in specs.items():
            with located(f"Specification {path!r}"):
                self._apply(path, Range() if spec is None else spec)

    @property
    def chosen(self) -> list[Any]:
        """The IDAES variables that are tied."""
        return [variable for variable, _ in self.tied]

    def hand_over(self) -> None:
        """Give those the values of the unit's."""
        for variable, own in self.tied:
            variable.set_value(own.value, skip_validation=True)

    def check_count(self, may_be_free: bool) -> None:
        """Refuse too many specifications, and too few unless the author leaves variables free on purpose."""
        rows, usual, chosen = (
            equations_of(self._block),
            usual_settings(self._block),
            set(map(id, self.chosen)),
        )
        given = [*self._inlets, *(v for found in self._settled.values() for v in found)]
        free, surplus = unmatched(rows, given, lambda v: 100 if id(v) in chosen else usual(v))
        if surplus:
            if names := self._culprits(rows, given, len(surplus)):
                remedy = f"Remove or give a Range for one of: {listing(names)}"
            else:
                remedy = f"Unfix one of: {listing(map(self._name, fixed_in_excess(self._block, given)))}"
            raise ProblemError(
                f"It is over-specified: at given inlets, {len(surplus)} of its equations "
                f"{'has' if len(surplus) == 1 else 'have'} no variable left. {remedy}."
            )
        loose = [variable for variable in free if id(variable) not in chosen]
        if loose and not may_be_free:
            raise ProblemError(
                f"It is under-specified by {len(loose)}. Give a value or a Range in specs, "
                f"for example for {listing(map(self._name, loose))}."
            )
        for variable in loose:
            self._decide(variable)

    def _decide(self, variable: Any) -> None:
        """Make a variable that its author left free a decision of the unit, which a start can then move."""
        name = self._name(variable)
        own = self._unit.variable(name, Range(*variable.bounds), measure_of(variable))
        own.set_value(within_bounds(variable), skip_validation=True)
        self._unit.equation(f"{name} in IDAES", variable == own)
        self.tied.append((variable, own))

    def _apply(self, path: str, spec: Spec) -> None:
        found = quantities(self._block, path)
        if not set(map(id, self._inlets)).isdisjoint(map(id, found)):
            raise ProblemError(
                "It is over-specified, because a stream sets this inlet. Specify that instead."
            )
        unit, measure = self._unit, measure_of(found[0])
        variables = [entry if _may_be_fixed(entry) else self._variable_for(entry) for entry in found]
        if not isinstance(spec, Range):
            self._settled[path] = variables
        if isinstance(spec, int | float | str):
            for variable in variables:
                variable.fix(_within_domain(variable, unit.value(spec, measure), measure))
            return
        own = unit.variable(path, spec, measure)
        if own.value is None:  # an open range
            set_within_bounds(own, variables[0].value or 0.0)
        for variable in variables:
            variable.unfix()
        unit.equation(f"{path} in IDAES", [variable == own for variable in variables])
        self.tied += [(variable, own) for variable in variables]

    def _variable_for(self, expression: Any) -> Any:
        variable = attach(self._block, "specified", Var(initialize=value(expression, exception=False)))
        attach(self._block, "specification", Constraint(expr=variable == expression))
        return variable

    def _culprits(self, rows: Sequence[Any], given: Sequence[Any], surplus: int) -> list[str]:
        """The specifications without which fewer equations are left over."""
        names = []
        for path, variables in self._settled.items():
            keys, fixed = set(map(id, variables)), [variable for variable in variables if variable.fixed]
            for variable in fixed:
                variable.unfix()
            if len(unmatched(rows, [v for v in given if id(v) not in keys], lambda _: 0)[1]) < surplus:
                names.append(path)
            for variable in fixed:
                variable.fix()
        return names

    def _name(self, variable: Any) -> str:
        """By a reference on the block if there is one, such as heat_duty for control_volume.heat."""
        for holder in self._block.block_data_objects():
            for component in holder.component_objects(Var, descend_into=False):
                for index, entry in component.items() if not component.local_name.startswith("_") else ():
                    if entry is variable:
                        parts = [str(part) for part in (index if isinstance(index, tuple) else ())][1:]
                        return shown(component, self._block) + (f"[{', '.join(parts)}]" if parts else "")
        return shown(variable, self._block)


def _may_be_fixed(entry: Any) -> bool:
    """Initializers fix a state's own variables, and fail if one that follows from them is fixed too."""
    if not entry.is_variable_type() or not isinstance(state := entry.parent_block(), StateBlockData):
        return bool(entry.is_variable_type())
    return entry.fixed or any(entry.parent_component() is own for own in state.define_state_vars().values())


def _within_domain(variable: Any, number: float, measure: str) -> float:
    low, high = variable.bounds
    if (low is not None and number < low - 1e-9) or (high is not None and number > high + 1e-9):
        raise ProblemError(f"IDAES keeps it {Range(low, high)} {measure}".rstrip() + f"; got {number:g}.")
    return number
