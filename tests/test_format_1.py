"""Files that format version 1 wrote must open, whole, for ever. Never write them anew to make these pass."""

import json
import math
import shutil
from pathlib import Path

import pytest
from scipy.optimize import minimize_scalar

import procsyn
from problem_files import plain
from procsyn import ProblemError, Result, Run
from procsyn_plugins.reports.saving import report_of
from procsyn_plugins.studies.reading import read_saved
from procsyn_plugins.surrogates import Fitted
from procsyn_plugins.surrogates.sampling.store import Store

FIXTURES = Path(__file__).parent / "fixtures" / "format-1"
WITHOUT_FEATURES = dict.fromkeys(["scenarios", "reliability", "retrofit"], "off")

# kUSD/yr at 8000 h: 80 kmol/h sold at 5, of 100 bought at 2 and 20 dumped at 0.1, and the train of reactors.
PLAIN = 8 * (80 * 5 - 100 * 2 - 20 * 0.1) - 90
# Both of two separators are down for 0.05^2 of the time. The margin is then lost, and the demand unmet.
WITH_FEATURES = PLAIN - 0.05**2 * (PLAIN + 90 + 8 * 80 * 3 + 100) - 2 * (10 + 1) - 0.25 * 20
# USD/yr: 40 kW of each utility at an approach of 10 K, and three exchangers of 96, 1.6 and 4 m^2.
WITH_HEAT = 40e3 * 8000 * 3600 * (10 + 1) / 1e9 + 3 * 1000 + 10 * (96 + 1.6 + 4)
MARKED = 8000 * 2 * 10 / 0.8


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURES, tmp_path / "format-1")


def holds(whole, part):
    """Whether nothing of `part` is lost or changed. Later versions may add keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], entry) for key, entry in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def with_data():
    def cost(feed):
        return 1000 * (16 * feed + 12 * (-feed * math.log(1 - 10 / feed)) ** 0.8)

    return minimize_scalar(cost, bounds=(10.5, 30)).fun


@pytest.mark.parametrize("name", ["drawn", "generated", "heat", "marked", "black-box"])
def test_a_problem_is_written_again_without_loss(folder, name):
    def content(problem):
        units = [node.unit for node in problem.graph.nodes]
        boxes = [plain(unit.to_data()) for unit in units if hasattr(unit, "black_box")]
        return [boxes, plain(problem.features), len(units)] if boxes else plain(problem)

    problem = procsyn.load(folder / f"{name}.toml")
    procsyn.save(problem, folder / "again.toml")
    assert content(procsyn.load(folder / "again.toml")) == content(problem)


@pytest.mark.parametrize(
    ("name", "objective", "within"),
    [("drawn", WITH_FEATURES, 1e-6), ("heat", WITH_HEAT, 5e-3), ("black-box", with_data(), 0.02)],
)
def test_a_problem_solves_to_its_value(name, objective, within):
    result = procsyn.solve(procsyn.load(FIXTURES / f"{name}.toml"), top=1)
    assert result.objective == pytest.approx(objective, rel=within)


@pytest.mark.slow
def test_the_generated_plant_buys_what_it_sells():
    """Its equipment is left out, since the correlations of cost may be bettered."""
    best = procsyn.solve(procsyn.load(FIXTURES / "generated.toml")).designs[0]
    assert sum(best.costs["pentane"].values()) == pytest.approx(50 * 72.149e-3 * 8000 * 600, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "objective"),
    [("plain", PLAIN), ("scenarios-spares", WITH_FEATURES), ("heat", WITH_HEAT), ("surrogates", MARKED)],
)
def test_a_result_is_written_again_without_loss(folder, name, objective):
    path = folder / f"result-{name}.json"
    result = Result.load(path)
    assert result.objective == pytest.approx(objective, rel=5e-3)
    assert holds(json.loads(result.to_json()), json.loads(path.read_bytes()))


@pytest.mark.parametrize("name", ["sweep", "front"])
def test_so_is_a_study(name):
    path = FIXTURES / f"{name}.json"
    assert holds(json.loads(read_saved(path).to_json()), json.loads(path.read_bytes()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("result-plain", "lost carbon"),
        ("result-scenarios-spares", "vailability"),
        ("result-heat", "steam"),
        ("result-surrogates", "Parity plots of reactor"),
        ("sweep", "demand"),
        ("front", "lost carbon"),
    ],
)
def test_its_report_is_made(name, words):
    assert words in report_of(read_saved(FIXTURES / f"{name}.json"))


def resume(folder):
    problem = procsyn.load(folder / "drawn.toml").modified(parameters=WITHOUT_FEATURES)
    return procsyn.solve(problem, "enumerate", top=2, out=folder, resume=True)


def test_a_run_resumes_with_all_its_solves(folder):
    saved = (folder / "solves.jsonl").read_bytes()
    result = resume(folder)
    assert f"Resumed: {len(saved.splitlines()) - 1} saved solves were not repeated." in result.notes
    assert result.objective == pytest.approx(PLAIN)
    assert (folder / "solves.jsonl").read_bytes() == saved


def test_solves_of_a_model_that_is_now_stated_otherwise_are_refused_and_kept(folder):
    path = folder / "solves.jsonl"
    saved = path.read_bytes().replace(b'"model": "', b'"model": "0')
    path.write_bytes(saved)
    with pytest.raises(ProblemError, match=r"another version of procsyn .* The saved solves do not fit"):
        resume(folder)
    assert path.read_bytes() == saved


def test_a_fit_gives_its_data_and_is_written_again_without_loss(folder):
    fitted = Fitted.load(folder / "fit.json")
    wanted = {"conversion": 1 - math.exp(-15 / 19), "cost": 12 * 15**0.8}
    assert fitted(feed=19, volume=15) == pytest.approx(wanted, rel=0.03)
    fitted.save(folder / "again.json")
    assert holds(*(json.loads((folder / name).read_bytes()) for name in ("again.json", "fit.json")))


def test_every_kept_sample_is_read(folder):
    (path,) = (folder / "samples").iterdir()
    header, *lines = map(json.loads, path.read_bytes().splitlines())
    kept = Store(path.parent, header["model"], Run()).kept
    assert [(list(s.point), s.values) for s in kept.values()] == [(s["point"], s["values"]) for s in lines]


def test_a_run_reuses_them(folder):
    options = {"adaptive": 0, "cache": folder}
    result = procsyn.solve(procsyn.load(folder / "marked.toml"), "surrogate", options=options)
    account = result.surrogates["units"]["reactor"]
    assert account["reused"] == account["samples"] >= 10
    assert result.objective == pytest.approx(MARKED)
