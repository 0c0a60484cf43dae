"""The example plugin, the scripted design run, and the pages that plugin authors read."""

import ast
import importlib
import inspect
import math
import re
import runpy
import sys
from pathlib import Path

import pytest

import procsyn
from procsyn import Problem, Result, Superstructure, hooks
from procsyn.testing import check_strategy, check_unit
from procsyn_plugins.properties import flash
from procsyn_plugins.units import Compressor, ConversionReactor, Feed, Product

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(scope="module")
def example():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(EXAMPLES / "plugin")
        return importlib.import_module("procsyn_example")


@pytest.fixture(scope="module")
def package(example):
    return example.Trouton({"benzene": 353.2, "thiophene": 357.3}, {"benzene": 0.0781, "thiophene": 0.0841})


@pytest.mark.parametrize(
    "path",
    [*sorted(EXAMPLES.glob("*.py")), *sorted(EXAMPLES.glob("plugin/procsyn_example/*.py"))],
    ids=lambda path: path.name,
)
def test_an_example_imports_only_public_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Import(names):
                assert not [a.name for a in names if a.name.startswith("procsyn") and a.name != "procsyn"]
            case ast.ImportFrom(module, names, 0) if module.startswith("procsyn"):
                if module != "procsyn_idaes" or importlib.util.find_spec("idaes"):
                    assert {alias.name for alias in names} <= set(importlib.import_module(module).__all__)
            case ast.Attribute(ast.Name("procsyn"), name):
                assert name in procsyn.__all__
            case ast.Attribute(ast.Name(owner), name) if owner != "self":
                assert not name.startswith("_")


@pytest.mark.parametrize("page", ["plugins.md", "units.md"])
def test_a_page_for_authors_shows_only_public_names(page):
    text = (EXAMPLES.parent / "docs" / page).read_text(encoding="utf-8")
    imports = re.findall(r"^from (procsyn[\w.]*) import (.*)", text, re.MULTILINE)
    shown = {f"{module}.{name}" for module, names in imports for name in names.split(", ")}
    shown |= set(re.findall(r"\bprocsyn(?:\.\w+|_\w+(?:\.\w+)+)", text))
    shown.discard("procsyn.commands")  # a group of entry points
    for dotted in shown:
        module, _, name = dotted.rpartition(".")
        is_listed = name in getattr(importlib.import_module(module), "__all__", ())
        assert is_listed or importlib.import_module(dotted).__all__


def test_the_plugin_page_has_every_hook_with_its_arguments():
    text = (EXAMPLES.parent / "docs" / "plugins.md").read_text(encoding="utf-8")
    shown = {
        name: re.findall(r"\w+", arguments)
        for names, arguments in re.findall(r"^\| (`procsyn_.*?) \|(.*?)\|", text, re.MULTILINE)
        for name in re.findall(r"\w+", names)
    }
    specified = {name: hook for name, hook in vars(hooks).items() if name.startswith("procsyn_")}
    assert shown == {name: list(inspect.signature(hook).parameters) for name, hook in specified.items()}


def test_the_strategy_conforms(example):
    assert check_strategy("tabu", plugins=[example]) is None


def test_the_unit_conforms(example, package):
    feed = Feed({"benzene": 0.99, "thiophene": 0.01}, flow=10, temperature=320, pressure=1e5)
    design = check_unit(example.GuardBed("thiophene", 0.9), package, {"inlet": feed})
    assert design.stream_rows["spent"]["thiophene"] == pytest.approx(0.09)


def test_the_package_boils_at_the_boiling_point_and_compresses_as_an_ideal_gas(package):
    assert flash(package, {"benzene": 1}, 101_325, vapour_fraction=0).temperature == pytest.approx(353.2)
    feeds = {"inlet": Feed({"benzene": 1}, flow=1, temperature=450, pressure=1e5)}
    design = check_unit(Compressor(pressure=2e5, efficiency=1), package, feeds, energy={"power": 1})
    expected = 450 * math.exp(8.314462 / 150 * math.log(2))
    assert design.stream_rows["outlet"]["temperature"] == pytest.approx(expected, abs=0.01)


def test_the_rule_drops_a_stream_and_the_result_says_why(example):
    plant = Superstructure(["A", "B", "sulfur"])
    bed = plant.add("bed", example.GuardBed("sulfur", 0.9))
    reactor = plant.add("reactor", ConversionReactor({"A": -1, "B": 1}, 0.5))
    plant.connect(plant.add("feed", Feed({"A": 0.99, "sulfur": 0.01}, flow=10)), bed)
    plant.connect(bed["outlet"], reactor, plant.add("product", Product(price=1)))
    plant.connect(bed["spent"], reactor)
    plant.connect(bed["spent"], plant.add("waste", Product()))
    result = procsyn.solve(Problem(plant, "profit"), plugins=[example])
    reasons = [{"rule": "", "reason": "sulfur would poison the catalyst"}]
    assert result.screened == [{"from": "bed.spent", "to": "reactor.inlet", "reasons": reasons}]
    assert result.designs[0].streams.loc["reactor -> product", "sulfur"] == pytest.approx(0.01 * 3.6)
    assert not plant.removals


@pytest.mark.slow
def test_the_design_run(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["design_run.py", str(tmp_path)])
    runpy.run_path(str(EXAMPLES / "design_run.py"), run_name="__main__")
    result = Result.load(tmp_path / "result.json")
    assert "reactor.packaged" in result.designs[0].selected
    assert result.refinement["designs"][0]["rigorous_objective"] == result.objective
    assert "benzene is recycled." in capsys.readouterr().out
    assert "reactor.packaged" in (tmp_path / "report.html").read_text(encoding="utf-8")
    swept = (tmp_path / "sweep.html").read_text(encoding="utf-8")
    assert "the best structure changes from A to B" in swept
