import pytest
from hypothesis import given
from hypothesis import strategies as st

from procsyn import ProblemError
from procsyn.quantities import conversion, split_quantity


def read(text, measure):
    number, source = split_quantity(text)
    factor, offset = conversion(source, measure, 8000 * 3600.0)
    return factor * number + offset


@pytest.mark.parametrize(
    ("text", "measure", "expected"),
    [
        ("25 °C", "K", 298.15),
        ("-40 degF", "K", 233.15),
        ("36kmol/hr", "mol/s", 10),
        ("1 barg", "Pa", 201325),
        ("2 m3", "m^3", 2),
        ("2 m³/h", "m^3/s", 2 / 3600),
        ("0.412 1/h", "1/s", 0.412 / 3600),
        ("95 %", "", 0.95),
        ("8 kt/yr", "kg/h", 1000),
        ("1 $/h", "kUSD/yr", 8),
        ("35 kJ/(kmol K)", "J/mol/K", 35),
        ("1_000 kW", "MW", 1),
        *((f"25 {name}", "K", 298.15) for name in ("C", "\u00baC", "deg C", "° C", "degrees C", "\u2103")),
        *((f"77 {name}", "K", 298.15) for name in ("F", "°F", "deg F")),
        ("\u221240\u00a0°C", "K", 233.15),
        ("1e\u22123 bar", "Pa", 100),
        *((text, "delta_degC", 10) for text in ("10 degC", "10 C", "10 K", "18 degF")),
        ("500 W/(m² °C)", "W/m^2/K", 500),
        ("1 Btu/(h ft2 F)", "W/m^2/K", 5.678264),
        *((f"2 {name}", "Pa", 2e5) for name in ("bara", "bar(a)", "bar a")),
        ("1 bar(g)", "Pa", 201325),
        ("30 psia", "Pa", 206842.7),
        ("36 kgmol/h", "mol/s", 10),
        ("3600 lbmol/hr", "mol/s", 453.59237),
        ("3.6 t/h", "kg/s", 1),
        ("8000 tonne/yr", "kg/h", 1000),
        ("1.055056 $/MMBtu", "USD/GJ", 1),
        ("0.036 $/kWh", "USD/GJ", 10),
        ("2 $/kg", "USD/t", 2000),
        ("30 wt %", "wt%", 30),
        ("30 mol%", "", 0.3),
    ],
)
def test_quantities_as_engineers_write_them(text, measure, expected):
    assert read(text, measure) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "1,000 K",
        "1 000 K",
        "1\u00a0000 K",
        "1'000 K",
        "10³ K",
        "K",
        "nan",
        "1e999 K",
        "5 kmol",
        "5 furlongz",
        "9 K**9**9**9",
        "2 (K",
        "1 K" + " " * 200,
        True,
        None,
    ],
)
def test_what_is_not_a_temperature_is_refused(text):
    with pytest.raises(ProblemError):
        read(text, "K")


@pytest.mark.parametrize(
    ("text", "measure", "message"),
    [
        ("5 K", "Pa", "A pressure is wanted, such as '2 bar'"),
        ("5 barr", "Pa", "not a known unit of measure. A pressure is wanted"),
        ("5 bar", "delta_degC", "A temperature difference is wanted"),
        ("5 USD", "USD/yr", "A cost over time is wanted"),
        ("5 wt%", "", "A number or a percentage is wanted"),
        ("5 ton/h", "kg/s", "ambiguous"),
        ("5 $/MBtu", "USD/J", "ambiguous"),
    ],
)
def test_a_refusal_says_what_is_wanted(text, measure, message):
    with pytest.raises(ProblemError, match=message):
        read(text, measure)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_reads_back(number):
    assert split_quantity(f"{number!r} kmol/h") == (number, "kmol/h")


@given(st.text("0123456789.eE+-*/^() Kmolhdeg%°,$", max_size=20))
def test_any_text_gives_a_number_or_a_clear_error(text):
    try:
        outcome = read(f"1 {text}", "K")
    except ProblemError as error:
        outcome = error
    assert isinstance(outcome, float | ProblemError)
