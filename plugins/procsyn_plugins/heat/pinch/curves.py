"""Plots of the composite curves and the grand composite curve."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from procsyn_plugins.drawing.canvas import COLD, FAINT, HOT, INK
from procsyn_plugins.heat.cascade import Point, Targets
from procsyn_plugins.heat.pinch.wording import ZERO_CELSIUS, amount, degrees, kilowatts


def composite_curves(least: Targets) -> Figure:
    """Both curves, with the utilities as the bands in which they do not overlap."""
    figure, axes = _chart("Composite curves", "Temperature", least)
    _plot(axes, least.hot_composite, HOT, "Hot streams")
    _plot(axes, least.cold_composite, COLD, "Cold streams")
    bands = (
        ("Hot utility", least.cold_utility + least.recovery, least.hot_utility, HOT),
        ("Cold utility", 0.0, least.cold_utility, COLD),
    )
    for name, start, heat, color in bands:
        ends = start / 1000, (start + heat) / 1000
        axes.axvspan(*ends, color=color, alpha=0.12, linewidth=0, label=f"{name} {kilowatts(heat)}")
    if least.pinch is not None:
        axes.axhline(least.pinch, color=FAINT, ls="--", lw=1, label=f"Pinch, hot side {degrees(least.pinch)}")
    return _finished(figure, axes)


def grand_composite_curve(least: Targets) -> Figure:
    """The cascade, with the utilities as bars at its ends."""
    figure, axes = _chart("Grand composite curve", "Shifted temperature", least)
    _plot(axes, least.grand_composite, INK, "Heat flow")
    for name, index, color in (("Hot utility", -1, HOT), ("Cold utility", 0, COLD)):
        heat, temperature = least.grand_composite[index]
        text = f"{name} {kilowatts(heat)}"
        axes.plot([0, heat / 1000], [temperature] * 2, color=color, lw=4, solid_capstyle="butt", label=text)
    if least.pinch is not None:
        shifted = least.pinch - least.approach / 2
        axes.axhline(shifted, color=FAINT, ls="--", lw=1, label=f"Pinch, shifted {degrees(shifted)}")
    return _finished(figure, axes)


def _chart(title: str, quantity: str, least: Targets) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7.5, 5.5), layout="constrained")
    axes = figure.add_subplot(xlabel="Heat, kW", ylabel=f"{quantity}, K")
    axes.set_title(f"{title} at an approach of {amount(least.approach)} K", loc="left", fontweight="bold")
    shifts = (lambda t: t - ZERO_CELSIUS, lambda t: t + ZERO_CELSIUS)
    celsius = axes.secondary_yaxis("right", functions=shifts)
    celsius.set_ylabel("°C")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.grid(color="#e6e6e6")
    axes.set_axisbelow(True)
    return figure, axes


def _plot(axes: Axes, points: Sequence[Point], color: str, name: str) -> None:
    if points:
        axes.plot([p.heat / 1000 for p in points], [p.temperature for p in points], color=color, label=name)


def _finished(figure: Figure, axes: Axes) -> Figure:
    axes.set_xlim(left=0)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure
