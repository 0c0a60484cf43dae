"""For each stated limit, input past it: its maker, its reader, and words of the refusal.

The tests check the refusals, and benchmarks/limits.py measures them. Where a fault can hide at the end of a
file that is nearly as large as allowed, it does.
"""

import io
import json
import zipfile
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import openpyxl

import procsyn
from procsyn.quantities import conversion, split_quantity
from procsyn_plugins.heat import read_streams
from procsyn_plugins.surrogates import Fitted, fit
from procsyn_plugins.uncertainty import Scenarios
from procsyn_plugins.units import Reaction

MB = 10**6
PLANT = 'components = ["A", "B"]\nproperties = "none"\n[parameters]\np = 1\nq = 1\n[feeds.A]\n[products.B]\n'
STREAMS = "name,supply [K],target [K],cp [kW/K]\n"
SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"


class Case(NamedTuple):
    suffix: str
    read: Callable
    make: Callable
    """It returns the content, or the size of a file of zeros."""
    words: str
    is_large: bool = False


def write(case, folder):
    path, content = folder / f"input{case.suffix}", case.make()
    with path.open("wb") as file:
        if isinstance(content, int):
            file.truncate(content)
        else:
            file.write(content.encode() if isinstance(content, str) else content)
    return path


def workbook(rows="", **parts):
    """A sheet with a header and these rows of XML, and other parts by their names."""
    book, plain, packed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(STREAMS.strip().split(","))
    book.save(plain)
    with zipfile.ZipFile(plain) as source:
        contents = {name: source.read(name) for name in source.namelist()}
    contents[SHEET] = contents[SHEET].replace(b"</sheetData>", f"{rows}</sheetData>".encode())
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (contents | parts).items():
            archive.writestr(name, content)
    return packed.getvalue()


def laughs():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return workbook(
        **{STRINGS: f'<!DOCTYPE sst [<!ENTITY e0 "ha">{entities}]><sst><si><t>&e9;</t></si></sst>'}
    )


def deep_result(megabytes):
    stream = json.dumps({"from": "reactor.outlet", "to": "flash.inlet", "total": 85.41665312345678}) + ",\n"
    return f'{{"status": [{stream * (megabytes * MB // len(stream))} {"[" * 40}1{"]" * 40}]}}'


def sections(depth):
    return PLANT + "".join(f'[units."{"a." * n}a"]\ntype = "section"\n' for n in range(depth))


def levels(count):
    return f"{PLANT}[scenarios.levels]\np = {list(range(count))}\nq = {list(range(count))}\n"


def scenario_rows(count):
    return PLANT + "".join(f"[[scenarios.table]]\nvalues = {{ p = {n} }}\n" for n in range(count))


def _convert(path):
    conversion(split_quantity(path.read_text())[1], "m", 1.0)


def _react(path):
    Reaction(path.read_text()).sides(["A", "B"])


def _fit(path):
    fit(path, path.read_text().partition("\n")[0].split(",")[:-1], ["y"])


toml = partial(Case, ".toml", procsyn.load)
quantity = partial(Case, ".txt", _convert)
reaction = partial(Case, ".txt", _react)
csv, xlsx = partial(Case, ".csv", read_streams), partial(Case, ".xlsx", read_streams)
scenarios, data = partial(Case, ".csv", Scenarios.read), partial(Case, ".csv", _fit)
result, fitted = partial(Case, ".json", procsyn.Result.load), partial(Case, ".json", Fitted.load)
_ROW = "<row><c><v>1</v></c><c><v>400</v></c><c><v>300</v></c><c><v>2</v></c></row>"

