"""Every unit closes its balances, by the stream table alone, on random feeds in every phase region."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from equipment import feed, ideal, run
from procsyn_plugins import units
from procsyn_plugins.properties import flash

approx = pytest.approx
NAMES = ("hydrogen", "benzene", "toluene")
LIQUID, BOILING, VAPOUR = "liquid", "boiling", "vapour"
ANY = (LIQUID, BOILING, VAPOUR)


@st.composite
def feeds(draw, region):
    pressure, benzene = draw(st.floats(1e5, 8e5)), draw(st.floats(0.05, 0.95))
    hydrogen = 0 if region == LIQUID else draw(st.sampled_from([0, 0.05, 0.6]))
    shares = dict(
        zip(NAMES, (hydrogen, (1 - hydrogen) * benzene, (1 - hydrogen) * (1 - benzene)), strict=True)
    )
    share = {LIQUID: 0, BOILING: hydrogen + (1 - hydrogen) * draw(st.floats(0.2, 0.9)), VAPOUR: 1}[region]
    offset = {LIQUID: -1, BOILING: 0, VAPOUR: 1}[region] * draw(st.floats(1, 50))
    temperature = flash(ideal(*NAMES), shares, pressure, vapour_fraction=share).temperature + offset
    return feed(temperature, pressure, 10 ** draw(st.floats(-1, 3)), **shares)


# From a feed and a number between 0.1 and 1: the unit. Then its feed's regions, and what it takes in.
CASES = {
    "heater": (lambda f, x: units.Heater(duty=3e4 * x * f.flow, pressure_drop=1e4), ANY, {"heat": 1}),
    "cooler": (lambda f, x: units.Cooler(temperature=f.temperature - 50 * x), ANY, {"heat": 1}),
    "furnace": (lambda f, x: units.Furnace(temperature=f.temperature + 400 * x), ANY, {"heat": 1}),
    "valve": (lambda f, x: units.Valve(pressure=f.pressure * x), ANY, {}),
    "pump": (lambda f, x: units.Pump(pressure=f.pressure / x), [LIQUID], {"power": 1}),
    "compressor": (lambda f, x: units.Compressor(pressure=f.pressure / x), [VAPOUR], {"power": 1}),
    "two stages": (
        lambda f, x: units.Compressor(
            pressure=f.pressure * (1 + x), stages=2, intercooling=f.temperature + 20
        ),
        [VAPOUR],
        {"power": 1, "intercooler 1 heat": 1},
    ),
    "turbine": (lambda f, x: units.Turbine(pressure=f.pressure * x), [BOILING, VAPOUR], {"power": -1}),
    "flash": (lambda f, x: units.Flash(pressure=f.pressure * x), ANY, {}),
    "isothermal flash": (lambda f, x: units.Flash(temperature=280 + 200 * x), ANY, {"heat": 1}),
    "membrane": (
        lambda f, x: units.Membrane(
            dict(zip(NAMES, (3e-8, 2e-9, 1e-9), strict=True)), permeate_pressure=1e4, area=300 * x * f.flow
        ),
        [VAPOUR],
        {},
    ),
    "separator": (lambda f, x: units.ComponentSeparator({"hydrogen": 1, "benzene": x}), ANY, {"heat": 1}),
}


@pytest.mark.parametrize("basis", ["flows", "composition"])
@pytest.mark.parametrize(("name", "region"), [(name, region) for name in CASES for region in CASES[name][1]])
@settings(max_examples=2)
@given(data=st.data())
def test_mass_and_energy_balance(name, region, basis, data):
    make, _, taken = CASES[name]
    supply = data.draw(feeds(region))
    unit = make(supply, data.draw(st.floats(0.1, 1)))
    found = run(unit, supply, package=ideal(*NAMES), basis=basis)
    leaving = {key: sum(getattr(found, port)[key] for port in unit.outlets) for key in (*NAMES, "enthalpy")}
    for component in NAMES:
        assert leaving[component] == approx(found.inlet[component], abs=1e-6 * supply.flow)
    added = sum(sign * found[key] for key, sign in taken.items())
    assert leaving["enthalpy"] - found.inlet["enthalpy"] == approx(added, abs=0.05 * supply.flow)


@pytest.mark.parametrize("basis", ["flows", "composition"])
@settings(max_examples=5)
@given(
    first=st.sampled_from(ANY).flatmap(feeds), second=st.sampled_from(ANY).flatmap(feeds), x=st.floats(0.1, 1)
)
def test_an_exchanger_moves_its_duty_from_one_side_to_the_other(basis, first, second, x):
    cold, hot = sorted((first, second), key=lambda supply: supply.temperature)
    hot = feed(max(hot.temperature, cold.temperature + 30), hot.pressure, hot.flow, **hot.composition)
    unit = units.Exchanger(approach=1, area=0.2 * x * min(hot.flow, cold.flow), hot_pressure_drop=2e3)
    found = run(unit, hot, cold, package=ideal(*NAMES), basis=basis)
    assert found["duty"] > 0
    for inlet, outlet, sign in (
        (found.hot_inlet, found.hot_outlet, -1),
        (found.cold_inlet, found.cold_outlet, 1),
    ):
        assert [outlet[name] for name in NAMES] == approx([inlet[name] for name in NAMES], abs=1e-7)
        assert outlet["enthalpy"] - inlet["enthalpy"] == approx(sign * found["duty"], rel=1e-5)
