"""The built-in objectives."""

from functools import partial

from procsyn import Expression, Objective, PlantModel, Problem
from procsyn_plugins.model.costs import PRESENT_VALUE, per_year


def objective_of(problem: Problem) -> Objective:
    """The problem's own, built-in or not."""
    goal = problem.objective
    return goal if isinstance(goal, Objective) else built_in(problem)[goal]


def built_in(problem: Problem) -> dict[str, Objective]:
    """By name, in the problem's measures."""
    cost = problem.measures.cost if problem.measures else ""
    years, money = problem.economics.annuity, cost.removesuffix("/yr")
    if cost and not cost.endswith("/yr"):
        years, money = years / per_year(problem), "USD"
    aims = (
        Objective(_profit, "max", "profit", cost),
        Objective(_cost, "min", "annual cost", cost),
        Objective(partial(_present_value, years), "max", PRESENT_VALUE, money),
    )
    return {aim.name: aim for aim in aims}


def _cost(model: PlantModel) -> Expression:
    return model.cost()


def _profit(model: PlantModel) -> Expression:
    return model.revenue() - model.cost()


def _present_value(years: float, model: PlantModel) -> Expression:
    return years * _profit(model)
