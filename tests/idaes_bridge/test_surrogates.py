"""IDAES's units and flowsheets replaced by surrogates. The expected values are those of the true models."""

import pytest
from idaes.models.unit_models import CSTR, Flash

import procsyn
from idaes_models import SI, empty_flowsheet, package, soap_reactions
from procsyn import Problem, Range, Superstructure
from procsyn_idaes import IdaesFlowsheet, IdaesUnit
from procsyn_plugins.surrogates import Surrogate, Surrogates
from procsyn_plugins.units import Feed, Product

pytestmark = pytest.mark.slow

DUTY = {"heat_duty": Range("100 kW", "250 kW")}
FEED = {"inlet.benzene": Range(4, 6), "inlet.toluene": Range(4, 6), "inlet.temperature": Range(355, 364)}
FEED |= {"inlet.pressure": "101325 Pa"}


def drum():
    model = empty_flowsheet("btx")
    model.fs.drum = Flash(property_package=model.fs.properties)
    model.fs.drum.deltaP.fix(0)
    model.fs.drum.heat_duty.fix(1e5)
    return model


def flashing(unit, mark):
    """As much vapour as is pure enough."""
    plant = Superstructure(package("btx"))
    feed = Feed({"benzene": 0.5, "toluene": 0.5}, flow=10, temperature=360, pressure=101325)
    plant.connect(plant.add("feed", feed), flash := plant.add("flash", unit))
    plant.connect(flash["vap_outlet"], plant.add("light", Product(price=0.01, purity={"benzene": 0.6})))
    plant.connect(flash["liq_outlet"], plant.add("heavy", Product()))
    return Problem(plant, "profit", measures=SI, features=[Surrogates({"flash": mark})])


def agrees(problem):
    true, result = procsyn.solve(problem), procsyn.solve(problem, "surrogate", options={"samples": 30})
    assert result.objective == pytest.approx(true.objective, rel=1e-5)
    assert result.designs[0].surrogate["objective"] == pytest.approx(true.objective, rel=5e-3)


def test_a_unit():
    unit = IdaesUnit(Flash, property_package=package("btx"), specs=DUTY | {"deltaP": 0})
    agrees(flashing(unit, Surrogate(FEED | DUTY)))


def test_a_flowsheet():
    ports, duty = (
        {n: f"drum.{n}" for n in ("inlet", "vap_outlet", "liq_outlet")},
        {"drum.heat_duty": DUTY["heat_duty"]},
    )
    agrees(flashing(IdaesFlowsheet(drum, ports, specs=duty), Surrogate(FEED | duty)))


def test_one_of_idaes_own_equations():
    volume = {"volume": Range(1e-3, 5e-3)}
    tank = IdaesUnit(
        CSTR,
        property_package=package("soap"),
        reaction_package=soap_reactions(),
        specs=volume,
        has_equilibrium_reactions=False,
    )
    flows = {"H2O": 55.388, "NaOH": 0.1, "EthylAcetate": 0.1}
    total = sum(flows.values())
    plant = Superstructure(package("soap"))
    feed = Feed(
        {c: flow / total for c, flow in flows.items()}, flow=total, temperature=303.15, pressure=101325
    )
    product = Product(purity={"Ethanol": 0.085 / total})
    plant.connect(plant.add("feed", feed), plant.add("tank", tank), plant.add("product", product))
    inputs = {f"inlet.{c}": Range(0.9 * flow, 1.1 * flow) for c, flow in flows.items()} | volume
    inputs |= {"inlet.temperature": Range(300, 310), "inlet.pressure": 101325}
    mark = Surrogate(inputs, outputs="rate_reaction_extent", equations="cstr_performance_eqn")
    least = procsyn.Objective(lambda model: 1e3 * model.variable("tank", "volume"))
    agrees(Problem(plant, least, measures=SI, features=[Surrogates({"tank": mark})]))
