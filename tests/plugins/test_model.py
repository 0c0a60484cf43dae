import itertools
import math

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.gdp import Disjunct
from pyomo.network import Port as PyomoPort

import procsyn
from procsyn import Material, Objective, Port, Range, Superstructure, Unit, at_most
from procsyn_plugins.units import (
    Bypass,
    ComponentSeparator,
    ConversionReactor,
    Feed,
    Mixer,
    Product,
    Splitter,
    YieldReactor,
)
from support import Custom, best, line, plain, recycle_cost, recycle_plant, scip_optimum

EVERYWHERE = (pyo.Block, Disjunct)
WARM = Material(["A", "B"], temperature=Range(), pressure=Range())


def convert(conversion, **costs):
    return ConversionReactor({"A": -1, "B": 1}, conversion, **costs)


def ranking(problem):
    return {frozenset(d.selected): d.objective for d in procsyn.solve(problem, "enumerate", top=1000).designs}


def nonlinear_rows(model):
    rows = model.component_data_objects(pyo.Constraint, descend_into=EVERYWHERE)
    return [row.name for row in rows if row.body.polynomial_degree() not in (0, 1)]


@pytest.mark.parametrize("basis", ["flows", "composition"])
def test_a_recycle_with_a_choice_matches_the_closed_form(basis):
    found = ranking(plain(recycle_plant(Material(["A", "B"], basis))))
    expected = {
        frozenset(["reactor.small"]): recycle_cost(0.5, 1),
        frozenset(["reactor.large"]): recycle_cost(0.8, 4),
    }
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_the_exported_model_is_an_ordinary_bounded_gdp(transformation):
    model = procsyn.build_model(plain(recycle_plant()))
    for variable in model.component_data_objects(pyo.Var, descend_into=EVERYWHERE):
        assert None not in (*variable.bounds, variable.value), variable.name
        assert variable.lb <= variable.value <= variable.ub
    assert set(model.present) == {"reactor.small", "reactor.large"}
    assert scip_optimum(model, transformation) == pytest.approx(recycle_cost(0.5, 1), rel=1e-4)


def test_every_port_is_a_pyomo_port():
    plant = recycle_plant()
    ports = list(procsyn.build_model(plain(plant)).component_data_objects(PyomoPort, descend_into=EVERYWHERE))
    assert len(ports) == sum(len(node.ports) for node in plant.nodes)
    assert all(port.is_extensive("flow") for port in ports)


@pytest.mark.parametrize("how", ["choice", "rule", "bypass"])
def test_ports_with_one_live_stream_add_no_bilinear_term(how):
    plant = Superstructure(WARM)
    feed, product = (
        plant.add("feed", Feed({"A": 1}, flow=1, temperature=300, pressure=1e5)),
        plant.add("product", Product()),
    )
    if how == "bypass":
        plant.connect(feed, plant.add("only", convert(0.5), bypass=True), product)
    elif how == "choice":
        choice = plant.choice("choice")
        choice.add("first", convert(0.5)), choice.add("second", convert(0.6))
        plant.connect(feed, choice, product)
    else:
        for name in ("first", "second"):
            plant.connect(feed, plant.add(name, convert(0.5), optional=True), product)
        plant.require(at_most(1, "first", "second"))
    assert nonlinear_rows(procsyn.build_model(plain(plant))) == []


def test_a_structure_that_leaves_one_of_several_streams_live_is_linear():
    plant = Superstructure(WARM)
    feed, product = (
        plant.add("feed", Feed({"A": 1}, flow=1, temperature=300, pressure=1e5)),
        plant.add("product", Product()),
    )
    for cost, name in enumerate(("first", "second", "third"), 1):
        plant.connect(
            feed,
            plant.add(name, convert(Range(0.5, 0.5), temperature=300 + cost), optional=True, fixed_cost=cost),
            product,
        )
    result = procsyn.solve(plain(plant).modified(forbid=["first", "third"]))
    assert (result.status, result.objective) == ("optimal", 2)  # only a linear program is proven
    assert result.designs[0].streams.loc["second -> product", "temperature"] == pytest.approx(302)


