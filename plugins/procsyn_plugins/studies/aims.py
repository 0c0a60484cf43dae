"""The two aims of a front, and the problem of optimizing one while the other is limited."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from procsyn import Objective, PlantModel, Problem, ProblemError, Relations
from procsyn.errors import unknown_name
from procsyn_plugins.model.costs import PRESENT_VALUE
from procsyn_plugins.model.objectives import built_in, objective_of

_IDLE = 1e15

Aims = tuple[Objective, Objective]


class Goal(NamedTuple):
    """Optimize one aim, while the other is no worse than the `limit`, if there is one."""

    optimized: str
    limited: str
    limit: float | None = None

    def __str__(self) -> str:
        held = "" if self.limit is None else f" with {self.limited} limited to {self.limit:.6g}"
        return f"Optimizing {self.optimized}{held}"


def described(aim: Objective) -> dict[str, str]:
    """As in a result."""
    return {"name": aim.name, "sense": aim.sense, "measure": aim.measure}


def sign_of(aim: Objective) -> int:
    """The factor that makes less of it better."""
    return 1 if aim.sense == "min" else -1


def aims_of(problem: Problem, first: str | Objective, second: str | Objective | None) -> Aims:
    """Both aims. If only one is given, the problem's objective comes before it."""
    own = objective_of(problem)
    known = built_in(problem) | {aim.name: aim for aim in (*problem.quantities, own)}
    given = (own, first) if second is None else (first, second)
    for aim in given:
        if not isinstance(aim, Objective) and not (isinstance(aim, str) and aim in known):
            raise ProblemError(
                f"{unknown_name('quantity', aim, known)} Declare others with Problem(quantities=[...])."
            )
    one, other = (aim if isinstance(aim, Objective) else known[aim] for aim in given)
    if one.name == other.name:
        raise ProblemError(
            f"Both aims are named {one.name!r}. A front needs two: name another quantity, "
            "or give each Objective a name of its own."
        )
    return one, other


def with_aims(problem: Problem, aims: Aims) -> Problem:
    """The problem whose designs report both aims, and count money alike whichever is optimized."""
    _refuse_what_limits_cannot_bind(problem)
    names = [aim.name for aim in aims]
    problem = replace(problem, quantities=[*aims, *(q for q in problem.quantities if q.name not in names)])
    if problem.objective == PRESENT_VALUE or PRESENT_VALUE in names:
        return replace(problem, capital_charge=1 / problem.economics.annuity)
    return problem


def problem_for(problem: Problem, goal: Goal) -> Problem:
    """The one that is solved for a goal, from what `with_aims` has made."""
    aims, graph = {aim.name: aim for aim in problem.quantities}, problem.graph.copy()
    if goal.limit is not None:
        graph.constrain(f"limit on {goal.limited}", partial(_no_worse, aims[goal.limited], goal.limit))
    return replace(problem, graph=graph, objective=aims[goal.optimized])


def with_quantities_stated(problem: Problem) -> Problem:
    """With an idle limit on each quantity, since a fingerprint sees only the model's rows."""
    graph = problem.graph.copy()
    for aim in problem.quantities:
        graph.constrain(f"quantity {aim.name}", partial(_no_worse, aim, sign_of(aim) * _IDLE))
    return replace(problem, graph=graph)


def _refuse_what_limits_cannot_bind(problem: Problem) -> None:
    for feature in problem.features:
        if feature.name == "scenarios" and feature.enabled and not getattr(feature, "mean", False):
            raise ProblemError(
                "A front cannot be found with scenarios: a limit would bind each scenario, and not the "
                "expectation. Use --set scenarios=mean, or --set scenarios=off."
            )
    if problem.integration.method == "sequential":
        raise ProblemError(
            "A front cannot be found with sequential heat integration: its savings come after the search, "
            "where no limit sees them. Use --set heat_integration=targets."
        )


def _no_worse(aim: Objective, limit: float, model: PlantModel) -> Relations:
    return sign_of(aim) * (aim.expression(model) - limit) <= 0
