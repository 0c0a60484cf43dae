"""``procsyn pinch``: the targets, curves and networks of a stream table."""

from collections.abc import Sequence

from procsyn.hooks import PinchReport, PinchRequest, hookimpl


@hookimpl
def procsyn_pinch(request: PinchRequest, plugins: Sequence[object]) -> PinchReport:
    """Imported on use, since every command loads this module."""
    from procsyn_plugins.heat.pinch.study import study

    return study(request, plugins)
