"""Each unit of IDAES's library, as an optional unit, against the same unit solved directly in IDAES."""

from dataclasses import dataclass, field
from operator import attrgetter

import pytest
from idaes.models import unit_models as library
from idaes.models_extra.column_models import TrayColumn
from idaes.models_extra.column_models.condenser import CondenserType, TemperatureSpec

import procsyn
from idaes_models import SI, Stream, empty_flowsheet, leaving, package, soap_reactions, solve_in_idaes, solved
from procsyn import Problem, Superstructure
from procsyn_idaes import IdaesUnit, pip_only, to_idaes
from procsyn_plugins.units import Product

COLD, WARM = Stream({"benzene": 3, "toluene": 2}, 310), Stream({"benzene": 1, "toluene": 3}, 360)
BOILING, VAPOUR = Stream({"benzene": 20, "toluene": 20}, 368), Stream({"benzene": 3, "toluene": 2}, 450)
LYE = Stream({"H2O": 55.388, "NaOH": 0.1, "EthylAcetate": 0.1}, 303.15)
FUEL = Stream({"H2": 10.0, "N2": 150.0, "O2": 40.0, "CH4": 30.0}, 1500)
BURNT = {
    "flow_mol": 250,
    "temperature": 2844,
    "pressure": 101325,
    "mole_frac_comp": dict.fromkeys(["H2", "N2", "O2", "CH4", "CO", "CO2", "H2O", "NH3"], 1 / 8),
}
REACTOR = {"has_equilibrium_reactions": False, "has_heat_of_reaction": True}


@dataclass(frozen=True)
class Case:
    model: type
    package: str
    feeds: dict
    specs: dict
    outlets: tuple = ("outlet",)
    configuration: dict = field(default_factory=dict)

    def keywords(self, properties, reactions):
        if self.model is library.HeatExchanger:
            return {side: {"property_package": properties} for side in ("hot_side", "cold_side")}
        packages = {"reaction_package": reactions} if self.package == "soap" else {}
        return {"property_package": properties, **packages, **self.configuration}


CASES = [
    Case(library.Mixer, "btx", {"inlet_1": COLD, "inlet_2": VAPOUR}, {}),
    Case(
        library.Separator,
        "btx",
        {"inlet": COLD},
        {"split_fraction[0, outlet_1]": 0.3},
        ("outlet_1", "outlet_2"),
    ),
    Case(library.Heater, "btx", {"inlet": COLD}, {"heat_duty": 1e5}),
    Case(
        library.HeatExchanger,
        "btx",
        {"hot_side_inlet": WARM, "cold_side_inlet": COLD},
        {"area": 2, "overall_heat_transfer_coefficient": 300},
        ("hot_side_outlet", "cold_side_outlet"),
    ),
    Case(
        library.Flash,
        "btx",
        {"inlet": BOILING},
        {"heat_duty": 1e5, "deltaP": 0},
        ("vap_outlet", "liq_outlet"),
    ),
    Case(library.Pump, "FTPx", {"inlet": COLD}, {"deltaP": 5e5, "efficiency_pump": 0.7}),
    Case(library.Compressor, "FTPx", {"inlet": VAPOUR}, {"ratioP": 2, "efficiency_isentropic": 0.8}),
    Case(
        library.StoichiometricReactor,
        "soap",
        {"inlet": LYE},
        {"rate_reaction_extent[0, R1]": 0.09},
        configuration={"has_heat_of_reaction": True},
    ),
    Case(library.EquilibriumReactor, "soap", {"inlet": LYE}, {}, configuration=REACTOR),
    Case(
        library.GibbsReactor,
        "methane",
        {"inlet": FUEL},
        {"outlet.temperature": 2844},
        configuration={"has_heat_transfer": True},
    ),
    Case(library.CSTR, "soap", {"inlet": LYE}, {"volume": 1.5e-3}, configuration=REACTOR),
    Case(library.PFR, "soap", {"inlet": LYE}, {"length": 0.5, "area": 1e-3}, configuration=REACTOR),
    pytest.param(
        Case(
            TrayColumn,
            "btx",
            {"feed": BOILING},
            {
                "condenser.reflux_ratio": 1.4,
                "condenser.condenser_pressure": 101325,
                "reboiler.boilup_ratio": 1.3,
            },
            ("condenser.distillate", "reboiler.bottoms"),
            {
                "number_of_trays": 6,
                "feed_tray_location": 3,
                "condenser_type": CondenserType.totalCondenser,
                "condenser_temperature_spec": TemperatureSpec.atBubblePoint,
            },
        ),
        marks=pytest.mark.slow,
    ),
]


def directly(case):
    model = empty_flowsheet(case.package)
    unit = model.fs.unit = case.model(**case.keywords(model.fs.properties, model.fs.component("reactions")))
    for name, stream in case.feeds.items():
        stream.fix(unit.component(name))
    for path, number in case.specs.items():
        (unit.find_component(path.replace(" ", "")) if "[" in path else attrgetter(path)(unit)).fix(number)
    with pip_only():
        unit.initialize(**({"state_args": BURNT} if case.package == "methane" else {}))
    solve_in_idaes(model)
    return {path.rpartition(".")[2]: leaving(unit.find_component(path)) for path in case.outlets}


def optionally(case):
    """The feeds go through the unit to its products, or else to a costly dump."""
    plant = Superstructure(package(case.package))
    keywords = case.keywords(package(case.package), soap_reactions())
    unit = plant.add("unit", IdaesUnit(case.model, specs=case.specs, **keywords), optional=True)
    for name, stream in case.feeds.items():
        feed, dump = (
            plant.add(name, stream.feed()),
            plant.add(f"{name} dump", Product(disposal=1), optional=True),
        )
        plant.connect(feed, unit[name])
        plant.connect(feed, dump)
        plant.require(procsyn.exactly(1, unit, dump))
    for name in (path.rpartition(".")[2] for path in case.outlets):
        plant.connect(unit[name], plant.add(f"{name} product", Product()), name=name)
    return Problem(plant, measures=SI)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.model.__name__)
def test_it_agrees_with_idaes_and_may_be_absent(case):
    problem = optionally(case)
    present, absent = solved(problem).designs
    assert absent.objective == pytest.approx(
        8000 * 3600 * sum(sum(s.flows.values()) for s in case.feeds.values())
    )
    converted = to_idaes(problem, present).fs
    for name, expected in directly(case).items():
        ours = {key: present.stream_rows[name][key] for key in expected}
        assert ours == pytest.approx(expected, rel=1e-5, abs=1e-7 * present.stream_rows[name]["total"])
        assert leaving(converted.component(f"{name}_product").inlet) == pytest.approx(
            ours, rel=1e-5, abs=1e-5
        )
