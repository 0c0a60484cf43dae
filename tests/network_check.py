"""A check of an exchanger network that shares no code with the search or the model."""

import math


def check_network(streams, terms, duties, tolerance=1e-6):
    """Assert the balances, approaches and rules of a network, and return its cost.

    `tolerance` is relative for heat, and ten times as many K for an approach.
    """
    sides = {side.name: side for side in (*streams, *terms.utilities)}
    ends = {}
    for stream in streams:
        ends |= _walk(stream, terms, duties, tolerance)
    for hot, cold in terms.required:
        a, b = -sides[hot].heat, sides[cold].heat
        load = sum(duty for place, duty in duties.items() if place[:2] == (hot, cold))
        assert load >= 0.01 * a * b / (a + b) * (1 - tolerance), f"{hot} and {cold} need a match"
    cost = 0.0
    for (hot, cold, stage), duty in duties.items():
        assert duty > 0
        assert sides[hot].is_hot
        assert not sides[cold].is_hot
        assert (hot, cold) not in terms.forbidden
        utilities = [level for level in terms.utilities if level.name in (hot, cold)]
        assert (len(utilities), stage) == (1, 0) or (not utilities and 1 <= stage <= terms.stages)
        ends |= {(level.name, 0): (level.supply, level.target) for level in utilities}
        (hot_in, hot_out), (cold_in, cold_out) = ends[hot, stage], ends[cold, stage]
        differences = hot_in - cold_out, hot_out - cold_in
        approach = terms.utility_approach if utilities else terms.approach
        assert min(differences) >= approach - 10 * tolerance, f"{hot} and {cold} come within {differences}"
        area = duty * (1 / sides[hot].film + 1 / sides[cold].film) / _mean(terms.mean, *differences)
        law = terms.heater if utilities and utilities[0].is_hot else terms.exchanger
        cost += law.fixed + law.factor * area**law.exponent + sum(level.price * duty for level in utilities)
    return cost


def _walk(stream, terms, duties, tolerance):
    """The stream's inlet and outlet in each stage, with its heater or cooler as stage 0."""
    own = [(place[2], duty) for place, duty in duties.items() if stream.name in place[:2]]
    assert sum(stage == 0 for stage, _ in own) <= 1, f"{stream.name} has several utilities"
    assert math.isclose(sum(duty for _, duty in own), abs(stream.heat), rel_tol=tolerance), stream.name
    stages = range(1, terms.stages + 1)
    ends, inlet = {}, stream.supply
    for stage in (*(stages if stream.heat < 0 else reversed(stages)), 0):
        share = sum(duty for at, duty in own if at == stage) / abs(stream.heat)
        outlet = inlet + share * (stream.target - stream.supply)
        ends[stream.name, stage], inlet = (inlet, outlet), outlet
    return ends


def _mean(kind, a, b):
    if kind == "chen":
        return math.cbrt(a * b * (a + b) / 2)
    return (a + b) / 2 if math.isclose(a, b, rel_tol=1e-6) else (a - b) / math.log(a / b)
