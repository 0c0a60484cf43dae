"""Columns against hand methods, and the choice of their trays."""

import math

import numpy as np
import pytest
from pyomo.environ import Constraint, exp
from scipy.optimize import brentq

import procsyn
from equipment import AROMATICS, around, feed, ideal, reference, run
from procsyn import Measures, Problem, Range, Superstructure
from procsyn_plugins.properties import flash
from procsyn_plugins.units import (
    Absorber,
    Column,
    DividingWallColumn,
    Feed,
    Product,
    Recycle,
    ShortcutColumn,
)
from support import best

approx = pytest.approx
THREE = ("benzene", "toluene", "p-xylene")
ALPHA, LATENT = 2.5, 30e3


class Textbook(procsyn.PropertyPackage):
    """Constant relative volatility and constant molar overflow, as McCabe and Thiele assume."""

    components = ("light", "heavy")
    molar_masses = dict.fromkeys(components, 0.1)

    def phase(self, kind, temperature, pressure, fractions, block=None):
        return TextbookPhase(kind, temperature, pressure, fractions)

    def formation(self, component):
        return 0.0, 0.0


class TextbookPhase(procsyn.Phase):
    entropy = 0.0

    @property
    def fugacity_coefficients(self):
        k = 1e5 / self.pressure * exp(LATENT / 8.314 * (1 / 380 - 1 / self.temperature))
        return {"light": ALPHA * k, "heavy": k} if self.kind == "liquid" else {"light": 1, "heavy": 1}

    @property
    def enthalpy(self):
        return 1e-3 * self.temperature - LATENT * (self.kind == "liquid")

    @property
    def density(self):
        return 8000.0 if self.kind == "liquid" else self.pressure / (8.314 * self.temperature)


def boiling(vapour_fraction=0, **composition):
    composition = composition or {"benzene": 0.5, "toluene": 0.5}
    return Feed(composition, flow=10, pressure=1e5, vapour_fraction=vapour_fraction)


def readings(design, unit="unit"):
    return {name: entry["value"] for name, entry in design.variables[unit].items()}


def profile(design, name):
    return design.profiles["unit"][name]["values"]


def share(row, name):
    return row[name] / row["total"]


def test_a_recovery_with_equal_ends_is_one_equation():
    exact = Range(0.95, 0.95)
    column = Column("light", "heavy", light_recovery=exact, heavy_recovery=exact, above_feed=5, below_feed=5)
    plant = Superstructure(Textbook())
    plant.connect(plant.add("feed", boiling(light=0.4, heavy=0.6)), plant.add("unit", column))
    for end in ("top", "bottom"):
        plant.connect(f"unit.{end}", plant.add(end, Product()))
    model = procsyn.build_model(Problem(plant))
    rows = [row for row in model.component_data_objects(Constraint) if "recovery" in row.name]
    assert [row.equality for row in rows] == [True, True]


@pytest.mark.parametrize(("efficiency", "vapour_fraction"), [(1, 0), (1, 0.5), (0.6, 0)])
def test_a_binary_column_follows_mccabe_and_thiele(efficiency, vapour_fraction):
    above, below, reflux, boilup = 3, 2, 2.5, 2.0
    bottoms = 10 * (reflux + 1 - vapour_fraction) / (reflux + 1 + boilup)
    rising, distillate = boilup * bottoms, 10 - bottoms

    def climb(lowest):
        """The liquids from the reboiler up to the reflux, and the distillate that the balance asks for."""
        highest = (4 - bottoms * lowest) / distillate
        liquids, y = [lowest], ALPHA * lowest / (1 + (ALPHA - 1) * lowest)
        for tray in range(above + below + 1):
            stripping = (rising * y + bottoms * lowest) / (rising + bottoms)
            liquids.append(x := stripping if tray <= below else max((reflux + 1) * y - highest, 0) / reflux)
            y += efficiency * (ALPHA * x / (1 + (ALPHA - 1) * x) - y)
        return [*liquids, y], highest

    purest = max((4 - distillate) / bottoms, 0)
    lowest = brentq(lambda x: climb(x)[0][-1] - climb(x)[1], purest, 0.4)
    column = Column(
        above_feed=above, below_feed=below, reflux_ratio=reflux, boilup_ratio=boilup, efficiency=efficiency
    )
    found = run(column, boiling(vapour_fraction, light=0.4, heavy=0.6), package=Textbook())
    assert profile(found.design, "x light") == approx(climb(lowest)[0][::-1], abs=1e-5)
    assert (found["reboiler duty"], found["feed tray"]) == approx((rising * LATENT, above + 1), rel=1e-5)


@pytest.mark.parametrize(("condenser", "stages"), [("total", 6), ("partial", 7)])
def test_near_total_reflux_a_column_follows_fenske(condenser, stages):
    column = Column(above_feed=2, below_feed=2, reflux_ratio=5000, boilup_ratio=5000, condenser=condenser)
    found = run(column, boiling(light=0.5, heavy=0.5), package=Textbook())
    separation = found.top["light"] / found.top["heavy"] * found.bottom["heavy"] / found.bottom["light"]
    assert math.log(separation) / math.log(ALPHA) == approx(stages, abs=0.005)


