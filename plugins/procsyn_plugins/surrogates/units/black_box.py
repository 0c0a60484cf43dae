"""A unit whose behaviour comes from a function or a table."""

import math
import os
import weakref
from collections.abc import Callable, Mapping
from copy import copy
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pyomo.core import ExternalFunction

from procsyn import Expression, ProblemError, Range, Run, Unit, UnitModel
from procsyn.errors import located
from procsyn.graph.values import Symbol
from procsyn_plugins.model.writer import attach
from procsyn_plugins.surrogates.fitting.box import Box, Input
from procsyn_plugins.surrogates.fitting.fitted import Fitted
from procsyn_plugins.surrogates.marks import limits_of
from procsyn_plugins.surrogates.sampling.function import Function, Guard
from procsyn_plugins.surrogates.sampling.samples import Request
from procsyn_plugins.surrogates.sampling.table import Table, table_of
from procsyn_plugins.surrogates.settings import Settings, check_count
from procsyn_plugins.surrogates.units.stating import state_surrogate
from procsyn_plugins.surrogates.units.wrapper import Places, Wrapper

Place: TypeAlias = str | Symbol | None

_COSTS = {"capital cost": "USD", "fixed cost": "USD/yr", "operating cost": "USD/s"}


class _Tie(NamedTuple):
    """Where an input or an output is in the unit, and what was given with that."""

    place: str | None
    detail: Any


class BlackBox(Wrapper):
    """A unit with free variables, and a function or a table that settles them.

    The unit keeps its balances, so mass is conserved whatever the model says. `Surrogate` explains places.

    Args:
        model: A function that takes the inputs by name and returns a dict; a table, as a DataFrame, a dict of
            columns or a CSV or .xlsx file; or a `Fitted`, or the .json file of one.
        unit: Any unit.
        inputs: For each, its place and the `Range` to sample. The function gets numbers in the measure of
            that range. A table or a `Fitted` has its own ranges. An input without a place is a new decision.
        outputs: For each, its place, and its measure unless that is the place's. The place may also be
            "capital cost" (USD), "fixed cost" (USD/yr), "operating cost" (USD/s), or None to only report it.
        timeout: Seconds for one call. By default 60 until one succeeds, then 20 times the slowest.
        precision: The relative noise of the function. A design agrees with it to within this.
        samples: How many to begin with, unless the strategy says. By default 100.
    """

    def __init__(
        self,
        model: Callable[..., Any] | Fitted | Mapping[str, Any] | str | os.PathLike[str] | Any,
        unit: Unit,
        *,
        inputs: Mapping[str, tuple[Place, Range] | Range | Place],
        outputs: Mapping[str, tuple[Place, str] | Place],
        timeout: float | None = None,
        precision: float = 1e-6,
        samples: int = 0,
    ) -> None:
        if not isinstance(unit, Unit):
            raise ProblemError(f"BlackBox takes its model, and then a unit such as Flash(); got {unit!r}.")
        check_count("samples", samples)
        self.unit, self._samples = unit, samples
        self._inputs, self._outputs = _ties("inputs", inputs), _ties("outputs", outputs)
        ranges = {name: tie.detail for name, tie in self._inputs.items()}
        self._file = Path(model).resolve() if isinstance(model, str | os.PathLike) else None
        model = Fitted.load(model) if self._file and self._file.suffix.lower() == ".json" else model  # type: ignore[arg-type]
        self._model = source_of(model, ranges, list(self._outputs), timeout, precision)
        self._fitted = self._model if isinstance(self._model, Fitted) else None
        self._offsets: Mapping[str, Symbol] = {}

    @property
    def black_box(self) -> str:
        """What its model is: a "function", a "table", or a "fit"."""
        return {Function: "function", Table: "table", Fitted: "fit"}[type(self._model)]

    def to_data(self) -> dict[str, Any]:
        """The arguments that make it again, for a problem file. Its model must have come from a file."""
        if self.black_box == "function":
            raise ProblemError(
                "Its model is a Python function, which a file cannot hold. Give it the file that "
                "fit(...).save() writes, or keep the problem in a .py file."
            )
        if self._file is None:
            raise ProblemError(f"Its {self.black_box} is in no file. Save it, and give BlackBox that file.")
        inputs, outputs = (
            {name: tie.place if tie.detail is None else tuple(tie) for name, tie in ties.items()}
            for ties in (self._inputs, self._outputs)
        )
        return {"model": self._file, "unit": self.unit, "inputs": inputs, "outputs": outputs}

    def build(self, unit: UnitModel) -> None:
        places = Places(unit, self.unit)
        places.let_build(self.unit)
        model = self._fitted or self._model
        model = model.fit(Settings()) if isinstance(model, Table) else model
        box = model._box if isinstance(model, Fitted) else model.box
        inputs = {entry.name: self._input(unit, places, entry) for entry in box.inputs}
        if isinstance(model, Fitted):
            outputs = state_surrogate(unit, model, inputs, self._offsets)
        else:
            outputs = _called(unit, model, inputs)
        for name, (place, measure) in self._outputs.items():
            with located(f"Output {name!r}"):
                own = model.accuracy[name]["measure"] if isinstance(model, Fitted) else ""
                _tie_output(unit, places, name, outputs[name], place, own or measure or "")

    @property
    def _tied(self) -> set[str | None]:
        """The names of the variables that its model reads or settles."""
        return {*self._inputs, *(tie.place for tie in (*self._inputs.values(), *self._outputs.values()))}

    def _with(self, fitted: Fitted, offsets: Mapping[str, Symbol]) -> "BlackBox":
        twin = copy(self)
        twin._fitted, twin._offsets = fitted, offsets
        if isinstance(self._model, Function):  # so that a worker gets no function that it has no use for
            twin._model = fitted
        return twin

    def _input(self, unit: UnitModel, places: Places, entry: Input) -> Expression:
        with located(f"Input {entry.name!r}"):
            if (place := self._inputs[entry.name].place) is None:
                return unit.variable(entry.name, Range(entry.low, entry.high), entry.measure)
            return places.read(place, entry.measure)


