"""Saving problems as files, and the commands that write them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import procsyn
from problem_files import CHEMISTRY, DOCS, DRAWN, PROPERTIES, loaded, plain, refusal, written
from procsyn import Annotation, Economics, Material, Measures, Port, Problem, Range, Superstructure, Utility
from procsyn.cli.app import app
from procsyn_plugins import units
from procsyn_plugins.properties import PengRobinson
from procsyn_plugins.units import Arrhenius, Bypass, Mixer, Reaction


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def assert_round_trip(folder, problem, **keywords):
    procsyn.save(problem, folder / "saved.toml", **keywords)
    again = procsyn.load(folder / "saved.toml", **keywords)
    assert plain(replace(again, name=problem.name)) == plain(problem)


@dataclass(frozen=True)
class Sieve(procsyn.Unit):
    """A third party's, with an argument that is named like a key of the table."""

    removed: Mapping[str, procsyn.Spec] = field(default_factory=dict)
    optional: bool = False
    limit: procsyn.Spec = "5 bar"
    inlets: tuple[str | Port, ...] = ("inlet",)

    def build(self, unit):
        pass


class Sieves:
    @procsyn.hookimpl
    def procsyn_units(self):
        return [Sieve]


@pytest.mark.parametrize("text", [CHEMISTRY, PROPERTIES, DRAWN], ids=["chemistry", "properties", "drawn"])
def test_a_file_round_trips(tmp_path, text):
    assert_round_trip(tmp_path, loaded(tmp_path, text))


def test_all_that_a_graph_can_hold_round_trips(tmp_path):
    package = PengRobinson(["isobutane", "n-butane"], pairs={("n-butane", "isobutane"): 0.01})
    plant = Superstructure(Material(properties=package, basis="composition", max_flow=900))
    heat, trays = plant.parameter("heat to use", "3 MW"), plant.variable("trays", Range(5, 30, integer=True))
    law = Arrhenius(2.5, "60 kJ/mol", orders={"n-butane": 1}, at=350)
    reaction = Reaction({"n-butane": -1, "isobutane": 1}, law, reverse=Arrhenius("1 1/h", "70 kJ/mol"))
    feed = plant.add(
        "feed", units.Feed({"n-butane": 1}, flow=Range(0, "5 kmol/h"), temperature=300, pressure=8e5)
    )
    choice = plant.choice("reaction", optional=True)
    choice.add(
        "tube", units.PFR([reaction], thermal=units.Cooled("330 K", 500), capital=units.PowerLaw(9, 2))
    )
    choice.add("pipe", Bypass(), fixed_cost=100)
    plant.alternatives("tube").add("bed", units.EquilibriumReactor([Reaction("n-butane <=> isobutane")]))
    draws = {"side": units.SideDraw("above", "vapour", flow=Range())}
    column = plant.add("column", units.Column(trays=trays, side_draws=draws), bypass={"inlet": "top"})
    site = plant.section(
        "site", inlets=[Port("power", energy=True), Port("spare", optional=True)], outlets=[]
    )
    site.connect(
        site["power"], site.add("motor", units.EnergyDemand(power=Range(high=heat))), name="shaft", price=1e-9
    )
    plant.connect(feed, choice, column, pressure=None)
    plant.connect(column["side"], site["spare"], fraction=Range(0.1, 0.2), temperature="300 K")
    plant.annotate("feed.outlet", Annotation(primary=["n-butane"], flows={"n-butane": Range(low=1)}))
    plant.annotate("reaction.inlet", Annotation(phase="liquid", single=True))
    plant.annotate("column.top", Annotation())
    site.require(procsyn.excludes("pipe", column), "one or the other")
    economics = Economics(heating=[Utility("oil", 600, "12 USD/GJ")], approach="5 K", lifetime=20)
    synthesis = procsyn.Synthesis(library=[units.Pump], exclude=[("feed", "column.inlet")], rigorous=False)
    measures = Measures(temperature="degC")
    problem = Problem(plant, "net present value", economics=economics, measures=measures, hours_per_year=8400)
    assert_round_trip(tmp_path, replace(problem, synthesis=synthesis))


def test_a_plugins_unit_is_read_and_saved(tmp_path):
    text = """
        components = ["water"]
        properties = "none"
        [units.bed]
        type = "sieve"
        removed = { Water = "<= 0.9" }
        limit = "none"
        arguments = { optional = true, inlets = ["a", { name = "b", energy = true }] }
    """
    problem = loaded(tmp_path, text, plugins=[Sieves()])
    inlets = ("a", Port("b", energy=True))
    assert problem.graph.node("bed").unit == Sieve({"water": Range(high=0.9)}, True, None, inlets)
    assert_round_trip(tmp_path, problem, plugins=[Sieves()])
    with pytest.raises(procsyn.ProblemError, match="Unit 'bed': Its type Sieve is not registered"):
        procsyn.save(problem, tmp_path / "saved.toml")