@pytest.mark.parametrize("basis", ["flows", "composition"])
def test_an_inlet_mixes_by_an_energy_balance_and_ignores_absent_streams(basis):
    plant = Superstructure(Material(["A", "B"], basis, temperature=Range(), pressure=Range()))
    mixer = plant.add("mixer", Mixer())
    plant.connect(plant.add("cold", Feed({"A": 1}, flow=3, temperature=300, pressure=2e5)), mixer)
    plant.connect(
        plant.add("hot", Feed({"B": 1}, flow=1, temperature=500, pressure=2e5), optional=True), mixer
    )
    plant.connect(
        plant.add("low", Feed({"B": 1}, flow=1, temperature=300, pressure=1e5), optional=True), mixer
    )
    plant.connect(mixer, plant.add("product", Product()), name="mixed")
    result = procsyn.solve(plain(plant), "enumerate")
    found = {tuple(d.selected): list(d.streams.loc["mixed", ["temperature", "B"]]) for d in result.designs}
    assert found == {(): pytest.approx([300, 0]), ("hot",): pytest.approx([350, 1])}
    assert result.structures["infeasible"] == 2  # mixing is isobaric


def test_an_outlet_splits_without_separating():
    plant = Superstructure(["A", "B"])
    feed = plant.add("feed", Feed({"A": 0.7, "B": 0.3}, flow=10))
    for name, flow in (("x", 2), ("y", 5), ("z", None)):
        plant.connect(feed, plant.add(name, Product(flow=flow)), name=name)
    design = best(plain(plant, Objective(lambda m: m.stream("x").flow["B"], "max")))
    assert list(design.streams["B"]) == pytest.approx([0.6, 1.5, 0.9])


def test_bypassed_units_in_series():
    plant = Superstructure(["A", "B"])
    stages = [plant.add(f"r{n}", convert(0.5), bypass=True, fixed_cost=n) for n in (1, 2, 3)]
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=8)), *stages, plant.add("product", Product()))
    found = ranking(plain(plant, Objective(lambda m: m.cost() + m.port("product", "inlet").flow["A"])))
    subsets = [s for size in range(4) for s in itertools.combinations((1, 2, 3), size)]
    assert found == pytest.approx({frozenset(f"r{n}" for n in s): sum(s) + 8 / 2 ** len(s) for s in subsets})


def test_a_bypassed_section_inside_an_optional_one():
    plant = Superstructure(WARM)
    feed = plant.add("feed", Feed({"A": 1}, flow=8, temperature=300, pressure=1e5))
    route = plant.choice("route")
    route.add("direct", Bypass(), fixed_cost=100)
    treated = route.section("treated", fixed_cost=10)
    extra = treated.section("extra", bypass=True, fixed_cost=1)
    extra.connect(extra["inlet"], extra.add("reactor", convert(0.5, temperature=400)), extra["outlet"])
    treated.connect(treated["inlet"], extra, treated["outlet"])
    plant.connect(feed, route, plant.add("product", Product()))
    found = ranking(plain(plant, Objective(lambda m: m.cost() + m.port("product", "inlet").temperature)))
    assert sorted(found.values()) == pytest.approx([310, 400, 411])


def test_choices_nest_deeply_and_an_absent_parent_hides_its_children():
    plant = Superstructure(["A", "B"])
    outer = inner = plant.choice("level")
    for depth in range(40):
        inner.add("stop", Bypass(), fixed_cost=abs(depth - 17) + 1)
        inner = inner.choice("level")
    inner.add("stop", Bypass(), fixed_cost=99)
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=1)), outer, plant.add("product", Product()))
    result = procsyn.solve(plain(plant), "enumerate")
    assert (result.status, result.objective, result.structures["converged"]) == ("optimal", 1, 41)
    assert result.designs[0].selected[-1] == "level." * 18 + "stop"


