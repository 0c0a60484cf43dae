"""Expected values: the published optima of eight-process and methanol, closed forms, and SCIP."""

import json
import signal
from dataclasses import dataclass, replace

import pytest

import procsyn
from explore_plants import endless, two_ranges
from markets import demands, market
from procsyn import Outcome, ProblemError, Range, Result, hookimpl
from procsyn_plugins.explore import Explorer
from random_models import as_pyomo, brute_force, draw
from support import Custom, line, plain, recycle_cost, recycle_plant, scip_optimum

BEST, SECOND, WITHOUT_P8, WITH_P1 = 68.0097, 73.2780, 76.4194, 77.1043
METHANOL = ["feed.expensive", "feed_compression.two_stage", "reactor.cheap", "recycle_compression.one_stage"]


def near(number):
    return pytest.approx(number, abs=1e-3)


@pytest.fixture
def eight():
    return Explorer(procsyn.load("eight-process"))


class Builds:
    count = 0

    @hookimpl
    def procsyn_model(self):
        self.count += 1


def test_stepping_reaches_the_optimum_and_then_expects_nothing_better(eight):
    predictions = []
    while "nothing to beat" not in (proposal := eight.step()).reason:
        predictions.append((proposal.predicted, eight.accept().objective))
    assert len(predictions) < 8
    assert (eight.designs[0].units, eight.designs[0].objective) == (["P2", "P4", "P6", "P8"], near(BEST))
    assert predictions[0][0] is None
    assert BEST < proposal.predicted <= eight.accept().objective  # the model is convex once it is relaxed
    result = eight.result()
    assert (result.status, result.stop, result.bound) == ("feasible", "interrupted", None)


@pytest.mark.slow
def test_stepping_to_the_end_solves_each_structure_once(eight):
    while eight.step():
        eight.accept()
    assert len({tuple(trial.units) for trial in eight.trials}) == len(eight.trials) == 22
    result = eight.result()
    assert (result.stop, result.exhaustive) == ("finished", True)
    assert [entry["solve"] for entry in result.history] == list(range(1, 23))
    assert result.history[-1]["best"] == near(BEST)


def test_a_changed_proposal_keeps_the_rest_where_the_logic_lets_it():
    explorer = Explorer(procsyn.load("methanol"))
    explorer.step()
    assert explorer.change(METHANOL).units == METHANOL
    assert explorer.change(drop="reactor.cheap").units == [u.replace("cheap", "expensive") for u in METHANOL]
    assert explorer.accept().objective == pytest.approx(1157.45, abs=0.01)
    assert explorer.solve("reactor.cheap", like=1).objective == near(1793.4292)
    assert [trial.number for trial in explorer.designs] == [2, 1]
    assert explorer.design().streams.loc["product_heater -> product", "total"] == near(1.0)


def test_the_prediction_for_a_linear_model_is_exact_and_in_the_users_sign():
    explorer = Explorer(market())
    explorer.solve("small")
    assert explorer.step().predicted == near(8 * 100 - 3 * 100 - 170)
    assert explorer.change("small").predicted is None  # it is solved


@pytest.mark.parametrize(
    "strategy", ["auto", "loa", "gloa", pytest.param("lbb", marks=pytest.mark.slow), "enumerate"]
)
def test_every_kind_of_search_goes_on_under_the_rules(eight, strategy):
    eight.solve(["P2", "P4", "P6", "P8"])
    eight.solve(["P1", "P4", "P7"])
    eight.forbid("P8")
    result = eight.run(strategy)
    assert result.objective == near(WITHOUT_P8)
    assert not any("P8" in design.units for design in result.designs)
    assert (eight.trials[0].rank, eight.trials[0].set_aside) == (None, "P8 is forbidden")


def test_a_proof_under_rules_does_not_outlast_them(eight):
    eight.require("P1")
    proven = eight.run()
    assert (proven.status, proven.bound) == ("optimal", pytest.approx(WITH_P1, rel=2e-4))
    eight.free("P1")
    freed = eight.result()
    assert (freed.status, freed.objective, freed.bound) == ("feasible", near(WITH_P1), None)
    assert eight.run("gloa").status == "optimal"
    eight.forbid("P3")
    assert (eight.result().status, eight.result().objective) == ("optimal", near(BEST))
    eight.require("P3")
    assert eight.run().objective == near(SECOND)


