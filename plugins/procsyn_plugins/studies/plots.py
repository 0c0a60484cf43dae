"""The plots of sweeps and fronts. A structure has one colour, and its letter for those who see none."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from procsyn import Status
from procsyn_plugins.drawing.canvas import FAINT, INK, label
from procsyn_plugins.studies.front import Front
from procsyn_plugins.studies.grid import Sweep
from procsyn_plugins.studies.labels import in_words
from procsyn_plugins.studies.study import Study

_PALETTE = [colormaps["tab10"](index)[:3] for index in (0, 1, 2, 3, 4, 5, 6, 8, 9)]  # grey is for no design
_NO_DESIGN = {Status.INFEASIBLE: ("x", "proven infeasible"), Status.UNKNOWN: ("+", "no design found")}
_MOST_IN_LEGEND, _MOST_TICKS, _WIDTH, _NARROW = 12, 11, 95, 60
_PALE = "#e6e6e6"


class _Dot(NamedTuple):
    x: float
    y: float | None
    structure: str | None


def sweep_plot(sweep: Sweep) -> Figure:
    """The objective against one parameter, or a map of the best structure over two."""
    return _curve(sweep) if len(sweep.parameters) == 1 else _map(sweep)


def front_plot(front: Front) -> Figure:
    """The first aim against the second. Only points of one structure are joined."""
    title = "One design is best in both aims" if front.collapsed else "Pareto front"
    figure, axes = _chart(front, title, front.second, front.first)
    _draw_runs(axes, front, [_Dot(point.second, point.first, point.structure) for point in front.points])
    misses = [(miss["limit"], miss["status"]) for miss in front.failed if miss["limit"] is not None]
    _mark_misses(axes, misses)
    return _with_legend(figure, front, [status for _, status in misses])


def compact_plot(study: Sweep | Front) -> Figure:
    """Either plot, narrow enough to be read on a phone."""
    figure = sweep_plot(study) if isinstance(study, Sweep) else front_plot(study)
    figure.set_size_inches(5.4, 3.9)
    title = figure.axes[0].get_title("left").removeprefix(f"{label(study.problem)}: ")
    figure.axes[0].set_title(title, loc="left", fontweight="bold")
    for text in (text for legend in figure.legends for text in legend.get_texts()):
        text.set_text(textwrap.fill(text.get_text(), _NARROW, max_lines=2, placeholder=" …"))
    return figure


def _curve(sweep: Sweep) -> Figure:
    ((name, axis),) = sweep.parameters.items()
    figure, axes = _chart(sweep, "The best design", {"name": name, **axis}, sweep.objective)
    values = axis["values"]
    if values[0] > 0 and np.median(values) < values[-1] / 20:  # they were spaced by factors
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")  # the usual labels are math text, which is switched off
        axes.xaxis.set_minor_formatter("")
    for change in sweep.changes:
        axes.axvspan(*change["between"], facecolor="#f0f0f0", edgecolor="#cccccc", ls=":", zorder=0)
    _draw_runs(axes, sweep, [_Dot(p.values[name], p.objective, p.structure) for p in sweep.points])
    misses = [(point.values[name], point.status) for point in sweep.points if not point.design]
    _mark_misses(axes, misses)
    bands = [_entry("s", _PALE, "the best structure changes")] if sweep.changes else []
    return _with_legend(figure, sweep, [status for _, status in misses], bands)


def _map(sweep: Sweep) -> Figure:
    """A cell for each point, however the values are spaced."""
    (x, across), (y, up) = sweep.parameters.items()
    figure, axes = _chart(sweep, "The best structure", {"name": x, **across}, {"name": y, **up})
    columns, rows, colours = across["values"], up["values"], _colours(sweep)
    cells, size = np.ones((len(rows), len(columns), 3)), min(10, 200 / max(len(rows), len(columns)))
    for point in sweep.points:
        column, row = columns.index(point.values[x]), rows.index(point.values[y])
        cells[row, column] = (
            0.45 + 0.55 * np.array(colours[point.structure]) if point.structure else to_rgb(_PALE)
        )
        text = point.structure or _NO_DESIGN[point.status][0]
        axes.text(column, row, text, ha="center", va="center", color=INK, fontsize=size, in_layout=False)
    axes.grid(False)
    axes.pcolormesh(
        np.arange(len(columns) + 1) - 0.5, np.arange(len(rows) + 1) - 0.5, cells, ec="white", lw=0.5
    )
    for ticks, values in ((axes.set_xticks, columns), (axes.set_yticks, rows)):
        shown = range(0, len(values), -(-len(values) // _MOST_TICKS))
        ticks(shown, [f"{values[index]:.5g}" for index in shown])
    return _with_legend(figure, sweep, [point.status for point in sweep.points if not point.design])


def _chart(study: Study, title: str, x: Mapping[str, Any], y: Mapping[str, Any]) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    across, up = (", ".join(label(side[key]) for key in ("name", "measure") if side[key]) for side in (x, y))
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    title += "" if study.stop == "finished" else " (unfinished)"
    axes.set_title(f"{label(study.problem)}: {title}".removeprefix(": "), loc="left", fontweight="bold")
    axes.ticklabel_format(useOffset=False)
    axes.grid(color=_PALE)
    axes.set_axisbelow(True)
    axes.margins(0.05, 0.12)
    return figure, axes


def _colours(study: Study) -> dict[str, Any]:
    return {name: _PALETTE[index % len(_PALETTE)] for index, name in enumerate(study.structures)}


def _draw_runs(axes: Axes, study: Study, dots: Sequence[_Dot]) -> None:
    colours = _colours(study)
    for structure, group in groupby(dots, lambda dot: dot.structure):
        if structure:
            xs, ys, _ = zip(*group, strict=True)
            axes.plot(xs, ys, "o-", color=colours[structure], markersize=6 if len(dots) < 50 else 2)
            middle = xs[len(xs) // 2], ys[len(xs) // 2]
            axes.annotate(
                structure, middle, (0, 9), textcoords="offset points", ha="center", color=colours[structure]
            ).set(fontweight="bold", bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5})
    heights = [dot.y for dot in dots if dot.y is not None]
    if heights and np.ptp(heights) < 1e-6 * abs(heights[0]):  # or the solver's noise would fill the plot
        axes.set_ylim(*sorted([0.95 * heights[0], 1.05 * heights[0]]))


def _mark_misses(axes: Axes, misses: Sequence[tuple[float, Status]]) -> None:
    """Along the foot of the plot, since they have no height."""
    for x, status in misses:
        marker = _NO_DESIGN[status][0]
        axes.plot(x, 0.03, marker=marker, color=FAINT, transform=axes.get_xaxis_transform(), scaley=False)


def _with_legend(
    figure: Figure, study: Study, misses: Sequence[Status], more: Sequence[Line2D] = ()
) -> Figure:
    """Below the plot, where it covers nothing. Saving widens the picture to hold it."""
    colours, (_, own) = _colours(study), in_words(study.structures)
    entries = [_entry("s", colours[name], f"{name}: {text}") for name, text in own.items()][:_MOST_IN_LEGEND]
    if len(own) > len(entries):
        entries.append(_entry("", FAINT, f"and {len(own) - len(entries)} more, which the JSON lists"))
    entries += [_entry(mark, FAINT, text) for status, (mark, text) in _NO_DESIGN.items() if status in misses]
    if entries:
        figure.legend(
            handles=[*entries, *more], loc="upper left", bbox_to_anchor=(0.05, 0), frameon=False, fontsize=9
        )
    return figure


def _entry(marker: str, colour: Any, text: str) -> Line2D:
    shown = "".join(letter if letter.isprintable() else "?" for letter in text)
    wrapped = textwrap.fill(shown, _WIDTH, max_lines=3, placeholder=" …")
    return Line2D([], [], ls="", marker=marker, markersize=8, color=colour, label=wrapped)
