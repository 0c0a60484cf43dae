"""What report.html says, and the hooks that add to it."""

import base64
import math
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.gdp import Disjunction

import procsyn
from procsyn import Design, PluginWarning, ProblemError, Result, Status, Stop, hookimpl
from procsyn_plugins.heat import Stream, table_problem
from procsyn_plugins.reports import Chart, Figure, Section, Table, save_report
from procsyn_plugins.reports.page.charts import HEIGHT, WIDTH, plot
from procsyn_plugins.studies import sweep
from procsyn_plugins.uncertainty import Scenarios
from procsyn_plugins.units import Feed, Mixer, Product
from report_pages import Page
from study_plants import boilers
from support import line, plain

COUNTS = {"converged": 1, "infeasible": 0, "not_converged": 0}
BARE = Result(Status.FEASIBLE, Stop.FINISHED, "min", 200.0, None, [Design(200.0, 0.0)], COUNTS)


@pytest.fixture
def page(tmp_path):
    def of(result, *plugins):
        save_report(result, tmp_path / "report.html", plugins=plugins)
        return Page(tmp_path / "report.html")

    return of


def decoded(page):
    return [base64.b64decode(url.partition(",")[2]).decode() for url in page.images]


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({"status": Status.OPTIMAL, "bound": 200.0}, "no design's objective is below 200.", "may exist"),
        ({}, "No bound was proven, so a better design may exist.", "Proven best"),
        ({"bound": 150.0}, "better by up to 50 (25.00 %) may exist", "Proven best"),
        ({"bound": 250.0, "sense": "max"}, "is above 250.", "Proven best"),
        ({"stop": Stop.INTERRUPTED}, "The run was interrupted.", "Proven best"),
        (
            {"status": Status.UNKNOWN, "stop": Stop.TIME_LIMIT, "objective": None, "designs": []},
            "That does not prove that there is none. The run stopped at its time limit.",
            "Proven",
        ),
    ],
)
def test_it_claims_what_is_proven_and_no_more(page, changes, said, unsaid):
    text = page(replace(BARE, **changes)).text
    assert said in text
    assert unsaid not in text


def test_an_infeasible_problem_shows_its_conflicts(page):
    result = procsyn.solve(plain(line(Mixer(), product=Product(flow=20))))
    found = page(result)
    assert "Proven to have no design" in found.text
    assert "These cannot all hold" in found.text
    assert all(conflict in found.text for conflict in result.conflicts)
    assert "Structures that failed" in found.headings


def test_a_pyomo_model_has_variables_and_no_flowsheet(page):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 10))
    model.way = Disjunction(expr=[[model.x >= 3], [model.x >= 7]])
    model.cost = pyo.Objective(expr=2 * model.x)
    found = page(procsyn.solve(model, "enumerate"))
    assert [row for row in found.rows if row[0] == "x"] == [["x", "3"], ["x", "7"]]
    assert "Flowsheet" not in found.headings


def test_costs_add_up_and_a_binding_demand_costs_the_price_of_its_feed(page):
    plant = line(Mixer(), feed=Feed({"A": 1}, price="3 USD/kmol"), product=Product(flow="10 kmol/h"))
    found = page(procsyn.solve(procsyn.Problem(plant, "annual cost")))
    assert ["total", "", "240,000", "100.0", ""] in found.rows  # 8000 hours a year
    assert ["stream", "total kmol/h", "A kmol/h", "B kmol/h"] in found.rows
    assert "+24,000 USD/yr per kmol/h" in found.text


def test_profiles_screened_streams_and_the_search(page):
    profiles = {
        "column": {
            "liquid": {"values": [5, 6, 7], "measure": "kmol/h"},
            "pressure": {"values": [2, 2, 2], "measure": "bar"},
            "x water": {"values": [0.1, 0.5, 0.9], "measure": ""},
        }
    }
    steps = [(300.0, 300.0), (None, 300.0), (1e9, 300.0), (200.0, 200.0)]
    result = replace(
        BARE,
        designs=[Design(200.0, 0.0, profiles=profiles)],
        history=[
            {"solve": n, "seconds": n / 2, "objective": o, "best": b} for n, (o, b) in enumerate(steps, 1)
        ],
        screened=[{"from": "a", "to": "b", "reasons": [{"rule": "Rule 5", "reason": "no use"}]}],
    )
    found = page(result)
    assert "liquid mole fraction" in found.text
    assert "The pressure is 2 bar throughout." in found.text
    assert "solve 4, after 2.0 s. The charts leave out 1 far worse solve." in found.text
    assert ["a", "b", "Rule 5: no use"] in found.rows


