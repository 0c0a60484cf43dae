import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import procsyn
from procsyn import Material, Measures, Problem, ProblemError, Range, Superstructure
from procsyn_plugins.units import (
    ComponentSeparator,
    ConversionReactor,
    EnergyDemand,
    EnergySupply,
    Feed,
    Mixer,
    PowerLaw,
    Product,
    YieldReactor,
)
from support import best, line, plain

ABC = ("A", "B", "C")
BASES = ["flows", "composition"]
share = st.floats(0.05, 0.95)


def leaving(design, unit="u0"):
    return list(design.streams.loc[f"{unit} -> product", list(ABC)])


@pytest.mark.parametrize("basis", BASES)
@settings(max_examples=15)
@given(conversion=share, z=st.floats(0.05, 0.45), flow=st.floats(1e-2, 1e5))
def test_conversion_reactor_follows_its_stoichiometry(basis, conversion, z, flow):
    reactor = ConversionReactor({"A": -2, "B": -1, "C": 1}, conversion)
    feed = Feed({"A": z, "B": 1 - z}, flow=flow)
    design = best(plain(line(reactor, material=Material(ABC, basis), feed=feed)))
    extent = conversion * z * flow / 2
    assert leaving(design) == pytest.approx(
        [z * flow - 2 * extent, (1 - z) * flow - extent, extent], rel=1e-6
    )


@pytest.mark.parametrize("basis", BASES)
@settings(max_examples=15)
@given(up=st.tuples(share, share), conversion=share, back=st.floats(0.0, 0.98))
@example(up=(0.85, 0.3), conversion=0.25, back=5e-324)
@example(up=(0.85, 0.3), conversion=0.25, back=1e-40)
def test_a_recycle_closes_its_balances(basis, up, conversion, back):
    plant = Superstructure(Material(ABC, basis))  # C is fed nowhere
    reactor = plant.add("reactor", ConversionReactor({"A": -1, "B": 1}, conversion))
    separator = plant.add("separator", ComponentSeparator({"A": up[0], "B": up[1], "C": 0.5}))
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=10)), reactor, separator)
    plant.connect(separator["top"], reactor, fraction=back)
    plant.connect(separator["top"], plant.add("purge", Product()), name="purge")
    plant.connect(separator["bottom"], plant.add("product", Product()), name="product")
    out = best(plain(plant)).streams.loc[["purge", "product"], list(ABC)].sum()
    into_reactor = 10 / (1 - back * up[0] * (1 - conversion))
    made = conversion * into_reactor
    assert list(out) == pytest.approx([10 - made, made, 0], rel=1e-5, abs=1e-6)


def test_yield_reactor_on_a_key_component_with_an_inert():
    reactor = YieldReactor({"A": 0.1, "B": 1.8}, basis="A", inerts=("C",))
    design = best(plain(line(reactor, material=ABC, feed=Feed({"A": 0.8, "C": 0.2}, flow=10))))
    assert leaving(design) == pytest.approx([0.8, 14.4, 2])


def test_a_range_of_conversion_is_optimized_and_reported():
    reactor = ConversionReactor({"A": -1, "B": 1}, Range(0.2, 0.9))
    plant = line(reactor, product=Product(purity={"B": Range(high=0.7)}))
    design = best(plain(plant, procsyn.Objective(lambda m: m.port("product", "inlet").flow["B"], "max")))
    assert design.variables["u0"]["conversion"]["value"] == pytest.approx(0.7)


def test_costs_in_units_of_measure():
    reactor = ConversionReactor(
        {"A": -1, "B": 1}, "90 %", capital=PowerLaw("1 MUSD", "50 kmol/h", 0.6), operating_cost="0.5 USD/kmol"
    )
    feed, product = (
        Feed({"A": 1}, flow="100 kmol/h", price="2 USD/kmol"),
        Product(price="5 USD/kmol", disposal="1 USD/kmol"),
    )
    measures = Measures(cost="kUSD/yr")
    problem = Problem(
        line(reactor, feed=feed, product=product),
        "profit",
        measures=measures,
        hours_per_year=7000,
        capital_charge=0.1,
    )
    design = best(problem)
    assert design.costs["u0"] == pytest.approx({"capital": 100 * 2**0.6, "operating": 350})
    assert design.costs["product"] == pytest.approx({"revenue": -3500, "disposal": 700})
    assert design.objective == pytest.approx(3500 - 700 - 1400 - 350 - 100 * 2**0.6)
    assert design.variables["u0"]["capacity"] == {"value": pytest.approx(100), "measure": "kmol/h"}


def test_annual_cost_leaves_sales_out():
    assert best(plain(line(feed=Feed({"A": 1}, flow=10, price=2), product=Product(price=5)))).objective == 20


def test_a_power_law_at_zero_size_costs_nothing():
    reactor = ConversionReactor({"A": -1, "B": 1}, 0.5, capital=PowerLaw(100, 1))
    assert best(
        plain(line(reactor, feed=Feed({"A": 1}, flow=Range(0, 5), price=1)))
    ).objective == pytest.approx(0, abs=1e-4)


def test_outlet_conditions_follow_the_inlet_unless_given():
    material = Material(["A", "B"], temperature=Range(), pressure=Range())
    feed = Feed({"A": 1}, flow=1, temperature="25 degC", pressure="2 barg")
    plant = line(ConversionReactor({"A": -1, "B": 1}, 0.5, temperature="500 K"), material=material, feed=feed)
    row = best(Problem(plant)).streams.loc["u0 -> product"]
    assert (row["temperature"], row["pressure"]) == pytest.approx((500, 3.01325))


def test_energy_is_bought_where_it_is_cheapest():
    plant = Superstructure(["A"])
    demand = plant.add("site", EnergyDemand(power="3 MW"))
    plant.connect(
        plant.add("waste heat", EnergySupply(power=Range(high="1 MW"), price="0.01 USD/kWh")), demand
    )
    plant.connect(
        plant.add("boiler", EnergySupply(price="0.05 USD/kWh"), optional=True, fixed_cost=7), demand
    )
    design = best(Problem(plant))
    assert design.objective == pytest.approx(8000 * (1000 * 0.01 + 2000 * 0.05) + 7)
    assert design.streams.loc["boiler -> site", "power"] == pytest.approx(2000)


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (line(feed=Feed({"A": 0.5, "B": 0.4})), r"'feed'.*sum to 0\.9"),
        (line(feed=Feed({"a": 1})), "'feed': Unknown component 'a'. Did you mean 'A'"),
        (line(feed=Feed({"A": 1}, flow="5 kg/h")), "'feed': flow: 5 kg/h is by mass, and without a property"),
        (line(feed=Feed({"A": 1}, flow=Range(5, 1))), "is empty"),
        (line(feed=Feed({"A": 1}, temperature=300)), "no temperature"),
        (line(Mixer(), material=Material(["A"], temperature=Range())), "give the feed's"),
        (line(product=Product(purity={"A": 99})), "between 0 and 1"),
        (line(product=Product(purity=0.9)), "must name a component"),
        (line(product=Product(price=-1)), "disposal"),
        (line(ConversionReactor({"A": -1, "B": 1}, 1.5)), "'u0': conversion: 1.5 must lie between 0 and 1"),
        (line(ConversionReactor({"A": 1}, 0.5)), "no reactant"),
        (line(ConversionReactor("A -> B", 0.5)), "must map components"),
        (line(YieldReactor({"A": -1})), "cannot be negative"),
    ],
)
def test_bad_data_names_the_unit_and_the_cause(plant, message):
    with pytest.raises(ProblemError, match=message):
        procsyn.solve(Problem(plant))
