"""Heats of reaction and equilibrium constants that come from data of formation, against the literature."""

import math

import pytest

from procsyn_plugins.properties import Component, Ideal
from procsyn_plugins.units import CSTR, EquilibriumReactor, Feed, Reaction
from support import best, line, plain

ISOMERIZATION = "n-butane <=> isobutane"
ESTERIFICATION = "acetic acid + ethanol <=> ethyl acetate + water"
ESTER = ["acetic acid", "ethanol", "ethyl acetate", "water"]
RT = 8.314 * 360


def reacted(package, amounts, kelvin, pascal, reactor):
    feed = Feed(amounts, flow=1, temperature=kelvin, pressure=pascal)
    design = best(plain(line(reactor, material=package, feed=feed)), strategy="enumerate")
    return design.streams.iloc[-1], {name: entry["value"] for name, entry in design.variables["u0"].items()}


def isomerized(kelvin, **options):
    reactor = EquilibriumReactor(Reaction(ISOMERIZATION), phase="liquid", **options)
    return reacted(Ideal(["n-butane", "isobutane"]), {"n-butane": 1}, kelvin, 25e5, reactor)


def test_butane_isomerizes_as_in_the_literature():
    """Fogler, Elements of Chemical Reaction Engineering: -6.9 kJ/mol, and K = 2.5 at 360 K."""
    outlet, found = isomerized(360)
    constant = found[f"equilibrium constant of {ISOMERIZATION}"]
    assert constant == pytest.approx(outlet["isobutane"] / outlet["n-butane"], rel=1e-5)
    assert RT * math.log(constant) == pytest.approx(RT * math.log(2.5), abs=1000)
    assert found[f"heat of {ISOMERIZATION}"] == pytest.approx(-6900, abs=500)


def test_a_liquids_approach_is_the_equilibrium_at_another_temperature():
    assert isomerized(340, approach=20)[0]["isobutane"] == pytest.approx(isomerized(360)[0]["isobutane"])


def test_esterification_gives_off_little_heat():
    """The CRC Handbook's liquids give -3.2 kJ/mol; calorimetry gives about -4."""
    reactor = EquilibriumReactor(Reaction(ESTERIFICATION), phase="liquid")
    outlet, found = reacted(Ideal(ESTER), {"acetic acid": 0.5, "ethanol": 0.5}, 298.15, 2e5, reactor)
    assert found[f"heat of {ESTERIFICATION}"] == pytest.approx(-3600, abs=1000)
    assert found["duty"] / outlet["ethyl acetate"] == pytest.approx(-3600, abs=1000)


def test_association_is_noted():
    assert "correct for that" in Ideal(["acetic acid"]).notes[0]
    assert "Give heat=" in Ideal([Component("acetic acid", formation_enthalpy=-432e3)]).notes[0]
    assert "associates" in Ideal(["hydrogen fluoride"]).notes[0]
    assert not Ideal(["methyl formate"]).notes


def test_the_users_constants_are_reported():
    reaction = Reaction("A <=> B", "1 1/s", equilibrium=3, heat="-5 kJ/mol")
    design = best(plain(line(CSTR(reaction, density=1e4, volume=1))), strategy="enumerate")
    found = design.variables["u0"]
    assert found["heat of A <=> B"]["value"] == pytest.approx(-5000)
    assert found["equilibrium constant of A <=> B"]["value"] == pytest.approx(3)


def test_formation_is_for_298_kelvin():
    """One table in `chemicals` is for 0 K, and has -217 kJ/mol. The NIST WebBook has -248.6."""
    assert Ideal(["hexanal"]).formation("hexanal")[0] == pytest.approx(-248.6e3, abs=2e3)