def test_designs_under_other_parameters_are_compared_but_never_ranked():
    explorer = Explorer(market())
    assert explorer.run().objective == near(330)
    explorer.set("demand", 40)
    assert explorer.designs == []
    assert explorer.result().status == "unknown"
    with pytest.raises(ProblemError, match="no design of the present problem"):
        explorer.design()
    result = explorer.run()
    assert [design.objective for design in result.designs] == near([3 * 40 - 20, 5 * 40 - 170])
    old = next(trial for trial in explorer.trials if trial.objective == near(330))
    assert (old.rank, old.set_aside) == (None, "solved with demand 100")
    found = {
        (d.kind, d.name): (d.first, d.second)
        for d in explorer.compare(old.number, explorer.designs[0].number)
    }
    assert found["objective", "profit"] == near((330, 100))
    assert found["condition", "demand"] == ("100", "40")
    assert found["unit", "works.large"] == ("present", None)
    explorer.set("demand", "100.0")
    assert (explorer.changes, explorer.designs[0].number) == ({}, old.number)
    assert explorer.result().status == "optimal"


def test_the_model_is_built_only_for_values_that_are_new():
    explorer = Explorer(market(), plugins=[builds := Builds()])
    explorer.step()
    explorer.accept()
    explorer.forbid("large")
    explorer.run()
    explorer.free()
    explorer.result()
    assert builds.count == 1
    explorer.set("price", 12)
    explorer.undo()
    explorer.set("price", 12)
    explorer.set("price", 10)
    assert builds.count == 2


def test_the_bounds_of_streams_and_units_can_be_changed():
    explorer = Explorer(plain(recycle_plant()))
    explorer.bound("recycle.fraction", "<= 0.5")
    assert explorer.bounds["recycle.fraction"] == Range(0, 0.5)
    assert explorer.solve("small").objective == near(recycle_cost(0.5, 1, recovery=0.5))
    explorer.bound("small.conversion", 0.6)
    assert explorer.solve("small").objective == near(recycle_cost(0.6, 1, recovery=0.5))
    explorer.bound("small.conversion", "= 0.5")
    explorer.bound("recycle.fraction", Range(high=0.9))
    assert explorer.changes == {}


def test_a_named_variable_can_be_limited_or_fixed():
    plant = line(Custom(lambda unit: unit.fixed_cost(-unit.value(size))))
    size = plant.variable("size", Range(1, 5, integer=True))
    explorer = Explorer(plain(plant))
    for limits, most in (("<= 3", 3), ("2 to 8", 8), (4, 4), (">= 2", 5)):
        explorer.bound("size", limits)
        assert explorer.run().designs[0].choices == {"size": most}


@pytest.mark.slow
def test_a_bare_number_takes_the_measure_of_what_it_replaces():
    problem = procsyn.load("methanol")
    explorer = Explorer(problem)
    explorer.bound("product.flow", "<= 0.8")
    limited = procsyn.solve(problem.modified(require=METHANOL, parameters={"max_production": "2880 kmol/h"}))
    assert explorer.solve(METHANOL).objective == near(limited.objective)
    assert explorer.design().streams.loc["product_heater -> product", "total"] == near(0.8)
    with pytest.raises(ProblemError, match="no unit of measure"):
        explorer.bound("recycle.flow", "<= 5")


def test_undo_takes_back_every_kind_of_step_to_any_depth(eight):
    def seen():
        return eight.trials, eight.proposal, eight.rules, eight.changes, eight.script, eight.result().status

    steps = [
        eight.step,
        lambda: eight.change("P3"),
        eight.accept,
        lambda: eight.forbid("P8"),
        lambda: eight.solve("P2"),
        lambda: eight.bound("x3.flow", "<= 1"),
        lambda: eight.run("gloa"),
        eight.free,
        eight.step,
    ]
    before = []
    for step in steps:
        before.append(seen())
        step()
    assert eight.undo(2) == ["step", "free P8"]
    del before[-1]
    assert seen() == before.pop()
    while before:
        eight.undo()
        assert seen() == before.pop()
    with pytest.raises(ProblemError, match="no step to undo"):
        eight.undo()


