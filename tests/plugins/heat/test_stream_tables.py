"""Stream tables as people save them give the clean table's streams, or a message with the row."""

import datetime
import zipfile
from contextlib import suppress
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procsyn import ProblemError
from procsyn_plugins.heat.reading import read_streams, records
from procsyn_plugins.heat.streams import Stream
from procsyn_plugins.tables import files, workbook

CLEAN = "name,supply,target,cp\nH1,443.15,333.15,2.5\nCé,293.15,408.15,1200\n"
EXPECTED = [Stream("H1", 443.15, 333.15, -275e3), Stream("Cé", 293.15, 408.15, 138e6)]
BODY = CLEAN.partition("\n")[2]
CELSIUS = "H1,170,60,2.5\nCé,20,135,1200\n"
HEADER = "name,supply,target,cp,duty,h,type\n"
ROWS = [["name", "supply", "target", "cp"], ["H1", 443.15, 333.15, 2.5], ["Cé", 293.15, "408,15", 1200]]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_streams(path, **options)

    return read


def is_clean(streams):
    return [replace(stream, heat=round(stream.heat)) for stream in streams] == EXPECTED


def book(folder, **sheets):
    made = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(folder / "table.xlsx")
    return folder / "table.xlsx"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n,,,\n", ",,\n")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", " | ", ", ", "   ", " ", ",,")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("1200", "1\u00a0200"),
        CLEAN.replace("1200", "1.2 MW/K").replace("443.15", "170 °C"),
        "Crude unit; rev. 3, approach 10 °C\n\n" + CLEAN + "# the end\nTotal,,,1202.5\n",
        "NAME,SUPPLY,TARGET,CP\n" + BODY,
        "Stream,Tin,Tout,FCp\n" + BODY,
        "Stream name,T_s,T_t,mCp [KW/°C]\n" + BODY,
        'Stream,Inlet temp.,Outlet temp.,"Heat capacity flow rate, CP (kW K-1)"\n' + BODY,
        "name,Supply (°C),Target (ºC),cp (kJ/s/K)\n" + CELSIUS,
        'name,"Tin, C",Tout oC,cp_kW_per_K\n' + CELSIUS,
        "name,supplyTempC,target_degC,cp\n" + CELSIUS,
        "name,Supply temperature Ts / ℃,Target,cp\n" + CELSIUS,
        "name,supply,target,cp\n-,[°C],[°C],kW/K\n" + CELSIUS,
        "name,Supply,Target,Heat capacity\n,temperature,temperature,flow rate\n,°C,°C,kW/K\n" + CELSIUS,
        "All temperatures in °C\nname,supply,target,cp\n" + CELSIUS,
        ",Temperature (°C),,\nname,in,out,cp\n" + CELSIUS,
        "name,Ts [degF],Tt [degF],cp (W/K)\nH1,338,140,2500\nCé,68,275,1.2e6\n",
        "name,supply,target,Heat load (mw)\nH1,443.15,333.15,0.275\nCé,293.15,408.15,138\n",
        "name,supply,target,ΔH (GJ/h)\nH1,443.15,333.15,\u22120.99\nCé,293.15,408.15,496.8\n",
        "name,supply,target,cp,Q\nH1,443.15,333.15,2.5,276\nCé,293.15,408.15,-,138000\n",
        "Hot streams\nname,Ts (C),Tt (C),cp\nH1,170,60,2.5\nCold streams\nname,cp,Ts,Tt\nCé,1200,20,135\n",
    ],
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_table_reads_as_the_clean_one(read, content):
    assert is_clean(read(content))


@pytest.mark.parametrize(
    ("title", "cell"),
    [("h", 0.5), ("HTC (W/m²·K)", 500), ("h [kW/(m^2 K)]", 0.5), ("Film coeff. (kW m⁻² K⁻¹)", 0.5)],
)
def test_film_coefficients(read, title, cell):
    streams = read(f"name,supply,target,cp,{title}\nH1,400,300,1,{cell}\nH2,400,300,1\n")
    assert [stream.film for stream in streams] == [500, None]


