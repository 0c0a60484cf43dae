"""The examples in the README and the docs run, and the API page lists exactly the public names."""

import importlib
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import procsyn
from procsyn.cli.app import app

ROOT = Path(__file__).parents[1]
DEMO = ROOT / "examples" / "benzene-chlorination.toml"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def commands(page):
    return [
        line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("procsyn ")
    ]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("example.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    assert "procsyn" in runpy.run_path("example.py", run_name="__main__")


@pytest.mark.parametrize("command", [command for page in PAGES for command in commands(page)])
def test_commands_run(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(app, shlex.split(command)[1:]).exit_code == 0


def test_the_readme_example_is_short_and_runs_from_the_command_line(tmp_path):
    example = blocks(PAGES[0], "python")[0]
    (tmp_path / "plant.py").write_text(example, encoding="utf-8")
    assert len(example.splitlines()) < 40
    assert "2 converged" in CliRunner().invoke(app, ["run", str(tmp_path / "plant.py")]).stdout


def test_the_readme_shows_the_whole_problem_file():
    assert tomllib.loads(blocks(PAGES[0], "toml")[0]) == tomllib.loads(DEMO.read_text(encoding="utf-8"))


def test_the_readme_shows_real_output():
    def words(text):
        return [re.sub(r"in [\d.]+ s", "", " ".join(line.split())) for line in text.splitlines()]

    assert set(words(blocks(PAGES[0], "text")[0])) <= set(
        words(CliRunner().invoke(app, ["run", str(DEMO)]).stdout)
    )


def test_the_api_page_lists_the_public_names():
    for section in (ROOT / "docs" / "api.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        module = importlib.import_module(section.split()[0])
        listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)))
        assert sorted(listed) == sorted(module.__all__)
        assert all(hasattr(module, name) for name in listed)


def test_the_site_heat_example():
    # For the last megawatt, a third heat pump costs 40 kUSD/yr more than a boiler, and saves 61.
    result = procsyn.solve(procsyn.load(ROOT / "examples" / "site_heat.py"))
    assert result.designs[0].choices == {"heat pump.modules": 3}
    assert result.objective == pytest.approx(8000 * 5000 / 3.5 * 0.09 + 3 * 0.2 * 500_000)
