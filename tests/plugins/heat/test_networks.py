"""Exchanger networks inside the optimization, and their settings in a problem file."""

import math
from dataclasses import replace

import pytest

import procsyn
from network_check import check_network
from network_tables import synheat
from procsyn import Economics, ExchangerCost, HeatIntegration, Problem, ProblemError, Superstructure, Utility
from procsyn_plugins.heat import Stream, exchanges_of, table_problem
from procsyn_plugins.properties import Ideal, flash
from procsyn_plugins.units import Cooler, Feed, Heater, HeatOrCool, HeatStream, Product

UTILITIES = Economics(
    heating=[Utility("steam", 520, "8 USD/GJ")], cooling=[Utility("water", 280, "1 USD/GJ")]
)
NETWORK = HeatIntegration("network", cost=ExchangerCost(1000, 100))


def with_rules(**rules):
    problem = procsyn.load("synheat")
    return replace(problem, heat_integration=replace(problem.integration, **rules))


def pairs(design):
    return {(one.hot, one.cold) for one in exchanges_of(design)}


def test_one_match_costs_what_its_closed_form_says():
    streams = [Stream("E.1", 450, 350, -1e6, 500), Stream("E.2", 300, 430, 1e6, 2000)]
    design = procsyn.solve(table_problem(streams, NETWORK, UTILITIES), top=1).designs[0]
    area = 1e6 * (1 / 500 + 1 / 2000) / (30 / math.log(50 / 20))
    (match,) = exchanges_of(design)
    assert (match.hot, match.cold, match.area) == ("E.1", "E.2", pytest.approx(area))
    assert design.objective == pytest.approx(1000 + 100 * area)


def test_forbidden_and_required_matches_hold():
    rules = {"forbid": [("C2", "H1")], "require": [("H1", "C1")]}
    streams, terms = synheat()
    terms = replace(terms, forbidden=[("H1", "C2")], required=rules["require"])
    designs = procsyn.solve(with_rules(**rules), top=2).designs
    assert len(designs) == 2
    for design in designs:
        duties = {(one.hot, one.cold, one.stage): one.duty for one in exchanges_of(design)}
        assert check_network(streams, terms, duties) == pytest.approx(design.objective)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"forbid": [("H1", "C3")]}, "forbid: Unknown .* 'C3'"),
        ({"require": [("H1", "H2")]}, "one hot and one cold stream"),
        ({"require": [("H1", "C1")], "forbid": [("H1", "C1")]}, "forbidden too"),
        ({"forbid": [("H1", name) for name in ("C1", "C2", "water")]}, "nothing may exchange heat with 'H1'"),
        ({"stages": 0}, "stages must be a whole number"),
    ],
)
def test_bad_rules_are_named(rules, message):
    with pytest.raises(ProblemError, match=message):
        procsyn.solve(with_rules(**rules))


def test_an_absent_stream_has_no_exchanger():
    plant = Superstructure(["heat"])
    plant.add("feed", HeatStream(300, 400, cp="10 kW/K"))
    plant.add("exhaust", HeatStream(500, 400, cp="6 kW/K"), optional=True, fixed_cost="50 kUSD/yr")
    designs = procsyn.solve(Problem(plant, economics=UTILITIES, heat_integration=NETWORK), top=2).designs
    assert list(map(pairs, designs)) == [{("exhaust", "feed"), ("steam", "feed")}, {("steam", "feed")}]


@pytest.mark.parametrize("kind", [Heater, HeatOrCool])
def test_no_exchanger_crosses_the_curve_of_a_stream_that_boils(kind):
    package = Ideal(["toluene"])
    plant = Superstructure(package)
    feed = plant.add("feed", Feed({"toluene": 1}, flow=10, temperature=300, pressure="1 bar"))
    plant.connect(feed, plant.add("boiler", kind(temperature=400)), plant.add("vapour", Product()))
    plant.add("gas", HeatStream(470, 320, cp="4 kW/K"))
    design = procsyn.solve(Problem(plant, economics=UTILITIES, heat_integration=NETWORK), top=1).designs[0]
    enthalpy = flash(package, {"toluene": 1}, 1e5, temperature=300).enthalpy
    along = sorted(exchanges_of(design), key=lambda one: (one.cold, not one.stage, -one.stage))
    for one in (one for one in along if one.cold.startswith("boiler")):
        for share in (step / 20 for step in range(21)):
            cold = flash(package, {"toluene": 1}, 1e5, enthalpy=enthalpy + share * one.duty / 10).temperature
            assert one.hot_ends[1] + share * (one.hot_ends[0] - one.hot_ends[1]) - cold >= 10 - 1e-3
        enthalpy += one.duty / 10
    assert enthalpy == pytest.approx(flash(package, {"toluene": 1}, 1e5, temperature=400).enthalpy, abs=5)
    assert not design.costs.get("boiler")


