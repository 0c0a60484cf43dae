"""A disjunctive program in CasADi, shared by all its structures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import casadi
import numpy as np
from numpy.typing import NDArray

from procsyn.errors import unknown_name
from procsyn.model import EASING, Model
from procsyn.search import Choice, Group, Vector
from procsyn_plugins.engine.translation.propositions import LogicRow

Indices: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

NEVER = -2
"""In place of a row's switch: it is never in force."""


class Limits(NamedTuple):
    """Lower and upper limits, infinite where there are none."""

    lower: Vector
    upper: Vector

    def at(self, indices: Any) -> "Limits":
        """A copy of the limits of some entries."""
        return Limits(self.lower[indices], self.upper[indices])

    def within(self, other: "Limits") -> "Limits":
        """These limits, tightened by the other's wherever room remains."""
        lower, upper = np.maximum(self.lower, other.lower), np.minimum(self.upper, other.upper)
        return Limits(np.where(lower < upper, lower, self.lower), np.where(lower < upper, upper, self.upper))

    def clip(self, point: Vector) -> Vector:
        """The nearest point within the limits."""
        return np.clip(point, self.lower, self.upper)


class Affine(NamedTuple):
    """``constant + sum(coefficient * column)``."""

    coefficients: dict[int, float]
    constant: float


class Derivatives:
    """Values and first derivatives of a column of expressions, the latter stored row by row."""

    def __init__(self, rows: Any, x: Any) -> None:
        self.jacobian = casadi.jacobian(rows, x)
        jacobian = self.jacobian.T
        self._function = casadi.Function("derivatives", [x], [casadi.densify(rows), jacobian])
        self.starts: list[int] = jacobian.sparsity().colind()
        self.columns: Indices = np.array(jacobian.sparsity().row(), dtype=np.int64)
        self.rows: Indices = np.repeat(np.arange(rows.numel()), np.diff(self.starts))

    def __call__(self, point: Vector) -> tuple[Vector, Vector]:
        """The values, and the derivative at each of `rows` and `columns`. Undefined ones are NaN."""
        # Through buffers: converting CasADi's matrices takes several times as long as evaluating them.
        point = np.array(point, dtype=float)
        values, slopes = np.empty(len(self.starts) - 1), np.empty(len(self.columns))
        buffer, evaluate = self._function.buffer()
        buffer.set_arg(0, point.data)
        buffer.set_res(0, values.data)
        buffer.set_res(1, slopes.data)
        evaluate()
        if buffer.ret():
            raise RuntimeError("A function of the model could not be evaluated.")
        return values, slopes

    def span(self, row: int) -> slice:
        """Where a row's derivatives are stored."""
        return slice(self.starts[row], self.starts[row + 1])

    def tangent(self, row: int, point: Vector, values: Vector, slopes: Vector) -> Affine:
        """The linearization of one row, from an evaluation at `point`."""
        columns, gradient = self.columns[self.span(row)], slopes[self.span(row)]
        coefficients = {column: c for column, c in zip(columns.tolist(), gradient.tolist(), strict=True) if c}
        return Affine(
            coefficients, float(values[row]) - sum(c * point.item(j) for j, c in coefficients.items())
        )


def curved_rows(rows: Any, x: Any, branches: Mask) -> Mask:
    """Which of the rows are not linear in `x`."""
    if not x.numel():
        return np.zeros(rows.numel(), dtype=bool)
    curved = np.array(casadi.which_depends(rows, x, 2, True), dtype=bool)
    return curved | (branches & casadi.which_depends(rows, x, 1, True)) if branches.any() else curved


