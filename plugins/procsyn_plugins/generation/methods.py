"""The two ways to join the generated units."""

from collections.abc import Iterable
from dataclasses import replace

from procsyn import Problem, Run, Superstructure, Synthesis
from procsyn_plugins.generation.connecting import connect_all
from procsyn_plugins.generation.reaction_section import add_reactors
from procsyn_plugins.generation.recovery import is_hot, recover_heat
from procsyn_plugins.generation.separation_section import add_separation
from procsyn_plugins.generation.sketch import Link, Sketch
from procsyn_plugins.generation.terminals import check_scale, is_open


def complete(problem: Problem, synthesis: Synthesis, run: Run) -> Problem:
    """The problem with all that it leaves open filled in."""
    if not is_open(problem.graph):
        connect_all(graph := problem.graph.copy())
        return replace(problem, graph=graph)
    sketch = Sketch(problem, synthesis, run)
    add_reactors(sketch)
    add_separation(sketch)
    check_scale(problem.graph)
    if synthesis.method == "means-ends":
        _connect_candidates(sketch)
    else:
        if synthesis.heat_recovery and is_hot(sketch):
            problem = recover_heat(sketch, problem)
        _draw(sketch.graph, sketch.links)
    return replace(problem, graph=sketch.graph)


def _connect_candidates(sketch: Sketch) -> None:
    """Every pair of ports. A stream that the levels would draw too keeps its name and its start."""
    graph, settled = sketch.graph, [link for link in sketch.links if link.settled]
    drawn, taken = {stream.name for stream in graph.streams}, {link.target for link in settled}
    known = {(link.source, link.target): link for link in sketch.links}
    connect_all(graph)
    for stream in (stream for stream in graph.streams if stream.name not in drawn):
        if stream.source.unit == stream.target.unit:
            graph.disconnect(stream.name, "a unit does not feed itself")
            continue
        graph.disconnect(stream.name)
        if stream.target not in taken:
            link = known.get((stream.source, stream.target), Link(stream.source, stream.target))
            graph.add_stream(replace(stream, name=link.name or stream.name, start=link.start))
    _draw(graph, settled)


def _draw(graph: Superstructure, links: Iterable[Link]) -> None:
    for link in links:
        graph.connect(link.source, link.target, name=link.name, fraction=link.fraction, start=link.start)
