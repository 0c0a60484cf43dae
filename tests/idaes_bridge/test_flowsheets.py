"""Existing flowsheets: wrapped as a unit, imported as a graph, or written by hand with Disjuncts."""

import pickle

import pyomo.environ as pyo
import pytest
from idaes.core.util.initialization import propagate_state
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.core.util.tables import arcs_to_stream_dict, create_stream_table_dataframe
from idaes.models.unit_models import CSTR, PFR, Flash, Heater, Mixer, Separator
from pyomo.gdp import Disjunct, Disjunction
from pyomo.network import Arc

import procsyn
from idaes_models import SI, Stream, empty_flowsheet, leaving, line, package, solve_in_idaes, solved
from procsyn import Objective, Problem, ProblemError, Range, Superstructure
from procsyn_idaes import IdaesFlowsheet, IdaesUnit, ImportedFlowsheet, pip_only, to_idaes
from procsyn_plugins import units
from procsyn_plugins.drawing.recording import graph_data

approx = pytest.approx
MIXTURE = Stream({"benzene": 5, "toluene": 5}, 330)
LYE = Stream({"H2O": 55.388, "NaOH": 0.1, "EthylAcetate": 0.1}, 303.15)
PORTS = {"inlet": "mixer.fresh", "top": "drum.vap_outlet", "bottom": "splitter.drawn"}
RATE = 3.132e6 * pyo.exp(-43000 / 8.314462618 / 303.15) * 100
"""Of saponification, times the concentration in LYE, 1/s."""


def evaporator():
    """A heater and a drum, with half of the liquid recycled."""
    model = empty_flowsheet("btx")
    fs, properties = model.fs, {"property_package": model.fs.properties}
    fs.mixer = Mixer(inlet_list=["fresh", "recycle"], **properties)
    fs.heater, fs.drum = Heater(**properties), Flash(**properties)
    fs.splitter = Separator(outlet_list=["drawn", "back"], **properties)
    fs.mixed = Arc(source=fs.mixer.outlet, destination=fs.heater.inlet)
    fs.hot = Arc(source=fs.heater.outlet, destination=fs.drum.inlet)
    fs.liquid = Arc(source=fs.drum.liq_outlet, destination=fs.splitter.inlet)
    fs.recycle = Arc(source=fs.splitter.back, destination=fs.mixer.recycle)
    MIXTURE.fix(fs.mixer.fresh)
    fs.heater.outlet.temperature.fix(368)
    fs.drum.heat_duty.fix(0)
    fs.drum.vap_outlet.pressure.fix(101000)
    fs.splitter.split_fraction[0, "back"].fix(0.5)
    return model


def evaporator_in_idaes():
    model = evaporator()
    fs = model.fs
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    propagate_state(fs.mixer.recycle, fs.mixer.fresh)
    with pip_only():
        for unit, arc in ((fs.mixer, fs.mixed), (fs.heater, fs.hot), (fs.drum, fs.liquid)):
            unit.initialize()
            propagate_state(arc)
        fs.splitter.initialize()
    solve_in_idaes(model)
    return fs


def tank():
    """Saponification in a tank whose volume is free, for a conversion of at least 80 %."""
    model = empty_flowsheet("soap")
    fs = model.fs
    fs.reactor = CSTR(
        property_package=fs.properties, reaction_package=fs.reactions, has_equilibrium_reactions=False
    )
    LYE.fix(fs.reactor.inlet)
    fs.converted = pyo.Constraint(expr=fs.reactor.outlet.conc_mol_comp[0, "NaOH"] <= 20)
    fs.goal = pyo.Objective(expr=1e3 * fs.reactor.volume[0])
    return model


def two_stages(**options):
    plant = Superstructure(package("btx"))
    section = plant.section("works", outlets=["top", "bottom"])
    choice = section.choice("evaporation")
    choice.add("wrapped", IdaesFlowsheet(evaporator, PORTS, **options))
    section.connect(section["inlet"], choice)
    plant.connect(plant.add("feed", MIXTURE.feed()), section)
    for name in ("top", "bottom"):
        section.connect(choice[name], section[name])
        plant.connect(section[name], plant.add(f"{name} product", units.Product()), name=name)
    return Problem(plant, measures=SI)


