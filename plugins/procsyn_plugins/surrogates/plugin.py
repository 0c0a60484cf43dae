"""The hooks of surrogates. Their work is imported only for a problem that needs them."""

from collections.abc import Iterable, Iterator
from typing import Any

from procsyn import Feature, Model, Problem, ProblemError, Result, Run, hookimpl
from procsyn.options import name_of
from procsyn.search import Strategy
from procsyn_plugins.surrogates import Surrogates
from procsyn_plugins.surrogates.strategy import WithSurrogates


@hookimpl
def procsyn_strategies() -> list[type[Strategy]]:
    return [WithSurrogates]


@hookimpl
def procsyn_features() -> list[type[Feature]]:
    """So that ``--set surrogates=off`` leaves only the marks of the units' authors."""
    return [Surrogates]


@hookimpl
def procsyn_check_model(model: Model) -> None:
    """A mark on a unit that does not exist is an error."""
    if isinstance(model.source, Problem) and model.source.feature(Surrogates):
        from procsyn_plugins.surrogates.replacements import marks_in

        marks_in(model.source)


@hookimpl(tryfirst=True)
def procsyn_study(problem: Problem, strategy: Strategy, run: Run) -> Result | None:
    """The whole loop, and the check on the true models."""
    if (settings := _settings(problem, strategy, run)) is None:
        return None
    from procsyn_plugins.surrogates.study import study

    return study(problem, settings, run)


@hookimpl
def procsyn_prepare(
    problem: Problem, points: Iterable[Problem], strategy: Strategy, run: Run
) -> Strategy | None:
    """The points of a sweep share their surrogates."""
    if (settings := _settings(problem, strategy, run)) is None:
        return None
    from procsyn_plugins.surrogates.study import shared

    return shared(points, settings, run)


@hookimpl(trylast=True)
def procsyn_report(result: Result) -> Iterator[Any]:
    """Both objectives of each design, and how good the fits are."""
    if result.surrogates:
        from procsyn_plugins.surrogates.report import tables

        yield from tables(result, result.surrogates)


@hookimpl
def procsyn_sections(result: Result) -> Iterator[Any]:
    """The same with parity plots, for report.html."""
    if result.surrogates:
        from procsyn_plugins.surrogates.report import page_section

        yield page_section(result, result.surrogates)


def _settings(problem: Problem, strategy: Strategy, run: Run) -> WithSurrogates | None:
    """A function can be searched in no other way. A table can, as its fit is only equations."""
    if isinstance(strategy, WithSurrogates):
        return strategy
    kinds = {node.name: getattr(node.unit, "black_box", "") for node in problem.graph.nodes}
    name = next((name for name, kind in kinds.items() if kind in ("function", "table")), None)
    if name and name_of(strategy) == "auto":
        run.note(f"auto chose surrogate: {name!r} is a black box.")
        return WithSurrogates()
    for name in (name for name, kind in kinds.items() if kind == "function"):
        raise ProblemError(f"Unit {name!r} is a black box, which only the strategy 'surrogate' can search.")
    return None
