"""`fit` on functions and tables whose formulas are known."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procsyn import ProblemError, Range
from procsyn_plugins.surrogates import Fitted, fit

RANGES = {"x": (1.0, 4.0), "y": (-2.0, 3.0), "z": (300.0, 500.0)}
TERMS = {
    "1": lambda x, y, z: 1 + 0 * x,
    "x": lambda x, y, z: x,
    "y": lambda x, y, z: y,
    "z": lambda x, y, z: z,
    "x^2": lambda x, y, z: x**2,
    "y^3": lambda x, y, z: y**3,
    "x * y": lambda x, y, z: x * y,
    "y * z": lambda x, y, z: y * z,
    "log(x)": lambda x, y, z: np.log(x),
    "exp(y)": lambda x, y, z: np.exp(y),
    "z^-1": lambda x, y, z: 1 / z,
    "y * x^-1": lambda x, y, z: y / x,
    "y^2 * z": lambda x, y, z: y**2 * z,
    "x * y * z": lambda x, y, z: x * y * z,
}


def columns(count=80, seed=0):
    generator = np.random.default_rng(seed)
    return {name: generator.uniform(*ends, count) for name, ends in RANGES.items()}


def bump(x, y):
    return 2 + x + y + math.exp(-30 * ((x - 0.6) ** 2 + (y - 0.4) ** 2))


SQUARE = {"x": Range(0, 1), "y": Range(0, 1)}


@settings(max_examples=40)
@given(
    st.dictionaries(st.sampled_from(list(TERMS)), st.sampled_from([-3, -1, 0.5, 2]), min_size=1, max_size=4),
    st.integers(0, 99),
)
def test_the_regression_recovers_a_sparse_formula_from_noiseless_samples(weights, seed):
    data = columns(seed=seed)
    formula = {term: weight / abs(TERMS[term](**data)).mean() for term, weight in weights.items()}
    data["w"] = sum(coefficient * TERMS[term](**data) for term, coefficient in formula.items())
    fitted = fit(data, list(RANGES), ["w"])
    assert fitted.terms["w"] == pytest.approx(formula, rel=1e-6)
    assert fitted.accuracy["w"]["centres"] == 0


def test_noise_adds_no_terms():
    data = columns(200)
    data["w"] = (10 + 2 * data["x"] ** 2 - data["y"]) * np.random.default_rng(1).normal(1, 0.002, 200)
    assert fit(data, list(RANGES), "w").terms["w"] == pytest.approx({"1": 10, "y": -1, "x^2": 2}, rel=0.01)


def test_a_function_is_sampled_in_the_measures_of_its_ranges():
    def rate(temperature, share):
        assert 20 <= temperature <= 80
        return {"rate": 3 + 0.5 * temperature * share, "unused": math.nan}

    fitted = fit(
        rate, {"temperature": Range("20 degC", "80 degC"), "share": Range(0, 1)}, ["rate"], samples=20
    )
    assert fitted.terms == {"rate": pytest.approx({"1": 3, "temperature * share": 0.5})}
    assert repr(fitted) == "rate = 3 + 0.5 * temperature * share"
    assert fitted(temperature=40, share=0.5) == pytest.approx({"rate": 13})
    with pytest.raises(
        ProblemError, match="temperature = 90 is outside what was sampled, from 20 to 80 degC"
    ):
        fitted(temperature=90, share=0.5)


@pytest.fixture(scope="module")
def fits():
    return {
        form: fit(bump, SQUARE, "w", form=form, tolerance=0.005)
        for form in ("regression", "hybrid", "radial")
    }


def test_radial_functions_sit_only_where_the_regression_misses_and_mend_it(fits):
    grid = [(x, y) for x in np.linspace(0, 1, 15) for y in np.linspace(0, 1, 15)]
    worst = {form: max(abs(f(x=x, y=y)["w"] / bump(x, y) - 1) for x, y in grid) for form, f in fits.items()}
    centres = {form: fitted.accuracy["w"]["centres"] for form, fitted in fits.items()}
    assert worst["hybrid"] < 0.03 < worst["regression"]
    assert 0 == centres["regression"] < centres["hybrid"] < 150
    assert centres["radial"] >= 100


def test_held_out_points_are_true_and_not_interpolated(fits):
    entry = fits["radial"].accuracy["w"]
    errors = np.abs(np.array(entry["fitted"]) / entry["true"] - 1)
    assert len(errors) == 20
    assert entry["max_error"] == pytest.approx(errors.max())
    assert entry["max_error"] > 1e-6
    assert "surrogate" in fits["radial"].to_svg()


def test_adaptive_samples_lower_the_largest_error():
    def worst(**counts):
        fitted = fit(bump, SQUARE, "w", tolerance=0.005, **counts)
        grid = np.linspace(0, 1, 21)
        return max(abs(fitted(x=x, y=y)["w"] - bump(x, y)) for x in grid for y in grid)

    assert worst(samples=20, adaptive=40) < 0.7 * worst(samples=60, adaptive=0)


def test_a_saved_fit_gives_the_same(fits, tmp_path):
    fits["hybrid"].save(path := tmp_path / "fit.json")
    loaded = Fitted.load(path)
    assert loaded(x=0.55, y=0.42) == fits["hybrid"](x=0.55, y=0.42)
    assert (loaded.accuracy, loaded.terms) == (fits["hybrid"].accuracy, fits["hybrid"].terms)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data.update(format_version=2), "format_version, 2, is a newer one"),
        (lambda data: data["outputs"]["w"]["weights"].pop(), "differ in length"),
        (lambda data: data["inputs"][0].update(low="a"), "damaged at 'inputs.0.low'"),
        (lambda data: data["inputs"][0].update(low=7.0), "has no room"),
        (dict.clear, "or no surrogate"),
    ],
)
def test_a_damaged_fit_is_refused_by_name(fits, tmp_path, spoil, message):
    fits["hybrid"].save(path := tmp_path / "fit.json")
    spoil(data := json.loads(path.read_text()))
    path.write_text(json.dumps(data))
    with pytest.raises(ProblemError, match=f"fit.json.*{message}"):
        Fitted.load(path)


ROWS = [(300 + 10 * i, 0.125 * (i % 5) + 0.5) for i in range(12)]


def written(separator=",", mark=".", header=("T [K]", "Share", "yield", "note"), before="", after=""):
    lines = [header, *((t, share, t * share / 400, "ok") for t, share in ROWS)]
    return (
        before + "\n".join(separator.join(str(c).replace(".", mark) for c in line) for line in lines) + after
    )


@pytest.mark.parametrize(
    "content",
    [
        written().encode(),
        written(";", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        written("\t", before="Pilot runs\n\n", after="\n\nSource: the pilot plant log\n").encode("utf-16"),
        written(header=("T", "share", "yield", "note\nK,-,-,")).encode(),
        written(after="\n300,0.5,0.375,again").encode(),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, content):
    (path := tmp_path / "runs.csv").write_bytes(content)
    fitted = fit(path, ["T", "share"], ["yield"])
    assert fitted.terms["yield"] == pytest.approx({"T * share": 1 / 400})
    with pytest.raises(ProblemError, match="from 300 to 410 K"):
        fitted(T=500, share=0.5)


def test_a_workbook_and_a_frame_with_gaps(tmp_path):
    frame = pd.DataFrame([(t, s, t * s) for t, s in ROWS] + [(350, None, 1)], columns=["T", "s", "w"])
    frame.to_excel(path := tmp_path / "runs.xlsx", index=False)
    for source in frame, path:
        with pytest.warns(UserWarning, match="1 rows of the table have a gap"):
            assert fit(source, ["T", "s"], "w").terms["w"] == pytest.approx({"T * s": 1})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("T,yeld\n1,2\n2,3\n3,4", "row 1: Unknown column 'yield'. Did you mean 'yeld'"),
        ("T,yield\n1,2\n2,high\n3,4", "row 3, column 'yield': 'high' is not a finite number"),
        ("T,yield\n1,2\n2,3", "2 complete rows"),
        ("T,yield\n1,2\n1,3\n1,4", "Input 'T'.*no room"),
        ("T,yield\n1,2,5\n2,3,5\n3,4,5", "more cells than the header"),
        ("T,yield,yield\n1,2,3", "both 'yield'"),
        ("T [Kx],yield\n1,2", "no unit of measure"),
        ("T,yield\n" + "1,2\n" * 5001, "over 5,000 rows"),
    ],
    ids=range(9),
)
def test_a_faulty_table_is_named(tmp_path, text, message):
    Path(path := tmp_path / "runs.csv").write_text(text)
    with pytest.raises(ProblemError, match=message):
        fit(path, ["T"], ["yield"])


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        ({"x": Range(0)}, {}, "Input 'x': Give a Range of two"),
        (["x"], {}, "Input 'x': Give a Range of two"),
        ({"x": Range("1 bar", "1 MPa")}, {}, "one measure"),
        ({"x": Range(2, 1)}, {}, "no room"),
        ({f"x{i}": Range(0, 1) for i in range(31)}, {}, "from 1 to 30 inputs"),
        (SQUARE, {"sample": 3}, "Did you mean 'samples'"),
        (SQUARE, {"samples": 10**6}, "from 0 to 5000"),
        (SQUARE, {"form": "rbf"}, "Unknown form"),
        (SQUARE, {"timeout": -1}, "positive number of seconds"),
    ],
)
def test_faulty_arguments_are_named(inputs, options, message):
    with pytest.raises(ProblemError, match=message):
        fit(bump, inputs, "w", **options)
