"""Expected values: the equipment that an engineer would draw, and the conditions that were asked for."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsyn
from procsyn import Annotation, Problem, ProblemError, Range, Superstructure, Synthesis
from procsyn_plugins.properties import Ideal
from procsyn_plugins.units import (
    Cooler,
    Exchanger,
    Feed,
    Flash,
    Heater,
    HeatOrCool,
    Mixer,
    Product,
    Valve,
)

PACKAGE = Ideal(["nitrogen", "benzene"])
GAS, OIL = {"nitrogen": 1}, {"benzene": 1}


def supply(composition=GAS, kelvin=300, bar=1, **keywords):
    return Feed(composition, flow=10, temperature=kelvin, pressure=bars(bar), **keywords)


def bars(given):
    return Range(*(end and f"{end} bar" for end in given)) if isinstance(given, tuple) else f"{given} bar"


def line(feed, **wants):
    plant = Superstructure(PACKAGE)
    plant.connect(plant.add("feed", feed), plant.add("user", Product()))
    plant.annotate("user.inlet", Annotation(**wants))
    return plant


def conditioned(plant, **synthesis):
    return procsyn.condition(Problem(plant, synthesis=Synthesis(**synthesis))).graph


def between(graph, start, end):
    """The kinds of unit on the way, with a compressor's possible numbers of stages."""
    found, onward = [], {s.source.unit: s.target.unit for s in graph.streams if "=>" not in s.name}
    while (start := onward[start]) != end:
        units = [n.unit for n in graph.nodes if start in (n.name, n.parent) and n.unit]
        found.append(type(units[0]).__name__ + "".join(f" {u.stages}" for u in units if hasattr(u, "stages")))
    return found


def entering(plant, **synthesis):
    design = procsyn.solve(Problem(plant, synthesis=Synthesis(**synthesis)), top=1).designs[0]
    return design.streams[design.streams["to"].str.startswith("user")].iloc[-1]


LINES = [
    (supply(), {}, []),
    (supply(), {"temperature": Range(280, 320), "pressure": bars((0.5, None))}, []),
    (supply(), {"temperature": 400}, ["Heater"]),
    (supply(), {"temperature": "500 degC"}, ["Furnace"]),
    (supply(kelvin=Range(320, 400)), {"temperature": 350}, ["HeatOrCool"]),
    (supply(kelvin=Range(500, 700)), {"temperature": 600}, ["Cooler", "Furnace"]),
    (supply(), {"pressure": bars(2), "temperature": 450}, ["Compressor 1", "Heater"]),
    (supply(), {"pressure": bars(2), "temperature": 340}, ["Compressor 1", "HeatOrCool"]),
    (supply(), {"pressure": bars(5)}, ["Compressor 1 2"]),
    (supply(), {"pressure": bars(30)}, ["Compressor 3"]),
    (supply(kelvin=600), {"pressure": bars(2)}, ["Cooler", "Compressor 1"]),
    (supply(kelvin=500, bar=9), {"pressure": bars(2), "temperature": 350}, ["Valve", "Cooler"]),
    (supply(OIL), {"pressure": bars(9), "temperature": 400}, ["Pump", "Heater"]),
    (supply(OIL, bar=(1, 9)), {"pressure": bars(5)}, ["Pump", "Valve"]),
    (supply(OIL, bar=(1, 5)), {"pressure": bars(5)}, ["Pump"]),
    (supply(OIL, None, vapour_fraction=0.2), {"pressure": bars(2)}, ["Cooler", "Pump"]),
    (supply(OIL, 400), {"phase": "liquid"}, ["Cooler"]),
    (supply(OIL), {"phase": "liquid"}, []),
    (supply(OIL), {"phase": "vapour"}, ["Heater"]),
]


@pytest.mark.parametrize(("feed", "wants", "expected"), LINES)
def test_equipment_and_its_order(feed, wants, expected):
    assert between(conditioned(line(feed, **wants)), "feed", "user") == expected


@pytest.mark.slow
@pytest.mark.parametrize(("feed", "wants", "expected"), LINES)
def test_each_line_can_be_solved(feed, wants, expected):
    assert entering(line(feed, **wants))["total"] == pytest.approx(36)


@pytest.mark.parametrize(("kelvin", "phase", "share"), [(400, "liquid", 0), (300, "vapour", 1)])
def test_a_change_of_phase_ends_at_the_boiling_point(kelvin, phase, share):
    found = entering(line(supply(OIL, kelvin, 1.01325), phase=phase))
    assert found["temperature"] == pytest.approx(353.2, abs=0.3)
    assert found["vapour_fraction"] == pytest.approx(share, abs=1e-3)


