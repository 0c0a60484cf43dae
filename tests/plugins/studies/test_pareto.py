import json
import signal
from dataclasses import dataclass, replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import procsyn
from procsyn import Feature, Measures, Objective, ProblemError, hookimpl
from procsyn_plugins.studies import pareto
from procsyn_plugins.studies.dominance import undominated
from study_plants import boilers, options, scrubber_cost, scrubbers


def pairs(front):
    return [(point.first, point.second) for point in front.points]


def near(*expected):
    return [pytest.approx(pair, abs=1e-3) for pair in expected]


def fixed(cost, dirt):
    return lambda x: cost + 0 * x, lambda x: dirt + 0 * x


def test_a_front_of_known_shape_with_a_change_of_structure():
    front = pareto(scrubbers(), "dirt", points=6)
    assert [point.second for point in front.points] == pytest.approx([10, 8, 6, 4, 2, 0], abs=0.01)
    for point in front.points:
        assert point.first == pytest.approx(scrubber_cost(point.second), rel=1e-4)
        assert (point.design.objective, point.design.quantities["dirt"]["value"]) == (
            point.first,
            point.second,
        )
    assert "".join(front.table["structure"]) == "AAABBB"
    assert [entry["units"] for entry in front.structures.values()] == [["option.wet"], ["option.dry"]]
    assert (front.first["name"], front.collapsed, front.removed, front.failed) == (
        "annual cost",
        False,
        0,
        [],
    )
    assert "changes from A to B" in front.summary[1]


def test_the_ends_are_lexicographic_and_repeats_are_removed():
    problem = options(
        a=fixed(1, 9), b=fixed(1, 8), c=fixed(3, 5), d=fixed(4, 6), e=fixed(9, 1), f=fixed(8, 1)
    )
    front = pareto(problem, "annual cost", "dirt", 8)
    assert pairs(front) == near((1, 8), (3, 5), (8, 1))
    assert ({point.status for point in front.points}, front.removed) == ({"optimal"}, 5)


@pytest.mark.parametrize("strategy", ["auto", "enumerate"])
def test_a_flat_step_gives_its_corner(strategy):
    step = (lambda x: 3 + 0 * x, lambda x: 4 + 2 * x**2)
    front = pareto(options(a=fixed(1, 9), b=step, c=fixed(8, 1)), "dirt", points=3, strategy=strategy)
    assert pairs(front) == near((1, 9), (3, 4), (8, 1))


def test_either_aim_may_be_maximized_or_be_an_objective_object():
    cleanness = Objective(
        lambda m: -m.variable("wet", "dirt") - m.variable("dry", "dirt"), "max", "cleanness"
    )
    front = pareto(scrubbers(), cleanness, "profit", 3)
    expected = [(0, 38), (-(10 - 22**0.5), 43.5), (-10, 49)]
    assert pairs(front) == [pytest.approx(pair, abs=0.02) for pair in expected]


@pytest.mark.parametrize("measure", ["kUSD/yr", "USD/h"])
def test_the_net_present_value_is_that_of_a_plain_solve(measure):
    problem = replace(
        procsyn.load("two-reactors-two-feeds"), objective="net present value", measures=Measures(cost=measure)
    )
    waste = Objective(lambda m: m.port("waste", "inlet").total, name="waste")
    front, result = (
        pareto(problem, waste, points=2, strategy="enumerate"),
        procsyn.solve(problem, "enumerate"),
    )
    assert front.points[0].first == pytest.approx(result.objective, rel=1e-5)
    assert front.first["measure"] == result.measures["objective"]


def test_a_front_that_collapses_says_so():
    front = pareto(boilers().modified(parameters={"price": 5}), "fuel")
    document = json.loads(front.to_json())
    assert (pairs(front), document["collapsed"], document["study"]) == (near((81, 10)), True, "pareto")
    assert document["summary"][0].startswith("The front collapses to one point: one is best in both")


