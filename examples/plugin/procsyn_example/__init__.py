"""The hooks through which procsyn finds what this package offers."""

from procsyn import PropertyPackage, Superstructure, Unit, hookimpl

from .guard_bed import GuardBed
from .tabu import Tabu
from .trouton import Trouton

__all__ = ["GuardBed", "Tabu", "Trouton"]


@hookimpl
def procsyn_strategies() -> list[type]:
    return [Tabu]


@hookimpl
def procsyn_units() -> list[type[Unit]]:
    return [GuardBed]


@hookimpl
def procsyn_properties() -> list[type[PropertyPackage]]:
    return [Trouton]


@hookimpl
def procsyn_screen(graph: Superstructure) -> Superstructure:
    """What a guard bed has taken out must not reach a reactor."""
    screened = graph.copy()
    for stream in graph.streams:
        source, target = (graph.node(end.unit).unit for end in (stream.source, stream.target))
        is_spent = isinstance(source, GuardBed) and stream.source.port == "spent"
        if is_spent and target is not None and target.role == "reaction":
            screened.disconnect(stream.name, f"{source.poison} would poison the catalyst")
    return screened