def test_a_wrapped_flowsheet_with_a_recycle_gives_what_idaes_gives():
    problem, theirs = pickle.loads(pickle.dumps(two_stages())), evaporator_in_idaes()
    design = solved(problem).designs[0]
    for name, port in (("top", theirs.drum.vap_outlet), ("bottom", theirs.splitter.drawn)):
        assert {key: design.stream_rows[name][key] for key in leaving(port)} == approx(
            leaving(port), rel=1e-5
        )
    duty = theirs.heater.heat_duty[0].value
    assert design.objective == approx(duty * 7.78e-9 * 8000 * 3600, rel=1e-5)
    converted = to_idaes(problem, design)
    assert converted.fs.works_evaporation_wrapped.heater.heat_duty[0].value == approx(duty, rel=1e-5)


def test_a_range_frees_a_variable_of_a_wrapped_flowsheet():
    design = solved(two_stages(specs={"heater.outlet.temperature": Range("93 degC", "96 degC")})).designs[0]
    assert design.variables["works.evaporation.wrapped"]["heater.outlet.temperature"]["value"] == approx(
        366.15
    )


@pytest.mark.parametrize(
    ("ports", "advice"),
    [
        (PORTS | {"inlet": "mixer.frsh"}, "Unit 'unit': Port 'inlet': .*Did you mean 'fresh'"),
        (PORTS | {"inlet": "heater.inlet"}, "Unit 'unit': .*An Arc of the flowsheet already joins"),
        (PORTS | {"inlet": "heater"}, "Unit 'unit': .*not a port"),
        (
            {"inlet": "mixer.fresh", "top": "drum.vap_outlet"},
            "Unit 'unit': Material would be lost at splitter.drawn",
        ),
    ],
)
def test_a_wrong_port_is_named(ports, advice):
    with pytest.raises(ProblemError, match=advice):
        Superstructure(package("btx")).add("unit", IdaesFlowsheet(evaporator, ports))


def test_an_imported_flowsheet_gives_what_idaes_gives_and_converts_back():
    imported = ImportedFlowsheet(evaporator, prices={"mixer.fresh": 0.01, "drum.vap_outlet": 0.03})
    problem, theirs = Problem(imported.graph, "profit", measures=SI), evaporator_in_idaes()
    design = solved(problem).designs[0]
    assert design.stream_rows["recycle"]["total"] == approx(theirs.splitter.back.flow_mol[0].value, rel=1e-5)
    rate = (
        0.03 * pyo.value(theirs.drum.vap_outlet.flow_mol[0])
        - 0.1
        - 7.78e-9 * theirs.heater.heat_duty[0].value
    )
    assert design.objective == approx(rate * 8000 * 3600, rel=1e-5)
    model = to_idaes(problem, design)
    assert degrees_of_freedom(model) == 0
    assert pyo.value(model.fs.objective) == approx(design.objective, rel=1e-6)
    assert len(create_stream_table_dataframe(arcs_to_stream_dict(model.fs)).columns) == 1 + 7
    model.fs.heater.report()
    model.fs.heater.outlet.temperature.fix(369)
    solve_in_idaes(model)
    assert pyo.value(model.fs.objective) > 1.01 * design.objective


def test_an_alternative_takes_over_the_constraints_and_the_objective_of_the_unit_it_replaces():
    imported = ImportedFlowsheet(tank)
    packages = {
        "property_package": imported.package("properties"),
        "reaction_package": imported.package("reactions"),
    }
    second = IdaesUnit(CSTR, specs={"volume": Range(1e-2, 1)}, has_equilibrium_reactions=False, **packages)
    imported.graph.alternatives("reactor").add("large", second)
    original, large = solved(pickle.loads(pickle.dumps(Problem(imported.graph, imported.objective)))).designs
    assert (original.selected, large.selected) == (["reactor.original"], ["reactor.large"])
    assert original.objective == approx(0.8 / 0.2**2 / RATE, rel=1e-5)
    assert large.objective == approx(10, rel=1e-5)


