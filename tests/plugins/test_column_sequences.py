"""The template holds every sequence of sharp splits once, and costs each as if it were drawn by hand."""

import math
from itertools import islice

import pytest

import procsyn
from equipment import ideal
from procsyn import Problem, ProblemError, Superstructure
from procsyn_plugins.templates import column_sequences
from procsyn_plugins.units import Column, Feed, Product, ShortcutColumn
from support import best

approx, slow = pytest.approx, pytest.mark.slow
ALKANES = ("pentane", "hexane", "heptane", "octane", "nonane")


def fed(names):
    plant = Superstructure(ideal(*names))
    supply = Feed(dict.fromkeys(names, 1 / len(names)), flow=30, pressure=2e5, vapour_fraction=0)
    return plant, plant.add("feed", supply)


def templated(names, cuts=None, columns=None, **options):
    plant, feed = fed(names)
    train = column_sequences(plant, "train", cuts or names, columns or ShortcutColumn(), **options)
    plant.connect(feed, train)
    for cut in cuts or names:
        plant.connect(train[cut], plant.add(f"{cut} product", Product()), name=cut)
    return Problem(plant)


def sequences(names):
    """Each as its splits, from the feed on: pairs of what goes up and what goes down."""
    if len(names) == 1:
        return [[]]
    return [
        [(names[:cut], names[cut:]), *upper, *lower]
        for cut in range(1, len(names))
        for upper in sequences(names[:cut])
        for lower in sequences(names[cut:])
    ]


def drawn(names, splits, make=ShortcutColumn):
    plant, feed = fed(names)
    sources = {names: feed}
    for lights, heavies in splits:
        column = plant.add(f"{lights[-1]} column", make(lights[-1], heavies[0]))
        plant.connect(sources[lights + heavies], column)
        sources |= {lights: column["top"], heavies: column["bottom"]}
    for name in names:
        plant.connect(sources[name,], plant.add(f"{name} product", Product()))
    return Problem(plant)


def tasks(splits):
    return {f"train.{', '.join(lights)} / {', '.join(heavies)}" for lights, heavies in splits}


class Census:
    """A strategy that counts the structures, and solves none."""

    name = "census"

    def run(self, search):
        self.count = len(list(islice(search.structures(), 100)))


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_there_are_catalan_many_structures_of_one_column_for_each_split(size):
    problem, census = templated(ALKANES[:size]), Census()
    procsyn.solve(problem, census)
    assert census.count == math.comb(2 * size - 2, size - 1) // size


@pytest.mark.parametrize("size", [2, 3, pytest.param(4, marks=slow)])
def test_its_ranking_is_that_of_the_sequences_drawn_by_hand(size):
    names = ALKANES[:size]
    by_hand = sorted((best(drawn(names, splits)).objective, splits) for splits in sequences(names))
    designs = procsyn.solve(templated(names), "enumerate", top=10).designs
    assert [design.objective for design in designs] == approx([cost for cost, _ in by_hand], rel=1e-5)
    for design, (_, splits) in zip(designs, by_hand, strict=True):
        assert {name for name in design.units if " / " in name} == tasks(splits)
        assert sum("|" in name for name in design.units) == size - 1


@slow
def test_with_rigorous_columns_it_finds_the_better_sequence():
    def column(*keys):
        return Column(*keys, light_recovery=0.95, heavy_recovery=0.95, above_feed=5, below_feed=5)

    names = ALKANES[:3]
    by_hand = min(best(drawn(names, splits, column)).objective for splits in sequences(names))
    assert best(templated(names, columns=column())).objective == approx(by_hand, rel=1e-5)


def test_a_cut_of_several_components_is_held_to_its_purity():
    cuts = {"lights": ALKANES[:2], "heavies": ["heptane"]}
    free = ShortcutColumn(light_recovery=None, heavy_recovery=None)
    rows = best(templated(ALKANES[:3], cuts, free, purity={"lights": 0.98, "heavies": 0.95})).stream_rows
    assert rows["lights"]["heptane"] / rows["lights"]["total"] == approx(0.02, abs=1e-5)
    assert rows["heavies"]["heptane"] / rows["heavies"]["total"] == approx(0.95, abs=1e-5)


@slow
def test_it_works_inside_an_optional_section():
    names = ALKANES[:3]
    plant, feed = fed(names)
    works = plant.section("works", outlets=names, optional=True)
    train = column_sequences(works, "train", names, ShortcutColumn())
    works.connect(works["inlet"], train)
    plant.connect(feed, works)
    plant.connect(feed, plant.add("waste", Product(disposal="1 USD/mol"), optional=True))
    plant.require(procsyn.exactly(1, works, "waste"))
    for name in names:
        works.connect(train[name], works[name])
        plant.connect(works[name], plant.add(f"{name} product", Product()))
    designs = procsyn.solve(Problem(plant), "enumerate").designs
    alone = procsyn.solve(templated(names), "enumerate").designs
    expected = [*(design.objective for design in alone), 30 * 8000 * 3600]
    assert [design.objective for design in designs] == approx(expected, rel=1e-5)
    assert designs[-1].selected == ["waste"]


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"cuts": ["pentane"]}, "from 2 to 8"),
        ({"cuts": "pentane"}, "from 2 to 8"),
        ({"cuts": ["pentane", "hexane", "pentane"]}, "listed twice"),
        ({"cuts": {"lights": ["pentane"], "heavies": []}}, "components of its own"),
        ({"cuts": ["pentane", "hexan"]}, "hexane"),
        ({"columns": [ShortcutColumn()]}, "a list of 2"),
        ({"columns": Product()}, "Column or ShortcutColumn"),
        ({"purity": {"hexan": 0.9}}, "hexane"),
        ({"purity": 99}, "between 0 and 1"),
    ],
)
def test_bad_arguments_are_refused(arguments, advice):
    with pytest.raises(ProblemError, match=advice):
        procsyn.build_model(templated(ALKANES[:3], **arguments))
