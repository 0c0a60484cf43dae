"""Starting values for a model that leaves procsyn."""

import numpy as np

from procsyn import Run
from procsyn_plugins.engine.logic import Logic
from procsyn_plugins.engine.program import Program
from procsyn_plugins.engine.structure.sweep import Sweep


def set_starting_values(program: Program, run: Run) -> None:
    """Pass along a few structures that between them hold every unit, and keep each unit's first values.

    The discrete variables are left at the first of these structures.
    """
    logic, sweep = Logic(program, run), Sweep(program, run)
    values, done = program.start.copy(), np.zeros(len(program.start), dtype=bool)
    missing = {choice.column: 1 for choice in program.choices if choice.column in program.disjuncts}
    wanted: dict[int, int] = {}
    while True:
        structure = next(logic.structures(wanted, dict.fromkeys(program.disjuncts, 0) | missing), None)
        point = None if structure is None else logic.point(structure)
        if point is not None:
            point = sweep(point)
            # Values at zero are those of dead streams: a later structure may bring them to life.
            reached = (point != program.start) & (abs(point) > 1e-9)
            values = np.where(~done & (reached | program.discrete), point, values)
            done |= reached | program.discrete
            missing = {column: 1 for column in missing if not point[column]}
        if not missing:
            break
        wanted = dict([missing.popitem()])
    for variable, number, discrete in zip(program.variables, values.tolist(), program.discrete, strict=True):
        variable.set_value(round(number) if discrete else number, skip_validation=True)