NAMES = st.text(st.sampled_from("ab \"'\\e#=[]>-\n\x1bé"), min_size=1, max_size=4).filter(str.strip)
TERMS = st.recursive(
    st.sampled_from(["first", "second"]),
    lambda terms: st.one_of(
        st.builds(procsyn.requires, terms, terms),
        st.builds(lambda term: ~procsyn.all_of(term), terms),
        st.builds(
            lambda count, number, some: count(number, *some),
            st.sampled_from([procsyn.at_least, procsyn.at_most, procsyn.exactly]),
            st.integers(0, 3),
            st.lists(terms, max_size=3),
        ),
    ),
    max_leaves=6,
)


@settings(max_examples=40)
@given(NAMES, NAMES, TERMS)
def test_any_names_and_rules_round_trip(tmp_path, outer, inner, term):
    plant = Superstructure(["A"])
    section = plant.section(outer, inlets=[inner, "other"])  # a port and a unit of one name
    section.connect(section[inner], section.add(inner, Mixer()), section["outlet"])
    plant.connect(plant.add("first", Mixer()), section[inner], name=inner)
    plant.connect(section, plant.add("second", Mixer()))
    plant.require(term)
    plant.notes.append(inner)
    assert_round_trip(tmp_path, Problem(plant, measures=None))


def test_python_functions_are_refused_by_name(tmp_path):
    plant, path = Superstructure(["A", "B"]), written(tmp_path, "as it was")
    plant.add("tank", units.CSTR(Reaction("A -> B", lambda mixture: 1)))
    with pytest.raises(procsyn.ProblemError, match=r"Unit 'tank': .*rate: It is a Python function"):
        procsyn.save(Problem(plant), path)
    plant.constrain("demand", lambda m: None)
    with pytest.raises(procsyn.ProblemError, match="Constraint 'demand' is a Python function"):
        procsyn.save(Problem(plant), path)
    assert path.read_text() == "as it was"


def test_new_writes_a_file_that_is_checked_saved_and_edited(tmp_path):
    new, saved = tmp_path / "plant.toml", tmp_path / "saved.toml"
    assert invoke("new", tmp_path / "plant").exit_code == 0
    assert "exists already" in invoke("new", new).stderr
    assert "itself" in invoke("check", new, "--save", new).stderr
    new.write_text(new.read_text() + "[synthesis]\nrigorous = false\n")
    done = invoke("check", new, "--save", saved)
    assert done.exit_code == 0
    for text in ("Properties: Ideal", "n-pentane is recycled", "PFR: PFR, optional", "reactor.outlet -> "):
        assert text in done.stdout
    whole = procsyn.condition(procsyn.screen(procsyn.generate(procsyn.load(new))))
    again = procsyn.load(saved)
    assert plain(procsyn.condition(procsyn.screen(procsyn.generate(again))).graph) == plain(whole.graph)
    assert not again.synthesis.rigorous
    edited = saved.read_text().replace('"PFR"', '"PFR"\nvolume = "3 kg"')
    assert "Unit 'reactor.PFR': volume" in refusal(tmp_path, edited, procsyn.build_model)


def test_check_says_why_each_stream_was_dropped():
    lines = invoke("check", "methanol-generated").stdout.splitlines()
    removals = procsyn.screen(procsyn.generate(procsyn.load("methanol-generated"))).graph.removals
    assert removals
    for source, target, reasons in removals:
        start = lines.index(f"  {source} -> {target}", lines.index("Dropped streams")) + 1
        assert [line.strip() for line in lines[start : start + len(reasons)]] == list(reasons)


@pytest.mark.slow
def test_the_new_file_runs_and_so_does_its_saved_superstructure(tmp_path):
    new, saved = tmp_path / "plant.toml", tmp_path / "saved.toml"
    invoke("new", new), invoke("check", new, "--save", saved)
    first, second = (procsyn.solve(procsyn.load(path)) for path in (new, saved))
    assert second.objective == pytest.approx(first.objective, rel=1e-4)
    assert "Properties: Ideal" in " ".join(first.notes)
    forbidden = procsyn.solve(procsyn.load(new).modified(forbid=["PFR"]))
    assert [design.selected for design in forbidden.designs] == [["reactor.CSTR"]]


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(DOCS.parent.glob("examples/*.toml")), ids=lambda path: path.stem)
def test_generated_superstructures_round_trip(tmp_path, path):
    whole = procsyn.condition(procsyn.screen(procsyn.generate(procsyn.load(path))))
    assert_round_trip(tmp_path, replace(whole, synthesis=procsyn.Synthesis()))
