"""Naming the specifications and units that keep a structure from being feasible."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from procsyn.errors import describe_exception, listing
from procsyn.model import Label
from procsyn.search import Vector
from procsyn.status import MAX_RESIDUAL
from procsyn_plugins.engine.solvers.ipopt import Ipopt
from procsyn_plugins.engine.structure.presolve import unreduced
from procsyn_plugins.engine.structure.reduced import Optimum, Reduced
from procsyn_plugins.engine.structure.scaling import scaling_at
from procsyn_plugins.engine.structure.toolkit import Toolkit

_EQUATION_WEIGHT = 100.0
"""Breaking a unit's equation costs this much more than missing a specification."""
_GIVEN_WEIGHT = 5.0
_LEAST_PULL = 1e-3
_MOST_NAMED, _MOST_REPEATS = 12, 3


def explain(toolkit: Toolkit, points: Sequence[Vector]) -> list[str]:
    """The units' own diagnoses, what stays violated, the specifications against it, and the units between.

    At the point of least violation, the rows and bounds with a multiplier are those that pull against
    each other. For a linear problem they are a Farkas certificate; otherwise the finding is local.
    """
    violated: Counter[Label] = Counter()
    pulling: Counter[Label] = Counter()
    causes: list[str] = []
    for point in points:
        broken, against, visited = _examine(toolkit, point)
        causes += (cause for values in visited if broken for cause in _diagnoses(toolkit, values))
        violated.update(broken)
        pulling.update(against)
    others = [label for label, _ in pulling.most_common() if label not in violated]
    named = [label for label, _ in violated.most_common()] + [
        label for label in others if label.specification
    ]
    lines = [*dict.fromkeys(causes), *_grouped(named)][:_MOST_NAMED]
    if units := sorted({label.owner for label in others if label.owner and not label.specification}):
        lines.append(f"the equations of {listing(units)}")
    return lines


def _diagnoses(toolkit: Toolkit, point: Vector) -> list[str]:
    """What the units that are present say of the point that came nearest."""
    program, found = toolkit.program, []
    in_force = program.in_force(point)
    with toolkit.recheck.holding(point):
        for step in program.model.flowsheet.steps if program.model.flowsheet else ():
            if step.unit and in_force[program.rows_of(step.constraints[:1])].any():
                try:
                    found += [str(Label(step.unit, text)) for text in step.diagnose()]
                except Exception as error:  # only an explanation is at stake
                    toolkit.run.warn(
                        f"The diagnosis of unit {step.unit!r} failed: {describe_exception(error)}."
                    )
    return found


def _grouped(labels: Sequence[Label]) -> list[str]:
    """A line for each label. A limit that many streams share, such as the material's, is told once."""
    owners = Counter(label.text for label in labels)
    lines: dict[object, str] = {}
    for label in labels:
        if (count := owners[label.text]) > _MOST_REPEATS:
            lines.setdefault(label.text, f"{label.owner} and {count - 1} more: {label.text}")
        else:
            lines[label] = str(label)
    return list(lines.values())


def _examine(toolkit: Toolkit, point: Vector) -> tuple[list[Label], list[Label], list[Vector]]:
    """What stays violated in a structure, what pulls against it, and the points that tell so."""
    program = toolkit.program
    if not program.is_rigorous:
        broken, against, nearest = _blame(toolkit, unreduced(program, point), toolkit.sweep(point))
        return broken, against, [nearest]
    # Bounds that were derived from clashing specifications would keep a flash from its own equations.
    simulated = toolkit.sweep(point, box=program.declared.within(program.guessed))
    # A clash of pressures or flows is linear. Among the properties it would be blurred.
    for linear in (True, False):
        broken, against, nearest = _blame(toolkit, unreduced(program, point, linear), simulated)
        if broken:
            break
    return broken, against, [simulated] if linear else [simulated, nearest]


def _blame(toolkit: Toolkit, problem: Reduced, start: Vector) -> tuple[list[Label], list[Label], Vector]:
    """The rows that stay violated, all that pull against them, and where. No rows, if it is only hard."""
    if not problem.rows:
        return [], [], start
    program = toolkit.program
    labels = [program.model.label(program.constraints[row]) for row in problem.rows]
    weights = np.array([1.0 if label.specification else _EQUATION_WEIGHT for label in labels])
    if program.is_rigorous:  # else the cheapest way out is often to have no flow at all
        weights[(problem.limits.lower == problem.limits.upper) & (weights == 1)] = _GIVEN_WEIGHT
    found = Ipopt(problem, toolkit.run).least_violation(start[problem.columns], problem.bounds, weights)
    bodies = problem.derivatives(found.values)[0][:-1]
    with np.errstate(invalid="ignore"):
        excess = abs(bodies - problem.limits.clip(bodies)) / scaling_at(problem, found.values).rows[:-1]
    excess = np.nan_to_num(excess, nan=np.inf)
    broken = [labels[row] for row in np.argsort(-excess, kind="stable") if excess[row] > MAX_RESIDUAL]
    against = _pulling(problem, found, labels) if broken and found.converged else []
    return _tellable(broken), _tellable(against), problem.expand(found.values)


def _pulling(problem: Reduced, found: Optimum, labels: Sequence[Label]) -> list[Label]:
    model, variables = problem.program.model, problem.program.variables
    has_variables = np.diff(problem.derivatives.starts)[:-1] > 0  # a constant row's multiplier is arbitrary
    pulls = list(zip(abs(found.row_multipliers) * has_variables, labels, strict=True))
    for column, pull, number in zip(problem.columns, abs(found.bound_multipliers), found.values, strict=True):
        label = model.label(variables[column])
        if not model.flowsheet:
            pulls.append((pull, label._replace(text=f"the bounds of {label}")))
        elif label.specification and abs(number) > 1e-6:  # a flow at zero is no specification
            pulls.append((pull, label))
    return [label for pull, label in sorted(pulls, reverse=True) if pull > _LEAST_PULL]


def _tellable(labels: Sequence[Label]) -> list[Label]:
    """Each once, without the wiring of absent streams, which the user never wrote."""
    return [label for label in dict.fromkeys(labels) if label.text not in ("", "no flow")]
