"""The program as a flat, scaled and bounded Pyomo GDP, which big-M and hull reformulate exactly.

Both transformations evaluate a Disjunct's rows while it is off. A row that is undefined or unbounded
there, such as the logarithm of an absent flow, would cut off true designs. It is therefore stated once
and for all on copies of its variables, with a slack; the Disjunct only ties the copies and shuts the slack.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pyomo.core import Block, ConcreteModel, ConstraintList, Expression, Integers, Objective, Var, VarList
from pyomo.gdp import Disjunct, Disjunction

from procsyn import ProblemError, Run
from procsyn.search import NormalForm, Vector
from procsyn_plugins.backends.outside import finite
from procsyn_plugins.engine.logic import is_logic
from procsyn_plugins.engine.program import Limits, Program
from procsyn_plugins.engine.relaxation import intervals
from procsyn_plugins.engine.relaxation.analysis import Analysis
from procsyn_plugins.engine.relaxation.intervals import Interval
from procsyn_plugins.engine.structure.scaling import gentle
from procsyn_plugins.engine.tape import PYOMO, Tape, UnsupportedError

_LARGEST_M = 1e7
"""In units of the scaled row. A larger big-M is beyond the solvers' tolerances."""


def normal_form(
    program: Program, analysis: Analysis, points: Sequence[Vector], hull: bool, run: Run
) -> NormalForm:
    """The GDP for the big-M or the `hull` transformation. `points` set the scale of its variables."""
    return _Writer(program, analysis, points, hull).write(run)


def unscaled_form(
    program: Program, analysis: Analysis, hull: bool, run: Run
) -> tuple[NormalForm, list[tuple[Any, int]]]:
    """The same in the variables' own measures; and each constraint that comes from a row, with that row."""
    writer = _Writer(program, analysis, [], hull, scaled=False)
    return writer.write(run), writer.origins


