"""Naming the specifications and units that keep a structure from being feasible."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from procsyn.errors import listing
from procsyn.model import Label
from procsyn.search import Vector
from procsyn_plugins.engine.solvers.ipopt import Ipopt
from procsyn_plugins.engine.structure.presolve import unreduced
from procsyn_plugins.engine.structure.toolkit import Toolkit

_EQUATION_WEIGHT = 100.0
"""Breaking a unit's equation costs this much more than missing a specification."""
_MOST_NAMED = 12


def explain(toolkit: Toolkit, points: Sequence[Vector]) -> list[str]:
    """What conflicts in these failed structures: the specifications, most often blamed first, then the units.

    At the point of least violation, the rows and bounds with a multiplier are those that pull against
    each other. For a linear problem they are a Farkas certificate; otherwise the finding is local.
    """
    blamed: Counter[Label] = Counter()
    for point in points:
        blamed.update(_pulling(toolkit, point))
    ranked = [label for label, _ in blamed.most_common()]
    specifications = [str(label) for label in ranked if label.specification]
    equations = [label for label in ranked if not label.specification]
    lines = (specifications or [str(label) for label in equations])[:_MOST_NAMED]
    if specifications and (units := sorted({label.owner for label in equations if label.owner})):
        lines.append(f"the equations of {listing(units)}")
    return lines


def _pulling(toolkit: Toolkit, point: Vector) -> list[Label]:
    program = toolkit.program
    problem = unreduced(program, point)
    if not problem.rows:
        return []
    labels = [program.model.label(program.constraints[row]) for row in problem.rows]
    weights = np.array([1.0 if label.specification else _EQUATION_WEIGHT for label in labels])
    start = toolkit.sweep(point)[problem.columns]
    found = Ipopt(problem, toolkit.run).least_violation(start, problem.bounds, weights)
    if not found.converged or not (abs(found.row_multipliers) > 0.99 * weights).any():
        return []  # no row is violated: the structure is hard to solve, not contradictory
    threshold = 1e-3
    has_variables = np.diff(problem.derivatives.starts)[:-1] > 0
    bodies = problem.derivatives(found.values)[0][:-1]
    is_idle = ~has_variables & (
        abs(bodies - problem.limits.clip(bodies)) < 1e-9
    )  # its multiplier is arbitrary
    pulls = {
        label: pull
        for label, pull in zip(labels, abs(found.row_multipliers) * ~is_idle, strict=True)
        if pull > threshold
    }
    for column, pull, number in zip(problem.columns, abs(found.bound_multipliers), found.values, strict=True):
        label = program.model.label(program.variables[column])
        if (
            pull > threshold and label.specification and abs(number) > 1e-6
        ):  # a flow at zero is no specification
            pulls[label if program.model.flowsheet else label._replace(text=f"the bounds of {label}")] = pull
    return sorted((label for label in pulls if label.text != "no flow"), key=lambda label: -pulls[label])
