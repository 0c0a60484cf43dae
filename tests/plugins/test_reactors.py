"""Reactors against closed forms, SciPy and thermo."""

import math
import pickle

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import procsyn
from procsyn import Measures, Objective, Problem, ProblemError, Range
from procsyn_plugins.properties import Ideal
from procsyn_plugins.units import CSTR, PFR, Arrhenius, Cooled, EquilibriumReactor, Feed, Product, Reaction
from support import line

R = 8.314462618
SI = Measures(flow="mol/s", pressure="Pa", power="W")
AROMATICS = ("hydrogen", "methane", "benzene", "toluene", "biphenyl")
HDA_FEED = {"hydrogen": 0.5, "methane": 0.4, "toluene": 0.1}
DEALKYLATION, COUPLING = "toluene + hydrogen -> benzene + methane", "2 benzene <=> biphenyl + hydrogen"
DOUGLAS = Arrhenius("6.3e10 m^1.5/kmol^0.5/s", 26167 * R, orders={"toluene": 1, "hydrogen": 0.5})


def solved(plant, objective="annual cost"):
    """The reactor's outlet, its reported values, and the design."""
    result = procsyn.solve(Problem(plant, objective, measures=SI), strategy="enumerate")
    assert result.designs, (result.conflicts, result.warnings, result.structures)
    assert not [text for text in result.warnings if "estimate" in text and "failed" in text]
    design = result.designs[0]
    reported = {name: entry["value"] for name, entry in design.variables["u0"].items()}
    return design.stream_rows["u0 -> product"], reported, design


def simple(reactor, feed=None, material=("A", "B", "C")):
    """With 10 mol/s of feed and a density of 10 mol/m^3, the volume is the residence time."""
    return solved(line(reactor, material=material, feed=Feed(feed or {"A": 1}, flow=10)))


def real(reactor, names, feed, temperature, pressure, flow=10):
    stream = Feed(feed, flow=flow, temperature=temperature, pressure=pressure)
    return solved(line(reactor, material=Ideal(list(names)), feed=stream))


@pytest.mark.parametrize(
    ("kind", "order", "conversion", "time"),
    [
        (PFR, 1, 0.999, math.log(1000)),
        (PFR, 2, 0.999, 999 / 10),
        (PFR, 0.5, 0.999, 2 * 10**0.5 * (1 - 0.001**0.5)),
        (PFR, 0, 0.9, 9),
        (CSTR, 1, 0.999, 999),
        (CSTR, 2, 0.9, 9),
        (CSTR, 0.5, 0.99, 9.9 / 0.1**0.5),
    ],
)
def test_closed_forms(kind, order, conversion, time):
    reaction = Reaction("A -> B", Arrhenius(1, orders={"A": order}))
    assert simple(kind(reaction, density=10, conversion=conversion))[1]["volume"] == pytest.approx(time, 1e-3)
    outlet, reported, _ = simple(kind(reaction, density=10, volume=time))
    assert outlet["A"] == pytest.approx(10 * (1 - conversion), 1e-3)
    assert reported["residence time"] == pytest.approx(time, 1e-5)


@pytest.mark.parametrize("order", [0, 0.5, 1])
@pytest.mark.parametrize("volume", [11, 50, 1000])
def test_a_reactant_may_run_out(order, volume):
    outlet, *_ = simple(PFR(Reaction("A -> B", Arrhenius(1, orders={"A": order})), density=10, volume=volume))
    assert outlet["B"] == pytest.approx(10, 1e-4)


@pytest.mark.parametrize(
    "reaction",
    [
        Reaction("A <=> B", "3 1/s", reverse="60 1/min"),
        Reaction({"A": -1, "B": 1}, 3, equilibrium=3),
        Reaction("A->B", lambda m: m.value("3 1/s", "1/s") * m.concentrations["A"] - m.concentrations["B"]),
        Reaction("A <=> B", "30 mol/m^3/s", equilibrium=3, basis="fraction"),
    ],
)
def test_ways_to_write_a_reversible_reaction(reaction):
    assert simple(PFR(reaction, density=10, volume=0.5))[0]["B"] == pytest.approx(
        7.5 * (1 - math.exp(-2)), 1e-4
    )


