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
    ],
)
def test_quantities_as_engineers_write_them(text, measure, expected):
    assert read(text, measure) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "1,000 K",
        "1 000 K",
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
