"""The hooks of scenarios and reliability. Their work is imported only for a problem that declares them."""

from procsyn import Feature, hookimpl
from procsyn_plugins.uncertainty import Reliability, Scenarios


@hookimpl
def procsyn_features() -> list[type[Feature]]:
    """So that ``--set`` can switch them, or give any problem a scenario table."""
    return [Scenarios, Reliability]
