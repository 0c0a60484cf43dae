"""A design's composite curves and exchangers in report.html, from its saved `heat` in kW, K and m^2."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import matplotlib.figure

from procsyn import Design
from procsyn_plugins.drawing.canvas import svg
from procsyn_plugins.heat.cascade import Point, Targets
from procsyn_plugins.heat.pinch.curves import composite_curves, grand_composite_curve
from procsyn_plugins.heat.pinch.grid_diagram import titled_grid
from procsyn_plugins.heat.pinch.wording import amount, degrees, kilowatts
from procsyn_plugins.heat.streams import Exchange, Stream
from procsyn_plugins.reports.parts import Figure, Section, Table

_KILO = 1000.0
_MOST_DRAWN = 200
"""Exchangers in a grid diagram."""


def page_sections(design: Design, heat: Mapping[str, Any]) -> Iterator[Section]:
    """The targets, and the network if there is one."""
    least = _targets(heat)
    pinch = (
        "There is no pinch."
        if least.pinch is None
        else f"The pinch is at {degrees(least.pinch)} on the hot side."
    )
    told = (
        f"At an approach of {amount(least.approach)} K, the streams can exchange "
        f"{kilowatts(least.recovery)}. They then need {kilowatts(least.hot_utility)} of heating and "
        f"{kilowatts(least.cold_utility)} of cooling. {pinch}"
    )
    headers = ["stream", "type", ("supply", "K"), ("target", "K"), ("duty", "kW")]
    rows = [[row[key] for key in ("name", "type", "supply", "target", "duty")] for row in heat["streams"]]
    streams = Section("The hot and cold streams", [Table(headers, rows)], folded=True)
    yield Section("Composite curves", [told, *_curves(least), streams], order=55)
    if heat["exchangers"]:
        order = 56 if design.stream_rows else 5  # for a table of streams the grid is the flowsheet
        yield Section("Exchanger network", [*_grid(heat), _exchangers(heat)], order=order)


def _targets(heat: Mapping[str, Any]) -> Targets:
    def curve(key: str) -> tuple[Point, ...]:
        pairs = zip(heat[key]["heat"], heat[key]["temperature"], strict=True)
        return tuple(Point(_KILO * duty, temperature) for duty, temperature in pairs)

    found: dict[str, Any] = {key: _KILO * heat[key] for key in ("hot_utility", "cold_utility", "recovery")}
    found |= {key: curve(key) for key in ("hot_composite", "cold_composite", "grand_composite")}
    return Targets(approach=heat["dtmin"], pinches=tuple(heat["pinches"]), **found)


@lru_cache(maxsize=1)  # the networks for one table of streams all have the same curves
def _curves(least: Targets) -> tuple[Figure, ...]:
    if not least.grand_composite:
        return ()
    return (
        Figure(svg(_small, composite_curves, least), "Where the curves overlap, heat can be recovered."),
        Figure(svg(_small, grand_composite_curve, least), "The heat that flows down past each temperature."),
    )


def _small(draw: Callable[[Targets], matplotlib.figure.Figure], least: Targets) -> matplotlib.figure.Figure:
    """So that two stand side by side, and one can be read on a phone."""
    figure = draw(least)
    figure.set_size_inches(5.4, 4.6)
    figure.axes[0].locator_params("x", nbins=5)
    figure.legends[0].remove()
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure


def _grid(heat: Mapping[str, Any]) -> Iterator[Figure]:
    if not heat.get("network_streams") or len(heat["exchangers"]) > _MOST_DRAWN:
        return
    streams = [
        Stream(
            row["name"],
            row["supply"],
            row["target"],
            _KILO * row["duty"] * (-1 if row["type"] == "hot" else 1),
        )
        for row in heat["network_streams"]
    ]
    exchanges = [
        Exchange(
            row["hot"],
            row["cold"],
            row["stage"],
            _KILO * row["duty"],
            (row["hot_in"], row["hot_out"]),
            (row["cold_in"], row["cold_out"]),
            row["area"],
        )
        for row in heat["exchangers"]
    ]
    caption = "Hot streams run to the right and cold ones to the left. The numbers are those of the table."
    yield Figure(svg(titled_grid, streams, exchanges, "Temperatures are in K."), caption)


def _exchangers(heat: Mapping[str, Any]) -> Table:
    ends = {"hot_in": "hot in", "hot_out": "hot out", "cold_in": "cold in", "cold_out": "cold out"}
    headers = [
        "#",
        "hot",
        "cold",
        "stage",
        ("duty", "kW"),
        ("area", "m²"),
        *((n, "K") for n in ends.values()),
    ]
    rows = [
        [
            at,
            row["hot"],
            row["cold"],
            row["stage"] or None,
            row["duty"],
            row["area"],
            *(f"{row[e]:.1f}" for e in ends),
        ]
        for at, row in enumerate(heat["exchangers"], 1)
    ]
    return Table(headers, rows)
