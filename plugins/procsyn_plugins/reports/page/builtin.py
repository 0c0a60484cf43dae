"""The sections that any result may have. They come through the same hooks as a plugin's."""

from collections.abc import Iterator

from procsyn import Design, Result
from procsyn_plugins.reports.page import economics, plant, search
from procsyn_plugins.reports.page.terminal import parts_of
from procsyn_plugins.reports.parts import Section
from procsyn_plugins.reports.refinement import comparison


def of_design(design: Design, result: Result) -> Iterator[Section]:
    """Those that change with the chosen design."""
    makers = (plant.streams, plant.equipment, economics.costs, search.binding, plant.profiles)
    yield from filter(None, (make(result, design) for make in makers))


def of_run(result: Result) -> Iterator[Section]:
    """Those of the whole run."""
    if result.refinement and result.refinement["designs"]:
        yield Section("Refinement", list(parts_of(comparison(result, result.refinement))), order=68)
    yield from filter(None, (make(result) for make in (search.progress, search.failures, search.screened)))
    yield search.settings(result.notes, result.options, result.versions)
