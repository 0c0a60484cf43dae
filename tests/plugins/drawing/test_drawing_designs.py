"""What the drawing of a solved design shows."""

import subprocess
import sys
from dataclasses import dataclass, replace
from functools import cache

import pyomo.environ as pyo
import pytest

import procsyn
from drawings import SVG, Drawing, classes, greyed, points, text, tooltip
from procsyn import Problem, ProblemError, Superstructure, Synthesis, Unit
from procsyn_plugins.drawing.render import render
from procsyn_plugins.uncertainty import Scenarios
from procsyn_plugins.units import Bypass, ConversionReactor, Feed, Mixer, Product
from support import best, line, plain, recycle_plant


@cache
def recycling():
    plant = recycle_plant()
    return procsyn.solve(plain(plant))


def test_designs_share_a_layout_and_grey_what_they_lack(tmp_path):
    whole = Drawing.of(plain(recycle_plant()), tmp_path)
    assert not greyed(whole.units) | greyed(whole.streams)
    assert {name for name, g in whole.units.items() if "optional" in classes(g)} == {
        "reactor.small",
        "reactor.large",
    }
    assert len(recycling().designs) == 2
    for design in recycling().designs:
        drawing = Drawing.of(design, tmp_path)
        (lacking,) = {"reactor.small", "reactor.large"} - set(design.selected)
        assert greyed(drawing.units) == {lacking}
        assert greyed(drawing.streams) == {name for name in whole.streams if lacking in name} != set()
        assert {u: drawing.box(u) for u in drawing.units} == {u: whole.box(u) for u in whole.units}


def test_a_design_alone_has_only_what_is_present(tmp_path):
    design = recycling().designs[0]
    drawing = Drawing.of(design, tmp_path, absent=False)
    assert drawing.units.keys() == set(design.units)
    assert drawing.streams.keys() >= design.stream_rows.keys()
    assert not greyed(drawing.units) | greyed(drawing.streams)
    assert not drawing.faults()


def test_streams_show_their_flows_and_conditions(tmp_path):
    material = procsyn.Material(["A"], temperature=procsyn.Range(200, 400), pressure=procsyn.Range(1e5, 1e6))
    feed = Feed({"A": 1}, flow="2 mol/s", temperature="25 degC", pressure="3 bar")
    design = best(Problem(line(material=material, feed=feed)))
    stream = Drawing.of(design, tmp_path).streams["feed -> product"]
    assert text(stream) == "7.2 kmol/h"
    assert tooltip(stream).splitlines()[1:] == ["flow: 7.2 kmol/h", "temperature: 298.1 K", "pressure: 3 bar"]
    assert b"7.2 drums" in render(design.superstructure, design, measures={"flow": "drums"})


def test_a_recycle_has_its_name_and_the_flow_of_the_closed_form(tmp_path):
    (design,) = (d for d in recycling().designs if d.selected == ["reactor.small"])
    assert text(Drawing.of(design, tmp_path).streams["recycle"]) == f"recycle {10 / 0.5 * 0.5 * 0.9:g}"


def bypassed():
    plant = Superstructure(["A", "B"])
    reactor = plant.add("reactor", ConversionReactor({"A": -1, "B": 1}, 0.5), bypass=True, fixed_cost=1)
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=10)), reactor, plant.add("product", Product()))
    return procsyn.solve(plain(plant)).designs


def test_flow_goes_round_a_bypassed_unit(tmp_path):
    without, with_it = (Drawing.of(design, tmp_path) for design in bypassed())
    assert (greyed(without.units), greyed(without.streams)) == ({"reactor"}, set())
    assert ["absent" in classes(drawing.bypasses[0]) for drawing in (without, with_it)] == [False, True]


def test_alone_a_bypassed_unit_is_one_line_from_feed_to_product(tmp_path):
    drawing = Drawing.of(bypassed()[0], tmp_path, absent=False)
    assert drawing.units.keys() == {"feed", "product"}
    for stream in ("feed -> reactor", "reactor -> product"):
        (pipe,) = drawing.streams[stream].iter(f"{SVG}polyline")
        assert [x for x, _ in points(pipe)] == [drawing.box("feed")[2], drawing.box("product")[0]]


def test_a_stream_without_flow_is_unused(tmp_path):
    plant = line()
    plant.connect("feed", plant.add("idle", Mixer()), plant.add("dump", Product(disposal=1)))
    design = best(plain(plant, "profit"))
    assert greyed(Drawing.of(design, tmp_path).streams) == {"feed -> idle", "idle -> dump"}
    assert "idle" not in Drawing.of(design, tmp_path, absent=False).units


def test_a_long_row_of_junctions_does_not_nest_without_end(tmp_path):
    design = best(plain(line(*[Bypass()] * 60)))
    drawing = Drawing.of(design, tmp_path, absent=False)

    def depth(element):
        return 1 + max(map(depth, element), default=0)

    assert drawing.units.keys() == set(design.units)
    assert depth(drawing.root) < 100


def test_a_saved_result_is_drawn_alone(tmp_path):
    recycling().save(tmp_path / "result.json")
    saved = procsyn.Result.load(tmp_path / "result.json")
    assert saved.superstructure == recycling().superstructure
    assert [d._repr_svg_() for d in saved.designs] == [d._repr_svg_() for d in recycling().designs]


def test_each_scenario_is_drawn_with_its_own_flows(tmp_path):
    plant = Superstructure(["A"])
    product = plant.add("product", Product(flow=plant.parameter("demand", 1)))
    plant.connect(plant.add("feed", Feed({"A": 1}, price=1)), product)
    scenarios = Scenarios([("low", 0.5, {"demand": 3}), ("high", 0.5, {"demand": 8})])
    design = best(plain(plant).with_feature(scenarios))
    shown = {n: text(Drawing.of(d, tmp_path).streams["feed -> product"]) for n, d in design.scenarios.items()}
    assert shown == {"low": "3", "high": "8"}


@dataclass(frozen=True)
class RoughColumn(Unit):
    def build(self, unit):
        unit.equation("balance", unit["outlet"].same_as(unit["inlet"]))

    def rigorous(self, variables):
        return Mixer()


def test_a_refined_unit_is_said_to_be(tmp_path):
    design = best(replace(plain(line(RoughColumn())), synthesis=Synthesis()))
    units = Drawing.of(design, tmp_path).units
    assert [name for name, group in units.items() if "refined" in tooltip(group)] == ["u0"]


@pytest.mark.slow
def test_the_exchangers_of_a_network_are_drawn_with_their_duties(tmp_path):
    design = best(procsyn.load("synheat"), top=1)
    drawing = Drawing.of(design, tmp_path, absent=False)
    assert drawing.units.keys() == set(design.units)
    duties = [text(group).split()[-2] for name, group in drawing.units.items() if "H1 to" in name]
    assert sum(float(duty.replace(",", "")) for duty in duties) == pytest.approx(10 * (650 - 370), abs=2)
    assert not drawing.faults()


def test_a_pyomo_model_has_no_drawing(tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 2))
    model.cost = pyo.Objective(expr=model.x)
    design = best(model)
    assert design._repr_svg_() is None
    with pytest.raises(ProblemError, match="no flowsheet to draw"):
        design.draw(tmp_path / "model.svg")
    assert not list(tmp_path.iterdir())


def test_keeping_the_graph_loads_no_graphviz():
    code = "import procsyn, sys; r = procsyn.solve(procsyn.load('two-reactors'))\n"
    code += "assert r.superstructure['units'] and not {'pygraphviz', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)
