"""The two things that can be explored, a problem and a Pyomo model, under changed parameters and bounds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from pyomo.core import Block, Param, Var, value
from pyomo.gdp import Disjunct

from procsyn import Problem, ProblemError, Range, Run, Spec
from procsyn.errors import located, unknown_name
from procsyn.loading import is_pyomo_model
from procsyn.pipeline import completed
from procsyn.quantities import split_quantity
from procsyn_plugins.explore.specifications import Slot, slots_of
from procsyn_plugins.explore.words import find, plain


@dataclass(frozen=True)
class Conditions:
    """The parameters and bounds that are not as the problem states them."""

    parameters: Mapping[str, float | str] = field(default_factory=dict)
    bounds: Mapping[str, Spec] = field(default_factory=dict)

    def with_parameter(self, name: str, given: float | str, stated: object) -> "Conditions":
        """Setting a parameter back to what is `stated` gives the earlier conditions again."""
        return replace(self, parameters=_changed(self.parameters, name, given, stated))

    def with_bound(self, name: str, spec: Spec, stated: Spec) -> "Conditions":
        """Likewise."""
        return replace(self, bounds=_changed(self.bounds, name, spec, stated))

    @property
    def in_words(self) -> dict[str, str]:
        """Each change by its name."""
        return {name: text_of(given) for name, given in {**self.parameters, **self.bounds}.items()}


def text_of(spec: Spec) -> str:
    """A value or a range, as it could be typed."""
    if isinstance(spec, Range):
        low, high = (None if end is None else text_of(end) for end in (spec.low, spec.high))
        return str(Range(low, high))
    return "free" if spec is None else f"{spec:.15g}" if isinstance(spec, float) else str(spec)


def _changed(changes: Mapping[str, Any], name: str, given: Any, stated: Any) -> dict[str, Any]:
    rest = {key: entry for key, entry in changes.items() if key != name}
    return rest if text_of(given) == text_of(stated) else rest | {name: given}


class Plant:
    """A problem.

    Attributes:
        source: The problem under the conditions, with its graph complete.
        stated: The problem's own version of each bound that is changed.
    """

    def __init__(self, original: Problem, conditions: Conditions, run: Run) -> None:
        self.stated: dict[str, Spec] = {}
        problem = original.modified(parameters=conditions.parameters)
        self._put(problem, conditions.bounds)  # first on what is drawn, since generation reads that
        self.source: Problem = completed(problem, run)
        self._put(self.source, conditions.bounds)
        for name in conditions.bounds.keys() - self.stated.keys():
            raise ProblemError(f"{name!r}, whose bound is changed, would no longer be generated. Undo that.")

    @property
    def parameters(self) -> Mapping[str, float | str]:
        """Their present values."""
        return self.source.graph.parameters

    @cached_property
    def slots(self) -> Mapping[str, Slot]:
        """The bounds."""
        return slots_of(self.source.graph)

    @staticmethod
    def setting(original: Problem, name: str, given: float | str) -> tuple[str, float | str, object]:
        """A parameter's name, its new value in the form that is kept, and its stated value in that form."""
        declared = original.graph.parameters
        name = next((known for known in declared if plain(known) == name), name)
        changed = original.modified(parameters={name: given})
        if name in declared:
            as_stated = original.modified(parameters={name: declared[name]})
            return name, changed.graph.parameters[name], as_stated.graph.parameters[name]
        before, after = ((p.integration, {f.name: f for f in p.features}) for p in (original, changed))
        return name, given, given if before == after else None

    def _put(self, problem: Problem, bounds: Mapping[str, Spec]) -> None:
        slots = slots_of(problem.graph) if bounds else {}
        for name in [name for name in bounds if name in slots and name not in self.stated]:
            self.stated[name] = slots[name].spec
            slots[name].put(bounds[name])


class HandWritten:
    """A Pyomo model, whose parameters are its mutable Params and whose bounds are those of its Vars."""

    def __init__(self, original: Any, conditions: Conditions, run: Run) -> None:
        self.source = original if conditions == Conditions() else original.clone()
        parameters = _mutable(self.source)
        for name, number in conditions.parameters.items():
            with located(f"Parameter {name!r}"):
                parameters[name].set_value(int(number) if float(number).is_integer() else number)
        slots = _variables(self.source) if conditions.bounds else {}
        self.stated = {name: slots[name].spec for name in conditions.bounds}
        for name, spec in conditions.bounds.items():
            with located(f"Variable {name!r}"):
                slots[name].put(spec)

    @cached_property
    def parameters(self) -> Mapping[str, float | str]:
        """Their present values."""
        return {name: parameter.value for name, parameter in _mutable(self.source).items()}

    @cached_property
    def slots(self) -> Mapping[str, Slot]:
        """The bounds."""
        return _variables(self.source)

    @staticmethod
    def setting(original: Any, name: str, given: float | str) -> tuple[str, float | str, object]:
        """As for a plant."""
        if not (parameters := _mutable(original)):
            raise ProblemError(f"{unknown_name('parameter', name, ())} Declare a Param with mutable=True.")
        name = find("parameter", name, parameters)
        with located(f"Parameter {name!r}"):
            number, measure = split_quantity(given)
            if measure:
                raise ProblemError(f"A Pyomo Param takes a bare number; got {given!r}.")
        return name, number, value(parameters[name])


def kind_of(problem: Any) -> type[Plant] | type[HandWritten]:
    """Which of the two it is."""
    if not (isinstance(problem, Problem) or is_pyomo_model(problem)):
        raise ProblemError(
            f"Expected a Problem or a Pyomo model, not {type(problem).__name__}. Get one with procsyn.load()."
        )
    return Plant if isinstance(problem, Problem) else HandWritten


def _mutable(model: Any) -> dict[str, Any]:
    declared = model.component_objects(Param, descend_into=(Block, Disjunct))
    entries = (entry for parameter in declared if parameter.mutable for entry in parameter.values())
    return {entry.name: entry for entry in entries if value(entry, exception=False) is not None}


def _variables(model: Any) -> dict[str, Slot]:
    return {
        v.name: Slot(v.value if v.fixed else Range(v.lb, v.ub), partial(_limit, v))
        for v in model.component_data_objects(Var, descend_into=(Block, Disjunct))
        if v.local_name != "binary_indicator_var"
    }


def _limit(variable: Any, spec: Any) -> None:
    low, high = (spec.low, spec.high) if isinstance(spec, Range) else (spec, spec)
    variable.unfix()
    variable.bounds = low, high
    if variable.has_lb() and variable.has_ub() and variable.lb > variable.ub:
        raise ProblemError(f"No value is in the range {text_of(Range(low, high))} and in its domain.")
