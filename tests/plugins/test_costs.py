"""Capital and utility costs against hand calculations. Guthrie's are redone in his own British units."""

import math

import pytest

import procsyn
from equipment import SECONDS, around, feed, ideal, run
from procsyn import Economics, ProblemError, Utility
from procsyn_plugins.units import Compressor, Cooler, Flash, Furnace, Heater, PowerLaw, Product, Pump, Turbine

approx = pytest.approx
INDEX, FOOT, HORSEPOWER = 1650 / 280, 0.3048, 745.7
NITROGEN = {"package": ideal("nitrogen")}


def nitrogen(temperature, pressure=1e5):
    return feed(temperature, pressure, 1000, nitrogen=1)


def test_heater_area_and_capital():
    found = run(Heater(temperature=400, heat_transfer_coefficient=280), nitrogen(300), **NITROGEN)
    assert found["area"] == approx(found["duty"] / (280 * 100 / math.log(133 / 33)), rel=1e-3)
    assert found.capital == approx(INDEX * 101.3 * (found["area"] / FOOT**2) ** 0.65 * 3.29, rel=1e-3)


def test_furnace_burns_fuel_at_any_temperature():
    found = run(Furnace(duty="3 MW"), nitrogen(300), **NITROGEN)
    assert found.capital == approx(INDEX * 5520 * (3 * 3.41214) ** 0.85 * 2.27, rel=1e-3)
    assert found.costs["heating"] == approx(3e-3 * 11 * SECONDS)


@pytest.mark.parametrize(("bar", "factor"), [(1, 1), (14.8, 1.15), (42.4, 1.6)])
def test_vessel_capital_rises_with_pressure(bar, factor):
    found = run(Flash(), nitrogen(300, bar * 1e5), **NITROGEN)
    shell = 101.9 * (found["diameter"] / FOOT) ** 1.066 * (found["height"] / FOOT) ** 0.802
    assert found.capital == approx(INDEX * shell * (2.18 + factor), rel=0.01)


def test_a_compressor_buys_power_and_a_turbine_sells_it():
    found = run(Compressor(pressure=1.5e5), nitrogen(300), **NITROGEN)
    assert found.capital == approx(INDEX * 517.5 * (found["power"] / HORSEPOWER) ** 0.82 * 3.11, rel=1e-3)
    assert found.costs["electricity"] == approx(found["power"] * 16.8e-9 * SECONDS)
    found = run(Turbine(pressure=1e5), nitrogen(400, 2e5), **NITROGEN)
    purchase = 530 * (found["power"] / HORSEPOWER) ** 0.81
    assert found.capital == approx(purchase * 3.11 * 1650 / 1089 * 394 / 500, rel=1e-3)
    assert found.costs["electricity"] == approx(-found["power"] * 16.8e-9 * SECONDS)


def test_pump_capital_follows_seider():
    found = run(Pump(pressure=11e5), feed(298.15, flow=1000, water=1), package=ideal("water"))
    size = math.log(286.4 * math.sqrt(335.6))  # gpm and ft
    motor = math.log(found["power"] / HORSEPOWER / 0.89)
    purchase = 1.35 * math.exp(9.7171 - 0.6019 * size + 0.0519 * size**2) + math.exp(
        5.8259 + 0.13141 * motor + 0.053255 * motor**2 + 0.028628 * motor**3 - 0.0035549 * motor**4
    )
    assert found.capital == approx(purchase * 3.3 * 1650 / 1089, rel=0.04)


@pytest.mark.parametrize(
    ("temperature", "utility", "price"),
    [
        (423, "low-pressure steam", 7.78),
        (430, "medium-pressure steam", 8.22),
        (500, "high-pressure steam", 9.8),
        (600, "fired heat", 11),
        (313, "cooling water", 0.354),
        (300, "chilled water", 4.43),
        (240, "refrigerant at 223 K", 13.11),
    ],
)
def test_the_utility_follows_the_temperature(temperature, utility, price):
    kind, side = (Heater, "heating") if temperature > 350 else (Cooler, "cooling")
    for unit in (kind, Flash):
        found = run(unit(temperature=temperature), nitrogen(350), **NITROGEN)
        assert found["heat utility"] == utility
        assert found.costs[side] == approx(abs(found["heat"]) * price * 1e-9 * SECONDS, rel=1e-3)


def test_the_user_sets_prices_index_and_capital():
    unit, usual = Heater(temperature=400), run(Heater(temperature=400), nitrogen(300), **NITROGEN)
    economics = Economics(cost_index=825, heating=[Utility("hot oil", "159.85 degC", "0.036 USD/kWh")])
    found = run(unit, nitrogen(300), economics=economics, **NITROGEN)
    assert (found["heat utility"], found.capital) == ("hot oil", approx(usual.capital / 2))
    assert found.costs["heating"] == approx(found["duty"] * 10e-9 * SECONDS)
    found = run(Heater(temperature=400, capital=PowerLaw(7296, "1 m^2", 0.65)), nitrogen(300), **NITROGEN)
    assert found.capital == approx(7296 * usual["area"] ** 0.65)


def test_a_missing_utility_is_named():
    with pytest.raises(ProblemError, match="It needs cooling, and there is no such utility"):
        procsyn.build_model(around(Cooler(), feed(400), economics=Economics(cooling=[])))


def test_net_present_value_is_the_discounted_cash_flow():
    found = run(
        Furnace(duty="1 MW", capital="2 MUSD"),
        nitrogen(300),
        product=Product(price="0.03 USD/kmol"),
        objective="net present value",
        economics=Economics(discount_rate=0.08, lifetime=12),
        **NITROGEN,
    )
    yearly = (0.03 - 11e-3) * SECONDS
    assert found.design.objective == approx(-2e6 + sum(yearly / 1.08**year for year in range(1, 13)))
