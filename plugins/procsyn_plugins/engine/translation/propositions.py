"""From Pyomo's logical expressions to linear rows over 0-1 columns (the Tseitin encoding)."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from pyomo.core import Binary, Var, value
from pyomo.core.expr import EqualityExpression, InequalityExpression
from pyomo.core.expr import logical_expr as nodes
from pyomo.core.expr.numvalue import is_fixed

from procsyn import ProblemError
from procsyn.model import Label
from procsyn.search import Row
from procsyn_plugins.engine.translation.expressions import Form, Translator, scaled, total

_ONE = Form(1.0, {})


class LogicRow(NamedTuple):
    """A row over discrete columns. One without a label only defines a helper column."""

    row: Row
    label: Label | None = None


class Encoder:
    """Each sub-expression becomes a linear form that is one exactly when it is true.

    Attributes:
        booleans: The Boolean variable behind each column that stands for one.
        helpers: Columns that the others determine.
    """

    def __init__(self, translator: Translator) -> None:
        self._translator = translator
        self.rows: list[LogicRow] = []
        self.booleans: dict[int, Any] = {}
        self.helpers: set[int] = set()
        self._columns: dict[int, int] = {}

    def require(self, expression: Any, when: int | None, label: Label) -> None:
        """Add rows that make the expression true while column `when` is one."""
        if isinstance(expression, nodes.AndExpression):
            for term in expression.args:
                self.require(term, when, label)
        else:
            self.add(*self._as_count(expression), when, label)

    def add(
        self, form: Form, least: float, most: float, when: int | None = None, label: Label | None = None
    ) -> None:
        """Add a row that holds a linear form between limits."""
        self.rows.append(LogicRow(Row(form.linear, least - form.constant, most - form.constant, when), label))

    def _as_count(self, node: Any) -> tuple[Form, float, float]:
        """A linear form, and the range in which it lies exactly when the expression is true."""
        if not hasattr(node, "is_expression_type") or not node.is_expression_type():
            return self._truth(node), 1, math.inf
        if isinstance(node, nodes.ExactlyExpression | nodes.AtMostExpression | nodes.AtLeastExpression):
            surplus = total([*map(self._truth, node.args[1:]), scaled(self._number(node.args[0]), -1)])
            least = -math.inf if isinstance(node, nodes.AtMostExpression) else 0
            return surplus, least, math.inf if isinstance(node, nodes.AtLeastExpression) else 0
        if node.is_named_expression_type():
            return self._as_count(node.expr)
        if isinstance(node, nodes.AllDifferentExpression):
            gaps = [
                total([self._number(a), scaled(self._number(b), -1)]) for a, b in combinations(node.args, 2)
            ]
            return (
                total([self._at_least(scaled(gap, sign), 1) for gap in gaps for sign in (1, -1)]),
                len(gaps),
                math.inf,
            )
        if isinstance(node, EqualityExpression | InequalityExpression):
            gap = total([self._number(node.args[1]), scaled(self._number(node.args[0]), -1)])
            is_equation = isinstance(node, EqualityExpression)
            return gap, 0 if is_equation else int(node.strict), 0 if is_equation else math.inf
        if not isinstance(node, nodes.BooleanExpression):
            raise ProblemError(f"'{node}' cannot be part of a logical constraint. Put it in a Disjunct.")
        terms = [self._truth(term) for term in node.args]
        if isinstance(node, nodes.ImplicationExpression | nodes.EquivalenceExpression):
            most = math.inf if isinstance(node, nodes.ImplicationExpression) else 0
            return total([terms[1], scaled(terms[0], -1)]), 0, most
        ranges = {
            nodes.NotExpression: (-math.inf, 0),
            nodes.AndExpression: (len(terms), math.inf),
            nodes.OrExpression: (1, math.inf),
            nodes.XorExpression: (1, 1),
        }
        return total(terms), *ranges[type(node)]

    def _truth(self, node: Any) -> Form:
        if not hasattr(node, "is_expression_type"):
            return Form(float(bool(node)), {})
        if isinstance(node, nodes.NotExpression):
            return total([_ONE, scaled(self._truth(node.args[0]), -1)])
        if not node.is_expression_type():
            return (
                Form(float(bool(value(node))), {})
                if node.is_fixed()
                else Form(0.0, {self._column(node): 1.0})
            )
        form, least, most = self._as_count(node)
        sides = [self._at_least(form, least)] if least > -math.inf else []
        sides += [self._at_least(scaled(form, -1), -most)] if most < math.inf else []
        return sides[0] if len(sides) == 1 else self._at_least(total(sides), 2)

    def _at_least(self, form: Form, least: float) -> Form:
        """A new column that is one exactly when the whole-valued form reaches `least`."""
        ends = [
            sorted(c * end for end in self._translator.variables[j].bounds) for j, c in form.linear.items()
        ]
        low, high = (form.constant + sum(end[side] for end in ends) for side in (0, 1))
        if low >= least or high < least:
            return Form(float(low >= least), {})
        column = self._new_column()
        self.helpers.add(column)
        gate = Form(0.0, {column: 1.0})
        self.add(total([form, scaled(gate, low - least)]), low, math.inf)
        self.add(total([form, scaled(gate, least - 1 - high)]), -math.inf, least - 1)
        return gate

    def _number(self, count: Any) -> Form:
        if isinstance(count, nodes.CountIfExpression):
            return total([self._truth(term) for term in count.args])
        form = Form(float(value(count)), {}) if is_fixed(count) else self._translator.form(count)
        variables = [self._translator.variables[column] for column in form.linear]
        is_whole = all(float(c).is_integer() for c in (form.constant, *form.linear.values()))
        if (
            form.rest is not None
            or not is_whole
            or not all(v.is_integer() and None not in v.bounds for v in variables)
        ):
            raise ProblemError(
                f"'{count}' must be a whole-valued sum of bounded integers. Else put it in a Disjunct."
            )
        return form

    def _column(self, boolean: Any) -> int:
        if not hasattr(boolean, "get_associated_binary"):
            raise ProblemError(f"{boolean.name} is used as a truth value, but is not a Boolean variable.")
        if id(boolean) not in self._columns:
            binary = boolean.get_associated_binary()
            column = self._new_column() if binary is None else self._translator.column(binary)
            self._columns[id(boolean)] = column
            self.booleans[column] = boolean
        return self._columns[id(boolean)]

    def _new_column(self) -> int:
        stand_in = Var(within=Binary)
        stand_in.construct()
        return self._translator.column(stand_in)


def columns_form(columns: Sequence[int]) -> Form:
    """The sum of some columns."""
    return total([Form(0.0, {column: 1.0}) for column in columns])
