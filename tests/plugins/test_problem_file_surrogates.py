"""Marks for surrogates and black boxes in problem files."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import procsyn
from problem_files import BLACK_BOX, MARKS, changed, loaded, refusal
from procsyn import ProblemError, Range
from procsyn_plugins.surrogates import BlackBox, Surrogate, Surrogates, fit
from procsyn_plugins.units import ConversionReactor
from support import line, plain

UNDRIVEN = re.sub(r"\[units.reactor.black_box\].*?\n\n", "", BLACK_BOX, flags=re.DOTALL)
MARKED = f"""{UNDRIVEN}
[surrogates]
separator = "none"

[surrogates.reactor]
samples = 12
outputs = "conversion"

[surrogates.reactor.inputs]
inlet.A = "10 to 30 kmol/h"
"inlet.B" = 0
"""


@pytest.fixture
def runs(tmp_path):
    rows = [
        (feed, volume, 1 - math.exp(-volume / feed), 12 * volume**0.8)
        for feed in np.linspace(10, 30, 7)
        for volume in np.linspace(2, 40, 9)
    ]
    table = pd.DataFrame(rows, columns=["feed [kmol/h]", "volume [m3]", "conversion", "cost"])
    table.to_csv(tmp_path / "runs.csv", index=False)
    return table


def test_marks_are_read_switched_and_saved(tmp_path):
    problem = loaded(tmp_path, MARKED)
    inputs = {"inlet.A": Range("10 kmol/h", "30 kmol/h"), "inlet.B": 0}
    wanted = Surrogates({"separator": None, "reactor": Surrogate(inputs, outputs="conversion", samples=12)})
    assert problem.features == (wanted,)
    procsyn.save(problem.modified(parameters={"surrogates": "off"}), tmp_path / "again.toml")
    assert procsyn.load(tmp_path / "again.toml").features == (replace(wanted, enabled=False),)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MARKED, "samples = 12", "sample = 12", "Did you mean 'samples'"),
        (MARKED, "samples = 12", "samples = 5001", "from 0 to 5000"),
        (MARKED, 'separator = "none"', "enable = false", "Give a table"),
        (MARKED, '"inlet.B" = 0', '"inlet.B" = ">= 5 kmol/h"', 'two ends, such as "300 to 400 K"'),
        (MARKED, '"inlet.B" = 0', '"inlet.B" = "5 to 5 kmol/h"', "has no room"),
        (MARKED, '"inlet.B" = 0', '"inlet.A" = 0', "a second time"),
        (MARKED, 'outputs = "conversion"', 'outputs = "inlet.B"', "both an input and an output"),
        (BLACK_BOX, '"runs.csv"', '"run.csv"', "Did you mean"),
        (BLACK_BOX, '"runs.csv"', '"model.py"', "runs no code"),
        (BLACK_BOX, '"runs.csv"', '"fit.json"', "Cannot read"),
        (BLACK_BOX, 'volume = "none"', "volume = 3", "Name a place"),
        (BLACK_BOX, ', "kUSD/yr"]', "]", "a place and a unit of measure"),
    ],
    ids=lambda given: given[-20:],
)
def test_a_fault_is_told_at_its_line(tmp_path, runs, text, old, new, message):
    text, number = changed(text, old, new)
    said = refusal(tmp_path, text)
    assert f"plant.toml, line {number}: " in said
    assert message in said


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (MARKED, "separator = ", "seperator = "),
        (MARKED, '"inlet.B"', '"inlet.C"'),
        (MARKED, 'outputs = "conversion"', 'outputs = "convertion"'),
        (BLACK_BOX, '"inlet.total"', '"inlet.totl"'),
    ],
    ids=lambda given: given[-20:],
)
def test_so_is_one_that_only_the_run_finds(tmp_path, runs, text, old, new):
    text, number = changed(text, old, new)
    said = refusal(tmp_path, text, lambda problem: procsyn.solve(problem, "surrogate"))
    assert f"plant.toml, line {number}: " in said


@pytest.mark.parametrize("name", ["runs.csv", "runs.xlsx", "fit.json"])
def test_data_drive_a_unit_also_after_saving_it_elsewhere(tmp_path, runs, name):
    runs.to_excel(tmp_path / "runs.xlsx", index=False)
    if name == "fit.json":
        fit(runs, ["feed", "volume"], ["conversion", "cost"]).save(tmp_path / name)
    copy = tmp_path / "copies" / "plant.toml"
    copy.parent.mkdir()
    procsyn.save(loaded(tmp_path, BLACK_BOX.replace("runs.csv", name)), copy)
    assert f'file = "../{name}"' in copy.read_text(encoding="utf-8")
    cost = minimize_scalar(lambda f: 16 * f + 12 * (-f * math.log(1 - 10 / f)) ** 0.8, bounds=(10.5, 30))
    assert procsyn.solve(procsyn.load(copy)).objective == pytest.approx(1000 * cost.fun, rel=0.01)


@pytest.mark.parametrize(
    ("model", "limits", "message"),
    [
        (lambda feed: {"conversion": 0.5}, Range(1, 20), "Its model is a Python function"),
        ({"feed": [1, 5, 20], "conversion": [0.9, 0.7, 0.5]}, None, "Its table is in no file"),
    ],
)
def test_a_model_that_is_in_no_file_is_not_saved(tmp_path, model, limits, message):
    reactor = ConversionReactor({"A": -1, "B": 1}, Range(0, 1))
    inputs, outputs = {"feed": ("inlet.total", limits)}, {"conversion": "conversion"}
    with pytest.raises(ProblemError, match=f"Unit 'u0': {message}"):
        procsyn.save(
            plain(line(BlackBox(model, reactor, inputs=inputs, outputs=outputs))), tmp_path / "a.toml"
        )
    assert not (tmp_path / "a.toml").exists()


@pytest.mark.slow
def test_a_generated_reactor_is_replaced_and_gives_the_true_optimum(tmp_path):
    procsyn.save(None, tmp_path / "new.toml")
    text = (tmp_path / "new.toml").read_text(encoding="utf-8") + "[synthesis]\nrigorous = false\n" + MARKS
    problem = loaded(tmp_path, text)
    true, result = procsyn.solve(problem), procsyn.solve(problem, "surrogate", options={"adaptive": 10})
    best = result.designs[0]
    assert (list(result.surrogates["units"]), best.selected) == (["reactor.PFR"], ["reactor.PFR"])
    assert best.objective == pytest.approx(true.objective, rel=1e-5)
    assert best.surrogate["objective"] == pytest.approx(true.objective, rel=1e-3)