def test_equations_with_awkward_names():
    names = ["1,4-dichlorobenzene", "2-butene", "acetic acid", "H2", "Na+", "2 A", "A"]
    left, right = Reaction("2 1,4-dichlorobenzene + 2-butene + 1/2 H2 -> 1.5 acetic acid + Na+ + 3A").sides(
        names
    )
    assert left == {"1,4-dichlorobenzene": 2, "2-butene": 1, "H2": 0.5}
    assert right == {"acetic acid": 1.5, "Na+": 1, "A": 3}


def test_a_parameter_and_a_temperature_set_the_rate():
    plant = line(material=("A", "B"))
    plant.disconnect("feed -> product")
    law = Arrhenius(plant.parameter("k", "1 1/s"), "50 kJ/mol", at="300 K")
    plant.connect(
        "feed",
        plant.add("u0", CSTR(Reaction("A -> B", law), density=10, volume=1, temperature=320)),
        "product",
    )
    problem = pickle.loads(pickle.dumps(Problem(plant, measures=SI))).modified(parameters={"k": "2 1/s"})
    k = 2 * math.exp(50e3 / R * (1 / 300 - 1 / 320))
    assert procsyn.solve(problem).designs[0].stream_rows["u0 -> product"]["A"] == pytest.approx(10 / (1 + k))


@pytest.mark.parametrize("kind", [CSTR, PFR])
def test_a_useless_reactor_shrinks_to_nothing(kind):
    _, reported, design = simple(kind(Reaction("A -> B", 0.1), density=10))
    assert reported["volume"] < 1e-6
    assert design.objective < 1


def test_benzene_chlorination():
    names = ("benzene", "chlorobenzene", "1,4-dichlorobenzene")
    reactions = [
        Reaction("benzene -> chlorobenzene", "0.412 1/h", heat="-130 kJ/mol"),
        Reaction("chlorobenzene -> 1,4-dichlorobenzene", "0.055 1/h", heat="-121 kJ/mol"),
    ]
    feed = Feed({"benzene": 1}, temperature=328, pressure="1 atm")
    plant = line(
        PFR(reactions, density="11.28 kmol/m^3", conversion=0.71), material=Ideal(list(names)), feed=feed
    )
    plant.constrain("output", lambda m: m.port("u0", "outlet").flow["chlorobenzene"] == 50 / 3.6)
    outlet, reported, design = solved(plant)
    mono, di = outlet[names[1]], outlet[names[2]]
    assert round(100 * mono / (mono + di), 1) == 90.6
    assert round(reported["volume"], 1) == 20.7
    assert reported["duty"] == pytest.approx(-130e3 * (mono + di) - 121e3 * di, 1e-5)
    assert design.costs["u0"]["cooling"] == pytest.approx(-reported["duty"] * 0.354e-9 * 8000 * 3600, 1e-3)


def heat_capacity_integral(fractions, start, end):
    """Of an ideal gas, by thermo."""
    from thermo import Chemical

    return sum(
        share * Chemical(name).HeatCapacityGas.T_dependent_property_integral(start, end)
        for name, share in fractions.items()
    )


def ignition(**options):
    """Argon has a constant heat capacity, so this feed heats by 150 K at full conversion."""
    law = Arrhenius("1 1/s", 10_000 * R, at=400)
    reactor = options.pop("kind", PFR)(
        Reaction("argon -> neon", law, heat=-150 * 2.5 * R), phase="vapour", **options
    )
    return real(reactor, ("argon", "neon"), {"argon": 1}, 400, 1e5)


def ignition_rate(conversion, temperature):
    return math.exp(10_000 * (1 / 400 - 1 / temperature)) * (1 - conversion) * 1e5 / (R * temperature)


@pytest.mark.parametrize("conversion", [0.5, 0.999])
def test_an_adiabatic_tube_ignites(conversion):
    outlet, reported, design = ignition(thermal="adiabatic", conversion=conversion)
    volume = quad(lambda x: 10 / ignition_rate(x, 400 + 150 * x), 0, conversion, limit=200)[0]
    assert reported["volume"] == pytest.approx(volume, 1e-3)
    assert outlet["temperature"] == pytest.approx(400 + 150 * conversion, 1e-4)
    assert reported["collocation error"] < 1e-3
    profile = design.profiles["u0"]
    assert profile["volume"]["values"][-1] == pytest.approx(volume, 1e-3)
    expected = 400 + 15 * np.array(profile["neon flow"]["values"])
    assert profile["temperature"]["values"] == pytest.approx(expected, 1e-4)


