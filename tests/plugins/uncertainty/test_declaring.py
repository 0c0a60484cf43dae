"""Declaring scenarios in Python: rows, levels, samples and settings."""

import math
import pickle
import statistics
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procsyn import Problem, ProblemError, Superstructure
from procsyn_plugins.uncertainty import Normal, Scenario, Scenarios, Triangular, Uniform

EXAMPLE = Path(__file__).parents[3] / "examples" / "methanol-scenarios.csv"


@pytest.fixture
def problem():
    plant = Superstructure(["A"])
    for name, value in {"demand": "1 kmol/s", "price": 3, "air": "25 degC", "ore": "80 kt/yr"}.items():
        plant.parameter(name, value)
    return Problem(plant)


def rows(*probabilities):
    return [(f"s{number}", chance, {"price": number}) for number, chance in enumerate(probabilities)]


def column(scenarios, problem, name):
    return [scenario.values[name] for scenario in scenarios.in_numbers(problem)]


def test_plain_rows_become_scenarios():
    scenarios = Scenarios([("low", "25 %", {"price": "2"}), ["high", "3/4", {}]], shared="pump.head")
    assert scenarios.table == (Scenario("low", 0.25, {"price": 2}), Scenario("high", 0.75, {}))
    assert scenarios.shared == ("pump.head",)
    assert pickle.loads(pickle.dumps(scenarios)) == scenarios


@pytest.mark.parametrize("chances", [[0.333] * 3, [0.3333] * 3, [0.167] * 6, ["33.3 %"] * 3, [0.1] * 10])
def test_rounded_probabilities_are_made_exact(problem, chances):
    found = [row.probability for row in Scenarios(rows(*chances)).in_numbers(problem)]
    assert found == pytest.approx([1 / len(chances)] * len(chances), rel=1e-14)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([], "is empty"),
        ("table.csv", "Scenarios.read"),
        (rows(0.33, 0.33, 0.33), "sum to 0.99,"),
        (rows(0.3333, 0.3333, 0.3324), "sum to 0.999,"),
        (rows(25, 75), "sum to 100,.*percentages"),
        (rows(1, 2), "sum to 3,.*weights"),
        (rows(1.5, -0.5), "'s1': -0.5 is not a probability"),
        (rows(math.nan), "'s0': nan is not a probability"),
        (rows(*[1e-4] * 10_001), "at most 10,000"),
        (rows(0.5) * 2, "Two scenarios are named 's0'"),
        ([(1, {"price": 2})], "A row is a name"),
        ([("a", 1, [2])], "'a': Give its values by parameter"),
        ([("a", 1, {"price": "high"})], "'a': Parameter 'price': 'high' is not a number"),
    ],
)
def test_a_faulty_table_is_named(table, message):
    with pytest.raises(ProblemError, match=f"^Scenarios: .*{message}"):
        Scenarios(table)


@pytest.mark.parametrize("options", [{"unmet": 5}, {"unmet": {"B": "-1 USD/mol"}}, {"shared": [1]}])
def test_faulty_options_are_named(options):
    with pytest.raises(ProblemError, match=f"^Scenarios: {next(iter(options))}"):
        Scenarios(rows(1), **options)


def test_numbers_are_in_the_parameters_measures(problem):
    values = {"demand": "1800 kmol/h", "air": "300 K", "ore": "5 t/h", "price": "50 %"}
    table = [("a", 0.5, values), ("never", 0, {"price": 9}), ("b", 0.5, {"demand": 2})]
    first, second = Scenarios(table).in_numbers(problem)
    assert first.values == pytest.approx({"demand": 0.5, "air": 26.85, "ore": 40, "price": 0.5})
    assert second == ("b", 0.5, {"demand": 2, "air": 25, "ore": 80, "price": 3})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"demnd": 1}, "Unknown parameter 'demnd'. Did you mean 'demand'"),
        ({"heat_integration": 1}, "Unknown parameter 'heat_integration'. Choose from: demand"),
        ({"demand": "2 bar"}, "Parameter 'demand': 'bar' cannot be converted"),
        ({"price": "2 bar"}, "Parameter 'price': It was declared as a bare number"),
    ],
)
def test_a_value_that_does_not_suit_is_named_with_its_scenario(problem, values, message):
    with pytest.raises(ProblemError, match=f"^Scenarios: Scenario 'odd': {message}"):
        Scenarios([("sound", 0.5, {}), ("odd", 0.5, values)]).in_numbers(problem)


def test_the_most_scenarios_are_converted_quickly(problem):
    scenarios = Scenarios.levels({"demand": [f"{n} kmol/h" for n in range(100)], "price": range(100)})
    start = time.process_time()
    assert len(scenarios.in_numbers(problem)) == 10_000
    assert time.process_time() - start < 3


def test_levels_are_named_by_their_values():
    scenarios = Scenarios.levels({"demand": {"0.8 kmol/s": 0.25, 1: 0.75}, "price": [3]}, unmet={"B": 2})
    assert [row.name for row in scenarios.table] == ["demand 0.8 kmol/s, price 3", "demand 1, price 3"]
    assert scenarios.unmet == {"B": 2}


