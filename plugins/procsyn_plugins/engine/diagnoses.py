"""Asking units and junctions what is wrong, at points where their answers can be believed."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

import networkx as nx
import numpy as np

from procsyn.errors import describe_exception
from procsyn.model import Label, Step
from procsyn.search import Vector
from procsyn_plugins.engine.program import Mask, Program
from procsyn_plugins.engine.solvers.ipopt import Ipopt
from procsyn_plugins.engine.structure.presolve import unreduced
from procsyn_plugins.engine.structure.reduced import Reduced
from procsyn_plugins.engine.structure.scaling import scaling_at
from procsyn_plugins.engine.structure.toolkit import Toolkit

_NEARLY = 1e-2
"""The scaled residual up to which an equation counts as holding."""
_ISOBAR_WEIGHTS = (2e-3, 1e-3)
"""Against 1 for every other row: for the first and the last stream into a junction."""


def of_junctions(toolkit: Toolkit, point: Vector) -> list[Label]:
    """Streams that cannot mix, found by letting their common pressure give way before any other row."""
    program = toolkit.program
    steps = [step for step in _present(program, point) if len(_in_force(program, step.isobars, point)) > 1]
    if not steps or not (problem := unreduced(program, point, only_linear=True)).rows:
        return []
    weights = np.ones(program.objective)
    for step in steps:
        rows = program.rows_of(step.isobars)
        weights[rows] = np.linspace(*_ISOBAR_WEIGHTS, len(rows))
    start = program.box.clip(point)[problem.columns]
    found = Ipopt(problem, toolkit.run).least_violation(start, problem.bounds, weights[problem.rows])
    return list(_ask(toolkit, steps, problem.expand(found.values))) if found.converged else []


def of_units(toolkit: Toolkit, point: Vector, values: Vector, *, simulated: bool) -> list[Label]:
    """What the units of a structure say of some values, if the equations that lead to them nearly hold.

    In a simulation recycles are still open, and a unit that fails on a true inlet has most to tell.
    So there neither junctions nor the unit's own equations need hold.
    """
    program, steps = toolkit.program, _present(toolkit.program, point)
    broken, paths = _broken_equations(program, point, values), _paths(steps)
    credible = []
    for index, step in enumerate(steps):
        before = (steps[i] for i in nx.ancestors(paths, index) if steps[i].unit or not simulated)
        needed = [constraint for other in before for constraint in other.constraints]
        needed += (
            [] if simulated else [c for c in step.constraints if not program.model.label(c).specification]
        )
        if step.unit and not broken[program.rows_of(needed)].any():
            credible.append(step)
    return list(_ask(toolkit, credible, values))


def distinct(diagnoses: Iterable[Label]) -> list[str]:
    """The first of those that differ only in their numbers."""
    lines: dict[tuple[str, str], str] = {}
    for label in diagnoses:
        lines.setdefault((label.owner, re.sub(r"(?<=[ (])-?\d[\d.]*", "", label.text)), str(label))
    return list(lines.values())


def violations(problem: Reduced, values: Vector) -> Vector:
    """Of each row, scaled. Infinite where it is undefined."""
    bodies = problem.derivatives(values)[0][:-1]
    with np.errstate(invalid="ignore"):
        excess = abs(bodies - problem.limits.clip(bodies)) / scaling_at(problem, values).rows[:-1]
    return np.nan_to_num(excess, nan=np.inf)


def _broken_equations(program: Program, point: Vector, values: Vector) -> Mask:
    problem, broken = unreduced(program, point), np.zeros(program.objective, dtype=bool)
    if problem.rows:
        is_equation = problem.limits.lower == problem.limits.upper
        broken[problem.rows] = is_equation & (violations(problem, values[problem.columns]) > _NEARLY)
    return broken


def _present(program: Program, point: Vector) -> list[Step]:
    steps, in_force = (
        program.model.flowsheet.steps if program.model.flowsheet else (),
        program.in_force(point),
    )
    return [step for step in steps if in_force[program.rows_of(step.constraints[:1])].any()]


def _in_force(program: Program, constraints: Sequence[object], point: Vector) -> list[int]:
    in_force = program.in_force(point)
    return [row for row in program.rows_of(constraints) if in_force[row]]


def _paths(steps: Sequence[Step]) -> "nx.DiGraph[int]":
    """From each step to those that read what it determines."""
    maker = {id(variable): index for index, step in enumerate(steps) for variable in step.unknowns}
    paths = nx.empty_graph(len(steps), create_using=nx.DiGraph)
    paths.add_edges_from(
        (maker[id(v)], index) for index, step in enumerate(steps) for v in step.inputs if id(v) in maker
    )
    return paths


def _ask(toolkit: Toolkit, steps: Collection[Step], values: Vector) -> Iterator[Label]:
    with toolkit.recheck.holding(values):
        for step in steps:
            try:
                yield from (Label(step.unit, text) for text in step.diagnose())
            except Exception as error:  # only an explanation is at stake
                toolkit.run.warn(f"The diagnosis of unit {step.unit!r} failed: {describe_exception(error)}.")
