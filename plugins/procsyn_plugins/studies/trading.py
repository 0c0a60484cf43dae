"""The Pareto front of a problem between two aims."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from procsyn import Objective, Problem, ProblemError, Run
from procsyn.options import make_strategy
from procsyn.pipeline import options_used
from procsyn.run import Execution
from procsyn.search import Strategy
from procsyn_plugins.studies.aims import Aims, aims_of, described, problem_for, with_aims
from procsyn_plugins.studies.campaign import Campaign, require_problem
from procsyn_plugins.studies.front import Front, FrontPoint
from procsyn_plugins.studies.labels import Labels
from procsyn_plugins.studies.tracing import Candidate, Tracer

MOST_POINTS = 200


def pareto(
    problem: Problem,
    first: str | Objective,
    second: str | Objective | None = None,
    points: int = 7,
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
) -> Front:
    """Optimize the first aim under evenly spaced limits on the second, with the structure free each time.

    An aim is an `Objective`, or the name of a declared quantity, of the problem's objective or of a built-in
    one. If only one is given, the problem's objective is the first. `points` counts both ends. The other
    arguments are those of `procsyn.solve`. The time limit is for the whole front: it and Ctrl-C return the
    points that are finished.

    Raises:
        ProblemError: The input is faulty.
    """
    require_problem(problem, "A front")
    if not isinstance(points, Integral) or not 2 <= points <= MOST_POINTS:
        raise ProblemError(f"points must be a whole number from 2 to {MOST_POINTS}; got {points!r}.")
    run, aims = Run(plugins, 1, time_limit, gap, solvers), aims_of(problem, first, second)
    run.execution = Execution(workers, scheduler, None if out is None else Path(out), resume)
    chosen = make_strategy(strategy, options or {}, run.registry)
    asked = {"study": "pareto", "first": aims[0].name, "second": aims[1].name, "points": int(points)}
    run.options = asked | options_used(problem, chosen, time_limit, run)
    campaign = Campaign(run, partial(problem_for, with_aims(problem, aims)), chosen)
    tracer = Tracer(campaign, aims, gap)
    with campaign.running():
        tracer.trace(int(points))
    front, failed, labels = tracer.front(), tracer.failed(), Labels()
    return Front(
        first=described(aims[0]),
        second=described(aims[1]),
        points=[_point(candidate, aims, labels) for candidate in front],
        collapsed=tracer.is_collapsed,
        removed=len(tracer.candidates()) - len(front),
        failed=[
            {"optimized": goal.optimized, "limit": goal.limit, "status": r.status, "conflicts": r.conflicts}
            for goal, r in failed
        ],
        structures=labels.legend,
        **campaign.account(problem, [*(c.result for c in front), *(result for _, result in failed)]),
    )


def _point(candidate: Candidate, aims: Aims, labels: Labels) -> FrontPoint:
    first, second = (candidate.design.quantities[aim.name]["value"] for aim in aims)
    design = replace(candidate.design, objective=first)
    return FrontPoint(first, second, candidate.status, labels.of(design), candidate.goal.limit, design)
