"""Features together: they give the right answer, or refuse with a reason."""

import math

import networkx as nx
import pytest
from thermo import ChemicalConstantsPackage, FlashVL, GibbsExcessLiquid, IdealGas

import procsyn
from markets import DEMANDS, WORKS, Works, demands, expected, market
from procsyn import Economics, Problem, ProblemError, Range, Result, Superstructure, Utility
from procsyn_plugins.explore import Explorer
from procsyn_plugins.exports import export
from procsyn_plugins.properties import Ideal
from procsyn_plugins.retrofit import Existing, Retrofit
from procsyn_plugins.surrogates import BlackBox, fit
from procsyn_plugins.uncertainty import Reliability, Scenarios, Spare, Stage
from procsyn_plugins.units import ConversionReactor, Feed, Heater, HeatStream, Product

AROMATICS = ["benzene", "toluene"]
FLOWS = {10: 0.75, 14: 0.25}


def idaes_heater():
    from idaes.models import unit_models

    from procsyn_idaes import IdaesProperties, IdaesUnit

    package, duty = IdaesProperties.from_names(AROMATICS), Range("1 kW", "2 MW")
    return IdaesUnit(unit_models.Heater, property_package=package, specs={"heat_duty": duty})


def boiling(heater, flow=10, count=3, **options):
    """A liquid is boiled in the cheapest of several like heaters."""
    plant = Superstructure(Ideal(AROMATICS))
    feed = Feed(
        dict.fromkeys(AROMATICS, 0.5), flow=plant.parameter("flow", flow), temperature=300, pressure="1 bar"
    )
    boiler = plant.choice("boiler")
    for name, cost in [("dear", 3000), ("cheap", 1000), ("fair", 2000)][:count]:
        boiler.add(name, heater, fixed_cost=cost)
    plant.connect(plant.add("feed", feed), boiler, plant.add("vapour", Product(temperature=420)))
    if "heat_integration" in options:
        plant.add("gas", HeatStream(450, 320, cp="4 kW/K"))
    return Problem(plant, **options)


def hot_utility(design):
    return design.variables["heat recovery"]["total hot utility"]["value"]


def least_steam(flow):
    """In kW, by thermo's data. The pinch is where boiling begins: all heat above it, less that of the gas."""
    constants, data = ChemicalConstantsPackage.from_IDs(AROMATICS)
    shared = {"HeatCapacityGases": data.HeatCapacityGases}
    liquid = GibbsExcessLiquid(
        VaporPressures=data.VaporPressures,
        VolumeLiquids=data.VolumeLiquids,
        EnthalpyVaporizations=data.EnthalpyVaporizations,
        caloric_basis="Hvap",
        **shared,
    )
    flasher = FlashVL(constants, data, gas=IdealGas(**shared), liquid=liquid)
    bubble, end = (flasher.flash(P=1e5, zs=[0.5, 0.5], **spec) for spec in ({"VF": 0}, {"T": 420}))
    return flow * (end.H() - bubble.H()) / 1e3 - 4 * (450 - (bubble.T + 10))


@pytest.mark.slow
def test_a_choice_of_boilers_with_heat_targets():
    """On the way to its optimum this one is caught by the rounded corner of the cooling water."""
    best = procsyn.solve(boiling(Heater(), heat_integration="targets"), "enumerate", top=1).designs[0]
    assert hot_utility(best) == pytest.approx(best.heat["hot_utility"], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["enumerate", "benders"])
def test_idaes_units_with_heat_targets_and_scenarios(strategy):
    problem = boiling(
        idaes_heater(), count=2, heat_integration="targets", features=[Scenarios.levels({"flow": FLOWS})]
    )
    result = procsyn.solve(problem, strategy, top=1)
    assert result.designs[0].selected == ["boiler.cheap"]
    for flow, scenario in zip(FLOWS, result.designs[0].scenarios.values(), strict=True):
        assert hot_utility(scenario) == pytest.approx(least_steam(flow), abs=2)  # of 400 kW and more
    each = [scenario.objective for scenario in result.designs[0].scenarios.values()]
    assert result.objective == pytest.approx(
        sum(p * cost for p, cost in zip(FLOWS.values(), each, strict=True))
    )


@pytest.mark.slow
def test_idaes_units_with_two_workers():
    one, two = (procsyn.solve(boiling(idaes_heater()), "enumerate", workers=n) for n in (1, 2))
    assert [d.selected for d in two.designs] == [["boiler.cheap"], ["boiler.fair"], ["boiler.dear"]]
    assert [d.objective for d in two.designs] == pytest.approx(
        [one.objective + more for more in (0, 1000, 2000)]
    )
    assert two.warnings == one.warnings


