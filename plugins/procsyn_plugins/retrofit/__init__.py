"""Changing a plant that stands already."""

from procsyn import Feature, PlantBuilder, hookimpl
from procsyn_plugins.retrofit.declaration import Existing, Retrofit

__all__ = ["Existing", "Retrofit"]


@hookimpl
def procsyn_features() -> list[type[Feature]]:
    """So that ``--set retrofit=off`` designs a new plant."""
    return [Retrofit]


@hookimpl
def procsyn_extend_model(plant: PlantBuilder) -> None:
    """Waive the capital of existing units, hold them to their sizes, and price the changes."""
    if retrofit := plant.problem.feature(Retrofit):
        from procsyn_plugins.retrofit.model import add_retrofit

        add_retrofit(plant, retrofit)