def affine_rows(
    rows: Any, x: Any, branches: Mask, derivatives: Derivatives | None = None
) -> dict[int, Affine]:
    """Those of the rows that are linear in `x`, by their position."""
    straight = np.flatnonzero(~curved_rows(rows, x, branches)).tolist()
    if not straight:
        return {}
    places = straight if derivatives else range(len(straight))
    derivatives = derivatives or Derivatives(rows[straight], x)
    origin = np.zeros(x.numel())
    values, slopes = derivatives(origin)
    return {
        row: derivatives.tangent(place, origin, values, slopes)
        for row, place in zip(straight, places, strict=True)
    }


@dataclass(frozen=True, eq=False)
class Program:
    """A translated model, to be minimized.

    Attributes:
        variables: The Pyomo variable of each column.
        constraints: The Pyomo constraint of each row but the last, which is the objective.
        when: For each row, the column that switches it on, or -1.
        declared: The bounds that are part of the problem.
        guessed: Bounds that may help a solve but prove nothing.
        box: The tightest bounds known, guesses included.
        logic: Rows from disjunctions and logical constraints.
        booleans: The Boolean variable behind a column.
        disjuncts: The Disjunct behind a column.
        trace: For each column, a size below which tolerances no longer shrink with its value.
        nominal: For each column, its size by the model's own `scaling_factor`; zero if it has none.
        externals: Callbacks that the rows use, held here to keep them alive.
    """

    model: Model
    sign: int
    variables: Sequence[Any]
    constraints: Sequence[Any]
    x: Any
    parameters: Sequence[Any]
    parameter_values: Vector
    symbolic: Any
    when: Indices
    branches: Mask
    declared: Limits
    guessed: Limits
    box: Limits
    start: Vector
    discrete: Mask
    choices: Sequence[Choice]
    logic: Sequence[LogicRow]
    booleans: Mapping[int, Any]
    disjuncts: Mapping[int, Any]
    disjunctions: Sequence[Group]
    trace: Vector
    nominal: Vector
    externals: Sequence[Any]

    @property
    def objective(self) -> int:
        """The row of the objective."""
        return len(self.constraints)

    @cached_property
    def easing(self) -> Mask:
        """The columns that only ease a solve, and should end at zero."""
        blocks = [variable.parent_block() for variable in self.variables]
        marks = [None if block is None else block.component(EASING) for block in blocks]
        return np.array([m is not None and v in m for v, m in zip(self.variables, marks, strict=True)], bool)

    @cached_property
    def columns(self) -> Mapping[int, int]:
        """The column of each Pyomo variable, by its `id`."""
        return {id(variable): column for column, variable in enumerate(self.variables)}

    @cached_property
    def row_numbers(self) -> Mapping[int, int]:
        """The row of each Pyomo constraint, by its `id`."""
        return {id(constraint): row for row, constraint in enumerate(self.constraints)}

    def rows_of(self, constraints: Sequence[Any]) -> list[int]:
        """The rows of those constraints that are active."""
        return [self.row_numbers[id(c)] for c in constraints if id(c) in self.row_numbers]

    def pairs(self, holdups: Sequence[tuple[Any, Any]]) -> list[tuple[int, int]]:
        """The row and the column of each pair of a constraint and a variable."""
        rows, columns = self.row_numbers, self.columns
        return [(rows[id(c)], columns[id(v)]) for c, v in holdups if id(c) in rows and id(v) in columns]

    @cached_property
    def rows(self) -> Any:
        """The body of each row, at the present parameter values."""
        return self.symbolic(self.x, self.parameter_values)[0]

    @cached_property
    def limits(self) -> Limits:
        """The limits of each row."""
        _, lower, upper = self.symbolic(self.start, self.parameter_values)
        return Limits(lower.full().ravel(), upper.full().ravel())

    @cached_property
    def derivatives(self) -> Derivatives:
        """Those of all rows."""
        return Derivatives(self.rows, self.x)

    @cached_property
    def affine(self) -> dict[int, Affine]:
        """The rows that are linear in every structure."""
        return affine_rows(self.rows, self.x, self.branches, self.derivatives)

    @cached_property
    def nonlinear_switches(self) -> list[int]:
        """The columns that switch nonlinear rows on."""
        whens = (when for row, when in enumerate(self.when.tolist()) if row not in self.affine and when >= 0)
        return list(dict.fromkeys(whens))

    @cached_property
    def species(self) -> list[Indices]:
        """For each species, the columns of its flows or mole fractions."""
        columns = self.columns
        return [
            np.array(
                [columns[id(variable)] for variable in amounts if id(variable) in columns], dtype=np.int64
            )
            for amounts in (self.model.flowsheet.species if self.model.flowsheet else ())
        ]

    @cached_property
    def absences(self) -> list[list[tuple[list[int], list[int]]]]:
        """Those of the flowsheet, in columns."""
        columns = self.columns
        return [
            [
                ([columns[id(v)] for v in sources], [columns[id(v)] for v in implied if id(v) in columns])
                for sources, implied in group
                if all(id(variable) in columns for variable in sources)
            ]
            for group in (self.model.flowsheet.absences if self.model.flowsheet else ())
        ]

    @cached_property
    def families(self) -> Indices:
        """For each column, a number that it shares with the other entries of its indexed variable."""
        return np.unique(
            [id(variable.parent_component()) for variable in self.variables], return_inverse=True
        )[1]

    @cached_property
    def is_rigorous(self) -> bool:
        """Whether it is a flowsheet with phase equilibria or trays."""
        return self.model.flowsheet is not None and self.model.flowsheet.is_rigorous

    @cached_property
    def nested(self) -> Mask:
        """The 0-1 columns that each structure's own subproblem decides."""
        flags = self.model.flowsheet.nested if self.model.flowsheet else ()
        return np.isin(np.arange(len(self.variables)), [self.columns[id(flag)] for flag in flags])

    @cached_property
    def relaxable(self) -> Mask:
        """The discrete columns that only rows mention: they switch nothing, and are in no proposition."""
        found = self.discrete & ~self.nested
        found[[*self.disjuncts, *self.booleans, *(j for row, _ in self.logic for j in row.coefficients)]] = (
            False
        )
        return found

    @cached_property
    def exclusive_groups(self) -> list[Group]:
        """The exclusive disjunctions, without any that shares a Disjunct with an earlier one."""
        groups: list[Group] = []
        taken: set[int] = set()
        for group in self.disjunctions:
            if group.exclusive and taken.isdisjoint(group.members):
                groups.append(group)
                taken.update(group.members)
        return groups

    def places(self, names: Sequence[str]) -> dict[str, int]:
        """Where named parameters are among `parameters`. One that no row mentions is left out."""
        named = getattr(self.model.pyomo, "parameters", {})
        for name in (name for name in names if name not in named):
            raise unknown_name("parameter", name, named)
        known = {id(parameter): place for place, parameter in enumerate(self.parameters)}
        return {name: known[id(named[name])] for name in names if id(named[name]) in known}

    def values_at(self, parameters: Mapping[str, float]) -> Vector:
        """The `parameter_values` with these changed."""
        values = self.parameter_values.copy()
        for name, place in self.places(list(parameters)).items():
            values[place] = parameters[name]
        return values

    def at(self, parameters: Mapping[str, float]) -> "Program":
        """The same translation at other values. Bounds that were derived from the old ones are dropped."""
        box = self.declared.within(self.guessed)
        return replace(
            self,
            model=replace(self.model, source=None),
            parameter_values=self.values_at(parameters),
            box=Limits(*np.where(np.isfinite(box), box, 1e3 * np.maximum(*np.abs(self.box)) * [[-1], [1]])),
        )

    def switch(self, row: int) -> int | None:
        """The column that switches a row on; None if it is always in force."""
        return None if self.when[row] < 0 else int(self.when[row])

    def in_force(self, point: Vector) -> Mask:
        """Which rows hold at the discrete values of `point`."""
        return np.append(point, [0.0, 1.0])[self.when] > 0.5