@pytest.mark.parametrize("strategy", ["auto", "benders"])
@pytest.mark.parametrize(("installed", "expansion"), [(70, None), (70, 15)])
def test_a_retrofit_with_scenarios(installed, expansion, strategy):
    """The newsvendor again, for whom what is installed costs nothing more."""
    paid = WORKS["small"][0] * installed
    ways = [expected("large", size) for size in DEMANDS] + [expected("small", installed) + paid]
    ways += [expected("small", size) + paid - expansion for size in DEMANDS if expansion and size > installed]
    retrofit = Retrofit({"small": Existing({"capacity": installed}, expansion=expansion)})
    assert procsyn.solve(market(demands(), retrofit), strategy).objective == pytest.approx(
        max(ways), rel=1e-5
    )


def test_spares_with_heat_targets():
    """The cold stream needs 300 kW, and the hot one gives it 200. Steam is bought while the plant runs."""
    plant = Superstructure(["A"])
    product = Product(flow=1, price="0.01 USD/mol")
    plant.connect(
        plant.add("feed", Feed({"A": 1})), plant.add("pump", Works(2e4)), plant.add("product", product)
    )
    plant.add("hot", HeatStream(450, 350, cp="2 kW/K"))
    plant.add("cold", HeatStream(300, 400, cp="3 kW/K"))
    problem = Problem(
        plant,
        "profit",
        economics=Economics(heating=[Utility("steam", 500, "10 USD/GJ")]),
        heat_integration="targets",
        features=[Reliability({"pump": Stage(Spare(0.9), most=4)})],
    )
    margin = (0.01 - 100e3 * 10e-9) * 8000 * 3600
    best, count = max(((1 - 0.1**n) * margin - 0.2 * 2e4 * n, n) for n in range(1, 5))
    result = procsyn.solve(problem)
    assert result.objective == pytest.approx(best, rel=1e-4)
    assert result.reliability["stages"]["pump"]["spares"] == count - 1 == 1


def kinetics(volume):
    return {"conversion": 1 - math.exp(-volume / 10), "cost": 0.4 * volume}


RANGES = {"volume": Range(2, 40)}
LEAST_COST = 0.4 * 10 * math.log(1 / 0.2)


def with_black_box(model=kinetics, inputs=RANGES):
    """A product of 80 % B, from a modelled reactor or from a dearer one."""
    plant = Superstructure(["A", "B"])
    unit, outputs = ConversionReactor({"A": -1, "B": 1}, Range(0, 1)), {"cost": "fixed cost"}
    reactor = plant.choice("reactor")
    reactor.add(
        "modelled", BlackBox(model, unit, inputs=inputs, outputs=outputs | {"conversion": "conversion"})
    )
    reactor.add("bought", ConversionReactor({"A": -1, "B": 1}, 0.9), fixed_cost=16)
    product = Product(purity={"B": 0.8})
    plant.connect(plant.add("feed", Feed({"A": 1}, flow=10)), reactor, plant.add("product", product))
    return Problem(plant, measures=None)


@pytest.fixture(scope="module")
def fitted():
    return with_black_box(
        fit(kinetics, RANGES, ["conversion", "cost"], samples=20, adaptive=0), {"volume": None}
    )


def test_a_black_box_is_drawn_and_exported_as_a_graph(tmp_path):
    with_black_box().draw(tmp_path / "plant.svg")
    export(with_black_box(), tmp_path / "plant.graphml")
    assert "modelled" in (tmp_path / "plant.svg").read_text(encoding="utf-8")
    assert "reactor.modelled" in nx.read_graphml(tmp_path / "plant.graphml")


@pytest.mark.parametrize("name", ["plant.nl", "plant.gms"])
def test_a_black_box_has_no_equations_to_export_until_it_is_fitted(name, fitted, tmp_path):
    with pytest.raises(ProblemError, match=r"reactor\.modelled.*fit"):
        export(with_black_box(), tmp_path / name)
    assert not list(tmp_path.iterdir())
    assert any("volume" in file.read_text(encoding="utf-8") for file in export(fitted, tmp_path / name))


def test_a_black_box_is_explored_only_once_it_is_fitted(fitted):
    with pytest.raises(ProblemError, match="procsyn run"):
        Explorer(with_black_box())
    assert Explorer(fitted).run("enumerate").objective == pytest.approx(LEAST_COST, rel=0.01)


@pytest.mark.slow
def test_the_result_of_a_black_box_is_saved_drawn_and_exported(tmp_path):
    procsyn.solve(with_black_box()).save(tmp_path / "result.json")
    result = Result.load(tmp_path / "result.json")
    assert result.objective == pytest.approx(LEAST_COST, rel=1e-3)
    result.designs[0].draw(tmp_path / "design.svg")
    assert "modelled" in (tmp_path / "design.svg").read_text(encoding="utf-8")
    tables = export(result, tmp_path / "result.csv")
    assert any("volume" in file.read_text(encoding="utf-8") for file in tables)
