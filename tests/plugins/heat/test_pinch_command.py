"""``procsyn pinch`` as a user meets it: the terminal, the JSON, the plots and the manual."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from procsyn.cli.app import app
from procsyn_plugins.drawing.canvas import svg
from procsyn_plugins.heat.pinch.grid_diagram import grid_diagram
from procsyn_plugins.heat.pinch.networks import network_of
from procsyn_plugins.heat.streams import Exchange, Stream

ROOT = Path(__file__).parents[3]
TABLE = ROOT / "examples" / "four-streams.csv"
MANUAL = (ROOT / "docs" / "pinch.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(
    r"^```console\n\$ procsyn pinch (.*?)\n(.*?)^```", MANUAL.replace("\\\n", ""), re.S | re.M
)
PLOTS = {"composite-curves.svg", "grand-composite-curve.svg"}


def pinch(*arguments):
    return CliRunner().invoke(app, ["pinch", *map(str, arguments)], catch_exceptions=False)


def texts_in(document):
    return [node.text for node in ElementTree.fromstring(document).iter("{http://www.w3.org/2000/svg}text")]


def example(index, folder, monkeypatch):
    monkeypatch.chdir(folder)
    Path("examples").mkdir()
    shutil.copy(TABLE, "examples")
    done = pinch(*shlex.split(EXAMPLES[index][0]))
    assert done.exit_code == 0
    assert done.stdout.startswith(EXAMPLES[index][1])
    return done.stdout, json.loads(Path("results/result.json").read_text(encoding="utf-8"))


def test_the_manuals_targets(tmp_path, monkeypatch):
    assert TABLE.read_text(encoding="utf-8") in MANUAL
    _, result = example(0, tmp_path, monkeypatch)
    assert {path.name for path in Path("results").iterdir()} == {"result.json", *PLOTS}
    assert [result[key] for key in ("format_version", "hot_utility", "cold_utility", "pinch")] == [
        1,
        200,
        600,
        363,
    ]
    assert all(f"`{key}`" in MANUAL for key in result)
    assert all("Hot utility 200 kW" in texts_in(Path("results", name).read_bytes()) for name in PLOTS)


def test_the_manuals_networks(tmp_path, monkeypatch):
    shown, result = example(1, tmp_path, monkeypatch)
    assert all(f"`{key}`" in MANUAL for key in result)
    best, second = result["networks"]
    assert best["cost"] <= second["cost"]
    assert f"Network 2: {second['cost']:,.0f} USD/yr" in shown
    assert [line[:2] for line in result["assumed"]] == ["h:", "80"]
    exchangers = best["exchangers"]
    capital = sum(1000 * e["area"] ** 0.6 for e in exchangers)
    assert best["cost"] == pytest.approx(
        capital + 80 * best["hot_utility"] + 20 * best["cold_utility"], rel=2e-3
    )
    assert ("H2", "C2") not in {(e["hot"], e["cold"]) for e in exchangers}
    assert all(min(e["hot_in"] - e["cold_out"], e["hot_out"] - e["cold_in"]) > 9.999 for e in exchangers)
    for stream in result["streams"]:
        served = sum(e["duty"] for e in exchangers if e[stream["type"]] == stream["name"])
        assert served == pytest.approx(stream["duty"], rel=1e-4)
    assert {"H1", "Stage 1", "water"} <= set(texts_in(Path("results/network-1.svg").read_bytes()))


def test_json_is_alone_on_standard_output_and_targets_load_no_plotter(tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("name,supply,target,cp,notes\nH,400,300,2,\nC,280,300,1,\n", encoding="utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "procsyn", "pinch", table, "--json", "--dtmin", "0"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    result = json.loads(done.stdout)
    assert (result["hot_utility"], result["cold_utility"], result["pinch"]) == (0, 180, None)
    assert "not read: 'notes'" in done.stderr
    assert not re.search(r"\| +(matplotlib|openpyxl)\b", done.stderr)


def test_an_approach_may_have_a_unit():
    assert json.loads(pinch(TABLE, "--dtmin", "36 degF", "--json").stdout)["hot_utility"] == 650


def test_names_stay_text_in_the_terminal(tmp_path):
    (tmp_path / "table.csv").write_text("name,supply,target,cp\n[red]a[/]\x1b[2J,400,300,2", encoding="utf-8")
    shown = pinch(tmp_path / "table.csv").stdout
    assert "[red]a[/]\\x1b[2J" in shown
    assert "a threshold problem, which needs only cooling" in shown


def test_a_grid_diagram_has_names_as_text_and_a_branch_for_a_split():
    name = "$\\frac{a$ <b>&進\x1b"
    streams = [Stream(name, 400, 300, -2e5), Stream("A", 290, 350, 1e5), Stream("B", 290, 350, 1e5)]

    def drawn(*stages):
        pairs = zip("AB", stages, strict=True)
        exchanges = [Exchange(name, cold, stage, 1e5, (400, 300), (290, 350), 5) for cold, stage in pairs]
        return svg(grid_diagram, streams, network_of(1, 1000, exchanges, streams))

    split, series = drawn(1, 1), drawn(1, 2)
    assert {name[:-1] + "?", "100 kW", "350.0"} <= set(texts_in(split))
    hot_line = "stroke: #c0392b; stroke-width: 1.8"
    assert (split.count(hot_line), series.count(hot_line)) == (2, 1)


def test_no_network_exits_1_and_names_the_utility_that_lacks(tmp_path):
    (tmp_path / "table.csv").write_text("name,supply,target,cp\nH,400,330,1\nC,300,500,2", encoding="utf-8")
    done = pinch(tmp_path / "table.csv", "--network", "--heating", "450 K, 5 USD/GJ", "--time-limit", 2)
    assert done.exit_code == 1
    assert "120 kW must come from above 450 K" in done.stdout
    assert "--cooling: cooling water at 303 K" in done.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--dtmin -1", "from 0 to"),
        ("--dtmin nan", "not a number"),
        ("--dtmin 2,5", "decimal point"),
        ("--decimal x", "'point' or 'comma'"),
        ("--sheet Data", "not a workbook"),
        ("--stages 2", "Add --network"),
        ("--network --dtmin 0", "Raise --dtmin"),
        ("--network --forbid H1", "HOT:COLD"),
        ("--network --require H1:C22", "Did you mean 'C2'"),
        ("--network --require 'fired heat:cooling water'", "two utilities"),
        ("--network --heating '450, 80'", "each with its unit"),
        ("--network --heating 'H1: 450 K, 5 USD/GJ'", "names a utility and something else"),
        ("--network --cooling '313 K, 293 K, 1 USD/GJ'", "comes first"),
        ("--network --exchanger-cost '5,500, 150'", "plain numbers"),
        (f"--out {shlex.quote(str(TABLE))}", "Name a folder"),
    ],
)
def test_a_bad_option_exits_2(options, message):
    done = pinch(TABLE, "--json", *shlex.split(options))
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_missing_table_exits_2_with_the_nearest_name():
    done = pinch(TABLE.with_name("four-stream.csv"))
    assert done.exit_code == 2
    assert "four-streams.csv'?" in done.stderr
