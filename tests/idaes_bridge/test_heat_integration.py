"""IDAES's heaters among the streams of heat integration."""

import pytest
from idaes.models.unit_models import Heater

import procsyn
from procsyn import Problem, Superstructure
from procsyn_idaes import IdaesProperties, IdaesUnit
from procsyn_plugins import units
from procsyn_plugins.properties import Ideal

NAMES = ["benzene", "toluene"]


def hot_utility(heater):
    plant = Superstructure(Ideal(NAMES))
    feed = units.Feed({"benzene": 0.5, "toluene": 0.5}, flow=10, temperature=300, pressure="1 bar")
    product = units.Product(temperature=420)
    plant.connect(plant.add("feed", feed), plant.add("boiler", heater), plant.add("vapour", product))
    plant.add("gas", units.HeatStream(450, 320, cp="4 kW/K"))
    design = procsyn.solve(Problem(plant, heat_integration="targets"), top=1).designs[0]
    assert not {"heating", "cooling"} & design.costs.get("boiler", {}).keys()
    return design.variables["heat recovery"]["total hot utility"]["value"]


def test_an_idaes_heater_has_the_targets_of_our_own():
    package, duty = IdaesProperties.from_names(NAMES), procsyn.Range("1 kW", "1 MW")
    theirs = IdaesUnit(Heater, property_package=package, specs={"heat_duty": duty})
    assert hot_utility(theirs) == pytest.approx(hot_utility(units.Heater()), rel=0.01)