def source_of(
    model: Any, inputs: Mapping[str, Any], outputs: list[str], timeout: float | None, precision: float
) -> Function | Table | Fitted:
    """A checked model. `inputs` has the range of each, or None."""
    if callable(model) and not isinstance(model, Fitted):
        entries = []
        for name, spec in inputs.items():
            with located(f"Input {name!r}"):
                entries.append(Input(name, *limits_of(spec)))
        return Function(model, Box(entries), outputs, timeout, precision)
    for name in (name for name, spec in inputs.items() if spec is not None):
        raise ProblemError(f"Input {name!r}: Its range is that of the data. Leave out {inputs[name]}.")
    if not isinstance(model, Fitted):
        return table_of(model, list(inputs), outputs)
    if set(inputs) != set(model._box.names) or not set(outputs) <= model.accuracy.keys():
        raise ProblemError(f"The fit gives {list(model.accuracy)} from {model._box.names}. Use these names.")
    return model


def _ties(kind: str, given: object) -> dict[str, _Tie]:
    if not isinstance(given, Mapping) or not given or not all(isinstance(name, str) for name in given):
        raise ProblemError(f"Give its {kind} by name, each with its place.")
    ties = {}
    for name, entry in given.items():
        pair = (None, entry) if isinstance(entry, Range) else entry
        pair = pair if isinstance(pair, tuple | list) else (pair, None)
        if len(pair) != 2 or not isinstance(pair[0], str | Symbol | None):
            raise ProblemError(
                f"Of its {kind}, {name!r} needs a place such as 'inlet.total', or a Range; got {entry!r}."
            )
        ties[name] = _Tie(None if pair[0] is None else str(pair[0]), pair[1])
    return ties


def _tie_output(
    unit: UnitModel, places: Places, name: str, output: Expression, place: str | None, measure: str
) -> None:
    if place is None:
        unit.define(f"{name} from its model" if name in places.named else name, output, measure)
    elif place in _COSTS and place not in places.named:
        getattr(unit, place.replace(" ", "_"))(places.scale(measure, _COSTS[place])[0] * output)
    else:
        unit.equation(f"{name} from its model", places.read(place, measure) == output)


def _called(unit: UnitModel, function: Function, inputs: Mapping[str, Expression]) -> dict[str, Expression]:
    """The function itself, as Pyomo's external functions. `check` and `build_model` see it so."""
    guard = Guard(function, Run())
    weakref.finalize(unit.block, guard.close)
    values = lru_cache(maxsize=256)(lambda *point: guard(Request("at", tuple(map(float, point)))).values)
    for name, low, high, measure in function.box.inputs:
        unit.specify(f"sampled {name}", inputs[name], Range(low, high), measure)

    def output(name: str, *point: float) -> float:
        return float(values(*point).get(name, math.nan))

    calls = {
        name: attach(unit.block, name, ExternalFunction(partial(output, name))) for name in function.outputs
    }
    return {name: call(*inputs.values()) for name, call in calls.items()}