def test_too_few_elements_show_in_the_error():
    reaction = Reaction("A -> B", Arrhenius(1, orders={"A": 2}))
    outlet, reported, _ = simple(PFR(reaction, density=10, volume=3, elements=1))
    assert reported["collocation error"] == pytest.approx(abs(outlet["A"] - 10 / 31) / (10 - 10 / 31), 1e-3)
    assert reported["collocation error"] > 1e-3


def test_a_cooled_tube_with_a_hot_spot():
    def slopes(volume, state):
        rate = ignition_rate(*state) * (1 - 0.2 * volume / 0.3) / 10
        return [rate, 150 * rate + 100 * 80 * (390 - state[1]) / (10 * 2.5 * R)]

    exact = solve_ivp(slopes, (0, 0.3), [0, 400], "Radau", rtol=1e-9, atol=1e-11).y[:, -1]
    outlet, reported, _ = ignition(
        thermal=Cooled(390, 100, "80 m^2/m^3"), volume=0.3, pressure_drop="0.2 bar"
    )
    assert (outlet["neon"] / 10, outlet["temperature"]) == pytest.approx(exact, 1e-3)
    assert reported["duty"] == pytest.approx(25 * R * (exact[1] - 400 - 150 * exact[0]), 1e-3)
    assert outlet["pressure"] == pytest.approx(0.8e5)


def test_tanks_that_are_not_isothermal():
    # This steady state lies on the unstable branch, which no start-up reaches.
    reported = ignition(kind=CSTR, thermal="adiabatic", conversion=0.5)[1]
    assert reported["volume"] == pytest.approx(5 / ignition_rate(0.5, 475), 1e-3)
    outlet, reported, _ = ignition(kind=CSTR, thermal=Cooled(390, 100, 80), volume=0.3)
    assert outlet["neon"] == pytest.approx(
        0.3 * ignition_rate(outlet["neon"] / 10, outlet["temperature"]), 1e-3
    )
    assert reported["duty"] == pytest.approx(100 * 80 * 0.3 * (390 - outlet["temperature"]), 1e-4)


def test_hydrodealkylation_by_luybens_kinetics():
    def law(constant, orders):  # from lbmol/(ft^3 min) and psia
        return Arrhenius(
            constant * 16018.46 / 60 / 6894.757 ** sum(orders.values()), 25616 * R, orders=orders
        )

    laws = (
        law(3.6858e6, {"toluene": 1, "hydrogen": 0.5}),
        law(5.987e4, {"benzene": 2}),
        law(2.553e5, {"biphenyl": 1, "hydrogen": 1}),
    )

    def slopes(_, flows):
        p = dict(zip(AROMATICS, flows / flows.sum() * 34.5e5, strict=True))
        main, to, fro = (
            k.constant * math.exp(-25616 / 920) * math.prod(p[c] ** n for c, n in k.orders.items())
            for k in laws
        )
        return [to - fro - main, main, main - 2 * (to - fro), -main, to - fro]

    exact = solve_ivp(slopes, (0, 100), [286.0, 228.8, 0, 57.2, 0], rtol=1e-9, atol=1e-9).y[:, -1]
    reactions = [
        Reaction(DEALKYLATION, laws[0], basis="pressure"),
        Reaction(COUPLING, laws[1], reverse=laws[2], basis="pressure"),
    ]
    outlet, *_ = real(PFR(reactions, phase="vapour", volume=100), AROMATICS, HDA_FEED, 920, 34.5e5, 572)
    assert [outlet[name] for name in AROMATICS] == pytest.approx(exact, 1e-3)


