"""The JSON document, in kW, K, m^2 and USD/yr. docs/pinch.md explains each key."""

from collections.abc import Sequence
from typing import Any

from procsyn_plugins.heat.cascade import Point, Targets
from procsyn_plugins.heat.pinch.networks import Found, Network
from procsyn_plugins.heat.streams import Exchange, Stream

FORMAT_VERSION = 1
_MEASURES = {"heat": "kW", "temperature": "K", "h": "kW/m2/K", "area": "m2", "cost": "USD/yr"}


def targets_document(streams: Sequence[Stream], least: Targets) -> dict[str, Any]:
    """The keys that every run has."""
    return {
        "format_version": FORMAT_VERSION,
        "dtmin": least.approach,
        "hot_utility": _kilo(least.hot_utility),
        "cold_utility": _kilo(least.cold_utility),
        "recovery": _kilo(least.recovery),
        "pinch": None if least.pinch is None else _tidy(least.pinch),
        "pinches": [_tidy(pinch) for pinch in least.pinches],
        "measures": dict(_MEASURES),
        "streams": [stream_data(stream) for stream in streams],
        "hot_composite": _curve(least.hot_composite),
        "cold_composite": _curve(least.cold_composite),
        "grand_composite": _curve(least.grand_composite),
    }


def networks_document(found: Found) -> dict[str, Any]:
    """The keys that --network adds."""
    kept = ("status", "stop", "bound", "conflicts", "warnings", "notes", "seconds", "versions")
    return {
        "networks": [_network(network) for network in found.networks],
        "assumed": found.assumed,
        **{key: getattr(found.result, key) for key in kept},
    }


def stream_data(stream: Stream) -> dict[str, Any]:
    """An entry of `streams`."""
    return {
        "name": stream.name,
        "type": "hot" if stream.is_hot else "cold",
        "supply": stream.supply,
        "target": stream.target,
        "duty": _kilo(abs(stream.heat)),
        "h": None if stream.film is None else _kilo(stream.film),
    }


def _curve(points: Sequence[Point]) -> dict[str, list[float]]:
    return {"heat": [_kilo(p.heat) for p in points], "temperature": [_tidy(p.temperature) for p in points]}


def _network(network: Network) -> dict[str, Any]:
    return {
        "cost": network.cost,
        "hot_utility": _kilo(network.hot_utility),
        "cold_utility": _kilo(network.cold_utility),
        "area": network.area,
        "exchangers": [exchanger_data(exchange) for exchange in network.exchanges],
    }


def exchanger_data(exchange: Exchange) -> dict[str, Any]:
    """An entry of `exchangers`."""
    ends = (*exchange.hot_ends, *exchange.cold_ends)
    return {
        "hot": exchange.hot,
        "cold": exchange.cold,
        "stage": exchange.stage,
        "duty": _kilo(exchange.duty),
        "area": exchange.area,
        **dict(zip(("hot_in", "hot_out", "cold_in", "cold_out"), map(_tidy, ends), strict=True)),
    }


def _kilo(number: float) -> float:
    return _tidy(number / 1000)


def _tidy(number: float) -> float:
    """Without the noise of rounding, so that 200 is not written 199.99999999999997."""
    return float(f"{number:.12g}")
