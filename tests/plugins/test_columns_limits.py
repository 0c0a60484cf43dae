"""What a column says when it cannot meet its specifications, or is given bad arguments."""

from dataclasses import replace
from functools import cache

import pytest

import procsyn
from equipment import AROMATICS, around, feed, ideal
from procsyn import Problem, ProblemError, Range, Superstructure
from procsyn_plugins.properties import NRTL
from procsyn_plugins.units import (
    Absorber,
    Column,
    DividingWallColumn,
    Feed,
    Product,
    Recycle,
    ShortcutColumn,
    SideDraw,
)

slow = pytest.mark.slow
SPIRIT, SOLVENTS, THREE = ("ethanol", "water"), ("acetone", "chloroform"), (*AROMATICS, "p-xylene")
FIXED, FREE = {"above_feed": 9, "below_feed": 2}, {"above_feed": Range(4, 12), "below_feed": Range(0, 4)}


@cache
def polar(*names):
    return NRTL(names)


def solved(column, package, shares, **purities):
    plant = Superstructure(package)
    unit = plant.add("column", column)
    supply = Feed(
        dict(zip(package.components, shares, strict=True)), flow=10, pressure=101325, vapour_fraction=0
    )
    plant.connect(plant.add("feed", supply), unit)
    for port in column.outlets:
        plant.connect(
            unit[port], plant.add(f"{port} product", Product(purity=purities.get(port, {}))), name=port
        )
    return procsyn.solve(Problem(plant))


def complaint(*arguments, **purities):
    result = solved(*arguments, **purities)
    assert not result.designs
    return "\n".join(result.conflicts)


@pytest.mark.parametrize(
    ("column", "on_product"),
    [
        (
            Column(*SPIRIT, top_purity={"ethanol": 0.95}, light_recovery=0.9, above_feed=1, below_feed=1),
            False,
        ),
        pytest.param(
            Column(*SPIRIT, top_purity={"ethanol": 0.95}, light_recovery=0.9, **FREE), False, marks=slow
        ),
        pytest.param(Column(*SPIRIT, **FIXED), True, marks=slow),
        pytest.param(Column(**FIXED), True, marks=slow),
        (ShortcutColumn(*SPIRIT), True),
    ],
    ids=["fixed", "free", "on the product", "no keys", "shortcut"],
)
def test_a_purity_beyond_an_azeotrope_ends_with_a_message_that_says_so(column, on_product):
    said = complaint(column, polar(*SPIRIT), (0.3, 0.7), top={"ethanol": 0.95} if on_product else {})
    assert "ethanol and water form an azeotrope at 8" in said
    assert on_product or "more trays" not in said
    assert "column: the purity" not in said


@slow
@pytest.mark.parametrize(
    "column",
    [
        Column(
            *SOLVENTS,
            top_purity={"acetone": 0.9},
            bottom_purity={"chloroform": 0.9},
            above_feed=4,
            below_feed=6,
        ),
        Column(*SOLVENTS, light_recovery=0.95, heavy_recovery=0.95, trays=Range(3, 6)),
    ],
    ids=["purities", "recoveries"],
)
def test_so_does_one_beyond_a_maximum_boiling_azeotrope(column):
    assert "acetone and chloroform form an azeotrope at 3" in complaint(column, polar(*SOLVENTS), (0.7, 0.3))


@slow
@pytest.mark.parametrize("trays", [{"above_feed": 20, "below_feed": 2}, {}], ids=["fixed", "free"])
def test_a_purity_just_short_of_the_azeotrope_is_met(trays):
    column = Column(*SPIRIT, top_purity={"ethanol": 0.85}, light_recovery=0.95, **trays)
    top = solved(column, polar(*SPIRIT), (0.3, 0.7)).designs[0].stream_rows["top"]
    assert top["ethanol"] / top["total"] == pytest.approx(0.85, abs=1e-5)


@pytest.mark.parametrize(
    "trays",
    [
        {"above_feed": 1, "below_feed": 1},
        pytest.param({"above_feed": Range(0, 1), "below_feed": Range(0, 1)}, marks=slow),
        pytest.param({"trays": 3}, marks=slow),
        pytest.param({"trays": Range(2, 3)}, marks=slow),
    ],
    ids=["fixed", "free sides", "free feed tray", "free"],
)
def test_a_purity_beyond_the_trays_allowed_ends_with_a_message_that_says_so(trays):
    column = Column(*AROMATICS, top_purity={"benzene": 0.99}, bottom_purity={"toluene": 0.99}, **trays)
    assert "beyond the trays allowed: 3 trays" in complaint(column, ideal(*AROMATICS), (0.5, 0.5))


