"""The reformulate stage."""

from pyomo.core import TransformationFactory

from procsyn import Model, hookimpl
from procsyn_plugins.outside import quiet


@hookimpl
def procsyn_reformulate(model: Model, form: str) -> Model | None:
    """The GDP as it is, or Pyomo's big-M or hull reformulation of it."""
    if form == "gdp":
        return model
    if form not in ("bigm", "hull"):
        return None
    import pyomo.environ  # noqa: F401 (registers the transformations)

    with quiet():
        return Model(TransformationFactory(f"gdp.{form}").create_using(model.pyomo))
