"""The staged network of reactors, on problems whose answers are known."""

import pickle
from functools import partial

import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize

import procsyn
from procsyn import Measures, Objective, Problem, ProblemError, Range, Superstructure
from procsyn_plugins.properties import Ideal
from procsyn_plugins.templates import reactor_network
from procsyn_plugins.units import CSTR, PFR, Arrhenius, Feed, Product, Reaction

BENZENES = ["benzene", "chlorobenzene", "1,4-dichlorobenzene"]
CHLORINATION = [
    Reaction("benzene -> chlorobenzene", "0.412 1/h", heat="-130 kJ/mol"),
    Reaction("chlorobenzene -> 1,4-dichlorobenzene", "0.055 1/h", heat="-121 kJ/mol"),
]
RINGS = ["cyclohexane", "cyclohexanone", "adipic acid"]
OXIDATION = [
    Reaction("cyclohexane -> cyclohexanone", "0.25 1/h", heat="-275 kJ/mol"),
    Reaction("cyclohexanone -> adipic acid", "1.85 1/h", heat="-770 kJ/mol"),
]


def network(material, feed, reactors, **options):
    plant = Superstructure(material)
    reaction = reactor_network(plant, "reaction", reactors, **options)
    plant.connect(plant.add("feed", feed), reaction, plant.add("product", Product()))
    return plant


def both(reactions, **options):
    return {"CSTR": CSTR(reactions, **options), "PFR": PFR(reactions, **options)}


def leaving(name, m):
    return m.port("product", "inlet").flow[name]


def ranked(plant, objective="annual cost"):
    """The designs of all structures, each of which must converge."""
    problem = Problem(plant, objective, measures=Measures(flow="mol/s"))
    result = procsyn.solve(problem, strategy="enumerate", top=50)
    assert result.structures["not_converged"] == result.structures["infeasible"] == 0
    assert not [text for text in result.warnings if "failed" in text]
    return result.designs


def series(design):
    return tuple(name.rpartition(".")[2] for name in design.selected if name.endswith(("CSTR", "PFR")))


def chlorination(stages, **options):
    feed = Feed({"benzene": 1}, flow="77.69 kmol/h", temperature=328, pressure="2 atm")
    bypasses = options.pop("bypasses", True)
    reactors = both(CHLORINATION, density="11.28 kmol/m^3", **options)
    plant = network(Ideal(BENZENES), feed, reactors, stages=stages, bypasses=bypasses)
    plant.constrain("output", lambda m: leaving("chlorobenzene", m) >= 50 / 3.6)
    return plant


@pytest.mark.parametrize(
    ("stages", "bypasses"), [(2, True), (3, False), pytest.param(3, True, marks=pytest.mark.slow)]
)
def test_chlorination_prefers_one_tube(stages, bypasses):
    plant = chlorination(stages, bypasses=bypasses)
    tubes = (f"stage {k + 1}.PFR" for k in range(stages))
    plant.require(procsyn.any_of(*tubes))  # one or two tanks cannot make enough
    designs = ranked(plant)
    assert len(designs) == len(set(map(series, designs))) == 2 ** (stages + 1) - 2 - stages
    assert series(designs[0]) == ("PFR",)
    assert designs[0].variables["reaction.stage 1.PFR"]["volume"]["value"] == pytest.approx(20.68, 1e-3)


def test_bypasses_let_down_to_the_pressure_after_the_reactors():
    plant = chlorination(2, pressure_drop="0.2 bar")
    plant.require("stage 1.PFR")
    for design in ranked(plant):
        expected = 2.0265 - 0.2 * len(series(design))
        assert design.stream_rows["reaction -> product"]["pressure"] == pytest.approx(expected)


def test_van_de_vusse_takes_a_tank_and_then_a_tube():
    reactions = [
        Reaction("A -> B", 10),
        Reaction("B -> C", 1),
        Reaction("A -> D", Arrhenius("1 m^3/kmol/s", orders={"A": 2})),
    ]
    feed = Feed({"A": 0.58, "solvent": 0.42}, flow="10 kmol/s")  # 1 m^3/s with 5.8 kmol/m^3 of A
    reactors = both(reactions, density="10 kmol/m^3", volume=Range(0, 5))
    plant = pickle.loads(pickle.dumps(network(["A", "B", "C", "D", "solvent"], feed, reactors, stages=2)))
    designs = ranked(plant, Objective(partial(leaving, "B"), "max"))

    def made(times):
        tank, tube = abs(times)
        a = brentq(lambda a: 5.8 - a - tank * (10 * a + a * a), 0, 5.8, xtol=1e-13)
        start = [a, 10 * a * tank / (1 + tank)]
        slopes = lambda _, c: [-10 * c[0] - c[0] ** 2, 10 * c[0] - c[1]]  # noqa: E731
        return 1e3 * solve_ivp(slopes, (0, tube), start, rtol=1e-9, atol=1e-11).y[1, -1]

    best = minimize(lambda times: -made(times), [0.1, 0.2], method="Nelder-Mead")
    assert len(designs) == 6
    assert series(designs[0]) == ("CSTR", "PFR")
    assert designs[0].objective == pytest.approx(-best.fun, 1e-4)


@pytest.mark.parametrize(
    ("tanks", "conversion", "selectivity"),
    [(1, 0.109, 52.5), (2, 0.106, 59.3), (3, 0.109, 61.0), (5, 0.109, 63.1)],
)
def test_equal_tanks_oxidize_cyclohexane(tanks, conversion, selectivity):
    plant = Superstructure(Ideal(RINGS))
    tank = CSTR(OXIDATION, density="7.5 kmol/m^3", volume=plant.variable("volume", Range(0, 200)))
    feed = Feed({"cyclohexane": 1}, flow=400, temperature=433, pressure="10 bar")
    row = [plant.add(f"tank {number}", tank) for number in range(tanks)]
    plant.connect(plant.add("feed", feed), *row, plant.add("product", Product()))
    plant.constrain("conversion", lambda m: leaving("cyclohexane", m) == 400 * (1 - conversion))
    outlet = ranked(plant)[0].stream_rows[f"tank {tanks - 1} -> product"]
    assert round(100 * outlet["cyclohexanone"] / (400 * conversion), 1) == selectivity


def test_five_stages_of_tanks_are_best_in_series():
    feed = Feed({"cyclohexane": 1}, flow=400, temperature=433, pressure="10 bar")
    tank = CSTR(OXIDATION, density="7.5 kmol/m^3", volume=Range(0, 200))
    plant = network(Ideal(RINGS), feed, {"CSTR": tank}, stages=5)
    plant.constrain("conversion", lambda m: leaving("cyclohexane", m) == 400 * (1 - 0.109))
    designs = ranked(plant, Objective(partial(leaving, "cyclohexanone"), "max"))
    assert [len(series(design)) for design in designs] == [5, 4, 3, 2, 1]
    for design in designs:
        tanks, a, k = len(series(design)), 1.0, 0.0
        damkoehler = (1 - 0.109) ** (-1 / tanks) - 1
        for _ in range(tanks):
            a /= 1 + damkoehler
            k = (k + damkoehler * a) / (1 + 7.4 * damkoehler)
        assert design.objective == pytest.approx(400 * k, 1e-3)


@pytest.mark.parametrize(
    ("reactors", "stages", "message"),
    [({}, 3, "by name"), ({"PFR": PFR}, 3, "must be a unit"), (both(OXIDATION), 0, "whole number")],
)
def test_bad_input(reactors, stages, message):
    with pytest.raises(ProblemError, match=message):
        reactor_network(Superstructure(["A"]), "reaction", reactors, stages)
