"""Functions that fail, and samples that are kept."""

import math
import os
import subprocess
import sys
import threading
import time

import pytest

from procsyn import ProblemError, Range
from procsyn_plugins.surrogates import fit

UNIT = {"x": Range(0, 1)}
FEW = {"samples": 10, "adaptive": 0}


def raises(x):
    if x > 0.7:
        raise ValueError(f"no flash at {x}")
    return 1 + 2 * x


def not_a_number(x):
    return math.nan if x > 0.7 else 1 + 2 * x


def hangs(x):
    while x > 0.9:
        pass
    return 1 + 2 * x


def crashes(x):
    return os._exit(3) if x > 0.9 else 1 + 2 * x


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (
            raises,
            r"5 of 15 samples failed.*ValueError: no flash at 0\.\d+ \(.*, line \d+\)",
        ),
        (not_a_number, "5 of 15 samples failed.*It returned nan for w"),
        (hangs, "1 of 15 samples failed.*no answer in time"),
        (crashes, "1 of 15 samples failed.*crashed"),
    ],
)
def test_a_function_that_fails_on_part_of_its_range_costs_only_those_samples(function, message):
    with pytest.warns(UserWarning, match=message):
        fitted = fit(function, UNIT, "w", timeout=1.0, **FEW)
    assert fitted.terms["w"] == pytest.approx({"1": 1, "x": 2})


def test_one_that_always_fails_is_reported_with_its_own_error_and_tried_again_later(tmp_path):
    licence = tmp_path / "licence"

    def simulate(x):
        return {"w": float(licence.read_text()) * x}

    with pytest.raises(ProblemError, match=r"10 of 10 samples failed.* at x = 0\.\d+: FileNotFoundError"):
        fit(simulate, UNIT, "w", **FEW)
    licence.write_text("4")
    assert fit(simulate, UNIT, "w", **FEW).terms["w"] == pytest.approx({"x": 4})


def test_a_missing_output_is_named():
    with pytest.raises(ProblemError, match="It returned no w, only: W"):
        fit(lambda x: {"W": x}, UNIT, "w", **FEW)


def test_one_that_cannot_be_pickled_runs_here():
    lock, release = threading.Lock(), threading.Event()

    def simulate(x):
        if x > 0.9:
            release.wait()
        with lock:
            return 3 * x

    with pytest.warns(UserWarning, match="cannot be sent|1 of 15 samples failed"):
        assert fit(simulate, UNIT, "w", timeout=0.3, **FEW).terms["w"] == pytest.approx({"x": 3})
    release.set()


class Logged:
    """A simulator that notes its calls, and reads its slope from a file."""

    def __init__(self, folder, offset=0.0):
        self.log, self.slope, self.offset = folder / "calls", folder / "slope", offset

    def __call__(self, x):
        with self.log.open("a") as log:
            log.write(".")
        return self.offset + float(self.slope.read_text()) * x

    def fit(self, cache, inputs=UNIT, **options):
        self.log.write_text("")
        terms = fit(self, inputs, "w", cache=cache, **FEW | options).terms["w"]
        return {term: round(number, 6) for term, number in terms.items()}, len(self.log.read_text())


def test_samples_are_kept_and_never_stale(tmp_path):
    model, cache = Logged(tmp_path), tmp_path / "cache"
    model.slope.write_text("2")
    assert model.fit(cache) == ({"x": 2}, 15)
    assert model.fit(cache) == ({"x": 2}, 1)  # the spot check
    assert model.fit(cache, {"x": Range(0, 2)}) == ({"x": 2}, 15)
    assert Logged(tmp_path, offset=1.0).fit(cache) == ({"1": 1, "x": 2}, 15)
    model.slope.write_text("5")
    assert model.fit(cache) == ({"x": 5}, 16)


def test_a_damaged_cache_costs_only_time(tmp_path):
    model, cache = Logged(tmp_path), tmp_path / "cache"
    model.slope.write_text("2")
    model.fit(cache)
    (file,) = cache.glob("samples/*.v1.jsonl")
    file.write_bytes(file.read_bytes()[:-20])
    assert model.fit(cache) == ({"x": 2}, 2)
    file.write_bytes(b"\x80\x04junk")
    assert model.fit(cache) == ({"x": 2}, 15)
    with pytest.warns(UserWarning, match="Samples are not kept"):
        assert model.fit(file) == ({"x": 2}, 15)


SCRIPT = """
from procsyn import Range
from procsyn_plugins.surrogates import fit

SPECIES = {"a", "b", "c"}

def helper(x):
    return len(SPECIES) * x if x < 2 else EDGE

def simulate(x):
    open("calls", "a").write(".")
    return helper(x)

fit(simulate, {"x": Range(0, 1)}, "w", samples=10, adaptive=0, cache="cache")
"""


@pytest.mark.slow
def test_a_script_finds_its_samples_again_unless_any_of_its_code_has_changed(tmp_path):
    def calls(script):
        (tmp_path / "calls").write_text("")
        (tmp_path / "script.py").write_text(script)
        subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
        return len((tmp_path / "calls").read_text())

    assert [calls(SCRIPT), calls("# a comment\n" + SCRIPT), calls(SCRIPT.replace("< 2", "< 3"))] == [
        15,
        1,
        15,
    ]


@pytest.mark.slow
def test_two_workers_share_the_samples_and_give_the_same_fit(tmp_path):
    def slow(x):
        (tmp_path / str(os.getpid())).touch()
        time.sleep(0.25)
        return math.sin(5 * x)

    two = fit(slow, UNIT, "w", samples=50, adaptive=0, cache="off", workers=2)
    assert len(list(tmp_path.iterdir())) == 2
    assert two.accuracy == fit(lambda x: math.sin(5 * x), UNIT, "w", samples=50, adaptive=0).accuracy
