"""The package as a user gets it: in a fresh environment, run from another folder."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The commands of an environment with our wheel and the example plugin, and no extras."""
    folder = tmp_path_factory.mktemp("install")
    run(sys.executable, "-m", "venv", folder / "env")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    (wheel,) = folder.glob("procsyn-*.whl")
    commands = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    run(commands / "python", "-m", "pip", "install", "--no-compile", wheel, ROOT / "examples" / "plugin")
    return commands


def methanol(scripts, folder, *options):
    result = json.loads(run(scripts / "procsyn", "run", "methanol", "--json", *options, cwd=folder))
    assert result["objective"] == pytest.approx(1793.43, abs=0.01)
    assert not result["warnings"]
    return result


def test_the_wheel_solves_methanol_and_holds_all_that_a_report_needs(scripts, tmp_path):
    methanol(scripts, tmp_path, "--out", "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(part in page for part in ("<svg", "<style", "<script", "1,793.43"))


def test_the_example_plugin_is_listed(scripts, tmp_path):
    listing = run(scripts / "procsyn", "plugins", cwd=tmp_path)
    assert re.search(
        r"^example +stages +screen\s+units +GuardBed\s+properties +Trouton\s+strategies +tabu", listing, re.M
    )


def test_the_example_strategy_solves_methanol(scripts, tmp_path):
    options = methanol(scripts, tmp_path, "--strategy", "tabu", "--set", "tabu.patience=4")["options"]
    assert (options["strategy"], options["strategy_options"]) == ("tabu", {"patience": 4})


def test_an_install_from_git_solves_methanol(scripts, tmp_path):
    """Last, as it takes the wheel's place. It has only what is committed."""
    pip = (scripts / "python", "-m", "pip")
    run(*pip, "uninstall", "--yes", "procsyn")
    run(*pip, "install", "--no-compile", f"git+{ROOT.as_uri()}")
    methanol(scripts, tmp_path, "--out", "out")
    assert (tmp_path / "out" / "report.html").is_file()