def test_a_vapour_is_not_condensed_between_stages():
    found = entering(line(supply(OIL, 415), pressure=bars(7)))
    assert (found["pressure"], found["vapour_fraction"]) == pytest.approx((7, 1), abs=1e-3)


@pytest.mark.parametrize(("target", "duty"), [(400, 14.6), (300, -14.6)])
def test_one_unit_heats_or_cools(target, duty):
    """Nitrogen takes 29.2 J/(mol K)."""
    plant = Superstructure(PACKAGE)
    unit = plant.add("unit", HeatOrCool(temperature=target))
    plant.connect(plant.add("feed", supply(kelvin=350)), unit, plant.add("user", Product()))
    design = procsyn.solve(Problem(plant)).designs[0]
    assert design.variables["unit"]["duty"]["value"] == pytest.approx(duty, rel=0.01)
    assert max(("heating", "cooling"), key=design.costs["unit"].get) == ("heating" if duty > 0 else "cooling")


def meeting(**wants):
    plant = line(supply(bar=8), **wants)
    plant.connect(plant.add("oil", supply(OIL), optional=True), "user", name="make-up", price=-1)
    return plant


def test_streams_that_meet_get_one_pressure_and_share_a_heater():
    plant = meeting(temperature=450, pressure=bars(5))
    graph = conditioned(plant)
    assert between(graph, "feed", "user") == ["Valve", "Mixer", "Heater"]
    assert between(graph, "oil", "user") == ["Pump", "Mixer", "Heater"]
    assert len(graph.notes) == 4
    designs = procsyn.solve(Problem(plant), "enumerate").designs
    assert [design.selected for design in designs] == [["oil", "oil to user pump"], []]
    assert designs[0].streams.loc["make-up", "pressure"] == pytest.approx(1)


def test_with_no_pressure_wanted_they_meet_at_the_lowest():
    graph = conditioned(meeting())
    assert (between(graph, "feed", "user"), between(graph, "oil", "user")) == (["Valve"], [])


def test_an_unconditioned_stream_gets_nothing_and_the_inlet_is_still_held():
    plant = line(supply(bar=8), temperature=330, pressure=bars((1, 5)))
    plant.connect(plant.add("quench", supply()), "user")
    graph = conditioned(plant, unconditioned=[("quench", "user")])
    assert between(graph, "quench", "user") == ["Mixer"]
    found = entering(plant, unconditioned=[("quench", "user")])
    assert (found["temperature"], found["pressure"], found["total"]) == pytest.approx((330, 1, 72))


def test_conditioning_twice_changes_nothing_and_leaves_plain_data():
    once = procsyn.condition(Problem(meeting(temperature=450, pressure=bars(5))))
    twice = procsyn.condition(pickle.loads(pickle.dumps(once))).graph
    assert (twice.nodes, twice.streams) == (once.graph.nodes, once.graph.streams)
    assert not any(port.annotation for node in twice.nodes for port in node.ports)


def loop(inlet, drum):
    plant = Superstructure(PACKAGE)
    flash = plant.add("drum", Flash())
    plant.connect(plant.add("feed", supply(bar=10)), plant.add("vessel", Mixer()), flash)
    plant.connect(flash["liquid"], plant.add("user", Product()))
    plant.connect(flash["vapour"], "vessel")
    plant.annotate("vessel.inlet", Annotation(pressure=inlet))
    plant.annotate("drum.inlet", Annotation(pressure=drum))
    plant.annotate("drum.vapour", Annotation(phase="vapour"))
    return plant


@pytest.mark.parametrize("inlet", [bars((5, 10)), None])
def test_a_free_separator_gets_a_valve_and_so_its_recycle_a_compressor(inlet):
    graph = conditioned(loop(inlet, bars((5, 10))))
    assert between(graph, "vessel", "drum") == ["Valve"]
    assert "drum to vessel compressor" in [node.name for node in graph.nodes]


@pytest.mark.parametrize("inlet", [bars((5, 10)), bars(10), None])
def test_a_loop_that_keeps_its_pressure_needs_no_compressor(inlet):
    assert not any("compressor" in node.name for node in conditioned(loop(inlet, None)).nodes)