CASES = {
    "problem: size": toml(lambda: 300 * MB, "over 2 MB"),
    "problem: brackets": toml(lambda: "a = " + "[" * (2 * MB - 4), "32 deep"),
    "problem: brackets at the end": toml(lambda: 'a=""\n' * 399_000 + "a = " + "[" * 33, "32 deep", True),
    "problem: dotted key": toml(lambda: "a." * 999_000 + "a = 1", "32 deep"),
    "problem: sections": toml(lambda: sections(102), "100"),
    "problem: components": toml(lambda: f"components = {list(map(str, range(101)))}", "at most 100"),
    "problem: 2 MB of components": toml(lambda: "components = [" + '"a",' * 499_000 + "]", "at most", True),
    "problem: digits": toml(lambda: "a = " + "9" * (2 * MB - 4), "not valid TOML"),
    "problem: long name": toml(lambda: PLANT + f'component = "{"ab" * 900_000}"', "Unknown component"),
    "problem: levels": toml(lambda: levels(101), "at most 10,000"),
    "problem: sample": toml(
        lambda: (
            PLANT
            + '[scenarios]\ncount = 1000000000\nsample.p = { distribution = "uniform", low = 1, high = 2 }'
        ),
        "to 10,000",
    ),
    "problem: rows of scenarios": toml(lambda: scenario_rows(10_001), "at most 10,000", True),
    "quantity: length": quantity(lambda: "1 " + "m*" * MB, "not a number or a quantity"),
    "quantity: exponent": quantity(lambda: "1e" + "9" * 90 + " m", "not a finite number"),
    "quantity: tower of powers": quantity(lambda: "1 m^9^9^9^9", "not a known unit"),
    "quantity: large powers": quantity(lambda: "1 m" + "*Ym^9/ym^9" * 9, "too large or too small"),
    "reaction: length": reaction(lambda: "A + " * MB + "A -> B", "not a reaction"),
    "reaction: coefficient": reaction(lambda: "9" * 900 + " A -> B", "coefficient"),
    "reaction: exponent": reaction(lambda: "1e999999999 A -> B", "Unknown component"),
    "table: size": csv(lambda: 300 * MB, "over 20 MB"),
    "table: lines": csv(lambda: "\r\n" * (10 * MB), "1,100,000 lines"),
    "table: one long line": csv(lambda: STREAMS + "ab," * (6 * MB), "200,000 characters"),
    "table: columns": csv(lambda: STREAMS + ("H,400,300,2" + ",1" * 253 + "\n") * 100, "over 256 columns"),
    "table: one stream too many": csv(lambda: STREAMS + "H1,400,300,2\n" * 100_001, "100,000 streams", True),
    "table: a million streams": csv(lambda: STREAMS + "H1,400,300,2\n" * MB, "100,000 streams"),
    "table: scenarios": scenarios(lambda: "p,q\n" + "1,2\n" * 10_001, "10,000 scenarios"),
    "table: wide scenarios": scenarios(
        lambda: ",".join(f"p{n}" for n in range(256)) + "\n" + ("1.5," * 255 + "2\n") * 10_001,
        "10,000 scenarios",
        True,
    ),
    "table: samples": data(lambda: "x,y\n" + "1,2\n" * 5001, "5,000 rows"),
    "table: inputs": data(
        lambda: (
            "".join(f"x{n}," for n in range(31)) + "y\n" + "".join(f"{n}," * 31 + "1\n" for n in range(5))
        ),
        "to 30 inputs",
    ),
    "workbook: zip bomb": xlsx(lambda: workbook(padding=bytes(101 * MB)), "unpacks to over 100 MB", True),
    "workbook: shared strings": xlsx(
        lambda: workbook(**{STRINGS: "<si><t>a</t></si>" * MB}), "10 MB of texts"
    ),
    "workbook: entities": xlsx(laughs, "damaged"),
    "workbook: streams": xlsx(lambda: workbook(_ROW * 100_001), "100,000 streams"),
    "workbook: far cell": xlsx(lambda: workbook('<row r="999999999"><c><v>1</v></c></row>'), "spans", True),
    "workbook: wide rows": xlsx(lambda: workbook('<row><c r="XFD1"/></row>' * 2000), "spans", True),
    "workbook: columns": xlsx(lambda: workbook('<row><c r="XFD2"><v>1</v></c></row>'), "over 256 columns"),
    "result: size": result(lambda: 300 * MB, "over 256 MB"),
    "result: brackets": result(lambda: "[" * (20 * MB), "32 deep"),
    "result: brackets after 2 MB": result(lambda: deep_result(2), "32 deep"),
    "result: brackets after 250 MB": result(lambda: deep_result(250), "32 deep", True),
    "result: digits": result(lambda: "9" * (20 * MB), "too many digits"),
    "fit: size": fitted(lambda: 300 * MB, "over 50 MB"),
    "fit: brackets": fitted(lambda: "[" * (20 * MB), "damaged"),
}