def test_imported_units_are_drawn_by_their_idaes_models():
    found = {
        u["name"]: (u["type"], u["symbol"]) for u in graph_data(ImportedFlowsheet(evaporator).graph)["units"]
    }
    assert (found["drum"], found["heater"]) == (("Flash", "flash"), ("Heater", "heater"))


def test_an_unknown_name_in_an_import_is_refused():
    with pytest.raises(ProblemError, match=r"Unknown open port 'heater\.inlet'"):
        ImportedFlowsheet(evaporator, prices={"heater.inlet": 1})
    with pytest.raises(ProblemError, match="Did you mean 'reactions'"):
        ImportedFlowsheet(tank).package("reaction")
    with pytest.raises(ProblemError, match=r"give model\.clone"):
        ImportedFlowsheet(tank())


def by_hand():
    """A heater, then a tank or a tube. It is not initialized, not expanded, and lacks bounds."""
    model = empty_flowsheet("soap")
    fs = model.fs
    fs.heater, fs.cooler = (Heater(property_package=fs.properties) for _ in range(2))
    fs.tank, fs.tube, fs.volume = Disjunct(), Disjunct(), pyo.Var()
    for disjunct, kind in ((fs.tank, CSTR), (fs.tube, PFR)):
        more = {"finite_elements": 200} if kind is PFR else {}
        unit = disjunct.reactor = kind(
            property_package=fs.properties,
            reaction_package=fs.reactions,
            has_equilibrium_reactions=False,
            **more,
        )
        disjunct.feed = Arc(source=fs.heater.outlet, destination=unit.inlet)
        disjunct.product = Arc(source=unit.outlet, destination=fs.cooler.inlet)
        disjunct.size = pyo.Constraint(expr=fs.volume == (unit.volume if kind is PFR else unit.volume[0]))
    fs.tube.reactor.area.fix(1e-3)
    fs.either = Disjunction(expr=[fs.tank, fs.tube])
    Stream(LYE.flows, 300).fix(fs.heater.inlet)
    fs.heater.outlet.temperature.fix(LYE.temperature)
    fs.cooler.heat_duty.fix(0)
    fs.converted = pyo.Constraint(expr=fs.cooler.outlet.conc_mol_comp[0, "NaOH"] == 20)
    model.goal = pyo.Objective(expr=1e3 * fs.volume)
    return model


def state_of(model):
    variables = model.component_data_objects(pyo.Var, descend_into=(pyo.Block, Disjunct))
    return [(v.name, v.value, v.fixed, v.bounds) for v in variables]


@pytest.mark.slow
def test_a_hand_written_model_is_started_by_idaes_and_left_as_it_was():
    model = by_hand()
    before = state_of(model)
    tube, stirred = solved(model, "auto").designs
    assert state_of(model) == before
    assert (tube.units, stirred.units) == (["fs.tube"], ["fs.tank"])
    assert stirred.objective == approx(0.8 / 0.2**2 / RATE, rel=1e-5)
    assert tube.objective == approx(0.8 / 0.2 / RATE, rel=0.02)
    assert list(tube.stream_rows) == ["fs.tube.feed", "fs.tube.product"]
    assert not [finding for finding in procsyn.check(model) if finding.error]
    tube.load(model)
    assert pyo.value(model.goal) == approx(tube.objective)
    assert model.fs.tube.indicator_var.value


def test_a_hand_written_recycle_is_torn():
    model = evaporator()
    fs = model.fs
    fs.heater.outlet.temperature.unfix()
    fs.either = Disjunction(expr=[[fs.heater.outlet.temperature[0] == kelvin] for kelvin in (368, 370)])
    model.goal = pyo.Objective(expr=fs.heater.heat_duty[0])
    pyo.SolverFactory("procsyn").solve(model)
    assert pyo.value(model.goal) == approx(evaporator_in_idaes().heater.heat_duty[0].value, rel=1e-5)


