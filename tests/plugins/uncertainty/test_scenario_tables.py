"""Scenario tables as people save them."""

from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsyn
from procsyn import ProblemError
from procsyn_plugins.uncertainty import Scenarios

CLEAN = "name,probability,demand [kmol/h],price\nlow,0.25,800,2.5\nhigh,0.75,1200.5,3\n"
TABLE = (
    ("low", 0.25, {"demand": "800 kmol/h", "price": 2.5}),
    ("high", 0.75, {"demand": "1200.5 kmol/h", "price": 3}),
)
ROWS = [
    ["name", "probability", "demand [kmol/h]", "price"],
    ["low", 0.25, 800, 2.5],
    ["high", 0.75, 1200.5, 3],
]


@pytest.fixture
def read(tmp_path):
    def read(text, **keywords):
        (tmp_path / "table.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return Scenarios.read(tmp_path / "table.csv", **keywords).table

    return read


def book(folder, **sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(folder / "table.xlsx")
    return folder / "table.xlsx"


def test_the_example_suits_its_case():
    scenarios = Scenarios.read(Path(__file__).parents[3] / "examples" / "methanol-scenarios.csv")
    usual = scenarios.in_numbers(procsyn.load("methanol"))[2]
    assert usual == ("usual", 0.35, {"max_production": 1, "product_price": 0.25})


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        CLEAN.replace(",", " "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("name,probability", "Scenario,Prob.").replace("[kmol/h]", "(kmol/h)"),
        CLEAN.replace("probability", "p").replace("0.25", "25%").replace("0.75", "3/4"),
        CLEAN.replace("probability", "weight [%]").replace("0.25", "25").replace("0.75", "75"),
        CLEAN.replace(" [kmol/h]", "").replace("800", "800 kmol/h").replace("0.5,", "0.5 kmol/h,"),
        CLEAN.replace(" [kmol/h]", "").replace("price\n", "price\n,-,kmol/h,-\n"),
        CLEAN.replace("name", ""),
        CLEAN.replace("price", "price,Notes").replace("2.5", "2.5,as in 2020"),
        CLEAN.replace("high", "# the other\n" + CLEAN.splitlines()[0] + "\n\nhigh"),
        "Market study,,,\nAuthor,Ann\nYear,2030\n\n" + CLEAN,
    ],
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_it_reads_like_a_clean_table(read, text):
    assert read(text) == TABLE


def test_totals_and_footnotes_are_passed_over(read):
    with pytest.warns(UserWarning, match="taken as notes, not scenarios: 4, 5"):
        assert read(CLEAN + "Total,1,,\nSource: a guess\n") == TABLE


def test_names_and_probabilities_are_optional(read):
    assert read("Prices\nprice\n2,5\n3\n") == (
        ("scenario 1", 0.5, {"price": 2.5}),
        ("scenario 2", 0.5, {"price": 3}),
    )


def test_a_pressure_is_no_probability(read):
    assert read("P [bar]\n1\n")[0].values == {"P": "1 bar"}
    assert read("p,probability\n5,1\n")[0].values == {"p": 5}
    assert read("p\n5\n", parameters=["p"])[0].values == {"p": 5}


def test_titles_are_matched_to_known_parameters(read):
    assert read("Feed Price [USD/t]\n2\n", parameters=["feed_price"])[0].values == {"feed_price": "2 USD/t"}


def test_a_currency_format_is_read_under_a_unit_in_dollars(read):
    table = read('name,price [USD/t]\na,"$1,200.50"\nb,-$3\nc,4 $\n')
    assert [row.values["price"] for row in table] == ["1200.5 USD/t", "-3 USD/t", "4 USD/t"]
    with pytest.raises(ProblemError, match="It has no numbers"):
        read("name,price [kUSD/t]\na,$3\n")


def test_a_gap_keeps_the_problems_value(read):
    assert read(CLEAN.replace("2.5", "-"))[0].values == {"demand": "800 kmol/h"}
    with pytest.warns(UserWarning, match="column 'price': These rows are empty.*: 2"):
        assert read(CLEAN.replace("2.5", ""))[0].values == {"demand": "800 kmol/h"}


def test_an_open_decimal_mark_is_asked_for(read):
    text = "name;price\na;1,200\n"
    with pytest.raises(ProblemError, match=r"row 2, column 'price': '1,200' may be 1.2 or 1200. .*decimal="):
        read(text)
    assert [read(text, decimal=mark)[0].values["price"] for mark in ("comma", "point")] == [1.2, 1200]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (CLEAN, "", "is empty"),
        (CLEAN, "1,2\n3,4\n", "has no header"),
        (CLEAN, "name,p\na,1\n", "row 1: No column is a parameter's"),
        (CLEAN, "weight,price\n1,2\n3,4\n", "column 'weight': The probabilities sum to 4,.*divide"),
        (CLEAN, "price,site\n1,north\n", "row 1, column 'site': It has no numbers"),
        (CLEAN, "price\n" + "1\n" * 10_001, "over 10,000 scenarios"),
        ("0.75", "0.7", "column 'probability': The probabilities sum to 0.95,"),
        ("0.75", "", "row 3, column 'probability': It is empty"),
        ("0.75", "-0.75", "row 3, column 'probability': '-0.75' is not a probability"),
        ("high", "low", "row 3, column 'name': Row 2 is named 'low' too"),
        ("2.5", "cheap", "row 2, column 'price': 'cheap' is not a finite number"),
        ("2.5", "2,5", "row 2: It has 5 cells, and the header has 4"),
        (",800", "", "row 2: It has 3 cells"),
        ("2.5", "2.5 USD/t", "row 3, column 'price': '3' has no unit"),
        ("800", "800 bar", "row 2, column 'demand .*cannot be converted to kmol/h"),
        ("kmol/h", "kmoll/h", "row 1: Column 'demand .*not a known unit"),
        ("price", "demand", "row 1: Columns 3 .* and 4 .* give the same thing"),
        ("price", "", "row 2: Column 4 has a number and no title"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_told_with_its_place(read, old, new, message):
    with pytest.raises(ProblemError, match=f"table.csv.*{message}"):
        read(CLEAN.replace(old, new))


def test_workbooks(tmp_path):
    assert Scenarios.read(book(tmp_path, Cover=[["A study"]], Data=[["Title"], [], *ROWS])).table == TABLE
    path = book(tmp_path, Old=[["price"], [1]], New=ROWS)
    assert Scenarios.read(path, sheet="new").table == TABLE
    with pytest.raises(ProblemError, match="a scenario table in each of 'Old', 'New'"):
        Scenarios.read(path)
    with pytest.raises(ProblemError, match=r"sheet 'Data', row 1, column 'b': .*formula"):
        Scenarios.read(book(tmp_path, Data=[["a", "b"], [1, "=A2*2"]]))


@settings(max_examples=60)
@given(
    st.lists(st.tuples(*[st.integers(-(10**8), 10**8)] * 2), min_size=1, max_size=5),
    st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "A title\n\n"]),
)
def test_any_dialect_gives_the_numbers_written(tmp_path_factory, cents, dialect, encoding, title):
    (separator, mark), path = dialect, tmp_path_factory.getbasetemp() / "dialect.csv"
    rows = [["air [°C]", "price"], *([f"{n / 100:.2f}".replace(".", mark) for n in row] for row in cents)]
    path.write_text(title + "\n".join(map(separator.join, rows)), encoding=encoding)
    expected = [{"air": f"{air / 100:.15g} °C", "price": price / 100} for air, price in cents]
    assert [row.values for row in Scenarios.read(path).table] == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.integers(0, len(CLEAN)), st.text('",;.\n\t -e0#([%/\0', max_size=3)), max_size=4)
)
def test_a_mangled_table_raises_nothing_but_a_message(tmp_path_factory, edits):
    text, path = CLEAN, tmp_path_factory.getbasetemp() / "mangled-scenarios.csv"
    for at, piece in edits:
        text = text[:at] + piece + text[at + 1 :]
    path.write_text(text, encoding="utf-8")
    with suppress(ProblemError):
        Scenarios.read(path)
