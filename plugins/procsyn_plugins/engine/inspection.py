"""Faults that show in the translated model without a solve: in its logic and its equation counts."""

from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np

from procsyn import Finding, Run
from procsyn.errors import listing
from procsyn.model import Step
from procsyn_plugins.engine.logic import Logic
from procsyn_plugins.engine.program import Program


def inspect(program: Program, run: Run) -> Iterator[Finding]:
    """All findings."""
    logic = Logic(program, run)
    if conflict := logic.conflict():
        yield Finding(f"The logic is contradictory. These cannot all hold: {'; '.join(map(str, conflict))}.")
    else:
        yield from _decided_units(program, logic)
    yield from unit_findings(program)


def unit_findings(program: Program, count_equations: bool = True) -> Iterator[Finding]:
    """Units that leave an outlet flow out of their equations, or have too many equations."""
    if flowsheet := program.model.flowsheet:
        amounts = {id(variable) for variables in flowsheet.species for variable in variables}
        for step in flowsheet.steps:
            if step.unit:
                yield from _forgotten_flows(program, step, amounts)
            if step.unit and count_equations:
                yield from _surplus_equations(program, step, program.rows_of(step.constraints))


def _forgotten_flows(program: Program, step: Step, amounts: set[int]) -> Iterator[Finding]:
    """Outlet flows that the unit says nothing of: the optimizer would make them from nothing."""
    derivatives, label = program.derivatives, program.model.label
    rows = [
        row for row in program.rows_of(step.constraints) if label(program.constraints[row]).owner == step.unit
    ]
    mentioned = {column for row in rows for column in derivatives.columns[derivatives.span(row)].tolist()}
    flows = [v for v in step.unknowns if id(v) in amounts and label(v).text.endswith(" flow")]
    if missing := [label(v).text for v in flows if program.columns.get(id(v)) not in mentioned]:
        names = listing(dict.fromkeys(missing))
        yield Finding(f"Unit {step.unit!r} has no equation for its outlet's {names}. Add a balance.", False)


def _decided_units(program: Program, logic: Logic) -> Iterator[Finding]:
    """Optional units that the logic leaves no choice about."""
    for value, text in ((1, "present"), (0, "absent")):
        unseen = {
            index: choice
            for index, choice in enumerate(program.choices)
            if choice.column in program.disjuncts
        }
        never = []
        while unseen:
            _, choice = unseen.popitem()
            prefer = {other.column: value for other in unseen.values()}
            if structure := next(logic.structures({choice.column: value}, prefer), None):
                unseen = {index: other for index, other in unseen.items() if structure[index] != value}
            elif choice.lower < choice.upper:
                never.append(choice.name)
        if never:
            yield Finding(
                f"Optional, but never {text} under the rules and the wiring: {listing(reversed(never))}.",
                False,
            )


def _surplus_equations(program: Program, step: Step, rows: Sequence[int]) -> Iterator[Finding]:
    """Match a unit's equations to variables. Those that are left over have no variable to determine."""
    derivatives, own = program.derivatives, {id(variable) for variable in step.unknowns}
    labels = {row: program.model.label(program.constraints[row]) for row in rows}
    equations = {
        row: [j for j in derivatives.columns[derivatives.span(row)].tolist() if not program.discrete[j]]
        for row in rows
        if program.limits.lower[row] == program.limits.upper[row] and labels[row].owner == step.unit
    }
    # What a unit's Disjunct says when it is absent does not count.
    switch = program.when[next(iter(equations), -1)]
    equations = {
        row: columns for row, columns in equations.items() if columns and program.when[row] == switch
    }
    closures = [row for row in rows if row not in equations and _is_closure(program, row)]
    equations |= {row: derivatives.columns[derivatives.span(row)].tolist() for row in closures}
    downstream = {
        row: mine
        for row, columns in equations.items()
        if (mine := [j for j in columns if id(program.variables[j]) in own])
    }
    for table, is_error, consequence in (
        (equations, True, "than variables"),
        (
            downstream,
            False,
            "than it has outlet and own variables, so it dictates its inlet or repeats itself",
        ),
    ):
        surplus, involved = _overdetermined(table)
        if surplus:
            names = listing(dict.fromkeys(labels[row].text for row in involved))
            count = f"{surplus} more equation{'s' * (surplus > 1)}"
            yield Finding(
                f"Unit {step.unit!r} has too many equations: {count} {consequence}. Look at: {names}.",
                is_error,
            )
            return


def _is_closure(program: Program, row: int) -> bool:
    """An equation that sums an outlet's mole fractions to one."""
    return bool(np.all([side[row] == 1 for side in program.limits]))


def _overdetermined(equations: dict[int, list[int]]) -> tuple[int, list[int]]:
    """How many equations a maximum matching leaves over, and the rows that compete with them."""
    graph = nx.Graph((row, ~column) for row, columns in equations.items() for column in columns)
    matched = nx.bipartite.hopcroft_karp_matching(graph, top_nodes=equations) if equations else {}
    involved = [row for row in equations if row not in matched]
    surplus = len(involved)
    for row in involved:  # grows as it goes: the alternating paths of Dulmage and Mendelsohn
        involved += [
            other for other in (matched[~column] for column in equations[row]) if other not in involved
        ]
    return surplus, sorted(involved)
