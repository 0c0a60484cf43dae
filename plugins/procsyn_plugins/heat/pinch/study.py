"""One run of the command, from the table to all that is shown and saved."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from procsyn_plugins.heat.cascade import Targets, targets
from procsyn_plugins.heat.pinch.document import networks_document, targets_document
from procsyn_plugins.heat.pinch.networks import Network, search
from procsyn_plugins.heat.pinch.options import approach_of
from procsyn_plugins.heat.pinch.request import PinchRequest
from procsyn_plugins.heat.pinch.sections import network_sections, target_sections
from procsyn_plugins.heat.reading import read_streams
from procsyn_plugins.heat.streams import Stream


class PinchReport(NamedTuple):
    """A JSON `document`, Rich `sections`, the text of `plots` by file name, and whether all was `found`."""

    document: Mapping[str, Any]
    sections: Sequence[Any]
    plots: Mapping[str, str]
    found: bool = True


def study(request: PinchRequest, plugins: Sequence[object]) -> PinchReport:
    """The targets, and the networks and plots if they are asked for."""
    approach = approach_of(request)
    streams = read_streams(request.table, sheet=request.sheet, decimal=request.decimal)
    least = targets(streams, approach)
    document = targets_document(streams, least)
    sections = list(target_sections(request.table.name, streams, least))
    networks: Sequence[Network] = ()
    if request.network:
        found = search(streams, approach, request, plugins)
        networks = found.networks
        document |= networks_document(found)
        sections += network_sections(found)
    plots = _plots(streams, least, networks) if request.plots else {}
    return PinchReport(document, sections, plots, found=bool(networks) or not request.network)


def _plots(streams: Sequence[Stream], least: Targets, networks: Sequence[Network]) -> dict[str, str]:
    """Matplotlib takes longer to import than the targets take to find."""
    from procsyn_plugins.drawing.canvas import svg
    from procsyn_plugins.heat.pinch.curves import composite_curves, grand_composite_curve
    from procsyn_plugins.heat.pinch.grid_diagram import grid_diagram

    return {
        "composite-curves.svg": svg(composite_curves, least),
        "grand-composite-curve.svg": svg(grand_composite_curve, least),
        **{f"network-{network.rank}.svg": svg(grid_diagram, streams, network) for network in networks},
    }
