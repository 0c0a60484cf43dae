"""The hooks: keep the graph with a result, and draw a problem or a design."""

from dataclasses import replace
from typing import Any

from procsyn import Design, Problem, Result, Run, hookimpl
from procsyn.pipeline import completed
from procsyn_plugins.drawing.recording import graph_data


@hookimpl
def procsyn_record(problem: Problem, result: Result) -> Result:
    """The result with its graph, so that it can be drawn without the problem."""
    entries = result.refinement["designs"] if result.refinement else ()
    refined = {name for entry in entries if entry["rigorous_rank"] for name in entry["replaced"]}
    data = graph_data(problem.graph, refined) | {"measures": dict(result.measures)}
    return replace(result, superstructure=data, designs=[_with_graph(d, data) for d in result.designs])


@hookimpl
def procsyn_draw(subject: Problem | Design, kind: str, absent: bool) -> bytes:
    """The superstructure of a problem, or a design on its superstructure."""
    from procsyn_plugins.drawing.render import render

    if isinstance(subject, Problem):
        return render(graph_data(completed(subject, Run()).graph), kind=kind)
    return render(subject.superstructure, subject, kind=kind, absent=absent)


def _with_graph(design: Design, data: dict[str, Any]) -> Design:
    scenarios = {name: _with_graph(inner, data) for name, inner in design.scenarios.items()}
    return replace(design, superstructure=data, scenarios=scenarios)