def test_what_is_not_read_is_named(read):
    text = "No.,Stream name,From,Ts,Tt,Cp (kJ/kg/K),CP\n1,H1,E-101,443.15,333.15,4,2.5\nSee the site survey\n"
    with pytest.warns(UserWarning, match="not read: 'No.', 'From', 'Cp|notes, not streams: 3") as caught:
        assert read(text) == EXPECTED[:1]
    assert len(caught) == 2


def test_a_scale_in_a_title_that_may_not_be_the_columns_gives_a_warning(read):
    with pytest.warns(UserWarning, match="temperatures are read in K"):
        assert is_clean(read("Approach (°C),10\n" + CLEAN))


def test_a_row_of_totals_is_no_stream_but_a_total_condenser_is(read):
    with pytest.warns(UserWarning, match="not streams: 3"):
        streams = read(HEADER + "Total condenser,350,340,2\nTotal,350,340,2")
    assert [stream.name for stream in streams] == ["Total condenser"]


@pytest.mark.parametrize(
    ("rows", "heat"),
    [
        ("X,373,373,,5,,Hot", -5000),
        ("X,373,373,0,-5,,boiling", 5000),
        ("X,373,373,,-5\nH,400,300,,-9\nC,300,400,,9", -5000),
        ("X,373,373,,-5\nH,400,300,,9\nC,300,400,,-9", 5000),
    ],
)
def test_an_isothermal_stream_follows_its_type_or_the_signs_of_the_others(read, rows, heat):
    assert read(HEADER + rows)[0].heat == heat


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("X,373,373,2", "temperatures are equal.*a duty and the word hot"),
        ("X,373,373,2,,,hot", "Give its duty"),
        ("X,373,373,,-5\nH,400,300,,9\nC,300,400,,9", "may be hot or cold"),
        ("X,400,300,,9\nH,400,300,,-9\nC,300,400,,9", "sign of its duty"),
        ("X,400,300,-2", "'-2' is negative"),
        ("X,400,,2", "target temperature is missing"),
        ("X,400,300", "or duty is missing"),
        ("X", "supply temperature is missing"),
        ("X,nan,300,2", "not a finite number"),
        ("X,400,300,1e999", "not a finite number"),
        ("X,400,300,1e300", "nor over"),
        ("X,400,300,2 kg", "known unit"),
        ("X,400,300,2,300", "cp gives 200 kW, but its duty is 300 kW"),
        ("X,40,-20,2", "absolute zero. If it is in °C"),
        ("X,400,300,2,,0", "is zero"),
        ("X,400,300,2,,,cold", "marked cold, but is cooled"),
        ("X,450,450,,1,,hot utility", "--heating"),
        ("X,400,5,300,5,2,5,1,5", "9 cells, and the header has 7"),
        ('X,400,300,"1,000"', "may be 1 or 1000"),
    ],
)
def test_a_fault_is_named_by_row(read, rows, message):
    with pytest.raises(ProblemError, match=rf"table.csv, row 4 \('X'\): .*{message}"):
        read("Title\n\n" + HEADER + rows)


def test_faults_come_together_up_to_a_count(read):
    with pytest.raises(ProblemError) as caught:
        read(HEADER + "H,400,300,1\n" * 30)
    lines = str(caught.value).splitlines()
    assert "row 3 ('H'): Row 2 has this name too" in lines[0]
    assert (len(lines), lines[-1]) == (21, "There are 9 more.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (BODY, "has no header"),
        (HEADER, "has no streams"),
        ("name,supply,tagret,cp\n" + BODY, "row 1: None of .*'tagret'.* is the target temperature"),
        ("name,supply,target\nH,2,1", "is the cp or the duty"),
        ("name,supply (bar),target,cp\n" + BODY, "is not a unit"),
        ("name,supply,target,cp\n,K,K,kW\n" + BODY, "'kW' in the column 'cp' is not a unit"),
        ("name,supply,target,cp (kJ/kg K)\n" + BODY, "Multiply it by the flow"),
        ("name,supply,target,cp,mass flow\n" + BODY, "may be a specific heat"),
        ("name,supply,target,cp,FCp\n" + BODY, "Both 'cp' and 'FCp'"),
        (CLEAN.replace("H1", '"H1'), "row 2: A cell does not end"),
        ("name supply target cp duty\nH 400 300 5", "Put a dash in an empty cell"),
        (b"\xd0\xcf\x11\xe0\0\0", "Save it as .xlsx"),
        (b"PK\x03\x04 and no more", "is damaged"),
        (b"\x89PNG\0\x81", "is not text"),
    ],
)
def test_a_table_that_cannot_be_read_is_refused(read, content, message):
    with pytest.raises(ProblemError, match=message):
        read(content)


