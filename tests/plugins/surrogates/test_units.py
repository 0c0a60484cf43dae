"""Units with equations, replaced whole or in part. The expected values are those of the true models."""

from dataclasses import dataclass, replace

import pytest
from pyomo.environ import exp

import procsyn
from procsyn import Problem, ProblemError, Range, Superstructure, Unit
from procsyn_plugins.properties import Ideal
from procsyn_plugins.studies import sweep
from procsyn_plugins.surrogates import Surrogate, Surrogates
from procsyn_plugins.units import Column, ComponentSeparator, Feed, Flash, Heater, Product

FEW = {"samples": 25, "adaptive": 10}
INPUTS = {"inlet.A": Range(15, 60), "inlet.B": Range(0, 5), "volume": Range(5, 80)}


@dataclass(frozen=True)
class Tube(Unit):
    """2 A -> B, of first order."""

    constant: object = 1.0

    def build(self, unit):
        inlet, outlet = unit["inlet"], unit["outlet"]
        volume, used = unit.variable("volume", Range(1, 100), "m^3"), unit.variable("used", None, "mol/s")
        time = unit.define("time", volume / inlet.total)
        unit.equation("rate", used == inlet.flow["A"] * (1 - exp(-unit.value(self.constant) * time)))
        unit.equation("A", outlet.flow["A"] == inlet.flow["A"] - used)
        unit.equation("B", outlet.flow["B"] == inlet.flow["B"] + used / 2)
        unit.capital_cost(5 * volume**0.8)
        unit.operating_cost(0.2 * inlet.total, "catalyst")


def recycling(mark, unit=None):
    plant = Superstructure(["A", "B"])
    reactor = plant.add("tube", unit or Tube(plant.parameter("constant", 1.0)))
    separator = plant.add("separator", ComponentSeparator({"A": 1, "B": 0.1}))
    plant.connect(plant.add("feed", Feed({"A": 1}, price=plant.parameter("price", 2))), reactor, separator)
    plant.connect(separator["bottom"], plant.add("product", Product(flow=10)))
    plant.connect(separator["top"], reactor, fraction=0.9)
    plant.connect(separator["top"], plant.add("purge", Product()))
    return Problem(plant, measures=None, features=[Surrogates({"tube": mark})])


def agrees(problem, options=FEW, within=1e-3):
    true, result = procsyn.solve(problem, "enumerate"), procsyn.solve(problem, "surrogate", options=options)
    best = result.designs[0]
    assert (result.stop, best.selected) == ("finished", true.designs[0].selected)
    assert best.objective == pytest.approx(true.objective, rel=1e-5)
    assert best.surrogate["objective"] == pytest.approx(true.objective, rel=within)
    assert best.max_residual <= 1e-6
    return result


def outputs(result):
    return next(iter(result.surrogates["units"].values()))["outputs"]


def test_chosen_equations_are_replaced():
    result = agrees(recycling(Surrogate(INPUTS, outputs="used", equations=["rate", "time"])))
    assert list(outputs(result)) == ["used"]


def test_a_whole_unit_is_a_conversion_and_its_costs():
    result = agrees(recycling(Surrogate(INPUTS)))
    assert list(outputs(result)) == ["conversion of A", "capital cost"]
    assert result.designs[0].variables["tube"].keys() == {"volume", "used", "time"}


def test_a_poor_surrogate_still_conserves_mass():
    """A limit of time leaves the design of the surrogate itself."""

    class StopAtCheck:
        @procsyn.hookimpl
        def procsyn_progress(self, progress):
            self.rounds = getattr(self, "rounds", 0) + (progress.stage == "round 1")

        @procsyn.hookimpl
        def procsyn_check_graph(self):
            if getattr(self, "rounds", 0):
                raise KeyboardInterrupt

    options = {"samples": 4, "adaptive": 0, "form": "regression"}
    result = procsyn.solve(
        recycling(Surrogate(INPUTS)), "surrogate", options=options, plugins=[StopAtCheck()]
    )
    assert (result.stop, result.designs[0].surrogate["true_objective"]) == ("interrupted", None)
    assert (
        "These designs hold for the surrogates only: none was solved on the true models." in result.warnings
    )
    mass = result.designs[0].streams.eval("A + 2 * B")
    leaving = mass["separator.bottom -> product"] + mass["separator.top -> purge"]
    assert mass["feed -> tube"] == pytest.approx(leaving, rel=1e-8)


def test_an_author_marks_a_unit_and_a_user_exempts_it():
    class Marked(Tube):
        surrogate = Surrogate(INPUTS)

    agrees(replace(recycling(None, Marked()), features=[]))
    with pytest.raises(ProblemError, match="No unit is marked"):
        procsyn.solve(recycling(None, Marked()), "surrogate")