@pytest.mark.slow
def test_heat_has_curves_and_a_grid(page):
    streams = [Stream("oil", 400, 320, -800e3), Stream("feed", 310, 410, 1000e3)]
    found = page(procsyn.solve(table_problem(streams), top=1))
    assert "the streams can exchange 800 kW. They then need 200 kW of heating" in found.text
    grid, composite, grand = decoded(found)
    assert ("Hot utility 200 kW" in composite, "Grand" in grand, ">oil<" in grid) == (True, True, True)
    assert ["oil", "feed"] in [row[1:3] for row in found.rows]


def test_scenarios_are_listed_with_their_parameters(page):
    declared = Scenarios([("calm", 0.75, {"price": 1}), ("tight", 0.25, {"price": 5})])
    found = page(procsyn.solve(replace(boilers(), features=[declared])))
    assert ["tight", "0.25", "101.0000", "101.0000", "81.0000"] in found.rows
    assert ["tight", "5"] in found.rows
    assert "Value of perfect information: 5.0000." in found.text


def test_spares_and_refinement_are_told(page):
    stages = {"pump": {"units": [1, 2], "spares": 1, "availability": 0.99}}
    refined = {
        "shortcut_rank": 1,
        "shortcut_objective": 160.0,
        "rigorous_rank": 1,
        "rigorous_objective": 200.0,
    }
    result = replace(
        BARE,
        reliability={"availability": 0.99, "stages": stages, "vrs": None, "without_spares": None},
        refinement={
            "designs": [refined | {"outcome": "converged", "replaced": []}],
            "ranking_changed": False,
        },
    )
    found = page(result)
    assert ["pump", "1, 2", "1", "0.99000"] in found.rows
    assert ["1", "200.000", "160.000", "+25.0%", "1"] in found.rows


@pytest.mark.slow
def test_a_long_sweep_shows_each_structure_in_full_and_lists_all_points(page):
    found = page(sweep(boilers(), {"price": [*(n / 10 for n in range(1, 22)), 9]}, strategy="enumerate"))
    assert found.tags["article"] == found.tags["input"] == 20
    assert "Point 22: price = 9, structure B" in found.headings
    assert ["22", "9.00000", "121", "optimal", "B", "10"] in found.rows


class Safety:
    @hookimpl
    def procsyn_sections(self, result):
        vessels = Table(["vessel", ("P", "bar")], [["<b>drum", 1234.5], ["tank", None], ["vent", 1e-12]])
        chart = Chart("x", "y", lines={"<u>": ([0, 1], [1, math.nan])}, dots={"seen": ([0], [2])})
        yield Section("Safety", ["a & b\x1b\u202e", vessels, chart], order=1)

    @hookimpl
    def procsyn_design_sections(self, design):
        return [Section("Margin", f"{design.objective / 2:g} to spare")]


def test_a_plugin_adds_sections_without_writing_html(page):
    found = page(replace(BARE, designs=[Design(200.0, 0.0), Design(300.0, 0.0)]), Safety())
    assert found.headings[-2:] == ["Safety", "The run"]
    assert ("100 to spare" in found.text, "150 to spare" in found.text) == (True, True)
    assert r"a & b\x1b\u202e" in found.text
    start = found.rows.index(["vessel", "P bar"]) + 1
    assert found.rows[start : start + 3] == [["<b>drum", "1,234.50"], ["tank", ""], ["vent", "0"]]
    assert found.tags["b"] == found.tags["u"] == 0


@pytest.mark.parametrize(
    "make",
    [
        lambda: Section("t", [3]),
        lambda: Section("t", [Table(["a"], [[1, 2]])]),
        lambda: Section("t", [Chart("x", "y", {"a": ([1], [])})]),
        lambda: Section("t", [Figure("<p>")]),
    ],
)
def test_a_faulty_plugin_is_named_and_the_rest_stands(page, make):
    class Faulty:
        @hookimpl
        def procsyn_sections(self):
            yield make()

    with pytest.warns(PluginWarning, match="Faulty"):
        found = page(BARE, Faulty(), Safety())
    assert "Plugin 'Faulty' is broken" in found.text
    assert "Safety" in found.headings


def test_a_bad_path_or_subject_is_refused(tmp_path):
    with pytest.raises(ProblemError, match=r"Cannot write .*missing"):
        save_report(BARE, tmp_path / "missing" / "report.html")
    with pytest.raises(ProblemError, match=r"Result\.load"):
        save_report("result.json")


@settings(max_examples=200)
@given(st.lists(st.tuples(st.floats(), st.floats()), max_size=4))
def test_every_point_of_a_chart_lies_within_its_picture(points):
    drawn = plot(Chart("x", "y", dots={"a": ([x for x, _ in points], [y for _, y in points])}))
    assert all(0 <= x <= WIDTH and 0 <= y <= HEIGHT for x, y in drawn.traces[0].points)
    assert len({text for _, text in drawn.up}) == len(drawn.up) >= 2
