"""Small random disjunctive models, and their optima by brute force with SCIP alone.

A model is drawn as plain data. `as_pyomo` and `brute_force` read it separately, so the expected value
shares nothing with procsyn or with Pyomo's treatment of disjunctions.
"""

import itertools
import math
import random
from dataclasses import dataclass

import pyomo.environ as pyo
import pyscipopt
from pyomo.gdp import Disjunct, Disjunction

SIZE, LIMIT = 3, 4.0

# Each takes two variables in [0, LIMIT], and a module with exp and log.
TERMS = {
    "linear": lambda a, b, _: a,
    "square": lambda a, b, _: (a - 1.5) ** 2,
    "product": lambda a, b, _: a * b,
    "exp": lambda a, b, f: f.exp(0.4 * a),
    "log": lambda a, b, f: f.log(a + 0.5),
    "root": lambda a, b, _: (a + 0.1) ** 0.6,
    "quotient": lambda a, b, _: a / (b + 1),
    "cubic": lambda a, b, _: 0.3 * (a - 2) ** 3,
}


@dataclass
class Recipe:
    disjunctions: list  # (names, exclusive, parent)
    rows: dict  # Disjunct or None -> [(terms, relation, level, integer or None)]
    charges: dict  # Disjunct -> fixed cost
    objective: list
    implications: list  # (name, name, whether the second is negated)
    fixed: dict
    sign: int
    scales: list
    open_bounds: bool
    deactivated: str | None


def draw(seed):
    rng = random.Random(seed)
    kinds = rng.choice([["linear"], ["linear", "square", "exp"], list(TERMS), list(TERMS)])

    def terms(count):
        return [
            (rng.choice([-2, -1, 1, 1, 2]), rng.choice(kinds), *rng.sample(range(SIZE), 2))
            for _ in range(count)
        ]

    def row():
        body, spot = terms(rng.randint(1, 2)), [rng.uniform(0.3, 3.7) for _ in range(SIZE)]
        level = round(sum(c * TERMS[kind](spot[i], spot[j], math) for c, kind, i, j in body), 2)
        return body, rng.choice(["<=", "<=", ">=", "=="]), level, rng.choice([None, None, None, "n", "z"])

    disjunctions = [
        ([f"a{k}" for k in range(rng.randint(2, 3))], True, None),
        (["b0", "b1"], rng.random() < 0.7, None),
    ]
    if rng.random() < 0.4:
        disjunctions.append((["c0", "c1"], True, "a0"))
    names = [name for members, _, _ in disjunctions for name in members]
    return Recipe(
        disjunctions,
        {name: [row() for _ in range(rng.randint(1, 2))] for name in names}
        | {None: [row() for _ in range(rng.randint(0, 2))]},
        {name: rng.randint(0, 4) for name in names},
        terms(3),
        [(*rng.sample([*names, "free"], 2), rng.random() < 0.5) for _ in range(rng.randint(0, 2))],
        {"b0": True} if rng.random() < 0.15 else {},
        rng.choice([1, -1]),
        [rng.choice([1, 1, 1, 1e-3, 1e4]) for _ in range(SIZE)],
        rng.random() < 0.3,
        "a1" if rng.random() < 0.15 else None,
    )


def total(terms, x, functions):
    return sum(c * TERMS[kind](x[i], x[j], functions) for c, kind, i, j in terms)


def related(row, x, integers, functions):
    terms, relation, level, integer = row
    body = total(terms, x, functions) + (0.5 * integers[integer] if integer else 0)
    return {"<=": body <= level, ">=": body >= level, "==": body == level}[relation]


def as_pyomo(recipe):
    model = pyo.ConcreteModel()
    model.u = pyo.Var(
        range(SIZE), bounds=lambda _, i: (0, None if recipe.open_bounds else LIMIT * recipe.scales[i])
    )
    model.scale = pyo.Param(range(SIZE), mutable=True, initialize=dict(enumerate(recipe.scales)))
    model.n, model.z = pyo.Var(within=pyo.Integers, bounds=(-1, 1)), pyo.Var(within=pyo.Binary)
    model.half, model.free = pyo.Var(initialize=0.5), pyo.BooleanVar()
    model.half.fix()
    x, integers = [model.u[i] / model.scale[i] for i in range(SIZE)], {"n": model.n, "z": model.z}
    model.limits = pyo.ConstraintList(rule=[value <= LIMIT for value in x])
    model.ignored = pyo.Constraint(expr=x[0] <= -1)
    model.ignored.deactivate()
    blocks = {None: model}
    for index, (names, exclusive, parent) in enumerate(recipe.disjunctions):
        for name in names:
            blocks[parent].add_component(name, blocks.setdefault(name, Disjunct()))
        blocks[parent].add_component(
            f"choice{index}", Disjunction(expr=[blocks[name] for name in names], xor=exclusive)
        )
    for name, rows in recipe.rows.items():
        blocks[name].rows = pyo.ConstraintList(rule=[related(row, x, integers, pyo) for row in rows])
    truth = {name: block.indicator_var for name, block in blocks.items() if name} | {"free": model.free}
    model.logic = pyo.LogicalConstraintList()
    for first, second, negated in recipe.implications:
        model.logic.add(truth[first].implies(~truth[second] if negated else truth[second]))
    for name, value in recipe.fixed.items():
        truth[name].fix(value)
    if recipe.deactivated:
        blocks[recipe.deactivated].deactivate()
    charges = sum(cost * blocks[name].binary_indicator_var for name, cost in recipe.charges.items())
    cost = total(recipe.objective, x, pyo) + charges + 0.3 * model.n + model.half * model.z
    model.cost = pyo.Objective(expr=recipe.sign * cost, sense=recipe.sign)
    return model


def brute_force(recipe):
    """The least cost; None if nothing is feasible."""
    names, best = list(recipe.charges), None
    for values in itertools.product([False, True], repeat=len(names)):
        on = dict(zip(names, values, strict=True))
        if allowed(recipe, on) and (cost := solve_one(recipe, on)) is not None:
            best = cost if best is None else min(best, cost)
    return best


def allowed(recipe, on):
    for names, exclusive, parent in recipe.disjunctions:
        chosen = sum(on[name] for name in names)
        if not (chosen == 0 if parent and not on[parent] else chosen == 1 if exclusive else chosen >= 1):
            return False
    if on.get(recipe.deactivated) or any(on[name] != value for name, value in recipe.fixed.items()):
        return False
    cases = (on | {"free": free} for free in (False, True))
    return any(all(not t[a] or t[b] != negated for a, b, negated in recipe.implications) for t in cases)


def solve_one(recipe, on):
    scip = pyscipopt.Model()
    scip.hideOutput()
    x = [scip.addVar(lb=0, ub=LIMIT) for _ in range(SIZE)]
    integers = {"n": scip.addVar(vtype="I", lb=-1, ub=1), "z": scip.addVar(vtype="B")}
    for name, rows in recipe.rows.items():
        for row in rows if name is None or on[name] else ():
            scip.addCons(related(row, x, integers, pyscipopt))
    level = scip.addVar(lb=None, obj=1)
    scip.addCons(total(recipe.objective, x, pyscipopt) + 0.3 * integers["n"] + 0.5 * integers["z"] <= level)
    scip.setParam("limits/absgap", 1e-6)
    scip.optimize()
    assert scip.getStatus() in ("optimal", "gaplimit", "infeasible")
    charges = sum(cost for name, cost in recipe.charges.items() if on[name])
    return scip.getObjVal() + charges if scip.getNSols() else None
