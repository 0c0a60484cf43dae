import os

import pyomo.environ as pyo
import pytest

import procsyn
from procsyn import PluginWarning, hookimpl
from support import plain, procsyn_command, recycle_cost, recycle_plant

UNCHANGED = pytest.approx(recycle_cost(0.5, 1))


def solve(*plugins, **options):
    return procsyn.solve(plain(recycle_plant()), plugins=plugins, **options)


def test_the_six_stages_run_in_order():
    calls = []

    class Spy:
        pass

    for stage in ("solve", "reformulate", "model", "condition", "screen", "generate"):
        setattr(Spy, f"procsyn_{stage}", hookimpl(lambda self, *, stage=stage: calls.append(stage)))
    assert solve(Spy()).objective == UNCHANGED
    assert calls == ["generate", "screen", "condition", "model", "reformulate", "solve"]


def test_each_screening_plugin_gets_the_graph_of_the_last():
    class NoRecycle:
        @hookimpl
        def procsyn_screen(self, graph, run):
            screened = graph.copy()
            screened.disconnect("recycle")
            run.note("recycle: removed")
            return screened

    class SmallOnly:
        @hookimpl
        def procsyn_screen(self, graph):
            screened = graph.copy()
            screened.require("small")
            return screened

    result = solve(NoRecycle(), SmallOnly())
    assert [d.objective for d in result.designs] == pytest.approx([recycle_cost(0.5, 1, recovery=0)])
    assert "recycle: removed" in result.notes


def test_a_plugin_extends_the_model():
    class SmallReactorFeed:
        @hookimpl
        def procsyn_extend_model(self, plant, block):
            block.limit = pyo.Constraint(expr=plant.port("reactor", "inlet").total <= 15)

    assert solve(SmallReactorFeed()).objective == pytest.approx(recycle_cost(0.8, 4))


def test_a_plugin_offers_a_strategy_and_a_case():
    class First:
        name = "first"

        def run(self, search):
            search.solve(next(search.structures()))

    class Offers:
        @hookimpl
        def procsyn_strategies(self):
            return [First]

        @hookimpl
        def procsyn_cases(self):
            return {"mine": lambda: plain(recycle_plant())}

    result = procsyn.solve(procsyn.load("mine", plugins=[Offers()]), "first", plugins=[Offers()])
    assert (result.problem, len(result.designs)) == ("mine", 1)


@pytest.mark.parametrize(
    "hook",
    [
        "generate",
        "screen",
        "check_graph",
        "model",
        "extend_model",
        "solve",
        "progress",
        "strategies",
        "initializers",
    ],
)
def test_a_plugin_that_raises_is_named_and_the_rest_go_on(hook):
    def fail(self):
        raise RuntimeError("out of order")

    faulty = type("Faulty", (), {f"procsyn_{hook}": hookimpl(fail)})
    with pytest.warns(PluginWarning, match="'Faulty' is broken.*out of order"):
        result = solve(faulty())
    assert result.objective == UNCHANGED
    assert "Faulty" in result.warnings[0]


@pytest.mark.parametrize(
    "members",
    [
        {"procsyn_scren": hookimpl(lambda self: None)},
        {"procsyn_screen": hookimpl(lambda self, grahp: None)},
        {"procsyn_screen": hookimpl(lambda self: 42)},
        {"procsyn_screen": lambda self: None},
        {"procsyn_strategies": hookimpl(lambda self: [object])},
    ],
)
def test_a_malformed_plugin_is_named_and_the_rest_go_on(members):
    with pytest.warns(PluginWarning, match="'Malformed' is broken"):
        assert solve(type("Malformed", (), members)()).objective == UNCHANGED


def test_plugins_are_found_by_entry_point_and_a_broken_one_is_skipped(tmp_path):
    (tmp_path / "good.py").write_text(
        "import procsyn\n@procsyn.hookimpl\ndef procsyn_screen(graph):\n    return graph\n"
    )
    (tmp_path / "bad.py").write_text("import not_installed\n")
    info = tmp_path / "extras-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: extras\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[procsyn]\nmy-screen = good\nmy-broken = bad\n")
    done = procsyn_command("plugins", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 0
    assert "'my-broken' is broken" in done.stderr
    assert "not_installed" in done.stderr
    for name in (
        "my-screen",
        "generate",
        "screen",
        "condition",
        "model",
        "reformulate",
        "solve",
        "loa",
        "Feed",
    ):
        assert name in done.stdout