def test_a_pyomo_model_is_explored_and_left_alone():
    model = two_ranges()
    explorer = Explorer(model)
    assert (explorer.units, explorer.counts) == (["low", "high"], {"n": (0, 4)})
    assert explorer.solve("low", choices={"n": 1}).objective == near(9.25)
    assert explorer.solve("high", choices={"n": 1}).outcome is Outcome.INFEASIBLE
    assert explorer.run().objective == near(scip_optimum(model)) == near(2.5)
    explorer.set("target", 9)
    explorer.bound("x", "<= 8")
    result = explorer.run()
    assert (result.status, result.objective) == ("optimal", near(1 + 0.75 + 1))
    explorer.forbid("high")
    assert explorer.result().objective == near(49.25)
    assert (model.target.value, model.x.bounds, model.x.value) == (5, (0, 10), None)


@pytest.mark.slow
def test_a_generated_problem_is_explored_by_its_generated_names():
    explorer = Explorer(procsyn.load("methanol-generated"))
    explorer.require("feed.expensive", "reactor.cheap", "feed to reactor compressor.two_stage.compressor 1")
    assert explorer.rules["feed to reactor compressor.two_stage"]
    assert explorer.run().objective == near(1793.4292)


def test_saving_gives_an_ordinary_result(eight, tmp_path):
    eight.solve(["P2", "P4", "P6", "P8"])
    eight.solve(["P2", "P4", "P6"])
    eight.forbid("P8")
    eight.save(tmp_path / "a" / "b")
    saved = Result.load(tmp_path / "a" / "b" / "result.json")
    assert [design.objective for design in saved.designs] == near([WITHOUT_P8])
    assert (saved.status, saved.stop, saved.bound) == ("feasible", "interrupted", None)
    assert "P8 is forbidden" in saved.options["rules"]
    assert saved.superstructure
    assert "76.4" in (tmp_path / "a" / "b" / "report.html").read_text(encoding="utf-8")
    with pytest.raises(ProblemError, match="Cannot save in"):
        eight.save(tmp_path / "a" / "b" / "result.json")


def test_an_infeasible_problem_is_saved_with_its_conflict(tmp_path):
    explorer = Explorer(market())
    explorer.bound("feed.flow", "<= 50")
    explorer.run()
    explorer.save(tmp_path)
    saved = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert (saved["status"], saved["designs"]) == ("infeasible", [])
    assert any("feed: flow from 0 to 50" in conflict for conflict in saved["conflicts"])


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda e: e.accept(), "No structure is proposed"),
        (lambda e: e.require("smal"), "Did you mean 'works.small'"),
        (lambda e: e.require("small", "large"), r"(?s)cannot all hold.*works.small is required"),
        (lambda e: e.require(["small"]), "one by one"),
        (lambda e: e.forbid("feed"), "not optional"),
        (lambda e: e.free("small"), "has not been required"),
        (lambda e: e.solve(drop=["small", "large"]), r"(?s)cannot all hold.*works.large is absent"),
        (lambda e: e.solve("small", "small"), "disagree"),
        (lambda e: e.solve(choices={"small": 2}), "from 0 to 1"),
        (lambda e: e.solve(like=1), "Nothing is solved yet"),
        (lambda e: e.set("demnd", 1), "Did you mean 'demand'"),
        (lambda e: e.set("demand", "many"), "not a number"),
        (lambda e: e.set("demand", -5), "It is negative"),
        (lambda e: e.bound("feed.flow", "5 to 2"), "is empty"),
        (lambda e: e.bound("feed.price", "<= 2"), "takes one value"),
        (lambda e: e.bound("feed.flw", 2), "Did you mean 'feed.flow'"),
        (lambda e: e.run("lao"), "Unknown strategy"),
        (lambda e: e.compare(1, 2), "no number 1"),
    ],
)
def test_a_refused_step_changes_nothing(step, message):
    explorer = Explorer(market())
    with pytest.raises(ProblemError, match=message):
        step(explorer)
    assert explorer.script == ""
    assert explorer.run().objective == near(330)


