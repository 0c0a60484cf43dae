"""Naming the specifications and units that keep a structure from being feasible."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from procsyn.errors import listing
from procsyn.model import Label
from procsyn.run import Stopped
from procsyn.search import Vector
from procsyn.status import MAX_RESIDUAL
from procsyn_plugins.engine import diagnoses
from procsyn_plugins.engine.program import Limits, Program
from procsyn_plugins.engine.solvers.ipopt import Ipopt
from procsyn_plugins.engine.structure.presolve import unreduced
from procsyn_plugins.engine.structure.reduced import Optimum, Reduced
from procsyn_plugins.engine.structure.toolkit import Toolkit

_EQUATION_WEIGHT = 100.0
"""Breaking a unit's equation costs this much more than missing a specification."""
_GIVEN_WEIGHT = 5.0
_LEAST_PULL = 1e-3
_MOST_NAMED, _MOST_REPEATS = 12, 3


@dataclass
class Findings:
    """Of one structure: the diagnoses, what stays violated, and what pulls against it."""

    causes: list[Label] = field(default_factory=list)
    broken: list[Label] = field(default_factory=list)
    against: list[Label] = field(default_factory=list)

    def relevant(self) -> list[Label]:
        """The diagnoses of junctions and of the units in the conflict. Of all, if its extent is unknown."""
        owners = {"", *(label.owner for label in (*self.broken, *self.against))}
        return [cause for cause in self.causes if cause.owner in owners or not self.against]


def examine(toolkit: Toolkit, points: Sequence[Vector]) -> list[Findings]:
    """Those of each structure.

    At the point of least violation, the rows and bounds with a multiplier are those that pull against
    each other. For a linear problem they are a Farkas certificate; otherwise the finding is local.
    """
    findings = [Findings() for _ in points]
    with suppress(Stopped):  # what was found in time is still worth telling
        for point, found in zip(points, findings, strict=True):
            _examine(toolkit, point, found)
    return findings


def explain(findings: Sequence[Findings]) -> list[str]:
    """The units' own diagnoses, what stays violated, the specifications against it, and the units between."""
    causes = diagnoses.distinct(cause for found in findings for cause in found.relevant())
    violated = Counter(label for found in findings for label in found.broken)
    pulling = Counter(label for found in findings for label in found.against)
    labels = dict.fromkeys(label for label, _ in (*violated.most_common(), *pulling.most_common()))
    # Beside a diagnosis, the names of single equations are only noise.
    named = [label for label in labels if label.specification or (label in violated and not causes)]
    lines = [*causes, *_grouped(named)][:_MOST_NAMED]
    if units := sorted({label.owner for label in labels if label.owner and label not in named}):
        lines.append(f"the equations of {listing(units)}")
    return lines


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


def _examine(toolkit: Toolkit, point: Vector, found: Findings) -> None:
    """Fill in the findings of a structure, the cheapest first."""
    program = toolkit.program
    found.causes = diagnoses.of_junctions(toolkit, point)
    if found.causes:  # no simulation of such a flowsheet means anything
        linear = unreduced(program, point, only_linear=True)
        found.broken, found.against, _ = _blame(toolkit, linear, program.box.clip(point))
        return
    start = toolkit.sweep(point, box=_stated_box(program, point) if program.is_rigorous else None)
    if program.is_rigorous:
        found.causes = diagnoses.of_units(toolkit, point, start, simulated=True)
        # A clash of pressures or flows is linear. Among the properties it would be blurred.
        found.broken, found.against, _ = _blame(toolkit, unreduced(program, point, only_linear=True), start)
    if not found.broken:
        found.broken, found.against, nearest = _blame(toolkit, unreduced(program, point), start)
        found.causes += diagnoses.of_units(toolkit, point, nearest, simulated=False)
    if not found.broken:
        found.causes.clear()


def _stated_box(program: Program, point: Vector) -> Limits:
    """Loose bounds, closed on what each unit is told to deliver, which is where its estimate looks.

    Bounds that were derived from clashing specifications would keep a flash from its own equations.
    """
    box, in_force = program.declared.within(program.guessed), program.in_force(point)
    for step in program.model.flowsheet.steps if program.model.flowsheet else ():
        own = {program.columns.get(id(variable)) for variable in step.unknowns}
        for row in program.rows_of(step.constraints):
            affine, level = program.affine.get(row), program.limits.lower[row]
            if (
                affine
                and len(affine.coefficients) == 1
                and in_force[row]
                and level == program.limits.upper[row]
            ):
                ((column, slope),) = affine.coefficients.items()
                given = (level - affine.constant) / slope
                if column in own and box.lower[column] <= given <= box.upper[column]:
                    box.lower[column] = box.upper[column] = given
    return box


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
    excess = diagnoses.violations(problem, found.values)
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
