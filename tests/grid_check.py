"""The waste grid as one MINLP for SCIP. It shares no code and no data with the template or the case."""

from collections import defaultdict
from itertools import product

from pyscipopt import Model, quicksum

FEED = {"A": 90.0, "B": 0.0, "inert": 10.0}  # kmol/h
CHANGE = {"A": -1, "B": 1, "inert": 0}
PASSAGE = {"A": 0.1, "B": 0.8, "inert": 0.05}
CONVERSION, MOST_FLOW = 0.6, 400
FIXED_COST, THROUGHPUT_COST = 30, 0.1 * 8  # kUSD/yr, and the same for each kmol/h


def total(flows):
    return quicksum(flows.values())


class Plant:
    def __init__(self):
        self.scip, self.costs = Model(), []
        self.scip.hideOutput()
        self.scip.setParam("limits/gap", 1e-6)

    def stream(self):
        flows = {c: self.scip.addVar(ub=MOST_FLOW) for c in FEED}
        self.scip.addCons(total(flows) <= MOST_FLOW)
        return flows

    def switch(self, flows):
        is_on = self.scip.addVar(vtype="B")
        self.scip.addCons(total(flows) <= MOST_FLOW * is_on)
        self.costs.append(FIXED_COST * is_on)
        return is_on

    def join(self, whole, parts):
        for c in FEED:
            self.scip.addCons(whole[c] == quicksum(part[c] for part in parts))

    def all_or_none(self, flows):
        treated, passed = self.stream(), self.stream()
        is_on = self.switch(treated)
        self.scip.addCons(total(passed) <= MOST_FLOW * (1 - is_on))
        self.join(flows, [treated, passed])
        self.costs.append(THROUGHPUT_COST * total(treated))
        return treated, is_on

    def split(self, flows, branches):
        whole, shares = self.stream(), [self.scip.addVar(ub=1) for _ in branches]
        self.join(whole, [flows])
        self.join(whole, branches)
        self.scip.addCons(quicksum(shares) == 1)
        for (share, branch), c in product(zip(shares, branches, strict=True), FEED):
            self.scip.addCons(branch[c] == share * whole[c])


def least_cost(rows, columns, recovered_from, discharged_from, purity=0.9, disposal_price=2):
    """The proven optimum, kUSD/yr. The feed enters block (1, 1)."""
    plant = Plant()
    entering = {block: plant.stream() for block in product(range(1, rows + 1), range(1, columns + 1))}
    recovered, discharged = ({b: plant.stream() for b in each} for each in (recovered_from, discharged_from))
    arrivals, on_boundary = defaultdict(list, {(1, 1): [FEED]}), defaultdict(list)
    for block, inflow in entering.items():
        reacting, _ = plant.all_or_none(inflow)
        rest = {c: inflow[c] + CHANGE[c] * CONVERSION * reacting["A"] for c in FEED}
        branches = [draws[block] for draws in (recovered, discharged) if block in draws]
        for side in (b for b in entering if abs(b[0] - block[0]) + abs(b[1] - block[1]) == 1):
            (treated, has_membrane), through = plant.all_or_none(rest), plant.stream()
            permeate = {c: PASSAGE[c] * treated[c] for c in FEED}
            rest = {c: rest[c] - permeate[c] for c in FEED}
            branches.append(through)
            arrivals[side] += [permeate, through]
            on_boundary[frozenset((block, side))] += [has_membrane, plant.switch(through)]
        plant.split(rest, branches)
    for block, inflow in entering.items():
        plant.join(inflow, arrivals[block])

    scip = plant.scip
    for switches in on_boundary.values():
        scip.addCons(quicksum(switches) <= 1)
    scip.addCons(quicksum(flows["B"] - purity * total(flows) for flows in recovered.values()) >= 0)
    scip.setObjective(quicksum(plant.costs) + 8 * disposal_price * quicksum(map(total, discharged.values())))
    scip.optimize()
    assert scip.getStatus() in ("optimal", "gaplimit")
    return scip.getObjVal()
