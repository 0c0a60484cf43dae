"""Parity plots: what a surrogate gives against what is true, at points that it has not seen."""

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from procsyn_plugins.drawing.canvas import COLD, FAINT, label, svg

_ACROSS, _MOST_PLOTS = 3, 24


def parity_svg(accuracy: Mapping[str, Mapping[str, Any]]) -> str:
    """Of the outputs that vary, the least accurate first."""
    varying = [name for name, entry in accuracy.items() if varies(entry)] or list(accuracy)
    shown = sorted(varying, key=lambda name: -(accuracy[name]["rms_error"] or 0))[:_MOST_PLOTS]
    return svg(_figure, {name: accuracy[name] for name in shown})


def varies(entry: Mapping[str, Any]) -> bool:
    true = entry["true"]
    return bool(true) and max(true) - min(true) > 1e-5 * max(map(abs, true)) + 1e-7


def _figure(accuracy: Mapping[str, Mapping[str, Any]]) -> Figure:
    across, down = min(_ACROSS, len(accuracy)), math.ceil(len(accuracy) / _ACROSS)
    figure = Figure(figsize=(3.2 * across, 3.1 * down), layout="constrained")
    for place, (name, entry) in enumerate(accuracy.items(), 1):
        axes, measure = figure.add_subplot(down, across, place), f", {label(entry['measure'])}".rstrip(", ")
        both = [*entry["true"], *entry["fitted"]]
        ends = [min(both, default=0.0), max(both, default=1.0)]
        axes.plot(ends, ends, color=FAINT, linewidth=0.8)
        axes.plot(entry["true"], entry["fitted"], "o", color=COLD, markersize=4)
        axes.set(xlabel=f"true{measure}", ylabel=f"surrogate{measure}")
        axes.set_title(label(name), fontsize=10, pad=14)
        axes.locator_params(nbins=4)
    return figure
