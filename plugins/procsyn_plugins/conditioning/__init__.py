"""The condition stage (Chen et al., "Pyosyn", section 4, step 4)."""

from procsyn import Problem, Run, Superstructure, hookimpl
from procsyn_plugins.conditioning.drawing import Drawing
from procsyn_plugins.conditioning.tracing import Tracer
from procsyn_plugins.graphs.library import Library


@hookimpl
def procsyn_condition(problem: Problem, graph: Superstructure, run: Run) -> Superstructure:
    """Bring the streams into each annotated inlet to its conditions. The annotations are then spent."""
    if not any(port.annotation for node in graph.nodes for port in node.ports):
        return graph
    tracer, drawing = Tracer(problem, graph), Drawing(problem, graph.copy(), Library(problem, run))
    tracer.check(ends := tracer.annotated())
    for text in tracer.unmatched():
        run.warn(text)
    for end in ends:
        drawing.specify_outlet(end)
    for end in filter(tracer.is_conditioned, ends):
        run.checkpoint()
        drawing.draw(end, tracer.plan(end))
    for end in ends:
        drawing.graph.annotate(end, None)
    return drawing.graph