def test_failures_are_shown_and_are_no_collapse():
    front = pareto(boilers().modified(parameters={"demand": 50}), "fuel")
    assert (front.points, front.collapsed, [miss["status"] for miss in front.failed]) == (
        [],
        False,
        ["infeasible"] * 2,
    )
    assert "No design for the best fuel: proven infeasible." in front.summary
    assert front.table.empty
    assert "<svg" in front.to_svg()


@pytest.mark.parametrize(("solves", "points"), [(2, 1), (6, 3)])
def test_an_interrupted_front_is_no_collapse_and_can_be_resumed(solves, points, tmp_path):
    class Interrupt:
        count = 0

        @hookimpl(tryfirst=True)
        def procsyn_solve(self):
            self.count += 1
            if self.count == solves:
                signal.raise_signal(signal.SIGINT)

    problem = options(only=(lambda x: x, lambda x: 1 - x))
    cut = pareto(problem, "dirt", points=5, out=tmp_path, plugins=[Interrupt()])
    assert (cut.stop, len(cut.points), cut.collapsed) == ("interrupted", points, False)
    resumed = pareto(problem, "dirt", points=5, out=tmp_path, resume=True)
    assert pairs(resumed) == pairs(pareto(problem, "dirt", points=5))
    assert f"{solves - 1} saved solve" in resumed.notes[0]
    with pytest.raises(ProblemError, match="points was 5 and is 6"):
        pareto(problem, "dirt", points=6, out=tmp_path, resume=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["durt"], "Did you mean 'dirt'"),
        (["dirt", "dirt"], "Both aims are named 'dirt'"),
        (["annual cost"], "Both aims are named 'annual cost'"),
        ([len], "Unknown quantity"),
        (["dirt", None, 1], "from 2 to 200"),
        (["dirt", None, 2.5], "from 2 to 200"),
        ([Objective(lambda m: m.variable("wett", "dirt"), name="typo")], "Quantity 'typo'.*wet"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ProblemError, match=message):
        pareto(scrubbers(), *arguments)


def test_scenarios_are_refused_unless_their_mean_is_taken():
    @dataclass(frozen=True)
    class Scenarios(Feature):
        name = "scenarios"
        mean: bool = False

    with pytest.raises(ProblemError, match=r"bind each scenario.*--set scenarios=mean"):
        pareto(boilers().with_feature(Scenarios()), "fuel")
    for allowed in Scenarios(mean=True), Scenarios(enabled=False):
        assert pairs(pareto(boilers().with_feature(allowed), "fuel", points=2)) == near((21, 20), (41, 10))


numbers = st.integers(0, 30).map(lambda n: n / 4)


@given(st.lists(st.tuples(numbers, numbers), max_size=25), st.tuples(*[st.sampled_from([0, 0.25, 1])] * 2))
def test_dominance(points, tolerances):
    kept = [points[index] for index in undominated(points, tolerances)]
    assert all(a[0] < b[0] and a[1] > b[1] + tolerances[1] for a, b in pairwise(kept))
    for x, y in points:
        assert any(a <= x + tolerances[0] and b <= y + tolerances[1] for a, b in kept)
        assert not any(x <= a and y <= b and (x, y) != (a, b) for a, b in kept)


@pytest.mark.slow
def test_methanol_trades_profit_against_purged_carbon():
    front = pareto(procsyn.load("methanol"), "profit", "purged carbon", workers=2)
    assert (len(front.points) >= 5, front.failed) == (True, [])
    assert front.points[0].first == pytest.approx(1793.43, abs=0.01)
    for point in front.points:
        purge = point.design.streams.loc["purge_heater -> purge"]
        assert point.second == pytest.approx(purge["CO"] + purge["CH3OH"] + purge["CH4"])


@pytest.mark.slow
def test_the_cheapest_syngas_also_emits_least():
    front = pareto(procsyn.load("syngas"), "cost", "emissions")
    assert (front.collapsed, pairs(front)) == (True, [pytest.approx((4669.02, -5354.8), abs=0.1)])
    assert "collapses to one point" in front.summary[0]