class _Writer:
    def __init__(
        self, program: Program, analysis: Analysis, points: Sequence[Vector], hull: bool, scaled: bool = True
    ) -> None:
        self.origins: list[tuple[Any, int]] = []
        self._row: int | None = None
        self._program, self._analysis, self._hull = program, analysis, hull
        self._count = count = len(program.variables)
        self._sizes = gentle(analysis.sizes(points)[: count + 1]) if scaled else np.ones(count + 1)
        self._bounds = analysis.bounds().at(np.arange(count))
        self._reference = points[0] if points else program.start
        self._slopes = np.nan_to_num(abs(program.derivatives(self._reference)[1]), posinf=0.0)
        self._guessed: list[str] = []
        self._model = ConcreteModel()
        self._model.x = Var(range(count + 1))
        self._values = [
            size * x for size, x in zip(self._sizes.tolist(), self._model.x.values(), strict=True)
        ]
        self._copies: dict[tuple[int, int], Any] = {}

    def write(self, run: Run) -> NormalForm:
        program, model = self._program, self._model
        model.column = Expression(range(self._count + 1), rule=lambda _, column: self._values[column])
        model.rows, model.helpers = ConstraintList(), VarList()
        model.objective = Objective(expr=model.x[self._count])
        self._bound_local_columns()
        self._add_disjunctions()
        for terms, lower, upper, when, _ in self._analysis.logic:
            body = sum(c * model.x[column] for column, c in terms.items())
            self._add(when, body, lower, upper, {column: c for column, c in terms.items() if c})
        for row in range(program.objective + 1):
            run.checkpoint()
            if not is_logic(program, row) and program.switch(row) in self._analysis.boxes:
                self._row = row
                self._add_row(row)
        start = self._bounds.clip(self._reference)
        for column, (low, high) in enumerate(zip(*self._bounds, strict=True)):
            x, size = model.x[column], self._sizes.item(column)
            x.bounds = (finite(low / size), finite(high / size))
            x.domain = Integers if program.discrete[column] else x.domain
            x.set_value(start.item(column) / size, skip_validation=True)
        if None not in self._analysis.boxes:
            self._add(None, 0.0, 1.0, math.inf, {})
        return NormalForm(model, self._sizes.item(self._count), list(dict.fromkeys(self._guessed)))

    def _bound_local_columns(self) -> None:
        """A column that only one Disjunct has can keep to that Disjunct's bounds all the time."""
        program = self._program
        switches: dict[int, int | None] = {}
        for column, row in zip(
            program.derivatives.columns.tolist(), program.derivatives.rows.tolist(), strict=True
        ):
            switches[column] = (
                program.switch(row)
                if switches.get(column, program.switch(row)) == program.switch(row)
                else None
            )
        for column, when in switches.items():
            if when is not None and not program.discrete[column]:
                inside = self._analysis.boxes.get(when)
                low, high = (
                    inside.of(column) if inside else [self._bounds.clip(self._reference).item(column)] * 2
                )
                self._bounds.lower[column], self._bounds.upper[column] = low, high

    def _add_disjunctions(self) -> None:
        program, model = self._program, self._model
        whens = {*program.when[program.when >= 0].tolist(), *(row.when for row in self._analysis.logic)} - {
            None
        }
        groups = [(group.members, group.parent is None) for group in program.exclusive_groups]
        groups += [((when,), False) for when in sorted(whens.difference(*(members for members, _ in groups)))]  # type: ignore[type-var,misc]
        model.disjunct = Disjunct([column for members, _ in groups for column in members])
        model.otherwise = Disjunct([index for index, (_, complete) in enumerate(groups) if not complete])
        model.disjunction = Disjunction(range(len(groups)))
        for index, (members, complete) in enumerate(groups):
            rest = [] if complete else [model.otherwise[index]]
            model.disjunction[index] = [*(model.disjunct[column] for column in members), *rest]
        for column, disjunct in model.disjunct.items():
            disjunct.rows = ConstraintList()
            model.rows.add(model.x[column] == disjunct.binary_indicator_var)

    def _add_row(self, row: int) -> None:
        program, when = self._program, self._program.switch(row)
        span = program.derivatives.span(row)
        columns = program.derivatives.columns[span].tolist()
        lower, upper = (side.item(row) for side in program.limits)
        terms = self._slopes[span] * self._sizes[columns]
        size = gentle(
            np.array([min(terms.max(initial=0.0), max(1.0, 1e5 * terms[terms > 0].min(initial=1.0)))])
        ).item()
        if row in program.affine:
            coefficients, constant = program.affine[row]
            body = constant + sum(c * self._values[column] for column, c in coefficients.items())
        else:
            tape, coefficients = Tape(program.rows[row], program.x[columns]), {}
            if when is not None and not self._is_regular(tape, columns, size, lower, upper):
                self._add_on_copies(row, tape, columns, when, size)
                return
            body = self._expression(row, tape, [self._values[column] for column in columns])
        if row == program.objective:
            self._add(
                None, body / self._sizes.item(self._count) - self._model.x[self._count], -math.inf, 0.0, {}
            )
        else:
            self._add(when, body / size, lower / size, upper / size, coefficients)

    def _add(
        self, when: int | None, body: Any, lower: float, upper: float, coefficients: dict[int, float]
    ) -> None:
        """Add a row. Those of a Disjunct need bounds in the directions that would break them."""
        block: Block = self._model if when is None else self._model.disjunct[when]
        if isinstance(body, int | float):
            if not lower - 1e-9 <= body <= upper + 1e-9:
                self._model.rows.add(self._never(when))
            return
        for column, c in coefficients.items() if when is not None else ():
            for side, limit in enumerate((lower, upper) if c > 0 else (upper, lower)):
                if self._hull or math.isfinite(limit):
                    self._require_bound(column, side)
        if math.isfinite(lower) or math.isfinite(upper):
            added = block.rows.add(body == lower if lower == upper else (finite(lower), body, finite(upper)))
            if self._row is not None:
                self.origins.append((added, self._row))

    def _never(self, when: int | None) -> Any:
        """A relation that rules out a Disjunct, or the whole model."""
        if when is not None:
            return self._model.x[when] <= 0
        impossible = self._model.helpers.add()
        impossible.bounds = (0, 1)
        return impossible >= 2

    def _is_regular(self, tape: Tape, columns: list[int], size: float, lower: float, upper: float) -> bool:
        """Whether a row is defined, and modest on its limited sides, wherever it will be evaluated."""
        box = [(self._bounds.lower.item(j), self._bounds.upper.item(j)) for j in columns]
        if self._hull and not all(math.isfinite(high - low) for low, high in box):
            return False
        try:
            ((least, most),) = map(
                _pair, tape.run([(min(a, 0.0), max(b, 0.0)) for a, b in box] if self._hull else box, _STRICT)
            )
        except UnsupportedError:
            return False
        return (
            max(lower - least if math.isfinite(lower) else 0, most - upper if math.isfinite(upper) else 0)
            < _LARGEST_M * size
        )

    def _add_on_copies(self, row: int, tape: Tape, columns: list[int], when: int, size: float) -> None:
        program, inside = self._program, self._analysis.boxes[when]
        for column in columns:
            if (when, column) not in self._copies:
                self._require_bound(column, 0), self._require_bound(column, 1)  # type: ignore[func-returns-value]
        local = self._bounds.within(Limits(*(np.array(side[: self._count]) for side in inside)))
        for column in (column for column in columns if (when, column) not in self._copies):
            copy = self._copies[when, column] = self._model.helpers.add()
            copy.bounds = tuple(side.item(column) / self._sizes.item(column) for side in local)
            self._add(when, copy - self._model.x[column], 0.0, 0.0, {})
        lower, upper = (side.item(row) for side in program.limits)
        excess = next(self._violations_where_defined(when, local), None)
        if excess is None:
            self._guessed.append(f"where {program.model.label(program.constraints[row])} is defined")
        reach = 1.0 if excess is None else abs(excess.item(row)) / size + 1e-3
        slack = self._model.helpers.add()
        slack.bounds = (-reach, reach)
        body = self._expression(row, tape, [self._sizes.item(j) * self._copies[when, j] for j in columns])
        self._add(None, body / size + slack, lower / size, upper / size, {})
        self._add(when, slack, 0.0, 0.0, {})

    def _violations_where_defined(self, when: int, local: Limits) -> Iterator[Vector]:
        """The rows' violations at points where the Disjunct's are defined, and the copies can rest."""
        program, generator = self._program, np.random.default_rng(0)
        is_finite = np.isfinite(local.upper - local.lower)
        low, high = (np.where(is_finite, side, self._reference) for side in local)
        for attempt in range(50):
            bodies = program.derivatives(
                low + (high - low) * (generator.random(len(low)) if attempt else 0.5)
            )[0]
            if np.isfinite(bodies[program.when == when]).all():
                yield np.nan_to_num(bodies) - program.limits.clip(np.nan_to_num(bodies))

    def _require_bound(self, column: int, side: int) -> None:
        if math.isfinite(self._bounds[side][column]):
            return
        program = self._program
        name = program.model.label(program.variables[column])
        if not math.isfinite(guess := program.box[side][column]):
            raise ProblemError(
                f"Variable {name} has no {('lower', 'upper')[side]} bound, stated or implied. "
                "Big-M and hull need it. Give it one, or solve with the strategy auto, gloa or loa."
            )
        self._bounds[side][column] = guess
        self._guessed.append(f"a bound on {name}")

    def _expression(self, row: int, tape: Tape, inputs: list[Any]) -> Any:
        try:
            return tape.run(inputs, PYOMO)[0]
        except UnsupportedError as error:
            program = self._program
            name = (
                "The objective" if row == program.objective else program.model.label(program.constraints[row])
            )
            raise ProblemError(
                f"{name} has {error}, which cannot be reformulated. Use the strategy auto or loa; "
                "or state it as equations, as fit() does for a black box."
            ) from error


