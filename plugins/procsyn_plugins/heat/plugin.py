"""The hooks of heat integration. Its work is imported only for a problem that asks for it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from procsyn import Design, Model, PlantBuilder, Problem, Result, Run, hookimpl
from procsyn.search import Strategy


@hookimpl(tryfirst=True)  # so that other plugins, and the user's constraints, see what it adds
def procsyn_extend_model(plant: PlantBuilder, block: Any, run: Run) -> None:
    """Let the heat that units declare be exchanged, and buy only the rest."""
    if plant.problem.integration.method != "none":
        from procsyn_plugins.heat.integrating import integrate

        integrate(plant, block, run)


@hookimpl(tryfirst=True)
def procsyn_solve(model: Model, strategy: Strategy, run: Run) -> Result | None:
    """A model with a network is searched from its targets, unless the strategy has a start of its own."""
    layout = getattr(getattr(model.pyomo, "extensions", None), "network_layout", None)
    if layout is None or getattr(strategy, "name", "") not in ("auto", "md", "loa"):
        return None
    from procsyn_plugins.heat.network.strategy import solve_from_targets

    return solve_from_targets(model, layout, strategy, run)


@hookimpl(trylast=True)
def procsyn_refine(problem: Problem, result: Result, run: Run) -> Result | None:
    """The targets of the finished designs, if integration is sequential."""
    if problem.integration.method != "sequential" or not result.designs:
        return None
    from procsyn_plugins.heat.sequential import with_targets

    return with_targets(problem, result, run)


@hookimpl
def procsyn_record(problem: Problem, result: Result) -> Result | None:
    """Each design with its composite curves and its exchangers."""
    if problem.integration.method == "none":
        return None
    from procsyn_plugins.heat.recording import with_heat

    return replace(result, designs=[with_heat(problem, design) for design in result.designs])


@hookimpl(trylast=True)
def procsyn_report(result: Result) -> Iterator[Any]:
    """The best design's utilities and exchangers."""
    from procsyn_plugins.heat.report import tables

    for design in result.designs[:1]:
        yield from tables(design)


@hookimpl
def procsyn_design_sections(design: Design) -> Iterator[Any]:
    """Its composite curves and its grid diagram, for report.html."""
    if design.heat:
        from procsyn_plugins.heat.page import page_sections

        yield from page_sections(design, design.heat)
