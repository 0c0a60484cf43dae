import json
import os
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

import study_plants
from procsyn.cli.app import app
from support import procsyn_command


@pytest.fixture
def plant(tmp_path):
    file = tmp_path / "plant.py"
    file.write_text(
        f"import sys\nsys.path.append({str(Path(study_plants.__file__).parent)!r})\n"
        "from study_plants import boilers\n"
        "def build():\n    print('chatter')\n    return boilers(names=('[red]cheap', 'lean'))\n"
    )
    return file


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_a_sweep_is_shown_and_saved(plant, tmp_path):
    done = invoke("sweep", plant, "--vary", "price=1:5:2", "--out", tmp_path / "out")
    assert done.exit_code == 0
    assert "Between price = 1 and 5, the best structure changes from A to B." in done.stdout
    assert "A  boiler.[red]cheap" in done.stdout
    assert "points: 1 of 2" in done.stderr
    document = json.loads((tmp_path / "out/result.json").read_text())
    assert (document["format_version"], document["study"], document["stop"]) == (1, "sweep", "finished")
    assert document["points"][1]["design"]["selected"] == ["boiler.lean"]
    assert (tmp_path / "out/sweep.csv").read_text().splitlines()[1] == '1.0,21.0,"optimal","A",20.0'
    assert "B: boiler.lean" in ElementTree.parse(tmp_path / "out/sweep.svg").getroot().itertext()


def test_a_range_may_be_given_with_set(plant):
    done = invoke("sweep", plant, "--set", "price=1:5:2", "--set", "demand=2", "--forbid", "lean", "--json")
    assert [point["objective"] for point in json.loads(done.stdout)["points"]] == pytest.approx([5, 21])


def test_a_front_is_shown_and_saved(plant, tmp_path):
    done = invoke("pareto", plant, "fuel", "--points", 3, "--out", tmp_path)
    assert (done.exit_code, "The front has 2 points; 1 more was" in done.stdout) == (0, True)
    points = json.loads((tmp_path / "result.json").read_text())["points"]
    assert [(point["first"], bool(point["design"]["streams"])) for point in points] == [
        (21, True),
        (41, True),
    ]
    assert (tmp_path / "pareto.csv").read_text().startswith('"annual cost","fuel","status","structure"\n')
    ElementTree.parse(tmp_path / "pareto.svg")


@pytest.mark.parametrize("command", ["sweep --vary price=1,2", "pareto fuel"])
def test_without_a_design_the_status_is_1(command, plant, tmp_path):
    name, *rest = command.split()
    done = invoke(name, plant, *rest, "--set", "demand=50", "--out", tmp_path)
    assert (done.exit_code, "infeasible" in done.stdout, "conflict" in done.stdout) == (1, True, True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("sweep", "one or two parameters, as in --vary"),
        ("sweep --vary price", "takes NAME=VALUES"),
        ("sweep --vary price=1,2 --vary price=3,4", "given twice"),
        ("sweep --vary price=1,2 --set price=3", "given twice"),
        ("sweep --set price=1:2", "FROM:TO:COUNT"),
        ("sweep --vary price=1,2 --resume", "--out DIR --resume"),
        ("sweep --vary price=1,2 --strategy lao", "Unknown strategy"),
        ("sweep --vary price=1,2 --solver nlp=nonesuch", "nonesuch"),
        ("pareto feul", "Did you mean 'fuel'"),
        ("pareto fuel --set heat_integration=sequential", "heat_integration=targets"),
    ],
)
def test_bad_input(command, message, plant):
    name, *rest = command.split()
    done = invoke(name, plant, *rest)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_package_adds_a_command_and_a_broken_one_stops_no_other(tmp_path):
    (info := tmp_path / "extra-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: extra\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[procsyn.commands]\ngreet = extra:greet\n"
        "gone = missing:command\nodd = extra:odd\nsweep = extra:greet\n"
    )
    (tmp_path / "extra.py").write_text("def greet(name: str):\n    print('hello', name)\nodd = 5\n")
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    listed = procsyn_command("--help", env=env)
    assert (listed.returncode, listed.stdout.count("Broken"), "best structure" in listed.stdout) == (
        0,
        2,
        True,
    )
    assert procsyn_command("greet", "you", env=env).stdout == "hello you\n"
    broken = procsyn_command("gone", "--flag", env=env)
    assert (broken.returncode, "No module named 'missing'" in broken.stderr) == (2, True)


@pytest.mark.slow
def test_a_killed_sweep_is_resumed(plant, tmp_path):
    arguments = ["sweep", plant, "--vary", "price=1:8:60", "--json", "--out", tmp_path / "out"]
    journal, deadline = tmp_path / "out/solves.jsonl", time.monotonic() + 60
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-m", "procsyn", *map(str, arguments)], **quiet) as first:
        while time.monotonic() < deadline and not (journal.exists() and journal.read_text().count("\n") > 3):
            time.sleep(0.01)
        first.kill()
    assert not (tmp_path / "out/result.json").exists()
    document = json.loads(procsyn_command(*arguments, "--resume", "--workers", 2).stdout)
    expected = [study_plants.boiler_cost(point["values"]["price"]) for point in document["points"]]
    assert [point["objective"] for point in document["points"]] == pytest.approx(expected)
    assert (len(expected), document["warnings"], "Resumed" in document["notes"][0]) == (60, [], True)
    assert 61 <= len(journal.read_text().splitlines()) <= 62  # a header, each point once, and a torn line
