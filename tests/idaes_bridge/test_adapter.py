"""Specifications, costs, initializers and messages of adapted units."""

import pyomo.environ as pyo
import pytest
from idaes.core import UnitModelCostingBlock, declare_process_block_class
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.costing.SSLW import SSLWCosting
from idaes.models.unit_models import CSTR, Compressor, Flash, Heater, Mixer
from idaes.models.unit_models.heater import HeaterData

import procsyn
from idaes_models import SI, Stream, empty_flowsheet, line, package, soap_reactions, solve_in_idaes, solved
from procsyn import Problem, ProblemError, Range, Stop, Superstructure
from procsyn_idaes import SSLW, IdaesProperties, IdaesUnit, pip_only, to_idaes
from procsyn_plugins import units

approx = pytest.approx
COLD, VAPOUR = Stream({"benzene": 5, "toluene": 5}, 310), Stream({"benzene": 30, "toluene": 20}, 450)
STARTS = []


@declare_process_block_class("Counted")
class CountedData(HeaterData):
    def initialize_build(self, **options):
        STARTS.append(self.name)
        super().initialize_build(**options)


@declare_process_block_class("Broken")
class BrokenData(HeaterData):
    def initialize_build(self, **options):
        self.heat_duty.fix(7)
        self.control_volume.enthalpy_balances.deactivate()
        raise RuntimeError("no steam")


def heater(kind=Heater, name="btx", **options):
    return IdaesUnit(
        kind, **{"property_package": package(name), "specs": {"outlet.temperature": 340}} | options
    )


def alone(unit, feed=COLD, name="btx"):
    return line(unit, properties=package(name), feed=feed.feed())


def test_quantities_parameters_and_ranges_are_specifications():
    plant = Superstructure(package("btx"))
    specs = {
        "outlet.temperature": plant.parameter("target", "60 degC"),
        "deltaP": Range("-0.2 bar", "-0.1 bar"),
    }
    unit = plant.add("heater", heater(specs=specs, has_pressure_change=True))
    plant.connect(plant.add("feed", COLD.feed()), unit)
    plant.connect(unit, plant.add("product", units.Product(pressure="0.85 bar")), name="out")
    problem = Problem(plant, measures=SI).modified(parameters={"target": 50})
    design = solved(problem).designs[0]
    assert design.stream_rows["out"]["temperature"] == approx(323.15)
    assert design.variables["heater"]["deltaP"] == {"value": approx(85000 - 101325), "measure": "Pa"}
    model = to_idaes(problem, design)
    assert model.fs.heater.outlet.temperature[0].fixed
    assert degrees_of_freedom(model) == 0


def test_a_unit_is_initialized_once_for_all_structures():
    plant = Superstructure(package("btx"))
    before = [plant.add(f"h{n}", units.Heater(temperature=315 + 10 * n), bypass=True) for n in range(3)]
    plant.connect(plant.add("feed", COLD.feed()), *before, plant.add("last", heater(Counted)))  # noqa: F821
    plant.connect("last", plant.add("product", units.Product()))
    STARTS.clear()
    assert solved(Problem(plant)).structures["converged"] == 8
    assert len(STARTS) == 1


def test_an_absent_unit_is_never_initialized():
    plant = Superstructure(package("btx"))
    unit = plant.add("unit", heater(Counted), bypass=True)  # noqa: F821
    plant.connect(plant.add("feed", COLD.feed()), unit, plant.add("product", units.Product()))
    STARTS.clear()
    assert solved(Problem(plant).modified(forbid=["unit"])).objective == 0
    assert not STARTS


def test_a_failed_initializer_is_named_and_leaves_the_model_as_it_was():
    result = procsyn.solve(alone(heater(Broken)))  # noqa: F821
    assert (
        "The initializer of unit 'u0' failed: RuntimeError: no steam (test_adapter.py" in result.warnings[0]
    )
    assert result.objective == approx(solved(alone(heater())).objective)
    model = procsyn.build_model(alone(heater(Broken)))  # noqa: F821
    assert not model.u0.fs.Broken.heat_duty[0].fixed
    assert degrees_of_freedom(model.u0.fs.Broken) == 5


def test_a_time_limit_stops_an_initializer():
    def endless(block):
        while True:
            block.initialize()

    assert procsyn.solve(alone(heater(initializer=endless)), time_limit=2).stop is Stop.TIME_LIMIT


