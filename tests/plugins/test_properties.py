"""Naming components, the user's own data, what is reported, and behaviour far from any fitted range."""

import math
import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from thermo import unifac

import procsyn
from procsyn import ProblemError
from procsyn_plugins.properties import NRTL, Component, Ideal, PengRobinson, Wilson, flash
from procsyn_plugins.properties.names import identify
from procsyn_plugins.units import Feed
from support import line, plain

ATM = 101325.0
OWN = {
    "molar_mass": "100 g/mol",
    "boiling_point": "100 degC",
    "heat_of_vaporization": "350 kJ/kg",
    "gas_heat_capacity": 120,
    "liquid_heat_capacity": "2 kJ/(kg K)",
    "liquid_density": "800 kg/m^3",
}
MMHG = ("ln", "mmHg", "K")


@cache
def package(kind):
    diphenyl = Component("diphenyl", antoine=(16.6832, 4602.23, -70.42), antoine_units=MMHG)
    return {
        "ideal": lambda: Ideal(
            ["H2", "CH4", "chlorobenzene", "cyclohexanol", "adipic acid", diphenyl, Component("X", **OWN)],
            ["H2"],
        ),
        "Wilson": lambda: Wilson(["N2", "cyclohexanol", "cyclohexanone", "water"], ["N2"]),
        "NRTL": lambda: NRTL(["N2", "ethanol", "benzene", "water"], ["N2"]),
        "Peng-Robinson": lambda: PengRobinson(["H2", "CH4", "CO2", "decane"]),
    }[kind]()


KINDS = ["ideal", "Wilson", "NRTL", "Peng-Robinson"]


def saturation(properties, name, kelvin):
    return properties.phase("liquid", kelvin, 1.0, {name: 1.0}).fugacity_coefficients[name]


def log_gammas(properties, kelvin, x):
    liquid = properties.phase("liquid", kelvin, 1.0, dict(zip(properties.components, x, strict=True)))
    return [math.log(f / saturation(properties, c, kelvin)) for c, f in liquid.fugacity_coefficients.items()]


def test_components_keep_the_names_given():
    names = ["H2", "CH4", "N2", "CO2", "H2O", "HCl", "NH3", "CO", "Benzene", "92-52-4", "n-butane"]
    properties = Ideal([*names, Component("KA oil", like="cyclohexanone")])
    grams = [2.016, 16.04, 28.01, 44.01, 18.02, 36.46, 17.03, 28.01, 78.11, 154.2, 58.12, 98.14]
    assert list(properties.components) == [*names, "KA oil"]
    assert [1000 * mass for mass in properties.molar_masses.values()] == pytest.approx(grams, rel=1e-3)
    assert not [note for note in properties.notes if "taken to be" in note]


@pytest.mark.parametrize(("name", "meaning"), [("C7H8", "toluene"), ("Co", "cobalt"), ("MDEA", "C5H13NO2")])
def test_a_doubtful_name_is_noted(name, meaning):
    assert meaning in Ideal([name]).notes[0]


@pytest.mark.parametrize(
    ("components", "message"),
    [
        (["C2H6O"], "ambiguous.*ethanol.*dimethyl ether"),
        (["C4H10"], "ambiguous.*isobutane"),
        (["xylene"], "ambiguous.*p-xylene"),
        (["dichlorobenzene"], "ambiguous.*1,3-dichlorobenzene"),
        (["butanol"], "ambiguous.*2-butanol"),
        (["tolune"], "Did you mean 'toluene'"),
        (["methonal"], "Did you mean 'methanol'"),
        (["TEA"], "ambiguous.*102-71-6.*121-44-8"),
        (["DDT"], "no abbreviation.*50-29-3"),
        (["water", "H2O"], "same compound"),
        (["water", "water"], "twice"),
        ("water", "Give a list"),
        ([], "Give a list"),
        ([Component("X", like=5)], "like"),
        ([Component("X", molar_mass=100)], "Write '100 g/mol'"),
        ([Component("water", boiling_point="5 bar")], "'water': boiling_point: .*cannot be converted"),
        ([Component("water", liquid_density=-1)], "above zero"),
        ([Component("water", antoine=(18.3, 3816, -46))], "antoine_units"),
        ([Component("water", antoine=(18.3, -3816, -46), antoine_units=MMHG)], "signs"),
        ([Component("water", dippr101=(1, 2))], "takes 5 numbers"),
        ([Component("water", dippr101=(1, -2, 3, 4, 500))], "signs"),
        ([Component("water", vapour_pressure_range=(280, 380))], "antoine or dippr101"),
    ],
)
def test_bad_components_are_refused(components, message):
    with pytest.raises(ProblemError, match=message):
        Ideal(components)


