"""A run with surrogates, of one problem or of all points of a sweep."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from procsyn import Problem, ProblemError, Result, Run
from procsyn.options import options_of
from procsyn.pipeline import completed, model_for_search
from procsyn.run import Stopped
from procsyn_plugins.execution.inner import InnerRun
from procsyn_plugins.surrogates.checking import Checked, check
from procsyn_plugins.surrogates.loop import Plant, refine
from procsyn_plugins.surrogates.replacements import Stock
from procsyn_plugins.surrogates.strategy import WithSurrogates
from procsyn_plugins.surrogates.summary import summed_up

_FOR_THE_CHECK = 0.3
"""The share of a time limit that is kept back."""


@dataclass(frozen=True, kw_only=True)
class Shared(WithSurrogates):
    """The strategy of a sweep's points, once they have been searched together. Each is only checked."""

    def holding(self, plants: Sequence[Plant]) -> "Shared":
        vars(self)["_plants"] = {_place(plant.problem): plant for plant in plants}  # no field, as no option
        return self

    def plant_of(self, problem: Problem) -> Plant:
        plants: Mapping[str, Plant] = vars(self)["_plants"]
        return plants[_place(problem)]


def study(problem: Problem, settings: WithSurrogates, run: Run) -> Result:
    """The search with surrogates, and its top designs on the true models."""
    plant = (
        settings.plant_of(problem) if isinstance(settings, Shared) else _refined([problem], settings, run)[0]
    )
    if plant.result is None:
        raise Stopped
    checked = [Checked(design) for design in plant.result.designs]
    with suppress(Stopped, KeyboardInterrupt):
        check(plant, checked, run)
    is_cut_short = not (run.time_left() or all(entry.is_tried for entry in checked))
    return summed_up(plant, checked, run.stop_reason if is_cut_short else plant.stop, run)


def shared(points: Iterable[Problem], settings: WithSurrogates, run: Run) -> Shared:
    """One set of surrogates, refined from the solutions of all points (Pedrozo et al., section 4.5)."""
    problems = []
    for problem in points:
        run.checkpoint()
        problems.append(completed(problem, InnerRun(run)))  # each point gives its own notes later
    return Shared(**options_of(settings)).holding(_refined(problems, settings, run))


def _refined(problems: Sequence[Problem], settings: WithSurrogates, run: Run) -> list[Plant]:
    _refuse_other_studies(problems[0], run)
    model_for_search(problems[0], run)  # a fault of the plant shows now, and not after an hour of sampling
    stock = Stock(settings, run)
    with run.keeping_back(_FOR_THE_CHECK):
        plants = [Plant(problem, stock.replacements(problem)) for problem in problems]
        refine(plants, settings, run)
    return plants


def _place(problem: Problem) -> str:
    return repr(problem.graph.parameters)


def _refuse_other_studies(problem: Problem, run: Run) -> None:
    for name in (f.name for f in problem.features if f.enabled and f.name in ("scenarios", "reliability")):
        raise ProblemError(
            f"Surrogates are not refined under {name}. Set {name}=off; or fit() the model first, and give "
            "BlackBox the fit, which any strategy can use."
        )
    if problem.integration.method == "sequential":
        raise ProblemError("Surrogates do not go with sequential heat integration. Take 'targets'.")
    if problem.is_refined:
        run.note("With surrogates, shortcut units are not replaced by rigorous ones.")