def test_sslw_capital_enters_the_objective_and_the_cost_table():
    specs = {"ratioP": 2, "efficiency_isentropic": 0.8}
    unit = IdaesUnit(Compressor, property_package=package("FTPx"), specs=specs, costing=SSLW())
    design = solved(alone(unit, VAPOUR, "FTPx")).designs[0]
    model = empty_flowsheet("FTPx")
    model.fs.costing, theirs = SSLWCosting(), Compressor(property_package=model.fs.properties)
    model.fs.unit = theirs
    VAPOUR.fix(theirs.inlet)
    for name, number in specs.items():
        theirs.component(name).fix(number)
    with pip_only():
        theirs.initialize()
    theirs.costing = UnitModelCostingBlock(flowsheet_costing_block=model.fs.costing)
    theirs.costing.number_of_units.fix(1)
    solve_in_idaes(model)
    capital = pyo.value(pyo.units.convert(theirs.costing.capital_cost, pyo.units.USD_2018))
    power = theirs.work_mechanical[0].value * 16.8e-9 * 8000 * 3600
    assert design.costs["u0"] == approx({"capital": 0.2 * capital, "electricity": power}, rel=1e-5)
    assert design.objective == approx(0.2 * capital + power, rel=1e-5)


def test_a_vessel_is_costed_from_its_volume_or_its_dimensions():
    def cost(costing):
        packages = {"property_package": package("soap"), "reaction_package": soap_reactions()}
        specs = {"volume": 0.75 * 3.141592653589793}
        tank = IdaesUnit(CSTR, specs=specs, costing=costing, has_equilibrium_reactions=False, **packages)
        return solved(
            alone(tank, Stream({"H2O": 55.388, "NaOH": 0.1, "EthylAcetate": 0.1}, 300), "soap")
        ).objective

    assert cost(SSLW()) == approx(
        cost(SSLW("vertical_vessel", vessel_diameter="100 cm", vessel_length="3 m"))
    )


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (
            lambda: heater(specs={"outlet.temperature": 340, "heat_duty": 0}),
            "over-specified.*outlet.temperature, heat_duty",
        ),
        (lambda: heater(specs={"inlet.pressure": 1e5, "heat_duty": 0}), "'inlet.pressure'.*over-specified"),
        (lambda: heater(specs={}), "under-specified by 1.*heat_duty"),
        (lambda: heater(has_pressure_change=True), "under-specified by 1.*deltaP"),
        (lambda: heater(specs={"heat_dty": 0}), "Did you mean 'heat_duty'"),
        (lambda: heater(specs={"outlet.mole_frac_comp[benzine]": 0.5}), "Did you mean 'benzene'"),
        (lambda: heater(specs={"outlet": 0}), "not a variable"),
        (lambda: heater(specs={"__import__('os')": 0}), "not a name"),
        (lambda: heater(specs={"outlet.temperature": "3 bar"}), "'outlet.temperature'.*bar"),
        (lambda: heater(specs={"outlet.temperature": -3}), "IDAES keeps it at least 0"),
        (lambda: heater(has_presure_change=True), "has_presure_change"),
        (lambda: heater(name="soap"), "has H2O, NaOH.*the plant has only benzene, toluene"),
        (lambda: heater(property_package=empty_flowsheet("btx").fs.properties), "IdaesProperties"),
        (lambda: IdaesUnit(Heater, specs={"heat_duty": 0}), "no property package"),
        (lambda: heater(costing=SSLW("vertical_vessel")), "no size to cost"),
    ],
)
def test_a_fault_is_told_with_the_unit(make, advice):
    with pytest.raises(ProblemError, match=f"Unit 'u0': .*{advice}"):
        procsyn.solve(alone(make()))


def test_a_wrong_port_is_told_with_the_unit():
    plant = Superstructure(package("btx"))
    drum = plant.add("drum", IdaesUnit(Flash, property_package=package("btx")))
    with pytest.raises(ProblemError, match=r"'drum'.*Did you mean 'vap_outlet'"):
        drum["vapour_outlet"]


def test_a_component_that_a_unit_lacks_is_named_if_it_arrives():
    three = IdaesProperties.from_names(["benzene", "toluene", "p-xylene"])
    assert solved(line(heater(), properties=three, feed=COLD.feed())).designs
    feed = Stream({"benzene": 5, "p-xylene": 5}, 310).feed()
    assert "u0: p-xylene, which its package lacks" in "\n".join(
        procsyn.solve(line(heater(), properties=three, feed=feed)).conflicts
    )


@pytest.mark.parametrize("name", ["btx", "smooth", "FTPx", "FpcTP"])
def test_a_component_with_no_flow_in_one_structure_does_no_harm(name):
    plant = Superstructure(package(name))
    mixer = IdaesUnit(Mixer, property_package=package(name))
    blend = plant.add("blend", mixer, bypass={"inlet_1": "outlet"})
    plant.connect(plant.add("toluene", Stream({"toluene": 5}, 310).feed()), blend["inlet_1"])
    plant.connect(plant.add("benzene", Stream({"benzene": 5}, 310).feed(), optional=True), blend["inlet_2"])
    plant.connect(blend, plant.add("heater", heater(name=name)))
    plant.connect("heater", plant.add("product", units.Product()), name="out")
    pure, mixed = solved(Problem(plant, measures=SI)).designs
    assert pure.stream_rows["out"]["benzene"] == approx(0, abs=1e-7)
    assert pure.variables["heater"]["heat duty"]["value"] == approx(5 * 30 * 164, rel=0.03)
    assert mixed.stream_rows["out"]["total"] == approx(10)
