"""Heat recovery, where the reactors are hot (Douglas's level 5)."""

from dataclasses import replace

from procsyn import Annotation, Problem, Range
from procsyn_plugins.generation.sketch import Sketch, start
from procsyn_plugins.units import Exchanger

_HOT = 430.0
"""Below this the cheapest steam does, and an exchanger seldom pays, K."""
_ABOVE_COOLING = 20.0


def is_hot(sketch: Sketch) -> bool:
    """Whether the reactors' heat is worth recovering."""
    ends = sketch.reactors[:1] + sketch.reactors[-1:]
    return bool(ends) and min(reactor.temperature[0] for reactor, _, _ in ends) >= _HOT


def recover_heat(sketch: Sketch, problem: Problem) -> Problem:
    """The problem with utility targets, unless the user has said how to integrate its heat."""
    # Targets save no capital. An exchanger of its own also spares most of the furnace.
    _add_exchanger(sketch)
    if problem.heat_integration is not None:
        return problem
    sketch.note(
        "Heaters, coolers, condensers and reboilers share their heat, and pay for the utility targets."
    )
    return replace(problem, heat_integration="targets")


def _add_exchanger(sketch: Sketch) -> None:
    """An optional one, ahead of the first reactor and after the last."""
    graph, ((first, inlet, _), (last, _, outlet)) = sketch.graph, (sketch.reactors[0], sketch.reactors[-1])
    if not any(link.source == outlet for link in sketch.links):
        return
    routes = {"cold_inlet": "cold_outlet", "hot_inlet": "hot_outlet"}
    exchanger = graph.add("feed-effluent exchanger", Exchanger(approach="20 K"), bypass=routes)
    coolest = min(sketch.figures.coldest[0] + _ABOVE_COOLING, last.outlet_temperature[0])
    for port, annotation in (
        ("cold_inlet", Annotation(pressure=first.step.pressure)),
        ("cold_outlet", Annotation(temperature=Range(high=f"{first.temperature[0]:g} K"))),
        ("hot_outlet", Annotation(temperature=Range(low=f"{coolest:g} K"))),
    ):
        graph.annotate(exchanger[port], annotation)
    links = [replace(k, target=exchanger["cold_inlet"]) if k.target == inlet else k for k in sketch.links]
    sketch.links = [replace(k, source=exchanger["hot_outlet"]) if k.source == outlet else k for k in links]
    graph.connect(exchanger["cold_outlet"], inlet)
    effluent = start(sketch.balance.effluent, 1.0, sum(last.temperature) / 2, last.outlet_pressure[0])
    graph.connect(outlet, exchanger["hot_inlet"], start=effluent)
    sketch.note(f"Added {exchanger.name!r}, which is optional: the effluent may heat the reactor's feed.")
