"""Expected values: equations 1 to 9 of Chen et al., "Pyosyn", worked by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsyn
from procsyn import Annotation, Port, Problem, ProblemError, Range, Superstructure, Synthesis, requires
from procsyn_plugins.units import (
    ComponentSeparator,
    ConversionReactor,
    EnergyDemand,
    EnergySupply,
    Feed,
    Mixer,
    Product,
)

REACTOR, SEPARATOR = ConversionReactor({"A": -1, "B": 1}, 0.5), ComponentSeparator({"A": 1})


def screened(plant, **synthesis):
    return procsyn.screen(procsyn.generate(Problem(plant, synthesis=Synthesis(**synthesis)))).graph


def names(graph):
    return [node.name for node in graph.nodes]


def pairs(graph):
    return {(stream.source.unit, stream.target.unit) for stream in graph.streams}


def add(plant, name, unit, ports, inside=None, **keywords):
    handle = (plant if inside is None else inside).add(name, unit, **keywords)
    for port, annotation in ports.items():
        plant.annotate(handle[port], annotation)
    return handle


def feed(plant, name, species="A", flow=10, annotation=None, **keywords):
    supply = Feed(dict.fromkeys(species, 1 / len(species)), flow=flow)
    return add(plant, name, supply, {"outlet": annotation or Annotation(primary=list(species))}, **keywords)


def product(plant, name, annotation=None, price=None, **keywords):
    return add(plant, name, Product(price=price), {"inlet": annotation or Annotation()}, **keywords)


def port_of(classes):
    lists = ([c for c, kind in zip("ABC", classes, strict=True) if kind == n] for n in (1, 2, 3))
    return Annotation(**dict(zip(("primary", "secondary", "residual"), lists, strict=True)))


CLASSES = st.tuples(*[st.integers(1, 4)] * 3).filter(lambda classes: min(classes) < 3)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(CLASSES, CLASSES, st.sampled_from([REACTOR, SEPARATOR, Mixer()]), st.booleans())
def test_a_removal_has_every_rule_that_it_breaks(source, target, unit, is_nested):
    """The classes are 1 primary, 2 secondary, 3 residual and 4 absent."""
    plant = Superstructure(["A", "B", "C"])
    holder = plant.choice("unit") if is_nested else plant
    holder.add("unit", unit)
    plant.annotate("unit.inlet", port_of(target))
    plant.connect(feed(plant, "feed", annotation=port_of(source)), "unit")
    plant.connect("feed", plant.add("waste", Product()))
    plant.connect(plant.add("other", Feed({"A": 1})), "unit")
    both = list(zip(source, target, strict=True))
    brought = [mine < 3 for mine, theirs in both if theirs == 1]
    broken = {
        "Rule 1": any(mine < 4 and theirs == 4 for mine, theirs in both),
        "Rule 3": unit is REACTOR and brought and not any(brought),
        "Rule 4": unit is SEPARATOR and not all(brought),
        "Rule 5": any(mine == 1 and theirs > 2 for mine, theirs in both),
    }
    found = [reason[:6] for r in procsyn.screen(Problem(plant)).graph.removals for reason in r.reasons]
    assert found == [rule for rule, is_broken in broken.items() if is_broken]


def test_a_hand_drawn_graph_passes_through():
    problem = procsyn.load("methanol")
    after = procsyn.condition(procsyn.screen(problem)).graph
    assert (after.nodes, after.streams, after.notes) == (problem.graph.nodes, problem.graph.streams, [])


def test_energy_is_joined_only_to_energy():
    plant = Superstructure(["A"])
    feed(plant, "feed"), product(plant, "product")
    add(plant, "grid", EnergySupply(), {"outlet": Annotation()})
    add(plant, "motor", EnergyDemand(), {"inlet": Annotation()})
    graph = screened(plant)
    assert pairs(graph) == {("feed", "product"), ("grid", "motor")}
    assert [removal.reasons[0][:6] for removal in graph.removals] == ["Rule 6"] * 2


def test_ports_are_connected_and_screened_inside_sections():
    plant, both = Superstructure(["A", "B"]), Annotation(primary=["A", "B"])
    light, heavy = Annotation(primary=["A"]), Annotation(primary=["B"])
    outlets = [Port("light", annotation=light), Port("heavy", annotation=heavy)]
    section = plant.section("section", inlets=[Port("inlet", annotation=both)], outlets=outlets)
    add(plant, "column", SEPARATOR, {"inlet": both, "top": light, "bottom": heavy}, inside=section)
    feed(plant, "feed", "AB"), product(plant, "a", light), product(plant, "b", heavy)
    assert {(str(s.source), str(s.target)) for s in screened(plant).streams} == {
        ("feed.outlet", "section.inlet"),
        ("section.inlet", "section.column.inlet"),
        ("section.column.top", "section.light"),
        ("section.column.bottom", "section.heavy"),
        ("section.light", "a.inlet"),
        ("section.heavy", "b.inlet"),
    }


def needing_c(**keywords):
    plant = Superstructure(["A", "B", "C"])
    ports = {"inlet": Annotation(primary=["A", "C"]), "outlet": Annotation(primary=["B"])}
    feed(plant, "feed"), add(plant, "reactor", REACTOR, ports, **keywords)
    product(plant, "waste", Annotation(secondary=["A"]))
    product(plant, "product", Annotation(primary=["B"]), optional=True)
    return plant


def test_a_unit_that_must_be_built_and_breaks_rule_2_is_refused():
    with pytest.raises(ProblemError, match=r"^Unit 'reactor': Rule 2: no stream brings C to reactor\.inlet"):
        screened(needing_c())


def test_an_optional_one_is_dropped_with_what_hangs_on_it_and_logic_takes_it_as_absent():
    plant = needing_c(optional=True)
    plant.connect("feed", plant.add("polisher", Mixer(), optional=True), "waste")
    plant.connect("feed", "waste"), plant.connect("feed", "reactor")
    plant.require(requires("polisher", "reactor"))
    problem = Problem(plant, synthesis=Synthesis(exclude=[("reactor", "product")]))
    once = procsyn.screen(procsyn.generate(problem))
    assert names(once.graph) == ["feed", "waste", "polisher"]
    assert [design.selected for design in procsyn.solve(once, "enumerate").designs] == [[]]


def test_a_dropped_unit_leaves_its_bypass():
    plant = Superstructure(["A", "B"])
    reactor = add(plant, "reactor", REACTOR, {"inlet": Annotation(primary=["A", "B"])}, bypass=True)
    plant.connect(feed(plant, "feed"), reactor, product(plant, "product", price=1))
    assert procsyn.solve(Problem(plant, "profit", measures=None)).objective == pytest.approx(10)
    assert "reactor" not in names(screened(plant))


def test_a_choice_covers_its_alternatives_and_loses_those_that_fail():
    plant = Superstructure(["A", "B"])
    choice = plant.choice("feed")
    feed(plant, "pure", inside=choice), feed(plant, "crude", "AB", inside=choice)
    feed(plant, "void", annotation=Annotation(residual=["A"]), inside=choice)
    product(plant, "any", Annotation(primary=["A"], secondary=["B"]))
    product(plant, "fine", Annotation(primary=["A"]), optional=True)
    graph = screened(plant)
    assert names(graph) == ["feed", "feed.pure", "feed.crude", "any"]
    assert any("Rule 7" in note for note in graph.notes)


class TwoFeeds(Mixer):
    inlets = ("inlet", Port("spare", optional=True, annotation=Annotation(primary=["B"], temperature=400)))


class Vent(Product):
    inlets = (Port("inlet", optional=True, annotation=Annotation(primary=["B"])),)


def test_unused_optional_ports_fail_no_check():
    plant = Superstructure(["A", "B"])
    plant.connect(feed(plant, "feed"), plant.add("tee", TwoFeeds())["inlet"])
    plant.connect("tee", product(plant, "product"))
    plant.connect("feed", "tee.spare"), plant.connect("feed", plant.add("vent", Vent()))
    assert procsyn.solve(Problem(plant)).status == "optimal"


def limited(low=None, high=None):
    return Annotation(flows={"A": Range(low, high)})


@pytest.mark.parametrize(
    ("first", "second", "taken", "message"),
    [
        ((0, 3), (0, 4), (8, 9), r"^Unit 'product': Test \(8\): .* needs 8 mol/s of A, .* allow 7\."),
        (
            (3, 9),
            ("14.4 kmol/h", 9),
            (0, 6),
            r"^Unit 'product': Test \(9\): .* allows 6 mol/s of A, .* need 7\.",
        ),
    ],
)
def test_flow_intervals(first, second, taken, message):
    plant = Superstructure(["A"])
    feed(plant, "one", flow=None, annotation=limited(*first))
    feed(plant, "two", flow=None, annotation=limited(*second))
    product(plant, "product", limited(*taken))
    with pytest.raises(ProblemError, match=message):
        screened(plant)


def test_a_neighbour_with_another_stream_need_not_send_its_least_flow():
    plant = Superstructure(["A"])
    feed(plant, "feed", annotation=limited(10, 10)), product(plant, "a", limited(0, 6)), product(plant, "b")
    assert not screened(plant).removals


@pytest.mark.parametrize(("least", "is_kept"), [(5, True), (5.1, False)])
def test_bound_tightening_sees_through_a_recycle(least, is_kept):
    plant = Superstructure(["A", "B"])
    column = plant.add("column", SEPARATOR)
    plant.connect(feed(plant, "feed", "AB"), plant.add("mixer", Mixer()), column)
    plant.connect(column["top"], "mixer")
    plant.connect(column["top"], product(plant, "product", limited(least), optional=True))
    plant.connect(column["bottom"], product(plant, "waste"))
    graph = screened(plant)
    assert ("product" in names(graph)) == is_kept
    assert is_kept or "the mass balances allow 5" in graph.removals[0].reasons[0]


@pytest.mark.parametrize(("single", "profit"), [(False, 6 * 3 + 4 * 2), (True, 6 * 3)])
def test_a_single_port_uses_one_stream(single, profit):
    plant = Superstructure(["A"])
    feed(plant, "feed", flow=Range(0, 10), annotation=Annotation(single=single))
    for name, price in (("dear", 3), ("cheap", 2)):
        add(plant, name, Product(flow=Range(0, 6), price=price), {"inlet": Annotation()})
    problem = Problem(plant, "profit", measures=None, synthesis=Synthesis())
    assert procsyn.solve(problem).objective == pytest.approx(profit)


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        ([("fed", "a")], "Did you mean 'feed'"),
        ([("feed.outlt", "a")], "Did you mean 'outlet'"),
        (["feed -> a"], "Name its two ends"),
        ([("feed", "a")], r"(?s)^Unit 'a': No stream is left .* Excluded by the user"),
    ],
)
def test_bad_exclusions(exclude, message):
    plant = Superstructure(["A"])
    feed(plant, "feed"), product(plant, "a"), product(plant, "b")
    with pytest.raises(ProblemError, match=message):
        screened(plant, exclude=exclude)


def test_an_exclusion_of_no_stream_is_a_warning():
    plant = Superstructure(["A"])
    feed(plant, "feed"), product(plant, "a")
    result = procsyn.solve(Problem(plant, synthesis=Synthesis(exclude=[("a", "feed")])))
    assert any("no stream from 'a' to 'feed'" in warning for warning in result.warnings)


@pytest.mark.parametrize(("primary", "message"), [(["Ab"], "Did you mean 'A'"), ("A", "as a list")])
def test_bad_species(primary, message):
    plant = Superstructure(["A"])
    feed(plant, "feed"), product(plant, "a", Annotation(primary=primary))
    with pytest.raises(ProblemError, match=f"^Unit 'a': port 'inlet': .*{message}"):
        screened(plant)
