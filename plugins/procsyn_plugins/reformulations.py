"""The reformulate stage."""

from pyomo.core import TransformationFactory

from procsyn import Model, hookimpl
from procsyn_plugins.backends.outside import quiet

# Pyomo's perspective function is exact at 0 and 1 for any EPS. Its default of 1e-4 makes coefficients
# so far apart that SCIP has returned false bounds.
_OPTIONS: dict[str, dict[str, float]] = {"bigm": {}, "hull": {"EPS": 0.1}}


@hookimpl(trylast=True)
def procsyn_reformulate(model: Model, form: str) -> Model | None:
    """The GDP as it is, or Pyomo's big-M or hull reformulation of it."""
    if form == "gdp":
        return model
    if form not in _OPTIONS:
        return None
    import pyomo.environ  # noqa: F401 (registers the transformations)

    with quiet():
        return Model(TransformationFactory(f"gdp.{form}").create_using(model.pyomo, **_OPTIONS[form]))
