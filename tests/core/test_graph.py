import pickle

import pytest

import procsyn
from procsyn import Material, Measures, Problem, ProblemError, Superstructure
from procsyn_plugins.units import EnergyDemand, Mixer
from support import line, plain, recycle_plant


def nested_too_deep(plant):
    for _ in range(101):
        plant = plant.section("inner")


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda p: p.add("feed", Mixer()), "two units named 'feed'"),
        (lambda p: p.add("a.b", Mixer()), "without dots"),
        (lambda p: p.add("m", Mixer), "must be an instance"),
        (lambda p: p.connect("feed", "seperator"), "Did you mean 'separator'"),
        (lambda p: p.connect("separator.tops", "purge"), "Did you mean 'top'"),
        (
            lambda p: p.connect("separator", "purge"),
            "several outlets. Name one: separator.top, separator.bottom",
        ),
        (lambda p: p.connect("product", "purge"), "'product' has no outlet"),
        (lambda p: p.connect("separator.inlet", "purge"), "Swap its ends"),
        (lambda p: p.connect("feed", "small"), "cannot cross the edge of a section"),
        (lambda p: p.connect("feed", "reactor"), "there is a stream 'feed -> reactor' already"),
        (lambda p: p.connect("feed", p.add("site", EnergyDemand())), "material and the other energy"),
        (lambda p: p.connect("feed", "separator", "purge", flow=1), "exactly two"),
        (lambda p: p.connect("feed", Superstructure(["A"]).add("purge", Mixer())), "another superstructure"),
        (lambda p: p.connect("feed", p.choice("later")), "Add its alternatives before"),
        (lambda p: p.parameter("price", 1), "two parameters or variables"),
        (lambda p: p.require(procsyn.at_most("small", "large")), "A count comes first"),
        (lambda p: p.require(procsyn.any_of(["small", "large"])), "one by one"),
        (lambda p: p.constrain("x", True), "must be a function"),
        (lambda p: Material("AB"), "list of names"),
        (lambda p: Material(["A", "A"]), "listed twice"),
        (lambda p: Problem(p, "proft"), "Did you mean 'profit'"),
        (lambda p: Problem(p, hours_per_year=9000), "hours_per_year"),
        (lambda p: procsyn.solve(p), r"Problem\(plant\)"),
        (lambda p: procsyn.solve(Problem(p, measures=Measures(flow="kg/h"))), "measure of flow"),
        (nested_too_deep, "more than 100 deep"),
    ],
)
def test_mistakes_are_explained(mistake, message):
    with pytest.raises(ProblemError, match=message):
        mistake(recycle_plant())


def test_an_ambiguous_name_lists_what_it_could_be():
    with pytest.raises(ProblemError, match=r"feed\.cheap, reactor\.cheap"):
        procsyn.load("methanol").modified(require=["cheap"])


def test_stages_and_modifications_leave_their_input_alone():
    problem = plain(recycle_plant())
    before = pickle.dumps(problem)
    staged = procsyn.condition(procsyn.screen(procsyn.generate(problem)))
    staged.graph.disconnect("recycle")
    problem.modified(require=["small"], parameters={"price": 9})
    procsyn.solve(problem)
    assert pickle.loads(before).graph.streams == problem.graph.streams
    assert (problem.graph.rules, problem.graph.parameters) == ([], {"price": 2})
    assert b"pyomo" not in pickle.dumps(problem)


@pytest.mark.parametrize(("given", "expected"), [(40, "40 degC"), ("40", "40 degC"), ("300 K", "26.85 degC")])
def test_a_parameter_keeps_its_declared_measure(given, expected):
    plant = line()
    plant.parameter("ambient", "25 degC")
    assert Problem(plant).modified(parameters={"ambient": given}).graph.parameters["ambient"] == expected