def test_a_shortcut_column_matches_a_hand_calculation_with_thermo():
    flows, flasher = np.array([3.0, 3.0, 4.0]), reference(*THREE)

    def saturated(amounts, vapour_fraction=0):
        return flasher.flash(P=1e5, VF=vapour_fraction, zs=list(amounts / amounts.sum()))

    top = flows * [0.98, 0.05, 0]
    for _ in range(5):
        ends = saturated(top + 1e-12), saturated(flows - top)
        k = np.sqrt(np.prod([np.divide(end.gas.zs, end.liquid0.zs) for end in ends], axis=0))
        alpha = k / k[1]
        fewest = math.log(0.98 / 0.02 * 0.95 / 0.05) / math.log(alpha[0])
        top = flows / (1 + 0.95 / 0.05 * alpha**-fewest)
    root = brentq(lambda root: sum(alpha * flows / (alpha - root)) - 3, 1 + 1e-6, alpha[0] - 1e-6)
    least = sum(alpha * top / (alpha - root)) / top.sum() - 1
    x = 0.3 * least / (1.3 * least + 1)
    y = 0.75 * (1 - x**0.5668)
    stages = (fewest + y) / (1 - y)

    column = ShortcutColumn(
        *AROMATICS, light_recovery=0.98, heavy_recovery=0.95, reflux_factor=1.3, efficiency=0.8
    )
    found = run(column, boiling(0.3, **dict(zip(THREE, flows / 10, strict=True))), package=ideal(*THREE))
    assert [found.top[name] for name in THREE] == approx(
        top, rel=0.05
    )  # the trace goes as the ninth power of a volatility
    names = ("minimum stages", "minimum reflux ratio", "stages", "trays")
    assert [found[name] for name in names] == approx([fewest, least, stages, (stages - 1) / 0.8], rel=1e-3)
    latent = saturated(top, 1).H() - saturated(top).H()
    assert found["condenser duty"] == approx((1.3 * least + 1) * top.sum() * latent, rel=2e-3)


LEAN = ("nitrogen", "pentane", "dodecane")


def absorption(absorber, factor):
    """A trace of pentane is absorbed by an oil, at an absorption factor L / (K V)."""
    k = reference("pentane").flash(T=320, VF=0).P / 5e5
    gas, oil = (
        feed(320, 5e5, 10, nitrogen=1 - 1e-4, pentane=1e-4),
        feed(320, 5e5, 10 * k * factor, dodecane=1),
    )
    return around(absorber, gas, oil, package=ideal(*LEAN))


def kremser(factor, trays):
    return (factor ** (trays + 1) - factor) / (factor ** (trays + 1) - 1)


@pytest.mark.parametrize(("factor", "trays"), [(0.7, 3), (1.4, 5)])
def test_an_absorber_follows_kremser(factor, trays):
    rows = best(absorption(Absorber(trays=trays), factor)).stream_rows
    assert rows["top"]["pentane"] / rows["gas"]["pentane"] == approx(1 - kremser(factor, trays), rel=0.01)


def test_an_absorber_takes_the_fewest_trays_that_kremser_allows():
    design = best(absorption(Absorber(trays=Range(2, 8), recovery={"pentane": 0.93}), 1.4))
    fewest = next(trays for trays in range(2, 9) if kremser(1.4, trays) > 0.93)
    assert readings(design)["trays"] == approx(fewest) == len(profile(design, "temperature"))


def splitter(**arguments):
    return around(Column(*AROMATICS, light_recovery=0.9, heavy_recovery=0.9, **arguments), boiling())


@pytest.fixture(scope="module")
def chosen():
    design = best(splitter(above_feed=Range(0, 10), below_feed=Range(0, 10), pressure_drop=500))
    found = readings(design)
    return design, round(found["trays above feed"]), round(found["trays below feed"])


