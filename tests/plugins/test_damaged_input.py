"""Every reader gives a usable result or a clear error, whatever it is given.

PROCSYN_FUZZ=100 tries a hundred times as many seeds.
"""

import json
import os
import random
import re
import shutil
import traceback
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import pandas as pd
import pytest

import mutations
import oversized
import procsyn
from procsyn import ProblemError, Run
from procsyn.quantities import conversion, split_quantity
from procsyn_plugins.heat import read_streams
from procsyn_plugins.problem_file.chemistry import stoichiometry
from procsyn_plugins.problem_file.vocabulary import Vocabulary
from procsyn_plugins.studies import sweep
from procsyn_plugins.studies.reading import read_saved
from procsyn_plugins.surrogates import Fitted
from procsyn_plugins.surrogates.sampling.store import Store
from procsyn_plugins.surrogates.sampling.table import table_of
from procsyn_plugins.uncertainty import Scenarios
from procsyn_plugins.units import Reaction

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-1"
EFFORT = int(os.environ.get("PROCSYN_FUZZ", "1"))
DAMAGE = {
    ".toml": mutations.toml_file,
    ".json": mutations.json_file,
    ".jsonl": mutations.json_lines,
    ".csv": mutations.csv_file,
    ".xlsx": mutations.xlsx_file,
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def crashes(attempt, count):
    """For each place that raised anything but a short refusal, the first seed that made it."""
    found = {}
    for seed in range(count * EFFORT):
        try:
            attempt(random.Random(seed))
        except ProblemError as error:
            if len(str(error)) > 5000 or "Error: " in str(error):
                found.setdefault(str(error).partition("Error: ")[2][:25], (seed, str(error)[:400]))
        except Exception as error:
            frames = [
                f for f in traceback.extract_tb(error.__traceback__) if "site-packages" not in f.filename
            ]
            found.setdefault(f"{frames[-1].filename}:{frames[-1].lineno}", (seed, repr(error)[:200]))
    return "\n".join(f"{place}: {what}" for place, what in found.items())


def problem(path):
    try:
        procsyn.load(path)
    except ProblemError as error:
        assert str(error).startswith(str(path))  # noqa: PT017
        raise


def saved(path):
    read_saved(path).to_json()


def fitted(path):
    found = Fitted.load(path)
    found.save(path)
    assert Fitted.load(path).terms == found.terms


def samples(path):
    store = Store(path.parent, path.name.partition(".")[0], Run())
    assert all(len(request.point) == len(sample.point) for request, sample in store.kept.items())


@cache
def plain_plant():
    off = dict.fromkeys(["scenarios", "reliability", "retrofit"], "off")
    return procsyn.load(FIXTURES / "drawn.toml").modified(parameters=off)


def resumed(path):
    result = procsyn.solve(plain_plant(), "enumerate", top=2, out=path.parent, resume=True)
    assert result.stop == "finished", result.warnings
    assert all(design.max_residual <= 1e-6 for design in result.designs)


runs = partial(table_of, inputs=["feed", "volume"], outputs=["conversion", "cost"])
READERS = {
    **dict.fromkeys(["drawn.toml", "generated.toml", "heat.toml", "black-box.toml", "marked.toml"], problem),
    **dict.fromkeys([path.name for path in sorted(FIXTURES.glob("result-*.json"))], saved),
    **dict.fromkeys(["sweep.json", "front.json"], saved),
    **dict.fromkeys(["streams.csv", "streams.xlsx"], read_streams),
    **dict.fromkeys(["prices.csv", "prices.xlsx"], Scenarios.read),
    **dict.fromkeys(["runs.csv", "runs.xlsx"], runs),
    "fit.json": fitted,
    "samples/*.jsonl": samples,
    "solves.jsonl": resumed,
}


@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file(tmp_path, name):
    shutil.copytree(FIXTURES, tmp_path, dirs_exist_ok=True)
    if name.endswith(".xlsx"):
        pd.read_csv((tmp_path / name).with_suffix(".csv")).to_excel(tmp_path / name, index=False)
    (path,) = tmp_path.glob(name)
    raw = path.read_bytes()

    def attempt(chance):
        path.write_bytes((mutations.spliced if chance.random() < 0.1 else DAMAGE[path.suffix])(raw, chance))
        READERS[name](path)

    assert not (found := crashes(attempt, 3 if name == "solves.jsonl" else 15)), found


@pytest.mark.slow
def test_a_damaged_saved_sweep(tmp_path):
    run = partial(sweep, plain_plant(), {"demand": [80]}, "enumerate", out=tmp_path)
    run()
    raw = (path := tmp_path / "solves.jsonl").read_bytes()

    def attempt(chance):
        path.write_bytes(mutations.json_lines(raw, chance))
        path.with_name("again.json").write_text(run(resume=True).to_json(), encoding="utf-8")
        assert read_saved(path.with_name("again.json")).table.shape[0] == 1

    assert not (found := crashes(attempt, 10)), found


def test_any_quantity():
    def attempt(chance):
        measure = split_quantity("1 " + mutations.pieced(mutations.MEASURES, chance))[1]
        factor, _ = conversion(measure, chance.choice(["m", "K", "Pa", "mol/s", "USD/s", ""]), 1.0)
        assert 0 < abs(factor) < float("inf")

    assert not (found := crashes(attempt, 500)), found


def test_numbers_beyond_a_float_are_refused(tmp_path):
    with pytest.raises(ProblemError, match="over 300 digits"):
        split_quantity(10**400)
    text = (FIXTURES / "fit.json").read_text(encoding="utf-8")
    (tmp_path / "fit.json").write_text(re.sub(r'(?<="rms_error": )[^,]*', "NaN", text), encoding="utf-8")
    with pytest.raises(ProblemError, match="rms_error"):
        Fitted.load(tmp_path / "fit.json")


def test_a_fit_whose_terms_overflow_is_refused(tmp_path):
    document = json.loads((FIXTURES / "fit.json").read_bytes())
    document["inputs"][0] |= {"low": 1e-320, "high": 1e-300}
    document["outputs"]["cost"] |= {"terms": [[[0, 3]]], "coefficients": [1.0]}
    (tmp_path / "fit.json").write_text(json.dumps(document), encoding="utf-8")
    with pytest.raises(ProblemError, match="a term overflows"):
        Fitted.load(tmp_path / "fit.json")


def test_a_row_of_units_does_not_overrule_the_titles(tmp_path):
    text = (FIXTURES / "runs.csv").read_text(encoding="utf-8")
    (tmp_path / "runs.csv").write_text(text.replace("\n", "\nmol/s,m3,-,-\n", 1), encoding="utf-8")
    with pytest.raises(ProblemError, match="row 2: It has the unit 'mol/s' below a title with 'kmol/h'"):
        runs(tmp_path / "runs.csv")


def test_brackets_in_the_texts_of_a_large_result_are_no_nesting(tmp_path):
    notes = ['\\"' + "[" * 40 + "\\"] * 40_000
    replace(procsyn.Result.load(FIXTURES / "result-plain.json"), notes=notes).save(tmp_path / "result.json")
    assert procsyn.Result.load(tmp_path / "result.json").notes == notes


def test_a_sheet_is_read_beside_one_that_is_too_long(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"log": range(10_001)}).to_excel(book, sheet_name="log", index=False)
        pd.read_csv(FIXTURES / "prices.csv").to_excel(book, sheet_name="prices", index=False)
    assert [row.name for row in Scenarios.read(path, "prices").table] == ["low", "high"]
    with pytest.raises(ProblemError, match="sheet 'log' has over 10,000 scenarios"):
        Scenarios.read(path, "log")


def test_any_reaction():
    def attempt(chance):
        text = " -> ".join(mutations.pieced(mutations.TERMS, chance)[: chance.choice([3, 500])] for _ in "ab")
        text = stoichiometry(text, Vocabulary(["A", "B"])) if chance.random() < 0.5 else text
        assert all(0 < n < float("inf") for side in Reaction(text).sides(["A", "B"]) for n in side.values())

    assert not (found := crashes(attempt, 1000)), found


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * case.is_large) for name, case in oversized.CASES.items()],
)
def test_input_past_a_limit_is_refused(tmp_path, name):
    case = oversized.CASES[name]
    path = oversized.write(case, tmp_path)
    with pytest.raises(ProblemError, match=case.words) as caught:
        case.read(path)
    path.unlink()
    assert len(str(caught.value)) < 1000