def formation_and_heating(flows, temperature):
    """Enthalpy from the elements, W, by thermo."""
    from thermo import Chemical

    formation = sum(flow * Chemical(name).Hfgm for name, flow in flows.items())
    return formation + heat_capacity_integral(flows, 298.15, temperature)


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from([CSTR, PFR, EquilibriumReactor]),
    st.sampled_from(["isothermal", "adiabatic", Cooled(880, 50)]),
    st.floats(894, 950),
    st.floats(0.03, 0.12),
    st.floats(5, 200),
)
def test_mass_and_energy_balance(kind, thermal, temperature, toluene, volume):
    coupling = Reaction(COUPLING, Arrhenius("1e9 m^3/kmol/s", 25616 * R))
    options = {"volume": volume, "thermal": thermal}
    if kind is EquilibriumReactor:
        options = {"thermal": "adiabatic" if isinstance(thermal, Cooled) else thermal}
    reactor = kind(
        [Reaction(DEALKYLATION, DOUGLAS), coupling], phase="vapour", pressure_drop="2 bar", **options
    )
    feed = {"hydrogen": 0.6 - toluene, "methane": 0.4, "toluene": toluene}
    outlet, reported, _ = real(reactor, AROMATICS, feed, temperature, 34.5e5, 500)
    before, after = {c: 500 * feed.get(c, 0) for c in AROMATICS}, {c: outlet[c] for c in AROMATICS}
    for atoms in ((0, 1, 6, 7, 12), (2, 4, 6, 8, 10)):
        assert np.dot(atoms, list(after.values())) == pytest.approx(
            np.dot(atoms, list(before.values())), 1e-6
        )
    gained = formation_and_heating(after, outlet["temperature"]) - formation_and_heating(before, temperature)
    # thermo has other heat capacities, so the tolerance is a share of the heat of reaction.
    assert gained == pytest.approx(reported["duty"], abs=0.03 * 50e3 * after["benzene"])


def log_constant(change, temperature):
    """For ideal gases at 1 bar, from the data of thermo."""
    from thermo import Chemical

    energy = formation_and_heating(change, temperature)
    for name, count in change.items():
        gas = Chemical(name)
        heating = gas.HeatCapacityGas.T_dependent_property_integral_over_T(298.15, temperature)
        energy -= temperature * count * (gas.S0gm + heating)
    return -energy / (R * temperature)


@pytest.mark.parametrize("approach", [0, -30])
def test_steam_reforming_reaches_equilibrium(approach):
    names = ("methane", "water", "carbon monoxide", "carbon dioxide", "hydrogen")
    changes = [dict(zip(names, row, strict=True)) for row in ((-1, -1, 1, 0, 3), (0, -1, -1, 1, 1))]
    reactor = EquilibriumReactor([Reaction(c) for c in changes], temperature=1100, approach=f"{approach} K")
    outlet, reported, _ = real(reactor, names, {"methane": 0.25, "water": 0.75}, 800, 20e5)
    for change in changes:
        quotient = sum(n * math.log(20 * outlet[c] / outlet["total"]) for c, n in change.items())
        assert quotient == pytest.approx(log_constant(change, 1100 + approach), abs=0.05)
    assert reported["volume"] == pytest.approx(10 * outlet["total"] * R * 1100 / 20e5, 1e-4)


def test_a_long_tube_ends_at_the_equilibrium_of_gibbs_energies():
    case = (AROMATICS, {"benzene": 0.5, "hydrogen": 0.5}, 950, 30e5)
    reaction = Reaction(COUPLING, "1 m^3/kmol/s")
    tube = real(PFR(reaction, phase="vapour", volume=10), *case)[0]
    assert tube["biphenyl"] == pytest.approx(real(EquilibriumReactor(reaction), *case)[0]["biphenyl"], 1e-4)


@pytest.mark.parametrize("exponent", [-200, -8, 0.5, 8, 200])
def test_equilibrium_constants_of_any_size(exponent):
    reaction = Reaction("argon <=> 2 neon", equilibrium=f"1e{int(exponent)} bar", basis="pressure", heat=0)
    outlet, *_ = real(EquilibriumReactor(reaction), ("argon", "neon"), {"argon": 1}, 400, 1e5)
    conversion = (1 + 4 / 10.0 ** int(exponent)) ** -0.5
    assert outlet["neon"] == pytest.approx(20 * conversion, rel=1e-4, abs=1e-7)


def test_adiabatic_equilibrium_with_a_constant_that_is_a_function():
    reaction = Reaction("argon <=> neon", equilibrium=lambda t: pyo.exp(4000 / t - 8), heat=-150 * 2.5 * R)
    outlet, *_ = real(
        EquilibriumReactor(reaction, thermal="adiabatic"), ("argon", "neon"), {"argon": 1}, 400, 1e5
    )
    exact = brentq(lambda x: x / (1 - x) - math.exp(4000 / (400 + 150 * x) - 8), 0, 0.99)
    assert outlet["neon"] == pytest.approx(10 * exact, 1e-4)