@pytest.mark.parametrize(
    ("short", "full"),
    [
        ("propylene glycol", "1,2-propanediol"),
        ("THF", "tetrahydrofuran"),
        ("DME", "dimethyl ether"),
        ("IPA", "isopropanol"),
        ("MEG", "ethylene glycol"),
        ("DEA", "diethanolamine"),
        ("MEA", "ethanolamine"),
        ("MeOH", "methanol"),
        ("PO", "propylene oxide"),
    ],
)
def test_short_names_mean_what_they_do_in_industry(short, full):
    assert identify(short).cas == identify(full).cas


def test_a_component_of_the_users_own():
    properties = Ideal([Component("B", **OWN)])
    bubble, dew = (flash(properties, {"B": 1}, ATM, vapour_fraction=share) for share in (0, 1))
    cold, hot = (flash(properties, {"B": 1}, ATM, temperature=t) for t in (300, 400))
    assert bubble.temperature == pytest.approx(373.15)
    assert dew.enthalpy - bubble.enthalpy == pytest.approx(35000)
    assert dew.entropy - bubble.entropy == pytest.approx(35000 / 373.15)
    assert hot.enthalpy - cold.enthalpy == pytest.approx(200 * 73.15 + 35000 + 120 * 26.85)
    assert cold.volume == pytest.approx(0.1 / 800)
    assert not properties.notes


def test_a_missing_constant_matters_only_when_needed():
    properties = Ideal([Component("X", **OWN | {"liquid_density": None})])
    state = flash(properties, {"X": 1}, ATM, temperature=300)
    assert state.vapour_fraction == 0
    with pytest.raises(ProblemError, match=r"Give Component\('X', liquid_density="):
        _ = state.volume
    with pytest.raises(ProblemError, match="formation_enthalpy="):
        properties.formation("X")
    with pytest.raises(ProblemError, match="critical_temperature="):
        PengRobinson([Component("X", **OWN)])


def test_the_users_constants_override_the_databank():
    properties = Ideal([Component("benzene", boiling_point=360, heat_of_vaporization=29000)])
    bubble, dew = (flash(properties, {"benzene": 1}, ATM, vapour_fraction=share) for share in (0, 1))
    assert (bubble.temperature, dew.enthalpy - bubble.enthalpy) == pytest.approx((360, 29000))


@pytest.mark.parametrize(
    ("name", "constants", "units", "kelvin", "pascal"),
    [
        ("H2", (13.6333, 164.9, 3.19), MMHG, 900, 133.322 * math.exp(13.6333 - 164.9 / 903.19)),
        ("benzene", (15.9008, 2788.51, -52.36), MMHG, 300, 133.322 * math.exp(15.9008 - 2788.51 / 247.64)),
        ("water", (8.07131, 1730.63, 233.426), ("log10", "mmHg", "degC"), 373.15, 101337),
    ],
)
def test_antoine_equations(name, constants, units, kelvin, pascal):
    properties = Ideal([Component(name, antoine=constants, antoine_units=units)])
    assert saturation(properties, name, kelvin) == pytest.approx(pascal, rel=1e-4)


def test_noncondensables_follow_henrys_law_and_keep_their_enthalpy():
    properties = Ideal(["H2", Component("CO2", henry="1640 bar"), "water"], noncondensables=["H2"])
    state = flash(properties, {"H2": 1, "CO2": 1, "water": 2}, 10e5, temperature=298.15)
    for name, henry in (("H2", 1e11), ("CO2", 1640e5)):
        assert state.liquid.fractions[name] * henry == pytest.approx(state.vapour.fractions[name] * 10e5)
    liquid, vapour = (properties.phase(kind, 400, 1e5, {"H2": 1}) for kind in ("liquid", "vapour"))
    assert liquid.enthalpy == vapour.enthalpy
    assert not state.caveats


