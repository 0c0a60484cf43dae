"""Solving a problem over a grid of one or two parameters."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from procsyn import Design, Problem, ProblemError, Result, Run
from procsyn.options import make_strategy
from procsyn.pipeline import options_used
from procsyn.quantities import split_quantity
from procsyn.run import Execution
from procsyn.search import Strategy
from procsyn_plugins.model.objectives import objective_of
from procsyn_plugins.studies.aims import described
from procsyn_plugins.studies.campaign import Campaign, Chain, in_chains, require_problem
from procsyn_plugins.studies.grid import Sweep, SweepPoint
from procsyn_plugins.studies.labels import Labels, structure_of
from procsyn_plugins.studies.study import amount
from procsyn_plugins.studies.values import MOST_POINTS, Values, numbers_for

_TOP = 2
"""The runner-up is likely to lead next, and may tie."""
_TIE = 1e-6


class _Place(NamedTuple):
    names: tuple[str, ...]
    numbers: tuple[float, ...]

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.names, self.numbers, strict=True))

    def __str__(self) -> str:
        return "At " + " and ".join(f"{name} = {amount(number)}" for name, number in self.values.items())


def sweep(
    problem: Problem,
    values: Mapping[str, Values],
    strategy: str | Strategy = "auto",
    *,
    time_limit: float | None = None,
    workers: int = 1,
    gap: float = 1e-4,
    options: Mapping[str, Any] | None = None,
    solvers: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
) -> Sweep:
    """Find the best design at each value of one parameter, or at each pair of values of two.

    `values` has, for each parameter, a list of numbers or quantities, or text such as ``"2:8:7"`` (from, to,
    count). The other arguments are those of `procsyn.solve`. The time limit is for the whole sweep: it and
    Ctrl-C return the points that are finished.

    Raises:
        ProblemError: The input is faulty.
    """
    require_problem(problem, "A sweep")
    run, axes = Run(plugins, _TOP, time_limit, gap, solvers), _axes(problem, values)
    run.execution = Execution(workers, scheduler, None if out is None else Path(out), resume)
    chosen = make_strategy(strategy, options or {}, run.registry)
    asked = {"study": "sweep", "vary": axes, "objective": objective_of(problem).name}
    asked["quantities"] = [quantity.name for quantity in problem.quantities]
    run.options = asked | options_used(problem, chosen, time_limit, run)
    campaign, place = Campaign(run, partial(_problem_at, problem), chosen), partial(_Place, tuple(axes))
    with campaign.running():
        campaign.begin(map(place, product(*((axis[0], axis[-1]) for axis in axes.values()))))
        campaign.prepare(problem, winding := [*map(place, _winding(*axes.values()))])
        campaign.solve("points", map(Chain, in_chains(winding)))
    places = [found for found in map(place, product(*axes.values())) if found in campaign.results]
    results, labels = [campaign.results[found] for found in places], Labels()
    measures = {name: split_quantity(problem.graph.parameters[name])[1] for name in axes}
    return Sweep(
        parameters={name: {"values": axis, "measure": measures[name]} for name, axis in axes.items()},
        objective=_objective(problem, results),
        points=_points(places, results, labels),
        structures=labels.legend,
        **campaign.account(problem, results),
    )


def _axes(problem: Problem, values: Mapping[str, Values]) -> dict[str, list[float]]:
    if not isinstance(values, Mapping) or not 1 <= len(values) <= 2:
        raise ProblemError("A sweep varies one or two parameters, as in {'price': [2, 3, 5]}.")
    axes = {name: numbers_for(problem, name, given) for name, given in values.items()}
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise ProblemError(
            f"A sweep takes up to {MOST_POINTS} points, and this has {count}. Use fewer values."
        )
    return axes


def _problem_at(problem: Problem, place: _Place) -> Problem:
    return problem.modified(parameters=place.values)


def _winding(first: Sequence[float], second: Sequence[float] = ()) -> list[tuple[float, ...]]:
    """The grid in an order in which each point is next to the one before."""
    if not second:
        return [(number,) for number in first]
    return [(a, b) for row, a in enumerate(first) for b in (reversed(second) if row % 2 else second)]


def _objective(problem: Problem, results: Sequence[Result]) -> dict[str, str]:
    """As the solves name it: a feature may make it an expectation."""
    for result in results:
        measure = result.measures.get("objective", "")
        return {"name": result.objective_name, "sense": result.sense, "measure": measure}
    return described(objective_of(problem))


def _points(places: Sequence[_Place], results: Sequence[Result], labels: Labels) -> list[SweepPoint]:
    points: list[SweepPoint] = []
    for place, result in zip(places, results, strict=True):
        design = _best(result, points[-1].design if points else None)
        objective, label = (design.objective, labels.of(design)) if design else (None, None)
        points.append(SweepPoint(place.values, result.status, objective, label, design, result))
    return points


def _best(result: Result, before: Design | None) -> Design | None:
    """Rounding must not make two equal structures take turns."""
    for design in result.designs if before else ():
        is_tied = math.isclose(design.objective, result.designs[0].objective, rel_tol=_TIE)
        if before and is_tied and structure_of(design) == structure_of(before):
            return design
    return next(iter(result.designs), None)
