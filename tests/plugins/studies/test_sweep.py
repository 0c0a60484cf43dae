import csv
import io
import json
import signal
import time
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import numpy as np
import pyomo.environ as pyo
import pytest

import procsyn
from procsyn import Objective, ProblemError, hookimpl
from procsyn_plugins.studies import sweep
from study_plants import boiler_cost, boilers, options
from support import plain, recycle_cost, recycle_plant


class Solves:
    """Counts the solves in this process, and does something during one of them."""

    def __init__(self, during=None, action=None):
        self.count, self._during, self._action = 0, during, action

    @hookimpl(tryfirst=True)
    def procsyn_solve(self, run):
        self.count += 1
        if self.count == self._during:
            self._action(run)


def findings(study):
    points = json.loads(study.to_json())["points"]
    return [{key: entry for key, entry in point.items() if key != "seconds"} for point in points]


def test_the_best_reactor_changes_at_the_price_of_the_closed_form():
    # Small: 11 price + 3. Large: 10.25 price + 5.25. They tie at 3.
    study = sweep(plain(recycle_plant()), {"price": [5, 1, 2.9, 3.1]})
    expected = [min(recycle_cost(0.5, 1, p), recycle_cost(0.8, 4, p)) for p in (1, 2.9, 3.1, 5)]
    assert list(study.table["annual cost"]) == pytest.approx(expected)
    assert list(study.table["structure"]) == ["A", "A", "B", "B"]
    assert [entry["units"] for entry in study.structures.values()] == [["reactor.small"], ["reactor.large"]]
    assert study.changes == [{"parameter": "price", "between": [2.9, 3.1], "from": "A", "to": "B", "at": {}}]
    assert study.summary == ["Between price = 2.9 and 3.1, the best structure changes from A to B."]


def test_two_parameters_with_points_that_have_no_design():
    study = sweep(boilers(), {"price": "1:5:3", "demand": [5, 20, 50]})
    assert [tuple(p.values.values()) for p in study.points][:4] == [(1, 5), (1, 20), (1, 50), (3, 5)]
    for point in study.points:
        price, demand = point.values.values()
        if demand == 50:
            assert (point.status, point.objective, point.structure) == ("infeasible", None, None)
        else:
            assert (point.status, point.objective) == ("optimal", pytest.approx(boiler_cost(price, demand)))
            assert point.structure == ("A" if price * demand < 30 else "B")
    assert study.table["fuel"][0] == pytest.approx(10)
    assert (
        "Between demand = 5 and 20, the best structure changes from A to B, where price is 3, 5."
        in study.summary
    )
    assert any("from B to none (proven infeasible)" in line for line in study.summary)
    assert "proven infeasible" in study.to_svg()


def test_a_tie_does_not_count_as_a_change():
    study = sweep(boilers(names=("z", "a")), {"price": [1, 3]})
    assert (study.changes, study.summary) == ([], ["The best structure is A at every point."])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("0.2:0.4:3", [0.2, 0.3, 0.4]),
        ("200:400:3 USD/Mmol", [0.2, 0.3, 0.4]),
        ("0.0002 USD/mol : 0.4 USD/kmol : 2", [0.2, 0.4]),
        ("0.0004, 0.0002 USD/mol", [0.2, 0.4]),
        ("-0.1:0.2:4", [-0.1, 0, 0.1, 0.2]),
        (["0.0002 USD/mol", 0.4], [0.2, 0.4]),
        (np.arange(1, 3), [1, 2]),
    ],
)
def test_values_are_read_in_the_measure_of_the_parameter(values, expected):
    study = sweep(procsyn.load("methanol"), {"product_price": values}, time_limit=1e-9)
    assert study.parameters == {"product_price": {"values": expected, "measure": "USD/kmol"}}
    assert (study.stop, study.points, study.summary) == ("time_limit", [], ["No point was finished."])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "one or two parameters"),
        ({"a": [1], "b": [1], "c": [1]}, "one or two parameters"),
        ({"prize": [1]}, "Did you mean 'price'"),
        ({"price": []}, "from 1 to 1024 values"),
        ({"price": 3}, "Give a list"),
        ({"price": [1, None]}, "Parameter 'price'.* not a number"),
        ({"price": [1, float("nan")]}, "not a finite number"),
        ({"price": [1, 1.0]}, "1 comes twice"),
        ({"price": "1:2"}, "FROM:TO:COUNT"),
        ({"price": "1,,2"}, "FROM:TO:COUNT"),
        ({"price": "1:2:0.1"}, "whole number from 2"),
        ({"price": "1:2:1e9"}, "whole number from 2"),
        ({"price": "1,000,2,500"}, "thousands separator"),
        ({"price": "1,2 bar"}, "bare number"),
        ({"price": "1 K,2,3 degC"}, "one unit of measure for all"),
        ({"price": "1:2:40", "demand": "1:2:40"}, "up to 1024 points, and this has 1600"),
    ],
)
def test_bad_values_are_refused_before_anything_is_solved(values, message):
    solves = Solves()
    with pytest.raises(ProblemError, match=message):
        sweep(boilers(), values, plugins=[solves])
    assert solves.count == 0


