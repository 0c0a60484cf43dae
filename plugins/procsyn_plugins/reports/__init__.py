"""The result as it is shown in a terminal and in ``report.html``.

Both are imported on first use, since even ``procsyn --help`` loads this module.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from procsyn import Design, Result, hookimpl
from procsyn.lazy import on_first_use as _on_first_use

if TYPE_CHECKING:
    from procsyn_plugins.reports.parts import Chart, Figure, Section, Table
    from procsyn_plugins.reports.saving import save_report

__all__ = ["Chart", "Figure", "Section", "Table", "save_report"]

__getattr__ = _on_first_use(__name__, {"parts": "Chart Figure Section Table", "saving": "save_report"})


@hookimpl
def procsyn_report(result: Result) -> Iterator[Any]:
    """The verdict and the ranking, then the best design's streams, equipment and costs."""
    from procsyn_plugins.reports.terminal import renderables

    yield from renderables(result)


@hookimpl
def procsyn_files(result: Result) -> dict[str, str]:
    """``report.html``."""
    from procsyn_plugins.reports.saving import NAME, report_or_excuse

    return {NAME: report_or_excuse(result)}


@hookimpl
def procsyn_sections(result: Result) -> Iterator["Section"]:
    """The refinement, the search and the options."""
    from procsyn_plugins.reports.page.builtin import of_run

    yield from of_run(result)


@hookimpl
def procsyn_design_sections(design: Design, result: Result) -> Iterator["Section"]:
    """Streams, equipment, costs, the specifications that bind, and profiles."""
    from procsyn_plugins.reports.page.builtin import of_design

    yield from of_design(design, result)
