"""How far each strategy overruns a 3 s limit, on a nonconvex model with 40 two-way choices."""

import time

import pyomo.environ as pyo
from pyomo.gdp import Disjunction

import procsyn

LIMIT, COUNT = 3.0, 40
STRATEGIES = ["auto", "enumerate", "loa", "gloa", "lbb", "ldsda", "md", "bigm", "hull", "cutting-planes"]


def build():
    model = pyo.ConcreteModel()
    model.x, model.cost = pyo.Var(range(COUNT), bounds=(0, 10)), pyo.Var(range(COUNT), bounds=(0, 200))

    def options(m, i):
        law = 5 + 7 * i % 11 + m.x[i] ** 2 / (1 + i % 7) + 3 * pyo.sin(m.x[i] * m.x[(i + 1) % COUNT])
        return [[m.cost[i] >= law], [m.x[i] == 0, m.cost[i] == 0]]

    model.unit = Disjunction(range(COUNT), rule=options)
    model.demand = pyo.Constraint(expr=sum(model.x.values()) == 2 * COUNT)
    model.total = pyo.Objective(expr=sum(model.cost.values()))
    return model


def main():
    print("| Strategy | seconds | share of the limit | stop | designs |\n|---|--:|--:|---|--:|")
    for strategy in STRATEGIES:
        model, started = build(), time.perf_counter()
        result = procsyn.solve(model, strategy, time_limit=LIMIT)
        seconds = time.perf_counter() - started
        cells = [
            f"`{strategy}`",
            f"{seconds:.2f}",
            f"{seconds / LIMIT:.2f}",
            result.stop,
            len(result.designs),
        ]
        print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    main()
