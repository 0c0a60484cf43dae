"""Evaluating CasADi expressions over other kinds of value: SCIP's or Pyomo's variables, or intervals."""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import casadi
from pyomo import core as pyomo

Algebra: TypeAlias = Mapping[str, Callable[..., Any]]
"""Operations by name. "other" is called, with the name first, for any that is missing."""

FUNCTIONS = (
    "exp",
    "log",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "asinh",
    "acosh",
    "atanh",
)
_NAMES = {
    getattr(casadi, f"OP_{name.upper()}"): name
    for name in ("add", "sub", "neg", "mul", "div", "pow", "fabs", *FUNCTIONS)
} | {casadi.OP_CONSTPOW: "pow"}
_REWRITES: Mapping[int, Callable[..., Any]] = {
    casadi.OP_SQ: lambda do, a: do("pow", a, 2.0),
    casadi.OP_SQRT: lambda do, a: do("pow", a, 0.5),
    casadi.OP_INV: lambda do, a: do("div", 1.0, a),
    casadi.OP_TWICE: lambda do, a: do("mul", 2.0, a),
    casadi.OP_FMAX: lambda do, a, b: do("mul", 0.5, do("add", do("add", a, b), do("fabs", do("sub", a, b)))),
    casadi.OP_FMIN: lambda do, a, b: do("mul", 0.5, do("sub", do("add", a, b), do("fabs", do("sub", a, b)))),
}

ARITHMETIC: Algebra = {
    "add": operator.add,
    "sub": operator.sub,
    "neg": operator.neg,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
    "fabs": abs,
}
PYOMO: Algebra = {**ARITHMETIC, **{name: getattr(pyomo, name) for name in FUNCTIONS}}


class UnsupportedError(Exception):
    """The algebra lacks an operation that the expressions use."""


class Tape:
    """The instructions of a column of expressions over the symbols `x`."""

    def __init__(self, rows: Any, x: Any) -> None:
        function = casadi.Function("tape", [x], [casadi.densify(rows)])
        self._count = rows.numel()
        self._steps = []
        for step in range(function.n_instructions()):
            code = function.instruction_id(step)
            reads = (
                function.instruction_constant(step)
                if code == casadi.OP_CONST
                else function.instruction_input(step)
            )
            self._steps.append((code, reads, function.instruction_output(step)))

    def run(self, inputs: Sequence[Any], algebra: Algebra) -> list[Any]:
        """The value of each row. Constants reach the operations as floats."""

        def do(name: str, *operands: Any) -> Any:
            if name in algebra:
                return algebra[name](*operands)
            if "other" not in algebra:
                raise UnsupportedError(name)
            return algebra["other"](name, *operands)

        work: dict[int, Any] = {}
        results: list[Any] = [0.0] * self._count
        for code, reads, writes in self._steps:
            if code == casadi.OP_OUTPUT:
                results[writes[1]] = work[reads[0]]
            elif code == casadi.OP_INPUT:
                work[writes[0]] = inputs[reads[1]]
            elif code == casadi.OP_CONST:
                work[writes[0]] = reads
            elif code in _REWRITES:
                work[writes[0]] = _REWRITES[code](do, *(work[slot] for slot in reads))
            else:
                name = _NAMES.get(code, "an if-then-else or an external function")
                work.update(dict.fromkeys(writes, do(name, *(work[slot] for slot in reads))))
        return results