def test_a_value_that_a_unit_refuses_is_found_first():
    with pytest.raises(ProblemError, match=r"At purity = 1\.5: .*product"):
        sweep(procsyn.load("methanol"), {"purity": [0.8, 0.9, 1.5]}, plugins=[solves := Solves()])
    assert solves.count == 0


def test_a_pyomo_model_is_refused():
    with pytest.raises(ProblemError, match="needs a Problem"):
        sweep(pyo.ConcreteModel(), {"price": [1]})


def test_a_search_cannot_lose_the_structure_of_the_point_before():
    @dataclass
    class Forgetful:
        """It finds the better structure at its first run, and only the worse one later."""

        name = "forgetful"
        runs: list

        def run(self, search):
            structures = list(search.structures())
            if not self.runs:
                self.runs.append(max(structures, key=lambda s: search.solve(s).objective))
            search.solve(self.runs[0])

    study = sweep(boilers(), {"price": [1, 2]}, Forgetful([]))
    assert [point.objective for point in study.points] == pytest.approx([21, 41])


def test_ctrl_c_within_a_solve_returns_the_finished_points():
    solves = Solves(3, lambda _: signal.raise_signal(signal.SIGINT))
    study = sweep(boilers(), {"price": "1:8:8"}, plugins=[solves])
    assert (study.stop, len(study.points), study.planned, solves.count) == ("interrupted", 2, 8, 3)
    assert "unfinished" in study.to_svg()


def test_a_solve_ends_with_the_time_of_the_sweep():
    def dawdle(run):
        while run.time_left():
            time.sleep(0.01)

    study = sweep(boilers(), {"price": "1:8:8"}, time_limit=1.5, plugins=[Solves(2, dawdle)])
    assert (study.stop, len(study.points)) == ("time_limit", 1)
    assert study.seconds < 3


def test_resuming_repeats_no_point_and_gives_the_same_result(tmp_path):
    problem, values = plain(recycle_plant()), {"price": "1:6:6"}
    sweep(problem, values, out=tmp_path, plugins=[Solves(5, lambda _: signal.raise_signal(signal.SIGINT))])
    resumed = sweep(problem, values, out=tmp_path, resume=True, plugins=[solves := Solves()])
    assert (solves.count, findings(resumed)) == (2, findings(sweep(problem, values)))


def test_a_damaged_point_is_solved_again(tmp_path):
    sweep(boilers(), {"price": [1, 5]}, out=tmp_path)
    file = tmp_path / "solves.jsonl"
    file.write_text(file.read_text().replace('"designs": [{"objective": 21', '"designs": [{"other": 21'))
    resumed = sweep(boilers(), {"price": [1, 5]}, out=tmp_path, resume=True, plugins=[solves := Solves()])
    assert (solves.count, [point.objective for point in resumed.points]) == (1, pytest.approx([21, 81]))


def test_resuming_something_else_is_refused_by_name(tmp_path):
    sweep(boilers(), {"price": [1, 2]}, out=tmp_path)
    for problem, prices, message in (
        (boilers(), [1, 3], r"price was \[1.0, 2.0\] and is \[1.0, 3.0\]"),
        (boilers().modified(parameters={"demand": 5}), [1, 2], "demand was 10 and is 5"),
        (replace(boilers(), objective="profit"), [1, 2], "objective was 'annual cost' and is 'profit'"),
        (replace(boilers(), quantities=[Objective(lambda m: m.cost(), name="fuel")]), [1, 2], "equations"),
    ):
        with pytest.raises(ProblemError, match=message):
            sweep(problem, {"price": prices}, out=tmp_path, resume=True)


def test_users_text_stays_text():
    name = '=HYPERLINK("x")<b>$a_$'
    study = sweep(boilers(names=("<script>\x07&", "[red]$x^$"), price=name), {name: [-1, 5]})
    header, first, _ = csv.reader(io.StringIO(study.to_csv()))
    assert (header[0], first[0]) == (f"'{name}", "-1.0")
    texts = " ".join(ElementTree.fromstring(study.to_svg()).itertext())
    assert name in texts
    assert "boiler.[red]$x^$" in texts


def test_a_parameter_may_be_named_like_a_column():
    problem = options(only=(lambda x: x, lambda x: x))
    problem.graph.parameter("status", 1)
    assert list(sweep(problem, {"status": [2]}).table) == [
        "status",
        "annual cost",
        "status'",
        "structure",
        "dirt",
    ]


@pytest.mark.slow
def test_two_workers_give_what_one_gives():
    problem, values = procsyn.load("methanol"), {"cheap_feed_price": "0.010:0.018:5"}
    one, two = sweep(problem, values), sweep(problem, values, workers=2, plugins=[solves := Solves()])
    assert solves.count < 5  # the other process did some
    assert (findings(two), two.warnings) == (findings(one), [])
    assert len(one.structures) > 1