@pytest.mark.parametrize("cell", ["1,000", "1.000"])
def test_a_doubtful_number_is_settled_by_the_table_or_the_user(read, cell):
    text, mark = f"name;supply;target;cp\nC;300;301;{cell}\n", cell[1]
    other = ".,".replace(mark, "")
    with pytest.raises(ProblemError, match="--decimal"):
        read(text)
    with pytest.raises(ProblemError, match="--decimal"):
        read(text + "D;300,5;301.5;1")
    assert [read(text, decimal=m)[0].heat for m in (mark, other)] == [1e3, 1e6]
    assert [read(f"{text}D;300;301;0{m}5")[0].heat for m in (mark, other)] == [1e3, 1e6]


def test_a_workbook_is_read_from_the_sheet_with_the_table(tmp_path):
    rows = [["Crude unit"], [], *([None, *row] for row in ROWS)]
    assert is_clean(read_streams(book(tmp_path, Cover=[["Study"]], Data=rows)))


def test_two_sheets_with_tables_need_a_choice(tmp_path):
    path = book(tmp_path, Summer=ROWS[:2], Winter=ROWS)
    with pytest.raises(ProblemError, match=r"'Summer', 'Winter'\. Choose one with --sheet"):
        read_streams(path)
    assert is_clean(read_streams(path, sheet="winter"))


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "A formula counts as empty"),
        ("#DIV/0!", "finite"),
        (datetime.date(2020, 5, 2), "not a number"),
    ],
)
def test_a_cell_of_a_workbook_that_is_no_number(tmp_path, cell, message):
    with pytest.raises(ProblemError, match=f"(?s)sheet 'Data', row 4 .*{message}"):
        read_streams(book(tmp_path, Data=[*ROWS, ["X", 400, 300, cell]]))


def test_limits_of_size(read, tmp_path, monkeypatch):
    path = book(tmp_path, Data=ROWS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2_000_000))
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 1_000_000)
    with pytest.raises(ProblemError, match="unpacks to over 1 MB"):
        read_streams(path)
    limits = (records, "MAX_STREAMS"), (files, "_MAX_LINES"), (files, "MAX_BYTES")
    for module, name in limits:
        monkeypatch.setattr(module, name, 1)
        with pytest.raises(ProblemError, match=" over "):
            read(CLEAN)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.text('",;.\n\t -e0#(°C\0', max_size=3)), max_size=4))
def test_a_mangled_table_raises_nothing_but_a_message(tmp_path_factory, edits):
    text, path = CLEAN, tmp_path_factory.getbasetemp() / "mangled.csv"
    for at, piece in edits:
        text = text[:at] + piece + text[at + 1 :]
    path.write_text(text, encoding="utf-8")
    with suppress(ProblemError):
        read_streams(path)


def test_temperatures_that_look_like_celsius_are_read_in_kelvin_with_a_warning(read, recwarn):
    read("name,supply (K),target,cp\n" + CELSIUS)
    read("name,supply,target,cp\nH1,170 K,60 K,2.5\n")
    assert not recwarn
    with pytest.warns(UserWarning, match="read in K, and one is only 20"):
        assert read("name,supply,target,cp\n" + CELSIUS)[0].supply == 170