def test_a_second_run_reuses_every_sample_unless_the_unit_has_changed(tmp_path):
    def run(**parameters):
        problem = recycling(Surrogate(INPUTS)).modified(parameters=parameters)
        result = procsyn.solve(problem, "surrogate", options=FEW | {"cache": tmp_path})
        return result.designs[0].surrogate, result.surrogates["units"]["tube"]

    (first, fresh), (second, again) = run(), run()
    assert (fresh["reused"], again["reused"], second) == (0, fresh["samples"], first)
    assert run(price=3)[1]["reused"] >= 30
    assert run(constant=1.0001)[1]["reused"] == 0


def test_a_sweep_of_the_units_own_parameter_fits_it_anew():
    problem, values = recycling(Surrogate(INPUTS)), {"constant": [0.8, 1.5]}
    true, study = sweep(problem, values), sweep(problem, values, "surrogate", options=FEW)
    found = [point.design.surrogate["objective"] for point in study.points]
    assert found == pytest.approx([point.objective for point in true.points], rel=1e-3)


def splitting(unit, mark, ports, heavy=0.06, **problem):
    """Benzene from toluene, after a heater."""
    plant = Superstructure(Ideal(["benzene", "toluene"]))
    feed = Feed(
        {"benzene": 0.5, "toluene": 0.5}, flow=Range(20, 30), price=0.02, temperature=320, pressure=1e5
    )
    heater = Heater(temperature=Range("330 K", "364 K"))
    plant.connect(plant.add("feed", feed), plant.add("heater", heater), split := plant.add("split", unit))
    plant.connect(split[ports[0]], plant.add("light", Product(price=0.06, purity={"benzene": 0.62})))
    plant.connect(split[ports[1]], plant.add("heavy", Product(price=heavy)))
    return Problem(plant, "profit", features=[Surrogates({"split": mark})], **problem)


FEED = {"inlet.benzene": Range(8, 18), "inlet.toluene": Range(8, 18), "inlet.pressure": "1 bar"}
COLUMN = Column(
    "benzene",
    "toluene",
    light_recovery=0.98,
    heavy_recovery=0.98,
    above_feed=8,
    below_feed=8,
    pressure="1 bar",
)


@pytest.mark.slow
@pytest.mark.parametrize("integration", [None, "targets"])
def test_a_column_whose_reflux_is_left_to_its_cost(integration):
    mark = Surrogate(FEED | {"inlet.temperature": Range("325 K", "364 K")})
    result = agrees(splitting(COLUMN, mark, ("top", "bottom"), heat_integration=integration), within=2e-3)
    assert any("cheapest way to run. These are no inputs: reflux ratio" in text for text in result.notes)
    assert outputs(result).keys() >= {"share of benzene to top", "top.temperature", "reboiler duty"}


def test_a_flash_with_its_duty():
    flash = Flash(vapour_fraction=Range(0.1, 0.9), pressure="1 bar")
    mark = Surrogate(
        FEED | {"inlet.temperature": Range("325 K", "364 K"), "drum.vapour_fraction": Range(0.2, 0.8)}
    )
    agrees(splitting(flash, mark, ("vapour", "liquid"), heavy=0.01))


@pytest.mark.parametrize(
    ("mark", "message"),
    [
        (Surrogate(INPUTS | {"volum": Range(1, 2)}), "Input 'volum'.*Did you mean 'volume'"),
        (Surrogate({"volume": Range(1, 2)}), "flow of each component that enters"),
        (Surrogate(INPUTS, outputs="used", equations="rates"), "Did you mean 'rate'"),
        (Surrogate(INPUTS, outputs="used", equations=["rate", "A"]), "settle 2 of the variables.*are 1"),
        (Surrogate(INPUTS | {"volume": Range("1 K", "2 K")}), "Input 'volume'"),
    ],
)
def test_a_faulty_mark_is_named(mark, message):
    with pytest.raises(ProblemError, match=f"Unit 'tube': .*{message}"):
        procsyn.solve(recycling(mark), "surrogate", options=FEW)


def test_tray_counts_must_be_fixed():
    mark = Surrogate(FEED | {"inlet.temperature": Range("325 K", "364 K")})
    with pytest.raises(ProblemError, match="cannot choose its trays above feed"):
        procsyn.solve(
            splitting(replace(COLUMN, above_feed=Range(5, 9)), mark, ("top", "bottom")), "surrogate"
        )


def test_check_names_a_mark_on_no_unit():
    problem = recycling(None).with_feature(Surrogates({"tub": Surrogate(INPUTS)}))
    assert [f.text for f in procsyn.check(problem)] == [
        "Surrogates: Unknown unit 'tub'. Did you mean 'tube'?"
    ]
