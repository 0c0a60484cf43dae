"""Expected values: Kocis and Grossmann (99.2396), and the optimum of each structure in its one variable."""

import pytest

import procsyn
from support import scip_optimum


def test_both_reactors_have_their_known_cost_and_size():
    designs = procsyn.solve(procsyn.load("two-reactors"), "enumerate").designs
    expected = {"reactor.I": (99.2396, 3.514, 13.428), "reactor.II": (107.376, 4.479, 15)}
    for design, (name, numbers) in zip(designs, expected.items(), strict=True):
        assert design.selected == [name]
        volume, feed = design.variables[name]["volume"], design.variables["feed"]["flow"]
        assert (design.objective, volume["value"], feed["value"]) == pytest.approx(numbers, abs=1e-3)


def test_every_feed_and_reactor_has_its_known_profit():
    designs = procsyn.solve(procsyn.load("two-reactors-two-feeds"), "enumerate").designs
    expected = {
        ("feed.rich", "reactor.efficient"): 1307.1,
        ("feed.lean", "reactor.efficient"): 969.0,
        ("feed.rich", "reactor.cheap"): 959.8,
        ("feed.lean", "reactor.cheap"): 569.9,
    }
    assert {tuple(d.selected): d.objective for d in designs} == pytest.approx(expected, abs=0.05)
    variables = designs[0].variables
    assert variables["feed.rich"]["flow"]["value"] == pytest.approx(13.22, abs=0.005)
    assert variables["reactor.efficient"]["volume"]["value"] == pytest.approx(7.18, abs=0.005)


@pytest.mark.parametrize(("case", "optimum"), [("two-reactors", 99.2396), ("two-reactors-two-feeds", 1307.1)])
def test_loa_and_scip_find_the_best(case, optimum):
    problem, expected = procsyn.load(case), pytest.approx(optimum, rel=2e-5)
    assert procsyn.solve(problem, "loa", top=1).objective == expected
    for transformation in ("gdp.bigm", "gdp.hull"):
        assert scip_optimum(procsyn.build_model(problem), transformation) == expected