@pytest.mark.parametrize(
    ("reaction", "enthalpy", "gibbs"),
    [  # kJ/mol at 298.15 K, from the CRC Handbook
        ({"N2": -0.5, "H2": -1.5, "NH3": 1}, -45.9, -16.4),
        ({"CO": -1, "H2O": -1, "CO2": 1, "H2": 1}, -41.2, -28.6),
        ({"CH4": 1}, -74.6, -50.5),
    ],
)
def test_formation_gives_heats_and_gibbs_energies_of_reaction(reaction, enthalpy, gibbs):
    properties, h, s = Ideal(list(reaction)), 0, 0
    for name, count in reaction.items():
        gas, offsets = properties.phase("vapour", 298.15, 1e5, {name: 1}), properties.formation(name)
        h, s = h + count * (gas.enthalpy + offsets[0]), s + count * (gas.entropy + offsets[1])
    assert (h / 1000, (h - 298.15 * s) / 1000) == pytest.approx((enthalpy, gibbs), abs=0.4)


@pytest.mark.parametrize("kind", KINDS)
def test_properties_are_finite_and_monotone_wherever_a_solver_may_go(kind):
    properties, temperatures = package(kind), np.geomspace(20, 3000, 50).tolist()
    for name in properties.components:
        pure = {c: float(c == name) for c in properties.components}
        strayed = {c: share or -1e-3 for c, share in pure.items()}
        for phase in ("liquid", "vapour"):
            for pressure in (1e3, 2e7):
                for state in (properties.phase(phase, t, pressure, strayed) for t in temperatures):
                    assert np.isfinite(
                        [state.enthalpy, state.entropy, *state.fugacity_coefficients.values()]
                    ).all()
                    assert state.density > 0
        paths = [[flash(properties, pure, 1e6, temperature=t) for t in temperatures]]
        if kind != "Peng-Robinson":  # a real vapour's enthalpy falls on its way to the critical point
            paths += [[properties.phase(k, t, 1e6, pure) for t in temperatures] for k in ("liquid", "vapour")]
        assert (np.diff([[state.enthalpy for state in path] for path in paths]) > 0).all()
        if kind == "ideal" and name != "H2":
            assert (np.diff([saturation(properties, name, t) for t in temperatures[10:]]) > 0).all()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.sampled_from(KINDS),
    st.floats(250, 700),
    st.floats(1e4, 5e6),
    st.lists(st.floats(0.01, 1), min_size=7, max_size=7),
)
def test_flashes_balance_and_invert(kind, temperature, pressure, amounts):
    properties = package(kind)
    feed = dict(zip(properties.components, amounts, strict=False))
    state = flash(properties, feed, pressure, temperature=temperature)
    share, x, y = state.vapour_fraction, state.liquid.fractions, state.vapour.fractions
    assert [(1 - share) * x[c] + share * y[c] for c in feed] == pytest.approx(
        np.array([*feed.values()]) / sum(feed.values())
    )
    for key in ("enthalpy", "entropy"):
        again = flash(properties, feed, pressure, **{key: getattr(state, key)})
        assert again.temperature == pytest.approx(temperature, abs=1e-3)


@pytest.mark.parametrize("model", [Ideal, PengRobinson])
def test_a_pure_component_boils_at_one_temperature(model):
    properties, feed = model(["propane"]), {"propane": 1}
    bubble, dew = (flash(properties, feed, 10e5, vapour_fraction=share) for share in (0, 1))
    between = flash(properties, feed, 10e5, enthalpy=0.7 * bubble.enthalpy + 0.3 * dew.enthalpy)
    assert between.temperature == pytest.approx(300.1, abs=0.3)  # NIST
    assert between.vapour_fraction == pytest.approx(0.3, abs=1e-4)


@pytest.mark.parametrize(
    "given",
    [{}, {"temperature": "300 K"}, {"temperature": -5}, {"vapour_fraction": 2}, {"enthalpy": math.nan}],
)
def test_bad_flashes_are_refused(given):
    with pytest.raises(ProblemError, match="A flash takes"):
        flash(package("ideal"), {"X": 1}, ATM, **given)


def test_a_bubble_point_that_does_not_exist_is_a_caveat():
    assert "No temperature" in flash(package("ideal"), {"H2": 1, "X": 1}, ATM, vapour_fraction=0).caveats[-1]


