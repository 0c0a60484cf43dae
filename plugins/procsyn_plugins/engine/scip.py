"""A brief global look at a structure that local solves have failed on."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import casadi
import numpy as np

from procsyn import Run
from procsyn.search import Vector
from procsyn_plugins.engine.presolve import InfeasibleError
from procsyn_plugins.engine.reduced import Reduced
from procsyn_plugins.engine.scaling import scaling_at

_NODES = 200
_SECONDS = 5.0
"""The node limit normally ends the look, which keeps it repeatable. This guards against a slow root."""


def find_feasible(problem: Reduced, run: Run) -> Vector | None:
    """A feasible point within the declared bounds, or None if SCIP cannot tell in a few nodes.

    Raises:
        InfeasibleError: SCIP proves that there is none.
    """
    import pyscipopt  # most runs never need it

    box = problem.bounds.within(problem.narrow(problem.program.box))
    sizes, row_sizes = scaling_at(problem, box.clip(problem.point[problem.columns]), box)
    scip = pyscipopt.Model()
    scip.hideOutput()
    unknowns = [
        scip.addVar(lb=_finite(low), ub=_finite(high))
        for low, high in zip(*(side / sizes for side in problem.bounds), strict=True)
    ]
    try:
        bodies = _replay(
            problem,
            [size * unknown for size, unknown in zip(sizes.tolist(), unknowns, strict=True)],
            pyscipopt,
        )
        for body, size, low, high in zip(bodies, row_sizes.tolist(), *problem.limits, strict=False):
            if not isinstance(body, float):
                scip.addCons(
                    pyscipopt.ExprCons((body * (1 / size)), _finite(low / size), _finite(high / size))
                )
    except (KeyError, TypeError, NotImplementedError):  # an operation that SCIP does not have
        return None
    limits = {
        "limits/totalnodes": _NODES,
        "limits/time": min(_SECONDS, run.time_left()),
        "limits/solutions": 1,
    }
    scip.setParams(limits | {"misc/catchctrlc": False})
    try:
        run.wait_for(scip.optimizeNogil, scip.interruptSolve)
    except Exception:  # pyscipopt raises the base class for every failure of SCIP
        return None
    run.checkpoint()
    if scip.getStatus() == "infeasible":
        raise InfeasibleError
    return sizes * np.array([scip.getVal(unknown) for unknown in unknowns]) if scip.getNSols() else None


def _replay(problem: Reduced, inputs: Sequence[Any], pyscipopt: Any) -> list[Any]:
    """Run the instructions of the problem's rows on SCIP's variables."""
    general = pyscipopt.scip.buildGenExprObj  # keeps products of sums from being multiplied out
    operations: dict[int, Callable[..., Any]] = {
        casadi.OP_ADD: operator.add,
        casadi.OP_SUB: operator.sub,
        casadi.OP_NEG: operator.neg,
        casadi.OP_MUL: lambda a, b: a * b if float in (type(a), type(b)) else general(a) * general(b),
        casadi.OP_DIV: operator.truediv,
        casadi.OP_INV: lambda a: 1 / a,
        casadi.OP_SQ: lambda a: general(a) ** 2,
        casadi.OP_TWICE: lambda a: 2 * a,
        casadi.OP_CONSTPOW: lambda a, b: general(a) ** b,
        casadi.OP_POW: lambda a, b: (
            general(a) ** b if isinstance(b, float) else pyscipopt.exp(b * math.log(a))
        ),
        casadi.OP_FABS: abs,
        casadi.OP_EXP: pyscipopt.exp,
        casadi.OP_LOG: pyscipopt.log,
        casadi.OP_SQRT: pyscipopt.sqrt,
        casadi.OP_SIN: pyscipopt.sin,
        casadi.OP_COS: pyscipopt.cos,
    }
    tape = casadi.Function("tape", [problem.x], [problem.bodies[:-1, 0]])
    work: dict[int, Any] = {}
    results: list[Any] = [0.0] * len(problem.rows)
    for step in range(tape.n_instructions()):
        code, reads, writes = (
            tape.instruction_id(step),
            tape.instruction_input(step),
            tape.instruction_output(step),
        )
        if code == casadi.OP_OUTPUT:
            results[writes[1]] = work[reads[0]]
        elif code == casadi.OP_INPUT:
            work[writes[0]] = inputs[reads[1]]
        elif code == casadi.OP_CONST:
            work[writes[0]] = tape.instruction_constant(step)
        else:
            work[writes[0]] = operations[code](*(work[slot] for slot in reads))
    return results


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None
