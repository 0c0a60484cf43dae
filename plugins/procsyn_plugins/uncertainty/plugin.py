"""The hooks of scenarios and reliability. Their work is imported only for a problem that declares them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from procsyn import Feature, Model, PlantBuilder, Problem, Result, Run, Superstructure, hookimpl
from procsyn.search import Strategy
from procsyn_plugins.uncertainty import Reliability, Scenarios
from procsyn_plugins.uncertainty.recourse import add_recourse, in_scenario, is_certain, mean_of


@hookimpl
def procsyn_features() -> list[type[Feature]]:
    """So that ``--set`` can switch them, or give any problem a scenario table."""
    return [Scenarios, Reliability]


@hookimpl(tryfirst=True)
def procsyn_model(problem: Problem, graph: Superstructure, run: Run) -> Model | None:
    """The full model of all scenarios, or that of their mean values."""
    if (declared := problem.feature(Scenarios)) is None or is_certain(declared):
        return None
    from procsyn_plugins.uncertainty.extensive import extensive_model

    problem = replace(problem, graph=graph)
    if not declared.mean:
        return extensive_model(problem, declared, run)
    one = in_scenario(problem, declared, mean_of(declared.in_numbers(problem)))
    return run.registry.first("model", Model, problem=one, graph=one.graph, run=run)


@hookimpl(trylast=True)  # so that it sees all costs
def procsyn_extend_model(plant: PlantBuilder, block: Any) -> None:
    """Set sizes apart from loads, price unmet demand, and add spares and downtime."""
    scenarios, reliability = plant.problem.feature(Scenarios), plant.problem.feature(Reliability)
    if scenarios or reliability:
        from procsyn_plugins.uncertainty.checking import check_integration
        from procsyn_plugins.uncertainty.stages import add_reliability

        check_integration(plant.problem, "Scenarios" if scenarios else "Reliability")
        forgone = add_recourse(plant, block, scenarios) if scenarios else 0
        if reliability:
            add_reliability(plant, block, reliability, forgone)


@hookimpl
def procsyn_study(problem: Problem, strategy: Strategy, run: Run) -> Result | None:
    """The search, with the values of the stochastic and the reliable solution."""
    scenarios = problem.feature(Scenarios)
    if not (problem.feature(Reliability) or (scenarios and not scenarios.mean)):
        return None
    from procsyn_plugins.uncertainty.study import study

    return study(problem, strategy, run)


@hookimpl(trylast=True)
def procsyn_report(result: Result) -> Iterator[Any]:
    """The best design's scenarios and spares."""
    if result.stochastic or result.reliability:
        from procsyn_plugins.uncertainty.report import sections

        yield from sections(result)


@hookimpl
def procsyn_sections(result: Result) -> Iterator[Any]:
    """The same, for report.html."""
    if result.stochastic or result.reliability:
        from procsyn_plugins.uncertainty.page import page_sections

        yield from page_sections(result)