def test_junctions_become_mixers_and_separators():
    plant, properties = Superstructure(package("btx")), {"property_package": package("btx")}
    heater = plant.add(
        "heater", IdaesUnit(Heater, specs={"outlet.temperature": Range(366, 370)}, **properties)
    )
    drum = plant.add("drum", IdaesUnit(Flash, specs={"heat_duty": 0, "deltaP": 0}, **properties))
    plant.connect(plant.add("feed", MIXTURE.feed()), heater, drum)
    plant.connect(drum["liq_outlet"], heater, fraction=Range(0.2, 0.5))
    plant.connect(drum["liq_outlet"], plant.add("bottom", units.Product()))
    plant.connect(drum["vap_outlet"], plant.add("top", units.Product(flow=Range(low=4))))
    problem = Problem(plant)
    design = solved(problem).designs[0]
    model = to_idaes(problem, design)
    assert degrees_of_freedom(model) == 0
    assert isinstance(model.fs.mixer, Mixer)
    assert isinstance(model.fs.splitter, Separator)
    assert pyo.value(model.fs.objective) == approx(design.objective, rel=1e-3)
    assert len(model.fs.decisions) == 2
    for variable in model.fs.decisions:
        variable.unfix()
    model.fs.specifications.activate()
    solve_in_idaes(model)
    assert model.fs.top.inlet.flow_mol[0].value == approx(4, rel=1e-5)


def test_a_design_of_another_problem_is_not_converted():
    def heated(name):
        heater = IdaesUnit(Heater, property_package=package(name), specs={"heat_duty": 1e3})
        return line(
            heater, properties=package(name), feed=MIXTURE.feed(), objective=Objective(lambda m: m.cost())
        )

    with pytest.raises(ProblemError, match="not one of that problem"):
        to_idaes(heated("FcTP"), solved(heated("btx")).designs[0])


def boiler(target):
    """A cold liquid, a heater whose duty is free, and a drum with a target that settles it."""
    model = empty_flowsheet("btx")
    fs, properties = model.fs, {"property_package": model.fs.properties}
    fs.heater, fs.drum = Heater(**properties), Flash(**properties)
    fs.hot = Arc(source=fs.heater.outlet, destination=fs.drum.inlet)
    MIXTURE.fix(fs.heater.inlet)
    fs.drum.heat_duty.fix(0)
    fs.drum.deltaP.fix(0)
    target(fs)
    return model


@pytest.mark.parametrize(
    ("target", "column", "expected"),
    [
        (lambda fs: fs.drum.vap_outlet.temperature.fix(368), "temperature", 368),
        (lambda fs: fs.drum.inlet.temperature.fix(368), "temperature", 368),
        (lambda fs: setattr(fs, "c", pyo.Constraint(expr=fs.drum.vap_outlet.flow_mol[0] == 4)), "total", 4),
    ],
    ids=["fixed outlet", "fixed inlet", "constraint"],
)
def test_a_free_duty_meets_a_target_downstream(target, column, expected):
    design = solved(Problem(ImportedFlowsheet(lambda: boiler(target)).graph, measures=SI)).designs[0]
    (vapour,) = design.streams[design.streams["from"] == "drum.vap_outlet"][column]
    assert vapour == approx(expected, rel=1e-5)


def test_an_over_specified_imported_unit_names_its_variables():
    def twice(fs):
        fs.heater.heat_duty.fix(1e5)
        fs.heater.outlet.temperature.fix(368)

    with pytest.raises(ProblemError, match=r"'heater'.*over-specified.*temperature, heat_duty"):
        solved(Problem(ImportedFlowsheet(lambda: boiler(twice)).graph))


def test_an_over_specified_hand_written_unit_is_named():
    def twice(fs):
        fs.heater.heat_duty.fix(1e5)
        fs.heater.outlet.temperature.fix(368)

    result = procsyn.solve(boiler(twice), time_limit=30)
    assert not result.designs
    assert any("'fs.heater'" in text and "over-specified" in text for text in result.warnings)
