"""Naming what lies behind a contradiction that presolve has found, at no further solve."""

from procsyn.errors import listing
from procsyn.model import Label
from procsyn_plugins.engine.program import Program
from procsyn_plugins.engine.structure.presolve import InfeasibleError

_MOST_NAMED = 6


def contradiction(program: Program, error: InfeasibleError) -> list[str]:
    """The specifications that had limited the row's variables, nearest first. Some may be innocent."""
    if error.row is None:
        return []
    derivatives, sources, seen = program.derivatives, [error.row], {error.row}
    for source in sources:  # it grows on the way
        if source < program.objective:
            for column in derivatives.columns[derivatives.span(source)].tolist():
                new = [other for other in dict.fromkeys(error.sources[column]) if other not in seen]
                sources += new
                seen.update(new)
    labels = list(dict.fromkeys(filter(None, (_label(program, source) for source in sources))))
    lines = [str(label) for label in labels if label.specification][:_MOST_NAMED]
    if units := sorted({label.owner for label in labels if label.owner and not label.specification}):
        lines.append(f"the equations of {listing(units)}")
    return lines


def _label(program: Program, source: int) -> Label | None:
    """None for the bounds of a variable that has no stated ones, or is a decision."""
    if source < program.objective:
        label = program.model.label(program.constraints[source])
        return None if label.text in ("", "no flow") else label
    column = source - program.objective - 1
    label = program.model.label(program.variables[column])
    if program.discrete[column] or all(abs(side[column]) in (0, float("inf")) for side in program.declared):
        return None
    if program.model.flowsheet is None:
        return label._replace(text=f"the bounds of {label}")
    return label if label.specification else None
