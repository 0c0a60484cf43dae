"""What the solves of all structures share, and what one of them returns."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from procsyn import Design, Outcome, Run, Solution
from procsyn.search import Initializer, Structure, Vector
from procsyn.status import MAX_RESIDUAL
from procsyn_plugins.backends.outside import find_solver
from procsyn_plugins.engine.logic import Logic
from procsyn_plugins.engine.program import Program
from procsyn_plugins.engine.relaxation.analysis import Analysis
from procsyn_plugins.engine.structure.recheck import Recheck
from procsyn_plugins.engine.structure.sweep import Sweep


@dataclass(frozen=True)
class Solved:
    """A solution with its evidence, and what to tell the user if it is reported. It is plain data."""

    solution: Solution
    design: Design | None = None
    multipliers: Vector | None = None
    caveat: str = ""
    credit: Mapping[str, int] = field(default_factory=dict)
    reasons: Sequence[str] = ()

    def with_bound(self, bound: float) -> "Solved":
        """The same with a proven bound."""
        return replace(self, solution=replace(self.solution, bound=bound))


class Toolkit:
    """The program and the tools made from it.

    Attributes:
        solvers: The user's own Pyomo solvers, by role.
        credit: For each costly method, how many hard structures beyond one it may yet be tried on.
            A `Solved` has the change that its solve made.
    """

    def __init__(self, program: Program, run: Run) -> None:
        self.program, self.run = program, run
        self.solvers = {role: find_solver(role, solver) for role, solver in run.solvers.items()}
        self.credit: dict[str, int] = defaultdict(int)
        self.logic = Logic(program, run)
        self.analysis = Analysis(program, self.logic, run)
        self.sweep, self.recheck = Sweep(program, run), Recheck(program)
        rungs = run.registry.offered("initializers").values()
        self.ladder: list[Initializer] = [
            rung() for rung in sorted(rungs, key=lambda r: getattr(r, "order", 0))
        ]

    @cached_property
    def given(self) -> Solution | None:
        """The design that the user starts from, in this program's columns."""
        if not self.run.start:
            return None
        point = np.array([self.run.start.get(variable.name, np.nan) for variable in self.program.variables])
        structure = tuple(round(np.nan_to_num(point[choice.column])) for choice in self.program.choices)
        return Solution(structure, Outcome.CONVERGED, point=point)

    def verified(self, structure: Structure, point: Vector) -> Solved | None:
        """The solution at this point, if Pyomo agrees that it is feasible."""
        design = self.recheck(point)
        if design.max_residual > MAX_RESIDUAL:
            return None
        objective = self.program.sign * design.objective
        return Solved(Solution(structure, Outcome.CONVERGED, objective, point=point), design)
