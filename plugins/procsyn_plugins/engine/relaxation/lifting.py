"""The program as linear rows plus simple definitions, such as w = x * y or w = exp(x).

This is the factorable form of McCormick (1976), on which bounds, curvature and relaxations all work.
"""

import math
from collections import defaultdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from procsyn import Run
from procsyn.search import Row, Vector
from procsyn_plugins.engine.logic import is_logic
from procsyn_plugins.engine.program import Affine, Program
from procsyn_plugins.engine.tape import Tape
from procsyn_plugins.engine.translation.expressions import Form, scaled, total


class Definition(NamedTuple):
    """Column `result` as a function of the columns `arguments`, while column `when` is one.

    The kinds are "sum" (of `terms`), "mul", "div", "pow" (to `exponent`), "exp", "log" and "fabs". Of any
    other kind nothing is assumed but its range.
    """

    kind: str
    result: int
    arguments: tuple[int, ...]
    when: int | None
    exponent: float = 0.0
    terms: Affine | None = None


_EVALUATE: dict[str, Any] = {
    "mul": np.multiply,
    "div": np.divide,
    "exp": np.exp,
    "log": np.log,
    "fabs": np.abs,
}


class Lifted:
    """The program's columns, then one for the objective, then one for each definition.

    Attributes:
        bodies: Each row of the program as a linear function of these columns.
        rows: The linear rows that are not logic, with those of the sums and the objective.
    """

    def __init__(self, program: Program, run: Run) -> None:
        self.objective = len(program.variables)
        self.definitions: list[Definition] = []
        self._known: dict[Any, int] = {}
        self.bodies = dict(program.affine)
        groups: dict[int, list[int]] = defaultdict(list)
        for row, when in enumerate(program.when.tolist()):
            if row not in program.affine:
                groups[when].append(row)
        inputs = [Form(0.0, {column: 1.0}) for column in range(self.objective)]
        for when, rows in groups.items():
            run.checkpoint()
            forms = Tape(program.rows[rows], program.x).run(inputs, self._algebra(None if when < 0 else when))
            for row, form in zip(rows, map(_as_form, forms), strict=True):
                self.bodies[row] = Affine(form.linear, form.constant)
        self.rows = [self._row(program, row) for row in self.bodies if not is_logic(program, row)]
        self.rows += [
            Row(d.terms.coefficients | {d.result: -1.0}, -d.terms.constant, -d.terms.constant, d.when)
            for d in self.definitions
            if d.terms
        ]
        self.rows = [row for row in self.rows if not math.isnan(row.lower + sum(row.coefficients.values()))]

    @property
    def count(self) -> int:
        """How many columns there are."""
        return self.objective + 1 + len(self.definitions)

    def definition(self, column: int) -> Definition | None:
        """What defines a column; None for one of the program's own."""
        return self.definitions[column - self.objective - 1] if column > self.objective else None

    def lift(self, point: Vector) -> Vector:
        """All columns from those of the program. What is undefined there is NaN or infinite."""
        values = np.full(self.count, np.nan)
        values[: self.objective] = point[: self.objective]
        with np.errstate(all="ignore"):
            for kind, result, arguments, _, exponent, terms in self.definitions:
                if terms:
                    values[result] = terms.constant + sum(
                        c * values[j] for j, c in terms.coefficients.items()
                    )
                elif kind == "pow":
                    values[result] = values[arguments[0]] ** exponent
                elif kind in _EVALUATE:
                    values[result] = _EVALUATE[kind](*values[list(arguments)])
        return values

    def _row(self, program: Program, row: int) -> Row:
        coefficients, constant = self.bodies[row]
        if row == program.objective:
            return Row(coefficients | {self.objective: -1.0}, -constant, -constant)
        lower, upper = (side.item(row) - constant for side in program.limits)
        return Row(coefficients, lower, upper, program.switch(row))

    def _algebra(self, when: int | None) -> dict[str, Any]:
        return {
            "add": lambda a, b: total([_as_form(a), _as_form(b)]),
            "sub": lambda a, b: total([_as_form(a), scaled(_as_form(b), -1.0)]),
            "neg": lambda a: scaled(a, -1.0),
            "mul": partial(self._product, when),
            "div": partial(self._quotient, when),
            "pow": partial(self._power, when),
            "other": lambda kind, *forms: self._define(
                kind, tuple(self._column(when, f) for f in forms), when
            ),
        }

    def _define(
        self,
        kind: str,
        arguments: tuple[int, ...],
        when: int | None,
        exponent: float = 0.0,
        terms: Affine | None = None,
    ) -> Form:
        key = (kind, arguments, when, exponent, terms and (*terms.coefficients.values(), terms.constant))
        if key not in self._known or kind not in (*_EVALUATE, "sum", "pow"):  # unknown kinds share one name
            self._known[key] = self.count
            self.definitions.append(Definition(kind, self.count, arguments, when, exponent, terms))
        return Form(0.0, {self._known[key]: 1.0})

    def _column(self, when: int | None, operand: Form | float) -> int:
        """A single column that equals the operand."""
        form = _as_form(operand)
        if form.constant or list(form.linear.values()) != [1.0]:
            form = self._define("sum", tuple(form.linear), when, terms=Affine(form.linear, form.constant))
        return next(iter(form.linear))

    def _factor(self, when: int | None, form: Form) -> tuple[float, int]:
        """The form as a number times a single column."""
        if not form.constant and len(form.linear) == 1:
            ((column, coefficient),) = form.linear.items()
            return coefficient, column
        return 1.0, self._column(when, form)

    def _monomial(self, column: int) -> tuple[int, float]:
        """The base and exponent of a whole power. CasADi writes x**3 as x * x**2, hiding its curvature."""
        found = self.definition(column)
        is_whole = (
            found is not None and found.kind == "pow" and found.exponent.is_integer() and found.exponent > 0
        )
        return (found.arguments[0], found.exponent) if found and is_whole else (column, 1.0)

    def _product(self, when: int | None, first: Form | float, second: Form | float) -> Form:
        a, b = _as_form(first), _as_form(second)
        if a.is_number or b.is_number:
            return scaled(b, a.constant) if a.is_number else scaled(a, b.constant)
        (left, x), (right, y) = self._factor(when, a), self._factor(when, b)
        (base, p), (other, q) = self._monomial(x), self._monomial(y)
        if base == other:
            return scaled(self._define("pow", (base,), when, p + q), left * right)
        return scaled(self._define("mul", (min(x, y), max(x, y)), when), left * right)

    def _quotient(self, when: int | None, first: Form | float, second: Form | float) -> Form:
        a, b = _as_form(first), _as_form(second)
        if b.is_number:
            return scaled(a, 1 / b.constant if b.constant else math.nan)
        if a.is_number:
            return scaled(self._power(when, b, -1.0), a.constant)
        (above, x), (below, y) = self._factor(when, a), self._factor(when, b)
        return scaled(self._define("div", (x, y), when), above / below)

    def _power(self, when: int | None, base: Form | float, exponent: Form | float) -> Form:
        if isinstance(exponent, Form):
            if isinstance(base, float) and base > 0:
                return self._define("exp", (self._column(when, scaled(exponent, math.log(base))),), when)
            return self._define(
                "variable power", (self._column(when, base), self._column(when, exponent)), when
            )
        if not exponent.is_integer():
            return self._define("pow", (self._column(when, base),), when, exponent)
        factor, column = self._factor(when, _as_form(base))
        column, inner = self._monomial(column)
        return scaled(self._define("pow", (column,), when, inner * exponent), factor**exponent)


def _as_form(operand: Form | float) -> Form:
    return operand if isinstance(operand, Form) else Form(operand, {})