@settings(max_examples=40)
@given(st.lists(st.lists(st.integers(1, 50), min_size=1, max_size=4), min_size=1, max_size=4))
def test_levels_keep_their_marginals(weights):
    exact = {f"x{i}": {n: w / sum(ws) for n, w in enumerate(ws)} for i, ws in enumerate(weights)}
    typed = {name: {n: round(p, 3) for n, p in levels.items()} for name, levels in exact.items()}
    table = Scenarios.levels(typed).table
    assert len(table) == math.prod(map(len, weights))
    assert sum(row.probability for row in table) == pytest.approx(1, abs=1e-12)
    for name, levels in exact.items():
        marginal = Counter()
        for row in table:
            marginal[row.values[name]] += row.probability
        assert marginal == pytest.approx(levels, abs=0.002)


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ({}, "by parameter"),
        ({"a": [1], "b": {1: 0.5, 2: 0.4}}, "Parameter 'b': The probabilities sum to 0.9,"),
        ({"a": []}, "'a': It has no levels"),
        ({"a": "1 bar"}, "'a': Give a list"),
        ({"a": [1, "1.0"]}, "'a': The level 1 is there twice"),
        ({f"x{n}": range(10) for n in range(12)}, "1,000,000,000,000 scenarios"),
    ],
)
def test_faulty_levels_are_named(levels, message):
    with pytest.raises(ProblemError, match=f"^Scenarios: .*{message}"):
        Scenarios.levels(levels)


def test_a_sample_is_a_seeded_latin_hypercube(problem):
    laws = {"price": Uniform(0, 90), "demand": Triangular(0, "1 kmol/s", "10800 kmol/h")}
    sample = Scenarios.sample(laws, count=90, seed=1)
    assert sample == Scenarios.sample(laws, count=90, seed=1) != Scenarios.sample(laws, count=90, seed=2)
    assert sorted(map(int, column(sample, problem, "price"))) == list(range(90))
    assert sum(demand < 1 for demand in column(sample, problem, "demand")) == 30
    assert {row.probability for row in sample.table} == {1 / 90}


@pytest.mark.parametrize("mean", ["20 degC", "293.15 K", "68 degF"])
@pytest.mark.parametrize("deviation", ["5 degC", "5 K", "9 degF", "5 delta_degC"])
def test_a_deviation_is_a_difference(problem, mean, deviation):
    air = column(Scenarios.sample({"air": Normal(mean, deviation)}, count=200), problem, "air")
    assert (statistics.mean(air), statistics.stdev(air)) == pytest.approx((20, 5), abs=0.15)


def test_a_normal_distribution_is_cut_off(problem):
    sample = Scenarios.sample({"air": Normal("20 degC", "5 K", low="293.15 K", high="70 degC")}, count=200)
    air = column(sample, problem, "air")
    assert min(air) >= 20
    assert statistics.mean(air) == pytest.approx(20 + 5 * math.sqrt(2 / math.pi), abs=0.05)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Normal(1, 0), "deviation must be above 0"),
        (lambda: Normal(1, 1, low=2), "mean must lie"),
        (lambda: Normal("1 bar", 0.1), "deviation: Give it a unit"),
        (lambda: Normal("1 bar", "1 K"), "deviation: 'K' cannot be converted"),
        (lambda: Uniform(2, 1), "low must be below high"),
        (lambda: Uniform(None, 1), "low: None is not a number"),
        (lambda: Uniform("1 kt/yr", "1 t/h"), "hours in a year"),
        (lambda: Triangular(1, 3, 2), "mode must lie"),
        (lambda: Scenarios.sample({"a": (1, 2)}), "'a': Give it a Normal"),
        (lambda: Scenarios.sample({"a": Uniform(1, 2)}, count=10**9), "count must be"),
        (lambda: Scenarios.sample({"a": Uniform(1, 2)}, seed=None), "seed must be"),
    ],
)
def test_a_faulty_sample_is_named(make, message):
    with pytest.raises(ProblemError, match=message):
        make()


def test_settings(problem):
    def setting(given, text):
        return given.modified(parameters={"scenarios": text}).feature(Scenarios)

    declared = problem.with_feature(Scenarios(rows(1), unmet={"B": 2}, shared="x", enabled=False))
    assert setting(declared, "off") is None
    assert not setting(declared, "on").mean
    assert setting(declared, "Mean").mean
    assert setting(declared, str(EXAMPLE)) == Scenarios.read(EXAMPLE, unmet={"B": 2}, shared="x")
    assert setting(problem, str(EXAMPLE)) == Scenarios.read(EXAMPLE)
    for given_problem, text, message in (
        (declared, "meen", "Write on, off, mean"),
        (problem, "mean", "declares no scenarios"),
        (problem, "nowhere/absent.csv", "no file"),
    ):
        with pytest.raises(ProblemError, match=message):
            setting(given_problem, text)


def test_declaring_imports_nothing_heavy():
    heavy = "{'pandas', 'scipy', 'openpyxl'}"
    code = f"import sys, procsyn_plugins.uncertainty; assert not {heavy} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], check=True)
