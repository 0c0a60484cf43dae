"""Translating a Pyomo GDP into a `Program`, once. The Pyomo model is only read."""

import math
from collections.abc import Iterator
from typing import Any

import casadi
import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import (
    Block,
    BooleanVar,
    Constraint,
    LogicalConstraint,
    Objective,
    SOSConstraint,
    Suffix,
    value,
)
from pyomo.gdp import Disjunct, Disjunction
from pyomo.network import Arc

from procsyn import ProblemError, Run
from procsyn.errors import located
from procsyn.model import Label, Model
from procsyn.search import UNLIMITED, Choice, Group, Vector
from procsyn_plugins.engine.program import Limits, Program
from procsyn_plugins.engine.translation.expressions import Form, Translator, scaled, stack, total
from procsyn_plugins.engine.translation.propositions import Encoder, columns_form

_REFUSED = {
    Arc: "Expand it first, with TransformationFactory('network.expand_arcs').",
    SOSConstraint: "State it as a disjunction.",
}


def translate(model: Model, run: Run) -> Program:
    """The program of a model, with its mutable parameters kept as symbols."""
    with PauseGC():
        return _Translation(model, run).program()


class _Translation:
    def __init__(self, model: Model, run: Run) -> None:
        self._model, self._run = model, run
        self._translator = Translator()
        self._encoder = Encoder(self._translator)
        self._constraints: list[Any] = []
        self._rows: list[tuple[Form, Form, Form]] = []
        self._when: list[int] = []
        self._disjuncts: dict[int, Any] = {}
        self._groups: list[Group] = []

    def program(self) -> Program:
        model, translator = self._model, self._translator
        if not model.pyomo.is_constructed():
            raise ProblemError("The model is abstract. Pass the result of its create_instance().")
        named = {
            translator.column(v): name
            for name, v in (model.flowsheet.decisions if model.flowsheet else {}).items()
        }
        self._read(model.pyomo, None)
        self._tie_fixed_booleans()
        sign = self._read_objective()
        for variable in translator.misfixed:
            self._run.warn(f"{variable.name} is fixed outside its bounds. Its fixed value was used.")
        x, p = (
            casadi.vcat([casadi.SX(0, 1), *translator.symbols]),
            casadi.vcat([casadi.SX(0, 1), *(s for _, s in translator.parameters.values())]),
        )
        parameters = [parameter for parameter, _ in translator.parameters.values()]
        declared, guessed, box = self._bounds()
        discrete = np.array([not variable.is_continuous() for variable in translator.variables], dtype=bool)
        return Program(
            model=model,
            sign=sign,
            variables=translator.variables,
            constraints=self._constraints,
            x=x,
            parameters=parameters,
            parameter_values=np.array([value(parameter) for parameter in parameters], dtype=float),
            symbolic=casadi.Function(
                "rows", [x, p], [stack(part, x) for part in zip(*self._rows, strict=True)]
            ),
            when=np.array(self._when),
            branches=np.array([body.branches for body, _, _ in self._rows]),
            declared=declared,
            guessed=guessed,
            box=box,
            start=self._start(box),
            discrete=discrete,
            choices=list(self._choices(named, np.flatnonzero(discrete).tolist(), declared)),
            logic=self._encoder.rows,
            booleans=self._encoder.booleans,
            disjuncts=self._disjuncts,
            disjunctions=self._groups,
            trace=self._trace(declared),
            nominal=self._nominal(),
            externals=translator.externals,
        )

    def _read(self, block: Any, when: int | None) -> None:
        self._run.checkpoint()
        for kind in block.collect_ctypes(active=True, descend_into=False):
            if kind in _REFUSED:
                name = next(block.component_data_objects(kind, active=True, descend_into=False)).name
                raise ProblemError(f"{kind.__name__} {name} cannot be solved as it is. {_REFUSED[kind]}")

        def members(kind: Any) -> Any:
            return block.component_data_objects(kind, active=True, descend_into=False)

        for constraint in members(Constraint):
            self._read_constraint(constraint, when)
        for rule in members(LogicalConstraint):
            label = self._model.label(rule)
            with located(str(label)):
                self._encoder.require(rule.expr, when, label)
        for disjunction in members(Disjunction):
            self._read_disjunction(disjunction, when)
        for disjunct in members(Disjunct):
            self._read(disjunct, self._indicator(disjunct, when))
        for inner in members(Block):
            self._read(inner, when)

    def _read_constraint(self, constraint: Any, when: int | None) -> None:
        self._run.checkpoint()
        try:
            lower, body, upper = constraint.to_bounded_expression()
            form = self._translator.form
            self._rows.append(
                (
                    form(body),
                    form(-math.inf if lower is None else lower),
                    form(math.inf if upper is None else upper),
                )
            )
        except (ProblemError, ValueError) as error:
            raise ProblemError(f"{self._model.label(constraint)}: {error}") from error
        self._constraints.append(constraint)
        self._when.append(-1 if when is None else when)

    def _read_disjunction(self, disjunction: Any, when: int | None) -> None:
        members = [self._indicator(disjunct, when) for disjunct in disjunction.disjuncts]
        self._groups.append(Group(tuple(members), when, disjunction.xor))
        chosen = columns_form(members)
        wanted = Form(1.0, {}) if when is None else columns_form([when])
        label = None if self._model.flowsheet else Label("", f"disjunction {disjunction.name}", True)
        self._encoder.add(
            total([chosen, scaled(wanted, -1)]), 0, 0 if disjunction.xor else math.inf, label=label
        )

    def _indicator(self, disjunct: Any, parent: int | None) -> int:
        column = self._translator.column(disjunct.binary_indicator_var)
        self._disjuncts[column] = disjunct
        if parent is not None:
            self._encoder.add(Form(0.0, {parent: 1.0, column: -1.0}), 0, math.inf)
        if not disjunct.active and not disjunct.indicator_var.fixed:
            self._encoder.add(columns_form([column]), 0, 0)
        return column

    def _tie_fixed_booleans(self) -> None:
        """Fixing a Boolean variable does not fix the binary that is associated with it."""
        for boolean in self._model.pyomo.component_data_objects(BooleanVar, descend_into=(Block, Disjunct)):
            binary = boolean.get_associated_binary()
            if boolean.fixed and binary is not None and not binary.fixed:
                truth = float(bool(boolean.value))
                label = Label("", f"{boolean.name} is fixed", True)
                self._encoder.add(columns_form([self._translator.column(binary)]), truth, truth, label=label)

    def _read_objective(self) -> int:
        objectives = list(self._model.pyomo.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise ProblemError(f"The model has {len(objectives)} active objectives. Deactivate all but one.")
        sign = 1 if not objectives or objectives[0].is_minimizing() else -1
        with located("The objective"):
            body = scaled(self._translator.form(objectives[0].expr if objectives else 0), sign)
        self._rows.append((body, Form(-math.inf, {}), Form(math.inf, {})))
        self._when.append(-1)
        return sign

    def _bounds(self) -> tuple[Limits, Limits, Limits]:
        """The declared bounds, the guessed ones, and the tightest."""
        origins = self._model.flowsheet.origins if self._model.flowsheet else None
        table = np.empty((3, 2, len(self._translator.variables)))
        for column, variable in enumerate(self._translator.variables):
            low, high = (variable.value, variable.value) if variable.fixed else variable.bounds
            own = (-math.inf if low is None else low, math.inf if high is None else high)
            origin = origins.get(variable) if origins else None
            table[:, :, column] = (*(origin or (own, (-math.inf, math.inf))), own)
        declared, guessed, box = (Limits(*pair) for pair in table)
        return declared, guessed, box

    def _trace(self, declared: Limits) -> Vector:
        """One, or less for a variable with a smaller range. A flowsheet says what a trace of a species is."""
        reach = np.maximum(*np.abs(declared))
        trace, flowsheet = np.where(reach > 0, np.minimum(reach, 1.0), 1.0), self._model.flowsheet
        for variable in (v for amounts in flowsheet.species for v in amounts) if flowsheet else ():
            if flowsheet and id(variable) in self._translator.columns:
                trace[self._translator.columns[id(variable)]] = min(1.0, flowsheet.trace)
        return trace

    def _nominal(self) -> Vector:
        """From the Suffix by which Pyomo and IDAES state scaling factors."""
        sizes, columns = np.zeros(len(self._translator.variables)), self._translator.columns
        for suffix in self._model.pyomo.component_objects(
            Suffix, active=True, descend_into=(Block, Disjunct)
        ):
            for component, factor in suffix.items() if suffix.local_name == "scaling_factor" else ():
                if id(component) in columns and factor and math.isfinite(factor := value(factor)):
                    sizes[columns[id(component)]] = 1 / abs(factor)
        return sizes

    def _start(self, box: Limits) -> Vector:
        """The model's values, else the middle of a modest range, else the point nearest to one."""
        given = np.array(
            [math.nan if v.value is None else v.value for v in self._translator.variables], dtype=float
        )
        with np.errstate(invalid="ignore"):
            middle = np.where(
                box.upper - box.lower < 1e4 * np.maximum(1, np.minimum(abs(box.lower), abs(box.upper))),
                (box.lower + box.upper) / 2,
                1.0,
            )
        return box.clip(np.where(np.isfinite(given), given, middle))

    def _choices(self, named: dict[int, str], discrete: list[int], bounds: Limits) -> Iterator[Choice]:
        flowsheet, variables = self._model.flowsheet, self._translator.variables
        implied = self._encoder.helpers | {
            self._translator.columns[id(v)] for v in (flowsheet.implied if flowsheet else ())
        }
        for column in discrete:
            if column not in implied:
                behind = self._disjuncts.get(column, self._encoder.booleans.get(column, variables[column]))
                name = named.get(column) or behind.name
                low, high = (np.clip(side[column], -UNLIMITED, UNLIMITED) for side in bounds)
                if not variables[column].is_integer():
                    raise ProblemError(f"The domain of {name} has gaps. State its values as a disjunction.")
                yield Choice(name, math.ceil(low - 1e-9), math.floor(high + 1e-9), column)
