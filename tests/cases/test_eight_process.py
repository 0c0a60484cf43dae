"""Expected values: Duran and Grossmann (1986), and the next best structures recomputed from their data."""

from dataclasses import replace

import pytest

import procsyn
from procsyn import Superstructure
from procsyn_plugins.units import Bypass, Feed, Product
from support import scip_optimum

BEST_SIX = {
    "2468": 68.0097,
    "23468": 73.2780,
    "246": 76.4194,
    "1468": 77.1043,
    "13468": 82.3725,
    "146": 85.5140,
}


def processes(design):
    return "".join(unit[1] for unit in design.selected)


def test_derived_logic_leaves_22_structures_and_the_best_six_match():
    result = procsyn.solve(procsyn.load("eight-process"), "enumerate", top=100)
    assert result.structures == {"converged": 22, "infeasible": 0, "not_converged": 0}
    assert {processes(d): d.objective for d in result.designs[:6]} == pytest.approx(BEST_SIX, abs=1e-4)
    assert not any("5" in name and "8" not in name for name in map(processes, result.designs))


def test_the_stated_rules_alone_allow_24_structures():
    problem = procsyn.load("eight-process")
    # Each process between a feed and a product: the graph then implies nothing.
    unwired = Superstructure(["A"])
    feed, product = (
        unwired.add("feed", Feed({"A": 1}, flow=procsyn.Range(0, 1))),
        unwired.add("out", Product()),
    )
    for node in problem.graph.nodes:
        if node.optional:
            unwired.connect(feed, unwired.add(node.name, Bypass(), optional=True), product)
    unwired.rules = problem.graph.rules
    result = procsyn.solve(replace(problem, graph=unwired), "enumerate")
    assert result.structures["converged"] == 24


def test_loa_finds_the_best_without_solving_all():
    result = procsyn.solve(procsyn.load("eight-process"), "loa", top=1)
    assert (processes(result.designs[0]), result.objective) == ("2468", pytest.approx(68.0097, abs=1e-4))
    assert result.structures["converged"] < 12


def test_the_bypass_of_p3_flows_without_p3():
    streams = procsyn.solve(procsyn.load("eight-process")).designs[0].streams
    assert streams.loc["x10", "total"] == pytest.approx(0.46784, abs=1e-4)
    assert "x9" not in streams.index


def test_scip_finds_the_same_optimum_on_the_exported_model():
    assert scip_optimum(procsyn.build_model(procsyn.load("eight-process"))) == pytest.approx(
        68.0097, abs=1e-3
    )