def _pair(operand: Interval | float) -> Interval:
    return operand if isinstance(operand, tuple) else (operand, operand)


def _defined(is_defined: bool, result: Interval) -> Interval:
    if not is_defined:
        raise UnsupportedError
    return result


def _strict_power(base: Interval | float, exponent: Interval | float) -> Interval:
    low, high = _pair(base)
    if isinstance(exponent, tuple):
        return _defined(low > 0, intervals.exp(intervals.product(exponent, intervals.log((low, high)))))
    is_defined = (
        low > 0 or (exponent > 0 and low == 0) or (exponent.is_integer() and (exponent > 0 or high < 0))
    )
    return _defined(is_defined, intervals.power((low, high), exponent))


_STRICT: dict[str, Any] = {
    "add": lambda a, b: (_pair(a)[0] + _pair(b)[0], _pair(a)[1] + _pair(b)[1]),
    "sub": lambda a, b: (_pair(a)[0] - _pair(b)[1], _pair(a)[1] - _pair(b)[0]),
    "neg": lambda a: (-a[1], -a[0]),
    "mul": lambda a, b: intervals.product(_pair(a), _pair(b)),
    "div": lambda a, b: intervals.product(_pair(a), _strict_power(b, -1.0)),
    "pow": _strict_power,
    "exp": intervals.exp,
    "log": lambda a: _defined(a[0] > 0, intervals.log(a)),
    "fabs": intervals.magnitude,
    "sin": lambda _: intervals.RANGES["sin"],
    "cos": lambda _: intervals.RANGES["cos"],
}
"""Interval arithmetic that refuses whatever is undefined somewhere in its arguments."""
