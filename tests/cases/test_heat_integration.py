"""The published stream tables, and the plants whose heat is integrated."""

from dataclasses import replace
from pathlib import Path

import pytest

import network_tables
import procsyn
from network_check import check_network
from procsyn_plugins.heat import exchanges_of, streams_of, targets
from procsyn_plugins.heat.network.terms import Law, Level, Terms

HDA = Path(__file__).parents[2] / "examples" / "hydrodealkylation.toml"
METHANOL = "methanol-heat-integrated"


def integrated(target, method, **parameters):
    return procsyn.load(target).modified(parameters={"heat_integration": method, **parameters})


def duties(design):
    return {(one.hot, one.cold, one.stage): one.duty for one in exchanges_of(design)}


@pytest.mark.parametrize(
    ("case", "approach", "hot", "cold"),
    [
        ("yee-grossmann", 5, 0, 400),
        ("yee-grossmann", 10, 200, 600),
        ("yee-grossmann", 20, 650, 1050),
        ("synheat", 10, 450, 2100),
        ("synheat", 20, 600, 2250),
        ("10sp1", 5, 0, 1921.96),
        ("10sp1", 26, 0, 1921.96),
        ("aromatics", 10, 17280, 25000),
        ("aromatics", 20, 21680, 29400),
        ("aromatics", 26, 25040, 32760),
    ],
)
def test_published_targets(case, approach, hot, cold):
    problem = procsyn.load(case)
    problem = replace(problem, heat_integration=procsyn.HeatIntegration(approach=approach))
    found = procsyn.solve(problem).designs[0].variables["heat recovery"]
    loads = [found[f"total {side} utility"]["value"] for side in ("hot", "cold")]
    assert loads == pytest.approx([hot, cold], abs=0.05)


@pytest.mark.parametrize(
    ("case", "table", "most"),
    [
        ("synheat", network_tables.synheat(), 155_015),
        ("yee-grossmann", network_tables.yee_grossmann(), 81_000),
        pytest.param("10sp1", network_tables.ten_sp1(), 1.02 * 64_015, marks=pytest.mark.slow),
        pytest.param("aromatics", network_tables.aromatics(10), 1.02 * 2.89e6, marks=pytest.mark.slow),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_networks_reach_the_published_costs_and_pass_a_separate_check(case, table, most):
    result = procsyn.solve(procsyn.load(case))
    assert result.objective <= most
    assert len(result.designs) == 5
    for design in result.designs:
        assert check_network(*table, duties(design)) == pytest.approx(design.objective, rel=1e-5)


@pytest.mark.parametrize(
    "plant", [METHANOL, pytest.param(HDA, marks=pytest.mark.slow)], ids=["methanol", "hda"]
)
def test_profit_rises_from_no_through_sequential_to_simultaneous_integration(plant):
    designs = []
    for method in ("none", "sequential", "targets"):
        start = designs[-1] if designs else None
        designs.append(procsyn.solve(integrated(plant, method), top=1, start=start).designs[0])
    none, sequential, simultaneous = (design.objective for design in designs)
    assert none <= sequential * (1 + 1e-7)
    assert sequential < simultaneous
    hot = designs[-1].variables["heat recovery"]["total hot utility"]["value"]
    assert 1e3 * hot == pytest.approx(targets(streams_of(designs[-1]), 10).hot_utility, rel=1e-3, abs=10)
    if plant == METHANOL:
        assert none == pytest.approx(1793.43, abs=0.01)


def test_generation_switches_the_targets_on_for_hot_reactors_unless_told_otherwise():
    assert procsyn.generate(procsyn.load(HDA)).integration.method == "targets"
    assert procsyn.generate(integrated(HDA, "none")).integration.method == "none"


def network_cost(design):
    """By the separate check, in kUSD/yr."""
    year = 8500 * 3600
    levels = [
        Level("steam", 900, 900, 8e-9 * year, 600, True),
        Level("water", 290, 300, 0.7e-9 * year, 600, False),
    ]
    terms = Terms(levels, 2, 10, 10, Law(0, 1000, 0.6), Law(0, 1000, 0.6))
    busy = (stream for stream in streams_of(design) if abs(stream.heat) > 10)
    streams = [replace(stream, name=stream.name.removesuffix(".heat"), film=600) for stream in busy]
    return check_network(streams, terms, duties(design), tolerance=1e-5) / 1e3


@pytest.mark.slow
def test_methanol_is_optimized_together_with_its_network():
    design = procsyn.solve(integrated(METHANOL, "network"), top=1).designs[0]
    paid = sum(sum(kinds.values()) for unit, kinds in design.costs.items() if unit.startswith("network."))
    assert paid == pytest.approx(network_cost(design), rel=1e-5)
    assert 2031.2 < design.objective < procsyn.solve(procsyn.load(METHANOL)).objective


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["a", "b"])
def test_both_of_prosyns_schemes_reach_the_discrete_networks_profit(scheme):
    result = procsyn.solve(integrated(METHANOL, "areas"), "md", top=1, options={"scheme": scheme})
    assert result.objective == pytest.approx(2941.94, abs=0.1)
    assert network_cost(result.designs[0]) > 0
