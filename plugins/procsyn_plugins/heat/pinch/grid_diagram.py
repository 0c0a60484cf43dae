"""The grid diagram of a network (Linnhoff and Flower, 1978). Lengths are in inches, and y runs down."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from procsyn_plugins.drawing.canvas import COLD, FAINT, HOT, INK, label
from procsyn_plugins.heat.pinch.networks import Network
from procsyn_plugins.heat.pinch.wording import kilowatts
from procsyn_plugins.heat.streams import Exchange, Stream

_SLOT, _LANE, _RADIUS, _FORK, _GAP = 1.0, 0.62, 0.12, 0.2, 0.25
_HEATERS, _COOLERS = -1, 10**6
"""Zones that sort before and after the stages."""


class _Spot(NamedTuple):
    """Where an exchanger meets a stream."""

    number: int
    exchange: Exchange
    zone: int
    x: float
    branch: int


def grid_diagram(streams: Sequence[Stream], network: Network) -> Figure:
    """Under the network's rank and cost."""
    title = f"Network {network.rank}: {network.cost:,.0f} USD/yr. Temperatures are in K."
    return titled_grid(streams, network.exchanges, title)


def titled_grid(streams: Sequence[Stream], exchanges: Sequence[Exchange], title: str) -> Figure:
    """Hot streams run to the right above cold ones that run to the left. Numbers are those of the table."""
    streams = sorted(streams, key=lambda stream: not stream.is_hot)
    zones, spots = _arranged(streams, exchanges)
    lanes = [1 + max((spot.branch for spot in spots[stream.name]), default=0) for stream in streams]
    *tops, height = accumulate((_LANE * count + 0.1 for count in lanes), initial=0.6)
    width = max((right for _, right in zones.values()), default=_SLOT) + _GAP
    figure = Figure(figsize=(width + 0.2, height + 0.5))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.1, width + 0.1), ylim=(height, -0.5))
    axes.set_axis_off()
    _write(axes, 0, -0.35, title, ha="left", size=11, weight="bold")
    _draw_zones(axes, zones, height - _LANE / 2)
    joints: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for stream, top in zip(streams, tops, strict=True):
        _draw_stream(axes, stream, top, width)
        _draw_branches(axes, stream, top, spots[stream.name], zones)
        for spot in spots[stream.name]:
            _draw_spot(axes, stream, top + _LANE * spot.branch, spot)
            joints[spot.number].append((spot.x, top + _LANE * spot.branch))
    for points in joints.values():
        axes.plot(*zip(*points, strict=True), color=INK, lw=1.1, zorder=2)
    return figure


def _arranged(
    streams: Sequence[Stream], exchanges: Sequence[Exchange]
) -> tuple[dict[int, tuple[float, float]], dict[str, list[_Spot]]]:
    """The left and right edge of each zone, and the spots on each stream."""
    spots: dict[str, list[_Spot]] = {stream.name: [] for stream in streams}
    members = defaultdict(list)
    for number, exchange in enumerate(exchanges, 1):
        zone = exchange.stage or (_COOLERS if exchange.hot in spots else _HEATERS)
        members[zone].append((number, exchange))
    zones, left = {}, _GAP
    for zone in sorted(members):
        slots, is_stage = 0, zone not in (_HEATERS, _COOLERS)
        # Utilities on one stream are in series, hottest first. Those on different streams share a column.
        inside = members[zone] if is_stage else sorted(members[zone], key=lambda pair: -_level(pair[1], zone))
        for index, (number, exchange) in enumerate(inside):
            for name in spots.keys() & {exchange.hot, exchange.cold}:
                earlier = sum(spot.zone == zone for spot in spots[name])
                slot, branch = (index, earlier) if is_stage else (earlier, 0)
                spots[name].append(_Spot(number, exchange, zone, left + _GAP + _SLOT * (slot + 0.5), branch))
                slots = max(slots, slot + 1)
        zones[zone] = left, (left := left + 2 * _GAP + _SLOT * slots)
    return zones, spots


def _level(exchange: Exchange, zone: int) -> float:
    return sum(exchange.cold_ends if zone == _HEATERS else exchange.hot_ends)


def _draw_zones(axes: Axes, zones: dict[int, tuple[float, float]], bottom: float) -> None:
    for index, (zone, (left, right)) in enumerate(zones.items()):
        name = {_HEATERS: "Heaters", _COOLERS: "Coolers"}.get(zone, f"Stage {zone}")
        _write(axes, (left + right) / 2, 0.08, name, color=FAINT, size=9)
        if index:
            axes.plot([left, left], [0, bottom], color=FAINT, lw=0.7, ls=":", zorder=0)


def _draw_stream(axes: Axes, stream: Stream, y: float, width: float) -> None:
    color = HOT if stream.is_hot else COLD
    left, right = (stream.supply, stream.target) if stream.is_hot else (stream.target, stream.supply)
    axes.plot([0, width], [y, y], color=color, lw=1.8, zorder=1)
    axes.plot(width if stream.is_hot else 0, y, ">" if stream.is_hot else "<", color=color, ms=8)
    _write(axes, -0.65, y, label(stream.name), ha="right", color=color, size=10, weight="bold")
    _write(axes, -0.12, y, f"{left:.1f}", ha="right", color=color, size=9)
    _write(axes, width + 0.12, y, f"{right:.1f}", ha="left", color=color, size=9)


def _draw_branches(
    axes: Axes, stream: Stream, top: float, spots: Sequence[_Spot], zones: dict[int, tuple[float, float]]
) -> None:
    for spot in (spot for spot in spots if spot.branch):
        left, right = zones[spot.zone][0] + 0.08, zones[spot.zone][1] - 0.08
        y = top + _LANE * spot.branch
        xs, ys = [left, left + _FORK, right - _FORK, right], [top, y, y, top]
        axes.plot(xs, ys, color=HOT if stream.is_hot else COLD, lw=1.8, zorder=1)


def _draw_spot(axes: Axes, stream: Stream, y: float, spot: _Spot) -> None:
    """A circle, the temperature after it, and on the exchanger's lowest circle its duty."""
    exchange, x = spot.exchange, spot.x
    utility = {_HEATERS: (exchange.hot, HOT), _COOLERS: (exchange.cold, COLD)}.get(spot.zone)
    fill = utility[1] if utility else "white"
    axes.add_patch(Circle((x, y), _RADIUS, facecolor=fill, edgecolor=INK, zorder=3))
    _write(axes, x, y + 0.01, str(spot.number), color="white" if utility else INK, zorder=4)
    if stream.is_hot:
        _write(axes, x + _RADIUS + 0.02, y - 0.1, f"{exchange.hot_ends[1]:.1f}", ha="left", color=HOT)
    else:
        _write(axes, x - _RADIUS - 0.02, y - 0.1, f"{exchange.cold_ends[1]:.1f}", ha="right", color=COLD)
    if utility or not stream.is_hot:
        _write(axes, x, y + _RADIUS + 0.09, kilowatts(exchange.duty, 4))
    if utility:
        _write(axes, x, y + _RADIUS + 0.21, label(utility[0]), color=FAINT, size=6)


def _write(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    usual: dict[str, Any] = {"ha": "center", "va": "center", "size": 8, "color": INK}
    axes.text(x, y, text, **(usual | style))