def test_alternatives_with_unlike_ports():
    plant = Superstructure(["A", "B"])
    choice = plant.choice("treatment")
    choice.add("none", Bypass())
    choice.add("column", ComponentSeparator({"A": 1}), fixed_cost=1)
    product = plant.add("product", Product(price=1))
    plant.connect(plant.add("feed", Feed({"A": 0.6, "B": 0.4}, flow=10)), choice)
    plant.connect(choice["outlet"], product), plant.connect(choice["top"], product)
    plant.connect(choice["bottom"], plant.add("by-product", Product(price=3)))
    assert sorted(ranking(plain(plant, "profit")).values()) == pytest.approx([10, 17])


def test_logic_is_derived_through_junctions():
    plant = Superstructure(["A", "B"])
    feed, product = plant.add("feed", Feed({"A": 1}, flow=1)), plant.add("product", Product())
    first, second = (plant.add(name, convert(0.5), optional=True) for name in ("first", "second"))
    plant.connect(
        feed, first, plant.add("mixer", Mixer()), plant.add("splitter", Splitter()), second, product
    )
    plant.connect(feed, product)
    assert set(ranking(plain(plant))) == {frozenset(), frozenset(["first", "second"])}


def test_an_idle_junction_does_not_tie_pressures_together():
    plant = Superstructure(WARM)
    extra = plant.add("extra", Feed({"A": 1}, flow=1, temperature=300, pressure=Range()), optional=True)
    tee = plant.add("tee", Splitter())
    plant.connect(extra, tee)
    for level in (1, 2):
        product = plant.add(f"product {level}", Product())
        plant.connect(
            plant.add(f"feed {level}", Feed({"A": 1}, flow=1, temperature=300, pressure=level * 1e5)), product
        )
        plant.connect(tee, product)
    assert set(ranking(plain(plant))) == {frozenset()}


def test_an_optional_port_may_stay_unconnected():
    class Quench(Unit):
        inlets = ("inlet", Port("spray", optional=True))

        def build(self, unit):
            unit.equation(
                "sum", [unit["outlet"].flow[c] == unit["inlet"].flow[c] + unit["spray"].flow[c] for c in "AB"]
            )

    plant = Superstructure(["A", "B"])
    quench = plant.add("quench", Quench())
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=2)), quench["inlet"])
    plant.connect(quench, plant.add("product", Product(price=1)))
    assert best(plain(plant, "profit")).objective == pytest.approx(2)
    plant.connect(plant.add("water", Feed({"B": 1}, flow=3), optional=True), quench["spray"])
    assert sorted(ranking(plain(plant, "profit")).values()) == pytest.approx([2, 5])


def test_an_integer_of_an_absent_unit_makes_no_extra_structures():
    def staged(unit):
        stages = unit.variable("stages", Range(1, 6, integer=True))
        unit.fixed_cost((stages - 3.8) ** 2)

    plant = Superstructure(["A", "B"])
    choice = plant.choice("choice")
    choice.add("staged", Custom(staged)), choice.add("pipe", Bypass(), fixed_cost=0.5)
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=1)), choice, plant.add("product", Product()))
    result = procsyn.solve(plain(plant), "enumerate")
    assert result.structures["converged"] == 7
    assert [d.choices for d in result.designs[:3]] == [
        {"choice.staged.stages": 4},
        {},
        {"choice.staged.stages": 3},
    ]


@pytest.mark.parametrize("strategy", ["enumerate", "loa"])
def test_a_shared_integer_variable(strategy):
    plant = Superstructure(["A", "B"])
    trains = plant.variable("trains", Range(1, 9, integer=True))
    plant.connect(
        plant.add("feed", Feed({"A": 1}, flow=Range(0, 100))),
        plant.add("product", Product(flow=Range(high=33), price=1)),
        name="x",
    )
    plant.constrain("capacity", lambda m: m.stream("x").total <= 10 * m.value(trains))
    design = best(
        plain(plant, Objective(lambda m: m.revenue() - 4 * m.value(trains), "max")), strategy=strategy
    )
    assert (design.choices, design.objective) == ({"trains": 3}, pytest.approx(18))


def test_a_variable_of_an_absent_unit_reads_as_zero():
    plant = Superstructure(["A", "B"])
    unit = plant.add("tank", Custom(lambda unit: unit.variable("volume", Range(2, 5))), bypass=True)
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=1)), unit, plant.add("product", Product()))
    found = ranking(
        plain(plant, Objective(lambda m: m.variable("tank", "volume") + 10 * m.present("tank"), "max"))
    )
    assert found == pytest.approx({frozenset(): 0, frozenset(["tank"]): 15})