@slow
def test_too_few_trays_are_not_blamed_on_an_azeotrope_that_lies_further_on():
    column = Column(*SPIRIT, top_purity={"ethanol": 0.85}, light_recovery=0.9, above_feed=4, below_feed=1)
    said = complaint(column, polar(*SPIRIT), (0.3, 0.7))
    assert "beyond the trays allowed" in said
    assert "azeotrope" not in said


@pytest.mark.parametrize(
    "column",
    [
        pytest.param(
            Column("toluene", "benzene", light_recovery=0.9, heavy_recovery=0.9, trays=1), marks=slow
        ),
        ShortcutColumn("toluene", "benzene"),
    ],
    ids=["rigorous", "shortcut"],
)
def test_keys_in_the_wrong_order_are_named(column):
    assert "Swap them" in complaint(column, ideal(*AROMATICS), (0.5, 0.5))


def test_a_shortcut_column_refuses_a_component_between_its_keys():
    said = complaint(ShortcutColumn("benzene", "p-xylene"), ideal(*THREE), (0.3, 0.3, 0.4))
    assert "toluene boils between" in said


@pytest.mark.parametrize(
    "column",
    [
        ShortcutColumn(*AROMATICS),
        pytest.param(
            Column(*AROMATICS, light_recovery=0.8, heavy_recovery=0.8, above_feed=1, below_feed=1), marks=slow
        ),
    ],
    ids=["shortcut", "rigorous"],
)
def test_a_gas_in_a_total_condenser_is_named(column):
    supply, package = feed(320, nitrogen=0.02, benzene=0.48, toluene=0.5), ideal("nitrogen", *AROMATICS)
    said = "\n".join(procsyn.solve(around(column, supply, package=package)).conflicts)
    assert "cannot condense nitrogen" in said
    assert 'condenser="partial"' in said
    assert "more trays" not in said
    assert procsyn.solve(around(replace(column, condenser="partial"), supply, package=package)).designs


@slow
@pytest.mark.parametrize(
    ("keys", "purity", "message"),
    [
        (THREE[1:], "top_purity", "lighter than toluene (benzene)"),
        (THREE[:2], "bottom_purity", "heavier than toluene (p-xylene)"),
    ],
)
def test_a_purity_that_another_component_dilutes_is_not_blamed_on_the_trays(keys, purity, message):
    recoveries = {"light_recovery": 0.5, "heavy_recovery": 0.5}
    column = Column(*keys, above_feed=1, below_feed=1, **recoveries, **{purity: {"toluene": 0.99}})
    said = complaint(column, ideal(*THREE), (0.2, 0.6, 0.2))
    assert message in said
    assert "75.0%" in said
    assert "more trays" not in said


@slow
def test_nor_is_one_that_is_stated_downstream():
    column = Column("hexane", "octane", light_recovery=0.95, above_feed=4, below_feed=4)
    said = complaint(column, ideal("pentane", "hexane", "octane"), (0.1, 0.4, 0.5), top={"hexane": 0.99})
    assert "pentane at the top, which more trays cannot take out" in said.splitlines()[0]
    assert "column: the purity" not in said


def test_an_absorber_with_too_few_trays_says_so():
    gas, oil = feed(320, 5e5, nitrogen=0.99, benzene=0.01), feed(320, 5e5, 0.8, **{"p-xylene": 1})
    absorber = Absorber(trays=Range(2, 3), recovery={"benzene": 0.999})
    result = procsyn.solve(around(absorber, gas, oil, package=ideal("nitrogen", "benzene", "p-xylene")))
    assert "beyond the 3 trays allowed" in "\n".join(result.conflicts)