def test_what_needs_several_models_is_refused_with_a_way_on(tmp_path):
    with pytest.raises(ProblemError, match="--set scenarios=mean"):
        Explorer(market(demands()))
    with pytest.raises(ProblemError, match="--set heat_integration=targets"):
        Explorer(procsyn.load("synheat"))
    explorer = Explorer(market(demands()), parameters={"scenarios": "mean"})
    assert explorer.run().objective == near(5 * 112 - 170)
    explorer.save(tmp_path)
    assert "--set scenarios=mean < steps.txt" in (tmp_path / "steps.txt").read_text(encoding="utf-8")


def test_a_search_that_a_plugin_would_take_over_is_refused():
    class Taker:
        @hookimpl
        def procsyn_study(self, strategy, run):
            if strategy.name == "lbb":
                run.checkpoint()
                pytest.fail("It was given time.")

    explorer = Explorer(market(), plugins=[Taker()])
    with pytest.raises(ProblemError, match="Strategy 'lbb' needs several"):
        explorer.run("lbb")
    assert explorer.run().status == "optimal"


@dataclass
class Interrupter:
    after: int

    @hookimpl
    def procsyn_progress(self, progress):
        if sum(progress.structures.values()) == self.after:
            self.after = -1
            signal.raise_signal(signal.SIGINT)


def test_an_interrupted_run_keeps_its_designs_and_the_next_step_works():
    explorer = Explorer(endless(), plugins=[Interrupter(3)])
    result = explorer.run("enumerate")
    assert (result.stop, len(explorer.designs)) == ("interrupted", 3)
    assert [line.split()[0] for line in explorer.script.splitlines()] == ["#", "solve", "solve", "solve"]
    assert explorer.solve(explorer.units[1::2]).objective == near(20)


class Stuck(Custom):
    def estimate(self, unit):
        while True:
            unit.checkpoint()


def test_a_solve_that_runs_out_of_time_leaves_no_trace():
    stuck = Stuck(lambda unit: unit.operating_cost((unit.variable("x", Range(1, 2)) - 3) ** 4))
    explorer = Explorer(plain(line(stuck)), time_limit=0.2)
    with pytest.raises(TimeoutError):
        explorer.solve()
    assert (explorer.trials, explorer.script) == ([], "")


@pytest.mark.slow
def test_a_column_that_is_added_gets_ample_trays():
    explorer = Explorer(procsyn.load("benzene-chlorination"))
    first = explorer.step()
    other = next(unit for unit in explorer.units if unit.startswith("columns") and unit not in first.units)
    explorer.change(other)
    assert explorer.accept().outcome is Outcome.CONVERGED


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_what_is_claimed_after_changing_rules_agrees_with_brute_force(seed):
    recipe = draw(seed)
    explorer = Explorer(as_pyomo(recipe))
    name = next(name for name in recipe.charges if name not in recipe.fixed)
    unit = next(unit for unit in explorer.units if unit.rpartition(".")[2] == name)
    explorer.step()
    explorer.accept()
    for rule, fixed in (
        (explorer.require, {name: True}),
        (explorer.free, {}),
        (explorer.forbid, {name: False}),
    ):
        least = brute_force(replace(recipe, fixed=recipe.fixed | fixed))
        try:
            rule(unit)
        except ProblemError:
            assert least is None or not fixed
            continue
        for result in (explorer.result(), explorer.run("gloa")):
            assert result.status != "infeasible" or least is None
            assert result.bound is None or least is None or recipe.sign * result.bound <= least + 1e-3
        assert result.objective == (None if least is None else pytest.approx(recipe.sign * least, abs=5e-3))
