"""Solving the square systems of an initializer in this process.

An initializer solves a dozen small systems, many of which hold already. Writing each to a file and starting
a solver on it takes several times as long as Newton's method.
"""

from typing import Any

import casadi
import numpy as np
from pyomo.core import Constraint, Objective, value
from pyomo.core.base.var import VarData

from procsyn import ProblemError
from procsyn.search import Vector
from procsyn_idaes.extensions.solvers import checkpoint
from procsyn_plugins.engine.program import Derivatives, Limits
from procsyn_plugins.engine.structure.recheck import shared_value
from procsyn_plugins.engine.structure.simulation import Simulation
from procsyn_plugins.engine.translation.expressions import Form, Translator, scaled, stack, total

_RESIDUAL = 1e-6
"""The most that is left of any equation, unscaled. IDAES's Initializers accept 1e-5."""
_RELATIVE = 1e-12
_HOLDING = 1e-8


class _AtPresentData(Translator):
    def _datum(self, child: Any) -> Form:
        return Form(float(value(child)), {})


def solve_square(block: Any) -> bool:
    """Solve its active equations within its bounds. False, and no change, if that takes a solver."""
    rows = list(block.component_data_objects(Constraint, active=True))
    if not rows or list(block.component_data_objects(Objective, active=True)):
        return False
    if not all(row.equality for row in rows):
        return False
    if _hold(rows):
        return True
    translator = _AtPresentData()
    try:
        forms = [total([translator.form(row.body), scaled(translator.form(row.upper), -1.0)]) for row in rows]
        if len(variables := translator.variables) != len(rows):
            return False
        x = casadi.vcat(translator.symbols)
        found = _root(stack(forms, x), x, variables)
    except (ProblemError, ArithmeticError, ValueError, TypeError, RuntimeError):  # a solver will say why
        return False
    for variable, number in zip(variables, found.tolist(), strict=True) if found is not None else ():
        variable.set_value(number, skip_validation=True)
    return found is not None


def _hold(rows: list[Any]) -> bool:
    """Whether the present values solve them, within their bounds."""
    known: dict[int, tuple[Any, Any]] = {}
    try:
        if not all(abs(shared_value(row.body, known) - row.ub) <= _HOLDING for row in rows):
            return False
    except (ArithmeticError, ValueError, TypeError, RecursionError):
        return False
    free = ((v.bounds, x) for v, x in known.values() if isinstance(v, VarData) and not v.fixed)
    return all((low is None or low <= x) and (high is None or x <= high) for (low, high), x in free)


def _root(residuals: Any, x: Any, variables: list[Any]) -> Vector | None:
    lower, upper = np.array([variable.bounds for variable in variables], dtype=float).T
    box = Limits(np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper))
    start = box.clip(np.array([variable.value or 0.0 for variable in variables], dtype=float))
    derivatives, zeros, ones = Derivatives(residuals, x), np.zeros(len(start)), np.ones(len(start))
    system = Simulation(derivatives, Limits(zeros, zeros), ones > 0, box, ones, [], checkpoint, _RELATIVE)
    found, converged = system.converge(start)
    return found if converged and (abs(derivatives(found)[0]) <= _RESIDUAL).all() else None
