"""Heat recovery: a hot reactor's effluent may heat its feed (Douglas's level 5)."""

from dataclasses import replace

from procsyn import Annotation, Range
from procsyn_plugins.generation.sketch import Sketch, start
from procsyn_plugins.units import Exchanger

_HOT = 430.0
"""Below this the cheapest steam does, and an exchanger seldom pays, K."""
_ABOVE_COOLING = 20.0


def recover_heat(sketch: Sketch) -> None:
    """Put an optional exchanger ahead of the first reactor and after the last."""
    if not sketch.reactors:
        return
    graph, ((first, inlet, _), (last, _, outlet)) = sketch.graph, (sketch.reactors[0], sketch.reactors[-1])
    if min(first.temperature[0], last.temperature[0]) < _HOT or not any(
        k.source == outlet for k in sketch.links
    ):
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