@pytest.mark.parametrize("kind", KINDS)
def test_packages_can_be_pickled(kind):
    feed, data = dict.fromkeys(package(kind).components, 1), pickle.dumps(package(kind))
    states = [flash(p, feed, 5e5, temperature=380) for p in (package(kind), pickle.loads(data))]
    assert states[0].enthalpy == states[1].enthalpy
    assert b"thermo" not in data


def test_a_run_reports_notes_and_extrapolation():
    feed = Feed({"benzene": 0.8, "CH4": 0.2}, flow=1, temperature=260, pressure=30e5, price=1)
    result = procsyn.solve(plain(line(material=Ideal(["benzene", "CH4", "C7H8", "biphenyl"]), feed=feed)))
    said = " ".join([*result.warnings, *result.designs[0].warnings])
    assert "taken to be toluene" in said
    assert "vapour pressure of benzene is extrapolated below 279 K" in said
    assert "CH4 is in a liquid above its critical temperature" in said
    assert "biphenyl" not in said


def test_the_users_pairs():
    names = ["cyclohexane", "cyclohexanone"]
    wilson = Wilson(names, pairs={("cyclohexanone", "cyclohexane"): (0.504, (1.0, -400.0))})
    nrtl = NRTL(names, pairs={("cyclohexane", "cyclohexanone"): (0.5, (0.0, 400.0), 0.2)})
    # The closed forms at infinite dilution.
    assert log_gammas(wilson, 400, [1, 0])[1] == pytest.approx(-math.log(0.504), abs=1e-4)
    assert log_gammas(nrtl, 400, [0, 1])[0] == pytest.approx(1 + 0.5 * math.exp(-0.1), abs=1e-4)
    assert log_gammas(NRTL(names, pairs={tuple(names): "ideal"}), 400, [0.3, 0.7]) == pytest.approx([0, 0])
    assert not wilson.notes


@pytest.mark.parametrize("model", [Wilson, NRTL])
def test_a_pair_without_parameters_is_fitted_to_unifac(model):
    properties = model(["cyclohexane", "cyclohexanone"])
    expected = unifac.UNIFAC.from_subgroups(390, [0.3, 0.7], [{2: 6}, {2: 4, 19: 1}]).lngammas()
    assert log_gammas(properties, 390, [0.3, 0.7]) == pytest.approx(expected, abs=0.01)
    (note,) = properties.notes
    assert "cyclohexane and cyclohexanone are fitted to UNIFAC" in note


@pytest.mark.parametrize("model", [Wilson, NRTL])
def test_two_liquids_are_noted(model):
    assert "two liquids" in model(["water", "hexane"]).notes[-1]
    assert not model(["water", "ethanol"]).notes


def test_a_missing_k_is_noted_unless_given():
    names, feed = ["methane", "cyclohexanone"], {"methane": 0.1, "cyclohexanone": 0.9}
    assumed, stated = PengRobinson(names), PengRobinson(names, pairs={("cyclohexanone", "methane"): 0.1})
    assert "methane / cyclohexanone" in assumed.notes[0]
    assert not stated.notes
    dissolved = [flash(p, feed, 20e5, temperature=300).liquid.fractions["methane"] for p in (assumed, stated)]
    assert dissolved[1] < 0.8 * dissolved[0]


@pytest.mark.parametrize(
    ("model", "pairs", "message"),
    [
        (Wilson, None, r"Pair \('Cl2', 'benzene'\): No Wilson parameters.*pairs="),
        (NRTL, {("Cl2", "benzen"): "ideal"}, "Did you mean 'benzene'"),
        (NRTL, {("Cl2", "benzene"): (1, 2)}, "alpha"),
        (NRTL, {("Cl2", "benzene"): (5000, 2, 0.3)}, "too large"),
        (Wilson, {("Cl2", "benzene"): (-1, 2)}, "above zero"),
        (Wilson, {("Cl2", "benzene"): (1, 2), ("benzene", "Cl2"): (2, 1)}, "both orders"),
        (PengRobinson, {("Cl2", "benzene"): "small"}, "between -1 and 1"),
        (PengRobinson, {"Cl2": 0.1}, "A pair is two"),
    ],
)
def test_bad_pairs_are_refused(model, pairs, message):
    with pytest.raises(ProblemError, match=message):
        model(["Cl2", "benzene"], pairs=pairs)
