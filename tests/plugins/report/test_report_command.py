"""``procsyn report``, and the page that ``--out`` writes."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import procsyn
from procsyn.cli.app import app
from procsyn_plugins import reports
from procsyn_plugins.studies import pareto, sweep
from report_pages import NAMES, Page, named_plant
from study_plants import boilers


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("named.py").write_text("from report_pages import named_plant as build")
    Path("boilers.py").write_text("from study_plants import boilers as build")


@pytest.fixture(scope="module")
def documents():
    found = {
        "run": procsyn.solve(named_plant(), top=2),
        "sweep": sweep(boilers(), {"price": [1, 5]}),
        "pareto": pareto(boilers(), "fuel", points=2),
    }
    return {kind: result.to_json() for kind, result in found.items()}


def invoke(command):
    return CliRunner().invoke(app, command.split(), env={"COLUMNS": "200"})


def test_out_writes_the_page_that_the_saved_result_gives_again():
    done = invoke("run named.py --strategy enumerate --out out")
    assert (done.exit_code, "Warning" in done.stderr) == (0, False)
    page = Page(Path("out/report.html"))
    for name in NAMES:
        assert f"way.{name}" in done.stdout
        assert f"way.{name}" in page.text
    assert page.tags["script"] == 1
    Path("named.py").unlink()
    assert invoke("report out/result.json --out again.html").stdout == "Wrote again.html\n"
    assert Path("again.html").read_bytes() == Path("out/report.html").read_bytes()


@pytest.mark.parametrize(
    ("command", "status", "heading"),
    [
        (
            "sweep boilers.py --vary price=1,5 --vary demand=10,50",
            0,
            "Point 3: price = 5, demand = 10, structure B",
        ),
        ("sweep boilers.py --vary demand=50,60", 1, "Points"),
        ("pareto boilers.py fuel --points 2", 0, "Point 2: fuel = 10, structure B"),
    ],
)
def test_a_study_has_a_page_too(command, status, heading):
    assert invoke(f"{command} --out out").exit_code == status
    page = Page(Path("out/report.html"))
    assert (heading in page.headings, "Flowsheet" in page.headings, len(page.images)) == (True, not status, 1)
    Path("out/report.html").unlink()
    assert invoke("report out").exit_code == 0
    assert Page(Path("out/report.html")).text == page.text


def newer(data):
    data["format_version"] = 2


def worded(data):
    (data["designs"][0] if "designs" in data else data["points"][0]["design"])["objective"] = "cheap"


@pytest.mark.parametrize("kind", ["run", "sweep", "pareto"])
@pytest.mark.parametrize(
    ("damage", "message"),
    [(newer, "Upgrade procsyn"), (worded, ".objective. It should be"), (None, "cut short")],
)
def test_a_damaged_or_newer_result_is_refused_by_name(documents, kind, damage, message):
    data = json.loads(documents[kind])
    if damage:
        damage(data)
    Path("saved.json").write_text(json.dumps(data)[: None if damage else -1])
    Path("report.html").write_text("earlier")
    done = invoke("report saved.json")
    assert (done.exit_code, "saved.json" in done.stderr, message in done.stderr) == (2, True, True)
    assert Path("report.html").read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.json", "missing.json"),
        ("saved.json --out saved.json", "would replace the result"),
        ("saved.json --out missing/report.html", "Cannot write"),
    ],
)
def test_bad_paths_are_refused(documents, arguments, message):
    Path("saved.json").write_text(documents["run"])
    done = invoke(f"report {arguments}")
    assert (done.exit_code, message in done.stderr) == (2, True)
    assert Path("saved.json").read_text() == documents["run"]


@pytest.mark.parametrize("fault", [RuntimeError("no ink"), KeyboardInterrupt()])
def test_a_page_that_fails_loses_nothing_and_leaves_no_earlier_page(monkeypatch, fault):
    def fail(page):
        assert Path("out/result.json").exists()
        raise fault

    Path("out").mkdir()
    Path("out/report.html").write_text("earlier")
    monkeypatch.setattr("procsyn_plugins.reports.saving.html", fail)
    done = invoke("run boilers.py --out out --json")
    assert (done.exit_code, "report.html was not made" in done.stderr) == (0, True)
    assert json.loads(done.stdout)["objective"] == procsyn.Result.load("out/result.json").objective == 21
    assert "was not made" in Path("out/report.html").read_text()


def test_a_file_that_cannot_be_written_stops_no_other(monkeypatch):
    files = {"blocked": "x", "../outside": "x", "result.json": "x", "notes.bin": b"\xff"}
    monkeypatch.setattr(reports, "procsyn_files", procsyn.hookimpl(lambda result: files))
    Path("out/blocked").mkdir(parents=True)
    done = invoke("run boilers.py --out out")
    assert (done.exit_code, done.stderr.count("Warning: cannot write")) == (0, 3)
    assert (Path("out/notes.bin").read_bytes(), Path("outside").exists()) == (b"\xff", False)
    assert procsyn.Result.load("out/result.json").objective == 21
