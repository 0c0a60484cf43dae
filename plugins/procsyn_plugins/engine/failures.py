"""The structures without a design, and why they have none."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyomo.gdp import Disjunct

from procsyn import Outcome, Solution
from procsyn.search import Choice, Structure
from procsyn_plugins.engine.conflicts import Findings, explain
from procsyn_plugins.engine.evidence import Evidence
from procsyn_plugins.engine.program import Program

MOST_FAILURES = 50
_SOLVES_PER_EXAMINATION = 10
_SMALL = 100  # variables
_VERDICTS = {
    Outcome.INFEASIBLE: "It is proven that its equations and limits cannot all hold",
    Outcome.NOT_CONVERGED: "No start led to a solution, and nothing is proven",
}


def listed(solutions: Iterable[Solution]) -> list[Solution]:
    """Those that did not converge come first: they may hide a better design."""
    failed = [solution for solution in solutions if solution.outcome is not Outcome.CONVERGED]
    return sorted(failed, key=lambda solution: solution.outcome is Outcome.INFEASIBLE)[:MOST_FAILURES]


def worth_examining(program: Program, evidence: Evidence) -> list[Structure]:
    """Those that a run with designs can afford to explain. In a large model each costs many solves."""
    failed = listed(solved.solution for solved in evidence.solved.values() if not solved.reasons)
    is_small = len(program.variables) <= _SMALL and not program.is_rigorous
    most = math.ceil(len(evidence.solved) / _SOLVES_PER_EXAMINATION) if is_small else 0
    return [solution.structure for solution in failed[:most]]


def failures(
    program: Program, evidence: Evidence, findings: Mapping[Structure, Findings]
) -> list[dict[str, Any]]:
    """The result's key. What an examination has found is more exact than what presolve has."""
    entries = []
    for solution in listed(solved.solution for solved in evidence.solved.values()):
        lines = explain([findings[solution.structure]]) if solution.structure in findings else []
        reasons = lines or evidence.solved[solution.structure].reasons
        entries.append(failure(program.choices, program.variables, solution, reasons))
    return entries


def failure(
    choices: Sequence[Choice], variables: Sequence[Any], solution: Solution, reasons: Sequence[str] = ()
) -> dict[str, Any]:
    """One entry of it."""
    settings = dict(zip(choices, map(int, solution.structure), strict=True))
    units = {choice for choice in choices if _is_indicator(variables[choice.column])}
    return {
        "selected": [choice.name for choice, number in settings.items() if number and choice in units],
        "choices": {choice.name: number for choice, number in settings.items() if choice not in units},
        "outcome": solution.outcome.value,
        "reasons": [_VERDICTS[solution.outcome], *reasons],
    }


def _is_indicator(variable: Any) -> bool:
    block = variable.parent_block()
    return block is not None and block.ctype is Disjunct and block.binary_indicator_var is variable
