"""Existing units, against sums by hand. A new plant for 100 takes the large works, at 470 against 520."""

from dataclasses import replace
from pathlib import Path

import pytest

import procsyn
from markets import DEMANDS, Works, demands, market
from procsyn import Measures, ProblemError
from procsyn_plugins.retrofit import Existing, Retrofit
from procsyn_plugins.units import ConversionReactor, PowerLaw
from support import GLOBAL

MARGIN = 800


def costs(existing, strategy="auto", **options):
    result = procsyn.solve(market(Retrofit({"small": existing}, **options)), strategy)
    return {" + ".join(d.selected): pytest.approx(MARGIN - d.objective, abs=1e-4) for d in result.designs}


@pytest.mark.parametrize("strategy", [*GLOBAL, "loa"])
def test_a_paid_for_unit_is_kept_that_a_new_plant_would_not_choose(strategy):
    assert procsyn.solve(market()).designs[0].selected == ["works.large"]
    found = costs(Existing({"capacity": 120}), strategy)
    assert next(iter(found.items())) == ("works.small", 20)


def test_a_unit_that_is_too_small_cannot_serve():
    assert costs(Existing({"capacity": 80})) == {"works.large": 470}


def test_expansion_pays_for_the_added_size_and_removal_for_the_unit_that_goes():
    found = costs(Existing({"capacity": 80}, expansion=30, expansion_factor=1.5, removal=7))
    assert found == {"works.small + works.small.expansion": 20 + 30 + 1.5 * 5 * 20, "works.large": 477}


def test_removal_and_piping_show_in_the_costs():
    problem = market(Retrofit({"small": Existing({"capacity": 1}, removal=7)}, pipes={"feed -> works": 11}))
    best = procsyn.solve(problem).designs[0]
    assert (best.costs["works.small"], best.costs["feed -> works"]) == ({"removal": 7}, {"piping": 11})
    assert best.objective == pytest.approx(MARGIN - 470 - 7 - 11)


def test_a_pipe_is_paid_only_where_it_is_used():
    problem = market(Retrofit({"small": Existing({"capacity": 100})}, pipes={"bypass": 3}))
    plant = problem.graph
    plant.connect("feed", plant.add("extra", Works(0.1), optional=True, fixed_cost=1), name="bypass")
    plant.connect("extra", "product")
    first, second = procsyn.solve(problem).designs[:2]
    assert (first.objective, second.objective) == pytest.approx((MARGIN - 20, MARGIN - 20 - 1 - 3))


def test_other_kinds_of_cost_can_be_paid_too_and_the_retrofit_can_be_switched_off():
    assert costs(Existing({"capacity": 100}, paid=["capital", "fixed"]))["works.small"] == 0
    problem = market(Retrofit({"small": Existing({"capacity": 100})})).modified(
        parameters={"retrofit": "off"}
    )
    assert procsyn.solve(problem).objective == pytest.approx(MARGIN - 470)


def test_an_expansion_follows_the_units_own_law_in_any_measures():
    reactor = ConversionReactor({"A": -1}, 0, capital=PowerLaw("1 MUSD", "100 kmol/h", 0.6))
    existing = Existing({"capacity": "200 kmol/h"}, expansion="50 kUSD")
    problem = market(Retrofit({"only": existing}), works={"only": reactor}, objective="annual cost")
    problem = replace(problem, measures=Measures(cost="kUSD/yr"), capital_charge=0.2)
    capital = procsyn.solve(problem).designs[0].costs["works.only.expansion"]["capital"]
    assert capital == pytest.approx(0.2 * (50 + 1000 * (3.6**0.6 - 2**0.6)), rel=1e-5)


@pytest.mark.parametrize("strategy", ["enumerate", "benders"])
def test_an_expansion_is_shared_by_all_scenarios(strategy):
    retrofit = Retrofit({"small": Existing({"capacity": 60}, expansion=10)})
    sold = sum(chance * min(demand, 100) for demand, chance in DEMANDS.items())
    result = procsyn.solve(market(demands(), retrofit), strategy)
    assert result.objective == pytest.approx(9 * sold - 112 - 20 - 10 - 5 * 40, rel=1e-4)


@pytest.mark.parametrize(
    ("retrofit", "message"),
    [
        (Retrofit({"smal": Existing()}), "Existing unit 'smal': Unknown unit"),
        (Retrofit({"works": Existing()}), "It is a section or a choice"),
        (Retrofit({"small": Existing()}), "State what is installed of its 'capacity'"),
        (Retrofit({"small": Existing({"capacity": 1, "size": 2})}), "Unknown variable of 'works.small'"),
        (Retrofit({"small": Existing({"capacity": "3 kg"})}), "Existing unit 'small': capacity"),
        (Retrofit({"small": Existing({"capacity": 1}, paid="capitol")}), "Did you mean 'capital'"),
        (Retrofit({}, pipes={"feed -> work": 1}), "pipe 'feed -> work': Unknown stream"),
    ],
)
def test_a_faulty_declaration_is_named(retrofit, message):
    with pytest.raises(ProblemError, match=message):
        procsyn.solve(market(retrofit))


def test_the_example_keeps_the_tank_that_a_new_plant_would_not_choose():
    problem = procsyn.load(Path(__file__).parents[2] / "examples" / "retrofit.py")
    assert procsyn.solve(problem.modified(parameters={"retrofit": "off"})).designs[0].selected == [
        "reactor.tubular"
    ]
    best = procsyn.solve(problem).designs[0]
    assert best.selected == ["reactor.tank", "reactor.tank.expansion"]
    rise = 2e6 * ((1.25 / 0.6) ** 0.6 - 1.7**0.6)
    assert best.costs["reactor.tank.expansion"]["capital"] == pytest.approx(
        0.2 * (150e3 + 1.3 * rise), rel=1e-5
    )


def test_a_size_that_is_too_small_is_named_and_a_flow_needs_its_measure():
    problem = market(Retrofit({"small": Existing({"capacity": 80})})).modified(forbid="large")
    assert "works.small.existing: with no expansion, capacity at most 80" in procsyn.solve(problem).conflicts
    with pytest.raises(ProblemError, match='capacity: It needs a unit of measure, as in "80 kmol/h"'):
        procsyn.solve(replace(problem, measures=Measures()))
