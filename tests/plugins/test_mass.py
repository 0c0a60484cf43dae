"""Flows, prices and fractions by mass."""

import pytest

import procsyn
from equipment import AROMATICS, around, ideal, run
from procsyn import Problem, ProblemError, Range, Superstructure
from procsyn_plugins.units import Column, Feed, Mixer, Product

BENZENE, TOLUENE = 0.07811184, 0.09213842  # kg/mol
BLEND, AMBIENT = {"benzene": "30 wt%", "toluene": "70 wt%"}, {"temperature": 300, "pressure": 1e5}


def kilograms(row):
    return BENZENE * row["benzene"], TOLUENE * row["toluene"]


@pytest.mark.parametrize("basis", ["flows", "composition"])
@pytest.mark.parametrize("flow", ["3600 kg/h", "28800 t/yr", Range("3.6 t/h", "9 t/h")])
def test_a_feed_by_mass(flow, basis):
    found = run(Mixer(), Feed(BLEND, flow=flow, price="500 USD/t", **AMBIENT), basis=basis)
    assert kilograms(found.outlet) == pytest.approx((0.3, 0.7), rel=1e-5)
    assert found.design.objective == pytest.approx(28800 * 500, rel=1e-5)


def test_a_product_by_mass_through_parameters():
    plant = Superstructure(ideal(*AROMATICS))
    values = {"demand": "1000 t/yr", "price": "2 $/kg", "purity": "40 wt%"}
    demand, price, purity = (plant.parameter(name, given) for name, given in values.items())
    product = plant.add("product", Product(flow=demand, price=price, purity={"benzene": purity}))
    for name, cost in zip(AROMATICS, ("1 USD/kg", "0.5 USD/kg"), strict=True):
        plant.connect(plant.add(name, Feed({name: 1}, price=cost, **AMBIENT)), product)
    problem = Problem(plant, "profit")
    assert procsyn.solve(problem).objective == pytest.approx(1e6 * (2 - 0.4 - 0.3), rel=1e-5)
    changed = problem.modified(parameters={"demand": "250 kg/h", "purity": 60})
    assert procsyn.solve(changed).objective == pytest.approx(2e6 * (2 - 0.6 - 0.2), rel=1e-5)


def test_a_composition_by_mass_may_be_free():
    supply = Feed({"benzene": Range("20 wt%", "60 wt%"), "toluene": Range()}, flow="1 kg/s", **AMBIENT)
    found = run(Mixer(), supply, product=Product(disposal="1 USD/kmol"))
    assert kilograms(found.outlet) == pytest.approx((0.2, 0.8), rel=1e-4)


def test_a_column_takes_a_purity_by_mass():
    column = Column(
        *AROMATICS, top_purity={"benzene": "70 wt%"}, light_recovery=0.8, above_feed=1, below_feed=1
    )
    light, heavy = kilograms(run(column, Feed(BLEND, flow="1 kg/s", pressure=1e5, vapour_fraction=0)).top)
    assert light / (light + heavy) == pytest.approx(0.7, rel=1e-4)


@pytest.mark.parametrize(
    ("supply", "product"),
    [
        (Feed({"A": 1}, flow="5 kg/h"), None),
        (Feed({"A": "100 wt%"}), None),
        (Feed({"A": 1}, price="5 USD/t"), None),
        (Feed({"A": 1}), Product(flow=Range(high="5 t/yr"))),
        (Feed({"A": 1}), Product(purity={"A": "5 wt%"})),
        (Feed({"A": 1}), Product(disposal="5 USD/kg")),
    ],
)
def test_mass_needs_a_property_package(supply, product):
    with pytest.raises(ProblemError, match="by mass, and without a property package"):
        procsyn.build_model(around(Mixer(), supply, package=["A"], product=product))


@pytest.mark.parametrize(
    ("composition", "flow", "message"),
    [
        ({"benzene": "30 wt%", "toluene": 0.7}, 1, "30 wt% is by mass, and 0.7 is not"),
        ({"benzene": "30 wt%", "toluene": "60 wt%"}, 1, "sum to 90 wt%"),
        ({"benzene": "130 wt%", "toluene": "-30 wt%"}, 1, "between 0 and 100"),
        ({"benzine": "100 wt%"}, 1, "Did you mean 'benzene'"),
        (BLEND, Range("1 kmol/h", "900 kg/h"), "the same way"),
        (BLEND, Range("2 t/h", "900 kg/h"), "empty"),
    ],
)
def test_bad_masses_are_refused(composition, flow, message):
    with pytest.raises(ProblemError, match=message):
        procsyn.build_model(around(Mixer(), Feed(composition, flow=flow, **AMBIENT)))
