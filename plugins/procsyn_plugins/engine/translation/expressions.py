"""From Pyomo expressions to CasADi.

Linear terms stay Python numbers for as long as they can. The rest is made by `SX.binary` and `SX.unary`,
since CasADi's operators take seven times as long, to choose among its kinds of matrix.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import casadi
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core import expr as nodes
from pyomo.core import value
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.core.expr.numvalue import NonNumericValue
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from procsyn import ProblemError
from procsyn_plugins.engine.tape import FUNCTIONS
from procsyn_plugins.engine.translation.external import External

_FUNCTIONS = {
    name: partial(casadi.SX.unary, getattr(casadi, f"OP_{name.upper()}")) for name in (*FUNCTIONS, "sqrt")
} | {"log10": casadi.log10, "abs": casadi.fabs}
_plus, _times, _over, _power = (
    partial(casadi.SX.binary, code) for code in (casadi.OP_ADD, casadi.OP_MUL, casadi.OP_DIV, casadi.OP_POW)
)


class Form(NamedTuple):
    """``constant + sum(coefficient * column) + rest``, where `rest` is a CasADi expression or None.

    `branches` marks an if-then-else or an external function, which CasADi may take for linear.
    """

    constant: float
    linear: dict[int, float]
    rest: Any = None
    branches: bool = False

    @property
    def is_number(self) -> bool:
        """Whether it has neither variables nor parameters."""
        return self.rest is None and not self.linear


class Translator(StreamBasedExpressionVisitor):  # type: ignore[misc]
    """Gives each variable a column and each mutable parameter a symbol, in the order met."""

    def __init__(self) -> None:
        super().__init__()
        self.variables: list[Any] = []
        self.symbols: list[Any] = []
        self.parameters: dict[int, tuple[Any, Any]] = {}
        self.columns: dict[int, int] = {}
        self.externals: list[External] = []
        self.misfixed: list[Any] = []
        self._known: dict[int, tuple[Any, Form]] = {}  # the node is held, so that its id is not reused

    def column(self, variable: Any) -> int:
        """The column of a Pyomo variable."""
        if (column := self.columns.get(id(variable))) is None:
            column = self.columns[id(variable)] = len(self.variables)
            self.variables.append(variable)
            self.symbols.append(casadi.SX.sym(f"x{column}"))
        return column

    def form(self, expression: Any) -> Form:
        """Translate an expression."""
        descend, form = self.beforeChild(None, expression, 0)
        return self.walk_expression(expression) if descend else form  # type: ignore[no-any-return]

    def beforeChild(self, _node: Any, child: Any, _index: int) -> tuple[bool, Any]:  # noqa: N802
        if type(child) in (float, int):
            return False, Form(float(child), {})
        if known := self._known.get(id(child)):
            return False, known[1]
        if isinstance(child, (str, NonNumericValue)):  # an argument of an external function, passed as it is
            return False, Form(0.0, {})
        if not hasattr(child, "is_expression_type"):
            return False, Form(float(child), {})
        if child.is_expression_type():
            return True, None
        self._known[id(child)] = child, (form := self._leaf(child))
        return False, form

    def _leaf(self, child: Any) -> Form:
        if not child.is_variable_type() or child.fixed:
            return self._datum(child)
        if child.is_logical_type():
            raise ProblemError(f"Boolean variable {child.name} is used as a number. Use a binary variable.")
        return Form(0.0, {self.column(child): 1.0})

    def _datum(self, child: Any) -> Form:
        """A constant, a parameter or a fixed variable."""
        if (number := value(child, exception=False)) is None:
            raise ProblemError(f"{child.name} is fixed or a parameter, but has no value. Give it one.")
        if child.is_variable_type() and not child.is_logical_type():
            low, high = child.bounds
            if (low is not None and number < low - 1e-6) or (high is not None and number > high + 1e-6):
                self.misfixed.append(child)
        if not child.is_parameter_type() or child.is_constant():
            return Form(float(number), {})
        if id(child) not in self.parameters:
            self.parameters[id(child)] = child, casadi.SX.sym(f"p{len(self.parameters)}")
        return Form(0.0, {}, self.parameters[id(child)][1])

    def exitNode(self, node: Any, args: Sequence[Form]) -> Form:  # noqa: N802
        form = self._combined(node, args)
        self._known[id(node)] = node, form  # properties share many subexpressions
        return form

    def _combined(self, node: Any, args: Sequence[Form]) -> Form:
        if node.is_named_expression_type():
            return args[0]
        if isinstance(node, nodes.SumExpression):
            return total(args)
        if isinstance(node, nodes.NegationExpression):
            return scaled(args[0], -1.0)
        if isinstance(node, nodes.ProductExpression) and (args[0].is_number or args[1].is_number):
            return (
                scaled(args[1], args[0].constant) if args[0].is_number else scaled(args[0], args[1].constant)
            )
        if isinstance(node, nodes.DivisionExpression) and args[1].is_number and args[1].constant:
            return scaled(args[0], 1 / args[1].constant)
        if isinstance(node, nodes.ExternalFunctionExpression):
            return self._external(node, args)
        is_variable_power = isinstance(node, nodes.PowExpression) and args[1].linear and not args[0].is_number
        if is_variable_power and (compute_bounds_on_expr(node.args[0])[0] or 0) > 0:
            # The same function, in a form that can be relaxed.
            power = casadi.exp(self._symbolic(args[1]) * casadi.log(self._symbolic(args[0])))
            return Form(0.0, {}, power, any(arg.branches for arg in args))
        result = _operation(node)(*map(self._symbolic, args))
        if all(arg.is_number for arg in args):
            return Form(float(result), {})
        branches = isinstance(node, nodes.RelationalExpression) or any(arg.branches for arg in args)
        return Form(0.0, {}, result, branches)

    def _external(self, node: Any, args: Sequence[Form]) -> Form:
        if all(arg.is_number for arg in args):
            return Form(float(value(node)), {})
        fixed = [value(given) if arg.is_number else None for given, arg in zip(node.args, args, strict=True)]
        self.externals.append(External(node._fcn, fixed))
        result = self.externals[-1](*(self._symbolic(arg) for arg in args if not arg.is_number))
        return Form(0.0, {}, result, branches=True)

    def _symbolic(self, form: Form) -> Any:
        symbols = self.symbols
        terms = [symbols[j] if c == 1 else _times(casadi.SX(c), symbols[j]) for j, c in form.linear.items()]
        terms += [] if form.rest is None else [form.rest]
        terms += [casadi.SX(form.constant)] if form.constant or not terms else []
        return reduce(_plus, terms)


def total(forms: Sequence[Form]) -> Form:
    """The sum of forms."""
    linear: dict[int, float] = {}
    for form in forms:
        for column, coefficient in form.linear.items():
            linear[column] = linear.get(column, 0.0) + coefficient
    rests = [form.rest for form in forms if form.rest is not None]
    return Form(
        sum(form.constant for form in forms),
        {column: coefficient for column, coefficient in linear.items() if coefficient},
        reduce(_plus, rests) if rests else None,
        any(form.branches for form in forms),
    )


def scaled(form: Form, factor: float) -> Form:
    """A form times a number."""
    if factor == 0:
        return Form(0.0, {})
    if factor == 1:  # as every unit of measure is
        return form
    linear = {column: factor * coefficient for column, coefficient in form.linear.items()}
    constant = factor * form.constant if form.constant else 0.0
    rest = None if form.rest is None else _times(casadi.SX(factor), form.rest)
    return Form(constant, linear, rest, form.branches)


def stack(forms: Sequence[Form], x: Any) -> Any:
    """One CasADi column of all the forms, over the column of symbols `x`."""
    entries = [(row, column, c) for row, form in enumerate(forms) for column, c in form.linear.items()]
    rows, columns, values = ([entry[k] for entry in entries] for k in range(3))
    matrix = casadi.DM.triplet(rows, columns, casadi.DM(values), len(forms), x.numel())
    zero = casadi.SX(0)
    rests = casadi.vcat([zero if form.rest is None else form.rest for form in forms])
    return casadi.densify(casadi.mtimes(matrix, x) + rests + casadi.DM([form.constant for form in forms]))


def _operation(node: Any) -> Callable[..., Any]:
    if isinstance(node, nodes.UnaryFunctionExpression) and node.getname() in _FUNCTIONS:
        return _FUNCTIONS[node.getname()]
    if isinstance(node, nodes.UnaryFunctionExpression) and not node.is_potentially_variable():
        return casadi.floor if node.getname() == "floor" else casadi.ceil  # type: ignore[no-any-return]
    for kind, operation in _OPERATIONS:
        if isinstance(node, kind):
            return operation(node)  # type: ignore[no-any-return]
    raise ProblemError(f"{node.getname()}() cannot be differentiated, so it cannot be used in an equation.")


def _below(strict: bool) -> Any:
    return casadi.lt if strict else casadi.le


_OPERATIONS: Sequence[tuple[type, Callable[[Any], Any]]] = (
    (nodes.ProductExpression, lambda _: _times),
    (nodes.DivisionExpression, lambda _: _over),
    (nodes.PowExpression, lambda _: _power),
    (nodes.Expr_ifExpression, lambda _: casadi.if_else),
    (MaxExpression, lambda _: lambda *args: reduce(casadi.fmax, args, -math.inf)),
    (MinExpression, lambda _: lambda *args: reduce(casadi.fmin, args, math.inf)),
    (nodes.EqualityExpression, lambda _: casadi.eq),
    (nodes.InequalityExpression, lambda node: _below(node.strict)),
    (nodes.RangedExpression, lambda n: lambda a, x, b: _below(n.strict[0])(a, x) * _below(n.strict[1])(x, b)),
)
