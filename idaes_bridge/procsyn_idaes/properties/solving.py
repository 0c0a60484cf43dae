"""Turning the equations of a Pyomo block into formulas, each solved for one variable in turn."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial, reduce
from typing import Any

from pyomo.core import expr, value

from procsyn_idaes.expressions import Occurrences
from procsyn_idaes.properties.formulas import FUNCTIONS, Notebook

_NAMES = (
    (expr.SumExpression, "add"),
    (expr.ProductExpression, "mul"),
    (expr.DivisionExpression, "truediv"),
    (expr.PowExpression, "pow"),
    (expr.NegationExpression, "neg"),
    (expr.Expr_ifExpression, "if"),
)


class NotExplicitError(Exception):
    """A quantity does not follow from the inputs one equation at a time."""


class Solution:
    """The formula of whatever follows from some known quantities.

    Args:
        known: The place in the notebook of each known variable or named expression, by its `id`.
        equations: Pyomo expressions, each with the place of what it equals.
    """

    def __init__(
        self, notebook: Notebook, known: Mapping[int, int], equations: Iterable[tuple[Any, int]]
    ) -> None:
        self._notebook, self._occurrences = notebook, Occurrences()
        self._places, self._held = dict(known), list[Any]()
        self._definitions = self._choose_definitions(list(equations))

    def place(self, node: Any) -> int:
        """The formula of a Pyomo expression."""
        if id(node) not in self._places:
            self._places[id(node)] = self._written(node)
            self._held.append(node)  # so that its id is not reused
        return self._places[id(node)]

    def _choose_definitions(self, equations: list[tuple[Any, int]]) -> dict[int, tuple[Any, int]]:
        """An equation defines a variable if that is its only unknown, and occurs in it once."""
        unknowns = [set(self._occurrences(body)) - self._places.keys() for body, _ in equations]
        rows_with = defaultdict(list)
        for row, keys in enumerate(unknowns):
            for key in keys:
                rows_with[key].append(row)
        definitions, pending = {}, list(range(len(equations)))
        for row in pending:  # grows as it goes
            if len(unknowns[row]) == 1 and self._occurrences(equations[row][0])[min(unknowns[row])] == 1:
                definitions[key := min(unknowns[row])] = equations[row]
                for other in rows_with[key]:
                    unknowns[other].discard(key)
                pending += rows_with[key]
        return definitions

    def _written(self, node: Any) -> int:
        if not (hasattr(node, "is_potentially_variable") and self._occurrences(node)):
            return self._notebook.number(value(node))
        if node.is_named_expression_type():
            return self.place(node.expr)
        if node.is_variable_type():
            if id(node) not in self._definitions:
                raise NotExplicitError(node.local_name)
            return self._isolated(id(node), *self._definitions[id(node)])
        name, operands = _name(node), [self.place(argument) for argument in node.args]
        if name == "add":
            return reduce(partial(self._notebook.apply, name), operands)
        return self._notebook.apply(name, *operands)

    def _isolated(self, key: int, node: Any, level: int) -> int:
        """Undo the operations around the variable, from the outside in."""
        while id(node) != key:
            side = next(i for i, argument in enumerate(node.args) if key in self._occurrences(argument))
            if not node.is_named_expression_type():
                others = [self.place(argument) for i, argument in enumerate(node.args) if i != side]
                level = self._undone(_name(node), side, others, level)
            node = node.args[side]
        return level

    def _undone(self, name: str, side: int, others: list[int], level: int) -> int:
        apply, number = self._notebook.apply, self._notebook.number
        match name, side:
            case "add", _:
                return reduce(partial(apply, "sub"), others, level)
            case "mul", _:
                return apply("truediv", level, others[0])
            case "truediv", _:
                return apply("truediv", others[0], level) if side else apply("mul", level, others[0])
            case "pow", 0:
                return apply("pow", level, apply("truediv", number(1), others[0]))
            case "neg" | "exp" | "log", _:
                return apply({"neg": "neg", "exp": "log", "log": "exp"}[name], level)
            case "log10", _:
                return apply("pow", number(10), level)
            case "sqrt", _:
                return apply("pow", level, number(2))
        raise NotExplicitError(name)


def _name(node: Any) -> str:
    if isinstance(node, expr.InequalityExpression):
        return "lt" if node.strict else "le"
    name = next((name for kind, name in _NAMES if isinstance(node, kind)), node.getname())
    if name not in FUNCTIONS or isinstance(node, expr.ExternalFunctionExpression):
        raise NotExplicitError(f"{name}()")
    return str(name)