def test_an_absent_unit_is_never_evaluated_at_zero_flow():
    def singular(unit):
        inlet = unit["inlet"]
        unit.fixed_cost(inlet.flow["A"] / inlet.total - pyo.log(inlet.total) + inlet.total**0.6)

    plant = Superstructure(["A", "B"])
    plant.connect(
        plant.add("feed", Feed({"A": 1}, flow=4)),
        plant.add("u", Custom(singular), bypass=True),
        plant.add("p", Product()),
    )
    assert sorted(ranking(plain(plant)).values()) == pytest.approx([0, 1 - math.log(4) + 4**0.6])


def test_a_guessed_bound_that_binds_is_widened():
    plant = recycle_plant(conversions=(0.0005, 0.002), recovery=1)  # a recycle of 2,000 times the product
    result = procsyn.solve(plain(plant).modified(require=["small"]))
    assert result.objective == pytest.approx(recycle_cost(0.0005, 1, recovery=1))
    assert not result.warnings


def test_an_unbounded_profit_is_said_to_be():
    result = procsyn.solve(plain(line(feed=Feed({"A": 1}, price=1), product=Product(price=2)), "profit"))
    assert (result.status, result.bound) == ("feasible", None)
    assert "may be unbounded" in result.warnings[0]


def test_parameters_stay_mutable_in_the_exported_model():
    model = procsyn.build_model(plain(recycle_plant()))
    model.parameters["price"] = 50
    assert procsyn.solve(model).objective == pytest.approx(recycle_cost(0.8, 4, price=50))


@pytest.mark.parametrize(
    "name", ["objective", "name", "<script>", 'a"b\\', "反应器", "[red]", "present", "a'b,c[1]"]
)
def test_any_text_names_a_unit(name):
    plant = Superstructure([name, "B"])
    unit = plant.add(name, Custom(lambda unit: unit.variable(name, 3)), optional=True)
    plant.connect(plant.add("feed", Feed({name: 1}, flow=1)), unit, plant.add("product", Product()))
    assert best(plain(plant)).variables[name][name]["value"] == 3


@st.composite
def networks(draw):
    """Layers of optional linear processes, with streams between neighbouring layers at random."""
    plant = Superstructure(["A"])
    previous = [plant.add("feed", Feed({"A": 1}, flow=Range(0, 10), price=1))]
    for layer in range(draw(st.integers(1, 3))):
        current = []
        for index in range(draw(st.integers(1, 2))):
            process = draw(
                st.sampled_from(
                    [Mixer(), YieldReactor({"A": 0.5}), YieldReactor({"A": 1.3}, operating_cost=0.2)]
                )
            )
            how = draw(st.sampled_from([{}, {"optional": True}, {"optional": True}, {"bypass": True}]))
            current.append(plant.add(f"u{layer}{index}", process, fixed_cost=draw(st.integers(0, 6)), **how))
        pairs = set(itertools.zip_longest(range(len(previous)), range(len(current)), fillvalue=0))
        pairs |= draw(st.sets(st.tuples(st.integers(0, len(previous) - 1), st.integers(0, len(current) - 1))))
        for source, target in sorted(pairs):
            plant.connect(previous[source], current[target], flow=Range(high=draw(st.integers(2, 12))))
        previous = current
    product = plant.add("product", Product(price=3, flow=Range(draw(st.sampled_from([0, 1, 6])))))
    for unit in previous:
        plant.connect(unit, product)
    return plain(plant, "profit")


@settings(max_examples=30)
@given(networks())
def test_random_linear_networks_agree_with_scip(problem):
    expected = scip_optimum(procsyn.build_model(problem))
    result = procsyn.solve(problem, "enumerate")
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert result.objective == pytest.approx(expected, abs=1e-3)
    assert procsyn.solve(problem, "loa", top=1).objective == pytest.approx(expected, abs=1e-3)