@pytest.mark.parametrize(
    ("unit", "supply", "partner", "least"),
    [
        # Liquid toluene takes about 170 J/(mol K), and its vapour 145. It boils at 383 K.
        (Heater(vapour_fraction=0.5), 300, HeatStream(370, 370, heat="-1 MW"), 10 * 160 * 55),
        (Cooler(vapour_fraction=0.5), 500, HeatStream(400, 400, heat="1 MW"), 10 * 140 * 85),
        (Cooler(temperature=300), 385, HeatStream(365, 365, heat="1 MW"), 10 * 33_000),
    ],
    ids=["subcooled feed", "superheated vapour", "condensing before subcooling"],
)
def test_heat_is_recovered_on_either_side_of_a_change_of_phase(unit, supply, partner, least):
    plant = Superstructure(Ideal(["toluene"]))
    feed = plant.add("feed", Feed({"toluene": 1}, flow=10, temperature=supply, pressure="1 bar"))
    plant.connect(feed, plant.add("unit", unit), plant.add("product", Product()))
    plant.add("partner", partner)
    setting = replace(NETWORK, require=[("unit", "partner")])
    design = procsyn.solve(Problem(plant, economics=UTILITIES, heat_integration=setting), top=1).designs[0]
    assert least < sum(one.duty for one in exchanges_of(design) if one.stage) < 1.25 * least


def test_a_required_match_that_cannot_be_is_named():
    streams = [Stream("vapour", 373, 373, -1e6), Stream("reboiler", 393, 393, 4e5)]
    setting = replace(NETWORK, require=[("vapour", "reboiler")])
    result = procsyn.solve(table_problem(streams, setting, UTILITIES))
    assert not result.designs
    assert "'vapour' comes at 373.0 K, which is too cold to heat 'reboiler'" in " ".join(result.notes)


@pytest.mark.parametrize("strategy", ["loa", "md", "bigm"])
def test_other_strategies_solve_the_same_model(strategy):
    streams = [Stream("hot", 450, 330, -1.2e6), Stream("cold", 300, 470, 1.1e6)]
    problem = table_problem(streams, NETWORK, UTILITIES)
    expected = procsyn.solve(problem, "enumerate").objective
    assert procsyn.solve(problem, strategy, top=1).objective == pytest.approx(expected, rel=1e-5)


FILE = """
components = ["heat"]
properties = "none"

[heat_integration]
method = "network"
approach = "5 K"
stages = 1
forbid = [["H1", "water"]]
films = { C1 = "2 kW/m2/K" }
cost = { fixed = "1000 USD/yr", factor = "100 USD/yr" }

[utilities]
built_in = false
heating.steam = { temperature = "520 K", price = "8 USD/GJ" }
cooling.water = { temperature = "280 K", leaves = "290 K", price = "1 USD/GJ", film = "3 kW/m2/K" }

[units]
H1 = { type = "HeatStream", supply = "450 K", target = "350 K", cp = "10 kW/K", film = "500 W/m2/K" }
C1 = { type = "HeatStream", supply = "300 K", target = "430 K", heat = "1 MW" }
"""


def test_a_problem_file_gives_the_settings_and_saves_them(tmp_path):
    (tmp_path / "table.toml").write_text(FILE)
    problem = procsyn.load(tmp_path / "table.toml")
    area = 1e6 * (1 / 500 + 1 / 2000) / (30 / math.log(50 / 20))
    assert procsyn.solve(problem, top=1).objective == pytest.approx(1000 + 100 * area)
    procsyn.save(problem, tmp_path / "again.toml")
    again = procsyn.load(tmp_path / "again.toml")
    assert (again.integration, again.economics) == (problem.integration, problem.economics)


def test_a_fault_of_the_settings_has_its_line(tmp_path):
    (tmp_path / "table.toml").write_text(FILE.replace("{ C1 =", "{ C2 ="))
    with pytest.raises(ProblemError, match=r"table.toml, line 5: Heat integration: films: Unknown .* 'C2'"):
        procsyn.solve(procsyn.load(tmp_path / "table.toml"))