BAD = [
    (lambda: Column("benzene"), "two different keys"),
    (lambda: Column("benzene", "benzene"), "two different keys"),
    (lambda: Column("benzene", "tolune", trays=1), "toluene"),
    (lambda: Column(light_recovery=0.9, trays=1), "Name the keys"),
    (lambda: Column(*AROMATICS, light_recovery=99, trays=1), "between 0 and 1"),
    (lambda: Column(*AROMATICS, light_recovery=1, trays=1), "No number of trays"),
    (lambda: Column(top_purity={"benzene": 1.0}, trays=1), "No number of trays"),
    (lambda: Column(bottom_purity={"toluene": "100 wt%"}, trays=1), "No number of trays"),
    (lambda: DividingWallColumn(THREE, trays=1, purity=1), "No number of trays"),
    (lambda: Column(top_purity=0.9, trays=1), "must name a component"),
    (lambda: Column(top_purity={"benzine": 0.9}, trays=1), "benzene"),
    (lambda: Column(condenser="totall"), "total"),
    (lambda: Column(trays=0), "whole number"),
    (lambda: Column(trays=4.5), "whole number"),
    (lambda: Column(trays=5, above_feed=7), "trays"),
    (lambda: Column(trays=5, above_feed=1, below_feed=1), "trays"),
    (lambda: Column(above_feed=-1), "whole number"),
    (lambda: Column(efficiency=0), "efficiency"),
    (lambda: Column(efficiency=70), "efficiency"),
    (lambda: Column(efficiency=Range(0.5, 1)), "efficiency"),
    (lambda: Column(pressure_drop=-5), "negative"),
    (lambda: Column(pressure="5 K"), "pressure"),
    (lambda: Column(pressure=-1), "pressure"),
    (lambda: Column(reflux_ratio=-1, trays=1), "reflux"),
    (lambda: Column(boilup_ratio=-1, trays=1), "boilup"),
    (lambda: Column(side_draws=["side"]), "side_draws"),
    (lambda: Column(side_draws={"side": SideDraw("left")}), "side_draws"),
    (lambda: Column(side_draws={"top": SideDraw("above")}), "top"),
    (lambda: Column(side_draws={"side": SideDraw("above", flow=-1)}), "flow"),
    (lambda: ShortcutColumn(), "two different keys"),
    (lambda: ShortcutColumn("benzene", "tolune"), "toluene"),
    (lambda: ShortcutColumn(*AROMATICS, light_recovery=1), "above 0.5 and below 1"),
    (lambda: ShortcutColumn(*AROMATICS, light_recovery=0), "above 0.5 and below 1"),
    (lambda: ShortcutColumn(*AROMATICS, reflux_factor=0.9), "above 1"),
    (lambda: ShortcutColumn(*AROMATICS, reflux_factor=0), "above 1"),
    (lambda: ShortcutColumn(*AROMATICS, condenser="mixed"), "partial"),
    (lambda: Absorber(trays=1), "2 or more"),
    (lambda: Absorber(trays=2.5), "got 2.5"),
    (lambda: Absorber(trays=Range(low=3)), "high end"),
    (lambda: Absorber(recovery=0.9), "must name a component"),
    (lambda: Absorber(recovery={"benzine": 0.9}), "benzene"),
    (lambda: DividingWallColumn(AROMATICS), "three or four"),
    (lambda: DividingWallColumn((*AROMATICS, "p-xylen")), "p-xylene"),
    (lambda: DividingWallColumn(THREE, purity={"benzine": 0.9}), "benzene"),
    (lambda: DividingWallColumn(THREE, trays=1, liquid_split=1.5), "between 0 and 1"),
    (lambda: Recycle("benzine"), "benzene"),
    (lambda: Recycle("benzene", purity=95), "between 0 and 1"),
]


@pytest.mark.parametrize(("make", "advice"), BAD)
def test_bad_arguments_are_refused(make, advice):
    def build():
        unit = make()
        procsyn.build_model(around(unit, *[feed(350)] * len(unit.inlets), package=ideal(*THREE)))

    with pytest.raises(ProblemError, match=advice) as refusal:
        build()
    assert "Error" not in str(refusal.value)


@pytest.mark.parametrize(
    "unit", [Column(), ShortcutColumn("A", "B"), Absorber(), DividingWallColumn(["A", "B", "C"])]
)
def test_a_column_needs_a_property_package(unit):
    feeds = [Feed({"A": 0.5, "B": 0.5}, flow=1)] * len(unit.inlets)
    with pytest.raises(ProblemError, match="propert"):
        procsyn.build_model(around(unit, *feeds, package=["A", "B", "C"]))