def test_each_side_of_an_exchanger_passes_on_its_own_pressure():
    plant = Superstructure(PACKAGE)
    exchanger = plant.add("exchanger", Exchanger())
    for side, bar in (("hot", 2), ("cold", 9)):
        plant.connect(plant.add(f"{side} feed", supply(bar=bar)), exchanger[f"{side}_inlet"])
        plant.connect(exchanger[f"{side}_outlet"], plant.add(side, Product()))
        plant.annotate(exchanger[f"{side}_outlet"], Annotation(temperature=Range(300, 400)))
        plant.annotate(f"{side}.inlet", Annotation(pressure=bars(2)))
    assert [node.name for node in conditioned(plant).nodes[5:]] == ["cold valve"]


def test_nested_sections_and_parameters():
    plant = Superstructure(PACKAGE)
    inner = plant.section("outer").section("inner")
    inner.connect(inner["inlet"], inner.add("vessel", Mixer()), inner["outlet"])
    plant.connect("outer.inlet", inner, "outer.outlet")
    plant.connect(plant.add("feed", supply(kelvin=350)), "outer", plant.add("user", Product()))
    plant.annotate("vessel.inlet", Annotation(temperature=plant.parameter("level", "400 K")))
    for level, added in ((400, "outer.inner.vessel heater"), (320, "outer.inner.vessel cooler")):
        changed = Problem(plant).modified(parameters={"level": level}).graph
        assert conditioned(changed).nodes[-1].name == added
        assert entering(changed)["temperature"] == pytest.approx(level)


def test_alternatives_that_want_different_things_share_one_heater():
    plant = Superstructure(PACKAGE)
    choice = plant.choice("vessel")
    for name, kelvin in (("warm", 350), ("hot", 450)):
        plant.annotate(choice.add(name, Mixer())["inlet"], Annotation(temperature=kelvin))
    plant.connect(plant.add("feed", supply()), choice, plant.add("user", Product()))
    designs = procsyn.solve(Problem(plant), "enumerate").designs
    assert [d.streams.loc["vessel -> user", "temperature"] for d in designs] == pytest.approx([350, 450])


SPANS = st.lists(st.integers(1, 6), min_size=2, max_size=2).map(lambda ends: tuple(sorted(ends)))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.sampled_from([GAS, OIL]), SPANS), min_size=2, max_size=3), SPANS)
def test_streams_can_meet_whatever_pressures_their_sources_have(feeds, wanted):
    plant = Superstructure(PACKAGE)
    plant.annotate(plant.add("user", Product())["inlet"], Annotation(pressure=bars(wanted)))
    for count, (composition, span) in enumerate(feeds):
        plant.connect(plant.add(f"feed {count}", supply(composition, bar=span)), "user")
    graph, reach = conditioned(plant), [wanted]
    for count, (_, (low, high)) in enumerate(feeds):
        kinds = " ".join(between(graph, f"feed {count}", "user"))
        rises = "Pump" in kinds or "Compressor" in kinds
        reach.append((0 if "Valve" in kinds else high, 99 if rises else low))
    assert max(low for low, _ in reach) <= min(high for _, high in reach)


def test_a_cooler_and_a_heater_stand_in_for_a_unit_that_does_both():
    graph = conditioned(line(supply(kelvin=Range(320, 400)), temperature=350), library=[Heater, Cooler])
    assert between(graph, "feed", "user") == ["Cooler", "Heater"]


@pytest.mark.parametrize(
    ("wants", "synthesis", "message"),
    [
        ({"pressure": bars(2)}, {"library": [Valve]}, "Stream 'feed -> user': no unit .* to compress it"),
        ({"temperature": "5 bar"}, {}, "^Unit 'user': port 'inlet': .*A temperature"),
        ({"temperature": Range(400, 300)}, {}, "^Unit 'user': port 'inlet': .*is empty"),
        ({"phase": "vapor"}, {}, "Did you mean 'vapour'"),
        ({}, {"unconditioned": [("feed", "usr")]}, "Did you mean 'user'"),
    ],
)
def test_bad_input(wants, synthesis, message):
    with pytest.raises(ProblemError, match=message):
        conditioned(line(supply(), **wants), **synthesis)


def test_equipment_comes_and_goes_with_the_streams_of_a_single_port():
    plant = Superstructure(PACKAGE)
    user = plant.add("user", Product(flow=10))
    plant.annotate(user["inlet"], Annotation(temperature=450, pressure=bars(2), single=True))
    for name, bar in (("low", 1), ("high", 3)):
        plant.connect(plant.add(name, Feed(GAS, temperature=300, pressure=bars(bar))), user)
    assert [design.selected for design in procsyn.solve(Problem(plant), "enumerate").designs] == [
        ["high to user", "high to user valve"],
        ["low to user", "low to user compressor"],
    ]