def test_equilibrium_with_nothing_to_react():
    outlet, *_ = real(EquilibriumReactor(Reaction(DEALKYLATION)), AROMATICS, {"hydrogen": 1}, 900, 30e5)
    assert outlet["hydrogen"] == pytest.approx(10)


def test_a_reactor_that_may_only_be_cooled():
    def warming(utility):
        reaction = Reaction("benzene -> chlorobenzene", "1 1/h", heat="-1 kJ/mol")
        reactor = CSTR(reaction, conversion=0.5, temperature=Range(300, 340), utility=utility)
        feed = Feed({"benzene": 1}, flow=10, temperature=300, pressure="1 atm")
        plant = line(reactor, material=Ideal(["benzene", "chlorobenzene"]), feed=feed)
        return (
            solved(plant, Objective(lambda m: m.port("u0", "outlet").temperature, "max"))[0]["temperature"]
            - 300
        )

    assert warming(None) == pytest.approx(40)
    assert warming("cooling") == pytest.approx(500 / 137, 0.03)  # liquid benzene takes 137 J/(mol K)


def test_a_liquid_reactor_may_not_boil():
    reaction = Reaction("benzene -> chlorobenzene", Arrhenius("1 1/h", "50 kJ/mol", at=330), heat=0)
    feed = Feed({"benzene": 1}, flow=10, temperature=300, pressure="1 atm")
    reactor = CSTR(reaction, conversion=0.001, temperature=Range(300, 500))
    plant = line(reactor, material=Ideal(["benzene", "chlorobenzene"]), feed=feed, product=Product())
    outlet, *_ = solved(plant, Objective(lambda m: m.variable("u0", "volume")))
    assert outlet["temperature"] == pytest.approx(353.25, abs=0.3)


@pytest.mark.parametrize(
    ("reactor", "message"),
    [
        (lambda: Reaction("A = B"), "is not a reaction"),
        (lambda: Reaction("A <=> B", 1, reverse=1, equilibrium=2), "not both"),
        (lambda: CSTR(Reaction("A -> Bee", 1), density=10), "Unknown component 'Bee'"),
        (lambda: CSTR(Reaction("A + -> B", 1), density=10), "is missing"),
        (lambda: CSTR(Reaction("A -> B"), density=10), "has no rate"),
        (lambda: CSTR(Reaction("2 A -> B", "1 1/h"), density=10), "cannot be converted to mol"),
        (lambda: CSTR(Reaction("A -> B", -1), density=10), "zero or more"),
        (lambda: CSTR(Reaction("A <=> B", 1), density=10), "Give equilibrium="),
        (lambda: CSTR(Reaction("A -> B", Arrhenius(1, 5e4)), density=10), "needs a temperature"),
        (
            lambda: CSTR(Reaction("A -> B", lambda m: math.sqrt(m.fractions["A"])), density=10),
            "pyomo.environ",
        ),
        (lambda: CSTR(Reaction("A -> B", 1)), "have a density"),
        (lambda: CSTR("A -> B", density=10), "Give it a Reaction"),
        (lambda: CSTR(Reaction("A -> B", 1), density=10, key="B"), "key reactant"),
        (lambda: CSTR(Reaction("A -> B", 1), density=10, conversion=95), "between 0 and 1"),
        (lambda: CSTR(Reaction("A -> B", 1), density=10, volume=-1), "zero or more"),
        (lambda: CSTR(Reaction("A -> B", 1), phase="vapor"), "Did you mean 'vapour'"),
        (lambda: PFR(Reaction("A -> B", 1), elements=0), "whole number"),
        (lambda: EquilibriumReactor(Reaction("A -> B")), "physical properties"),
        (lambda: EquilibriumReactor(Reaction("A -> B"), thermal=Cooled(300, 1)), "thermal mode"),
    ],
)
def test_bad_input(reactor, message):
    with pytest.raises(ProblemError, match=message):
        simple(reactor())


@pytest.mark.parametrize(
    ("reactor", "message"),
    [
        (CSTR(Reaction("toluene -> benzene", 1)), "Give heat="),
        (EquilibriumReactor(Reaction("toluene <=> benzene", heat=0)), "Give equilibrium="),
        (EquilibriumReactor([Reaction(COUPLING), Reaction(COUPLING)]), "combination"),
    ],
)
def test_bad_chemistry(reactor, message):
    with pytest.raises(ProblemError, match=message):
        real(reactor, AROMATICS, HDA_FEED, 900, 30e5)
