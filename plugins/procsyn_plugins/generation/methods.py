"""The two ways to join the generated units."""

from collections.abc import Iterable

from procsyn import Problem, Run, Superstructure, Synthesis
from procsyn.graph.elements import Removal
from procsyn_plugins.generation.connecting import connect_all
from procsyn_plugins.generation.plant import Link, Plant
from procsyn_plugins.generation.recovery import recover_heat
from procsyn_plugins.generation.terminals import is_open


def complete(problem: Problem, synthesis: Synthesis, run: Run) -> Superstructure:
    """The graph with all that it leaves open filled in."""
    if not is_open(problem.graph):
        connect_all(graph := problem.graph.copy())
        return graph
    plant = Plant(problem, synthesis, run)
    if synthesis.method == "means-ends":
        return _by_means_and_ends(plant)
    if synthesis.heat_recovery:
        recover_heat(plant)
    _draw(plant.graph, plant.links)
    return plant.graph


def _by_means_and_ends(plant: Plant) -> Superstructure:
    graph, settled = plant.graph, [link for link in plant.links if link.settled]
    drawn, taken = set(graph.streams), {link.target for link in settled}
    connect_all(graph)
    for stream in (stream for stream in graph.streams if stream not in drawn):
        if stream.target in taken:
            graph.disconnect(stream.name)
        elif stream.source.unit == stream.target.unit:
            graph.disconnect(stream.name)
            graph.removals.append(Removal(stream.source, stream.target, ("a unit does not feed itself",)))
    _draw(graph, settled)
    return graph


def _draw(graph: Superstructure, links: Iterable[Link]) -> None:
    for link in links:
        graph.connect(link.source, link.target, name=link.name, fraction=link.fraction)