def test_chosen_trays_give_the_column_that_is_built_with_them(chosen):
    design, above, below = chosen
    assert max(above, below) < 10
    built = best(splitter(above_feed=above, below_feed=below, pressure_drop=500))
    assert design.objective == approx(built.objective, rel=1e-6)
    free = readings(design)
    assert (free["feed tray"], free["trays"]) == approx((above + 1, above + below + 1))
    for name in ("temperature", "pressure", "liquid", "vapour", "x benzene", "y toluene"):
        assert len(profile(design, name)) == above + below + 3
        assert profile(design, name) == approx(profile(built, name), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(("up", "down"), [(1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1)])
def test_no_neighbouring_count_or_feed_tray_is_cheaper(chosen, up, down):
    design, above, below = chosen
    neighbour = best(splitter(above_feed=above + up, below_feed=below + down, pressure_drop=500))
    assert neighbour.objective > design.objective


@pytest.mark.slow
def test_with_the_trays_given_it_finds_the_best_feed_tray():
    costs = [best(splitter(above_feed=above, below_feed=6 - above)).objective for above in range(1, 6)]
    design = best(splitter(trays=7))
    assert design.objective == approx(min(costs), rel=1e-6)
    assert readings(design)["feed tray"] == 2 + costs.index(min(costs))


@pytest.mark.parametrize("basis", ["flows", pytest.param("composition", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "column",
    [
        Column("benzene", "p-xylene", light_recovery=0.95, heavy_recovery=0.95, above_feed=2, below_feed=2),
        ShortcutColumn("benzene", "p-xylene"),
    ],
    ids=["rigorous", "shortcut"],
)
def test_a_component_absent_from_the_feed_changes_nothing(column, basis):
    supply = boiling(**{"benzene": 0.5, "p-xylene": 0.5})
    plain = run(column, supply, package=ideal("benzene", "p-xylene"), basis=basis)
    padded = run(column, supply, package=ideal(*THREE), basis=basis)
    assert padded.design.objective == approx(plain.design.objective, rel=1e-5)
    assert (padded.top["toluene"], padded.bottom["toluene"]) == approx((0, 0), abs=1e-6)


def two_products(add):
    plant = Superstructure(ideal(*AROMATICS))
    unit = add(plant)
    plant.connect(plant.add("feed", boiling()), unit)
    for port, name in zip(("top", "bottom"), AROMATICS, strict=True):
        plant.connect(unit[port], plant.add(name, Product(purity={name: 0.9})), name=port)
    return Problem(plant, measures=Measures("mol/s", "K", "Pa", "W"))


@pytest.mark.slow
def test_purities_may_be_stated_on_the_products_of_a_column_without_keys():
    trays = {"above_feed": Range(2, 6), "below_feed": Range(2, 6)}
    design = best(two_products(lambda plant: plant.add("unit", Column(**trays))))
    own = Column(*AROMATICS, top_purity={"benzene": 0.9}, bottom_purity={"toluene": 0.9}, **trays)
    assert share(design.stream_rows["top"], "benzene") == approx(0.9, abs=1e-5)
    assert design.objective == approx(best(around(own, boiling())).objective, rel=1e-5)


@pytest.mark.slow
def test_a_choice_between_columns_costs_each_as_if_it_stood_alone():
    columns = {
        "short": Column(above_feed=2, below_feed=2),
        "tall": Column(above_feed=Range(3, 5), below_feed=4),
    }

    def choice(plant):
        either = plant.choice("either")
        for name, column in columns.items():
            either.add(name, column)
        return either

    problem = two_products(choice)
    alone = {
        name: best(two_products(lambda plant, column=column: plant.add("unit", column))).objective
        for name, column in columns.items()
    }
    assert best(problem).objective == approx(min(alone.values()), rel=1e-5)
    assert best(problem.modified(forbid=["tall"])).objective == approx(alone["short"], rel=1e-5)


@pytest.mark.parametrize(
    "trays", [3, pytest.param(Range(2, 6), marks=pytest.mark.slow)], ids=["fixed", "free"]
)
def test_a_dividing_wall_column_makes_three_products(trays):
    column = DividingWallColumn(THREE, purity=0.9, trays=trays)
    design = best(
        around(column, boiling(**dict(zip(THREE, (0.3, 0.3, 0.4), strict=True))), package=ideal(*THREE))
    )
    rows, found = design.stream_rows, readings(design)
    for name in THREE:
        assert share(rows[name], name) > 0.9 - 1e-6
        assert sum(rows[port][name] for port in THREE) == approx(rows["inlet"][name])
    gained = sum(rows[port]["enthalpy"] for port in THREE) - rows["inlet"]["enthalpy"]
    assert gained == approx(found["reboiler duty"] - found["condenser duty"], abs=1)
    counts = {name[6:]: count for name, count in found.items() if name.startswith("trays ")}
    sides = [counts[f"above {name}"] + counts[f"below {name}"] + 1 for name in ("feed", "toluene")]
    assert found["height"] == approx(
        0.732 * (counts["above wall"] + counts["below wall"] + 2 + max(sides)), rel=1e-4
    )


def test_a_recycle_taken_as_pure_has_the_enthalpy_of_its_component():
    found = run(Recycle("benzene", as_pure=True), feed(320))
    pure = flash(ideal(*AROMATICS), {"benzene": 1}, 1e5, temperature=320)
    assert found.outlet["enthalpy"] == approx(5 * pure.enthalpy, rel=1e-4)


@pytest.mark.parametrize("as_pure", [False, True])
def test_a_recycle_holds_its_purity_and_needs_no_properties(as_pure):
    def solved(purity):
        unit, supply = Recycle("A", purity=purity, as_pure=as_pure), Feed({"A": 0.8, "B": 0.2}, flow=10)
        return procsyn.solve(around(unit, supply, package=["A", "B"]))

    assert solved(0.7).designs[0].stream_rows["outlet"]["total"] == approx(8 if as_pure else 10)
    assert "A purity" in "\n".join(solved(0.9).conflicts)
