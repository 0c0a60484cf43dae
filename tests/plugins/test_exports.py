"""Tables, model files and graphs, read back by other programs."""

import csv
import re
from dataclasses import replace

import networkx as nx
import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pyscipopt
import pytest
from pyomo.gdp import Disjunction

import procsyn
from markets import DEMANDS, best_for, demands, market, profit
from procsyn import Problem, ProblemError, Range, Superstructure
from procsyn_plugins.exports import export, to_networkx
from procsyn_plugins.units import ConversionReactor, Feed, Product
from support import Custom, line, plain, procsyn_command, recycle_cost, recycle_plant

NAMES = ["<script>", "=1+1", "[red]", 'a"b\\', "反应器"]
FORMS = ["bigm", "hull"]


def awkward():
    """Five units in series. Each converts half, and all but the first are optional at a cost of 1 a year."""
    plant = Superstructure(["A", "B"])
    reactor = ConversionReactor({"A": -1, "B": 1}, Range(0, 0.5))
    units = [plant.add(name, reactor, fixed_cost=1, bypass=name != NAMES[0]) for name in NAMES]
    ends = plant.add("feed", Feed({"A": 1}, flow=32)), plant.add("product", Product(purity={"B": 0.96}))
    plant.connect(ends[0], *units, ends[1])
    return plain(plant)


@pytest.fixture(scope="module")
def result():
    return procsyn.solve(awkward(), "enumerate")


def sheet(path, name):
    return list(openpyxl.load_workbook(path)[name].values)


def scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    assert model.getStatus() == "optimal"
    return model.getObjVal(), {variable.name: model.getVal(variable) for variable in model.getVars()}


def test_the_tables_have_every_design_with_its_measures(tmp_path):
    def extra(unit):
        unit.report("temperature", lambda: [300.0, 310.0], "K")
        unit.variable("length", "2 m", "m")

    feed = Feed({"A": 1}, price="2 USD/kmol")
    problem = Problem(line(Custom(extra), feed=feed, product=Product(flow="5 kmol/h")))
    result, hours = procsyn.solve(problem), problem.seconds_per_year / 3600
    result.save(tmp_path / "result.json")
    export(tmp_path, tmp_path / "book.xlsx")
    export(result, tmp_path / "t.csv")
    book = pd.read_excel(tmp_path / "book.xlsx", sheet_name=None)
    assert book["Ranking"]["annual cost [USD/yr]"].tolist() == pytest.approx([10 * hours])
    assert book["Streams"][f"A [{result.measures['flow']}]"].tolist() == pytest.approx(
        list(result.designs[0].streams["A"])
    )
    assert [1, "u0", "length", 2, "m"] in book["Equipment"].to_numpy().tolist()
    assert book["Costs"]["cost [USD/yr]"].sum() == pytest.approx(10 * hours)
    assert book["Binding"].iloc[0, 4:].tolist() == [pytest.approx(2 * hours), "USD/yr per kmol/h"]
    assert book["Profiles"].iloc[:, 3:].to_numpy().tolist() == [[1, 300, "K"], [2, 310, "K"]]
    assert ["status", "optimal"] in book["Run"].to_numpy().tolist()
    for name in book.keys() - {"Run"}:
        path = tmp_path / ("t.csv" if name == "Ranking" else f"t-{name.lower()}.csv")
        pd.testing.assert_frame_equal(pd.read_csv(path), book[name], check_dtype=False)


def test_scenarios_are_listed_and_leave_no_stale_table(result, tmp_path):
    export(procsyn.solve(market(demands()), "enumerate", top=1), tmp_path / "t.csv")
    table, (_, works, capacity) = pd.read_csv(tmp_path / "t-scenarios.csv"), best_for(DEMANDS)
    assert dict(zip(table["demand"], table["probability"], strict=True)) == pytest.approx(DEMANDS)
    assert list(table["profit"]) == pytest.approx([profit(works, capacity, d) for d in DEMANDS], abs=0.1)
    export(result, tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t-scenarios.csv").empty


def test_a_result_without_a_design_says_why(tmp_path):
    export(procsyn.solve(plain(line(product=Product(flow=11)))), tmp_path / "book.xlsx")
    assert ("conflict", "product: flow = 11") in sheet(tmp_path / "book.xlsx", "Run")


def test_names_stay_text_in_the_workbook(result, tmp_path):
    export(replace(result, notes=["#N/A", "bell\a"]), tmp_path / "book.xlsx")
    assert {row[1] for row in sheet(tmp_path / "book.xlsx", "Costs")[1:]} == set(NAMES)
    assert sheet(tmp_path / "book.xlsx", "Run")[-2:] == [("note", "#N/A"), ("note", "bell ")]
    cells = (cell for page in openpyxl.load_workbook(tmp_path / "book.xlsx") for row in page for cell in row)
    assert not {"f", "e"} & {cell.data_type for cell in cells}


def test_names_stay_text_in_csv(result, tmp_path):
    tables = {}
    for path in export(result, tmp_path / "t.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            tables[path.name] = list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))
    assert {row[1] for row in tables["t-costs.csv"][1:]} == {*NAMES, "'=1+1"} - {"=1+1"}
    cells = (cell for rows in tables.values() for row in rows for cell in row if isinstance(cell, str))
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("objective", "sign"), [("annual cost", 1), ("profit", -1)])
def test_scip_finds_the_closed_form_in_the_nl_file(form, objective, sign, tmp_path):
    paths = export(plain(recycle_plant(), objective), tmp_path / "m.nl", form=form)
    assert [path.name for path in paths] == ["m.nl", "m.row", "m.col"]
    optimum, values = scip(paths[0])
    assert optimum == pytest.approx(sign * recycle_cost(0.5, 1), rel=1e-5)
    assert values["feed.flow"] == pytest.approx(11, rel=1e-5)
    assert values["present['reactor.small'].binary_indicator_var"] == pytest.approx(1)
    assert "separator.balance[A]" in paths[1].read_text(encoding="utf-8").splitlines()


def test_the_model_of_scenarios_has_them_all(tmp_path):
    with pytest.warns(UserWarning, match="installed capacity"):
        export(market(demands()), tmp_path / "m.nl")
    assert scip(tmp_path / "m.nl")[0] == pytest.approx(best_for(DEMANDS)[0], rel=1e-4)


@pytest.mark.parametrize("form", FORMS)
def test_an_equation_that_is_undefined_for_an_absent_unit_cuts_off_nothing(form, tmp_path):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(0, 5))
    m.either = Disjunction(expr=[[m.x >= 1, m.y >= 3 + pyo.log(m.x)], [m.x == 0, m.y >= 2]])
    m.cost = pyo.Objective(expr=m.x + m.y)
    export(m, tmp_path / "m.nl", form=form)
    assert scip(tmp_path / "m.nl")[0] == pytest.approx(2, abs=1e-5)
    assert (m.either.active, m.x.value) == (True, None)


def test_a_guessed_bound_is_told(tmp_path):
    plant = Superstructure(["A"])
    pipe = plant.add("pipe", Custom(lambda unit: None), bypass=True)
    plant.connect(plant.add("feed", Feed({"A": 1}, price=1)), pipe, plant.add("product", Product()))
    with pytest.warns(UserWarning, match="had to guess a bound on"):
        export(plain(plant), tmp_path / "m.nl")


def test_names_do_no_harm_in_model_files(tmp_path):
    export(awkward(), tmp_path / "m.nl")
    optimum, values = scip(tmp_path / "m.nl")
    assert optimum == pytest.approx(5)
    assert all(any(name in column for column in values) for name in NAMES[:3] + NAMES[4:])
    export(awkward(), tmp_path / "m.gms")
    code = "\n".join(x for x in (tmp_path / "m.gms").read_text("ascii").splitlines() if x[:1] != "*")
    blocks = re.findall(r"(?:EQUATIONS|VARIABLES)\n(.*?);", code, re.DOTALL)
    declared = [name for block in blocks for name in block.split()]
    assert all(re.fullmatch(r"[A-Za-z]\w{0,62}", name) for name in declared)
    assert len({name.lower() for name in declared}) == len(declared) > len(values)
    assert set(re.findall(r"\b[xe]\d+_\w*", code)) <= set(declared)
    assert re.search(r"SOLVE GAMS_MODEL USING minlp minimizing", code)
    assert not set('<[\\"') & set(code)


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_scip_finds_the_published_optimum_of_eight_processes(form, tmp_path):
    export("eight-process", tmp_path / "m.nl", form=form)
    assert scip(tmp_path / "m.nl")[0] == pytest.approx(68.0097, abs=1e-3)


def test_the_graph_of_a_problem_and_of_a_design():
    problem = plain(recycle_plant())
    drawn, design = to_networkx(problem), procsyn.solve(problem, "enumerate").designs[0]
    assert drawn.nodes["reactor.small"] == {
        "type": "ConversionReactor",
        "parent": "reactor",
        "optional": True,
    }
    assert drawn.edges["separator", "reactor", "recycle"] == {"source_port": "top", "target_port": "inlet"}
    solved = to_networkx(design)
    assert [name for name, present in solved.nodes(data="present") if not present] == ["reactor.large"]
    assert solved.edges["separator", "reactor", "recycle"]["A flow"] == pytest.approx(9)


def test_graphml_keeps_names_and_flows(result, tmp_path):
    export(result, tmp_path / "plant.graphml")
    graph = nx.read_graphml(tmp_path / "plant.graphml")
    assert nx.shortest_path(graph, "feed", "product") == ["feed", *NAMES, "product"]
    assert graph.edges["feed", "<script>"]["total"] == pytest.approx(32)


def test_a_source_that_does_not_suit_is_refused(result, tmp_path):
    for source, name, options, words in (
        (result, "a.pdf", {}, "End its name in .xlsx"),
        (result, "a.nl", {}, "Export the problem itself"),
        (awkward(), "a.xlsx", {}, "Solve first"),
        (awkward(), "a.nl", {"form": "hul"}, "Did you mean 'hull'"),
        (pyo.ConcreteModel(), "a.graphml", {}, "no graph"),
        (tmp_path / "none.json", "a.csv", {}, "none.json"),
    ):
        with pytest.raises(ProblemError, match=words):
            export(source, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_earlier_file(result, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "book.xlsx").write_text("earlier")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(ProblemError, match=r"book\.xlsx: No space"):
        export(result, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


@pytest.mark.slow
def test_names_stay_text_through_the_commands(tmp_path):
    procsyn.save(awkward(), plant := tmp_path / "plant.toml")
    checked, run = procsyn_command("check", plant), procsyn_command("run", plant, "--out", tmp_path)
    assert all(name in checked.stdout for name in NAMES[1:])
    assert all(name in run.stdout for name in NAMES)
    done = procsyn_command("export", tmp_path / "result.json", tmp_path / "[red].xlsx")
    assert (done.returncode, done.stdout) == (0, f"Wrote {tmp_path / '[red].xlsx'}.\n")
    assert {row[1] for row in sheet(tmp_path / "[red].xlsx", "Costs")[1:]} == set(NAMES)


@pytest.mark.slow
def test_the_command_changes_a_problem_and_refuses_a_damaged_result(tmp_path):
    done = procsyn_command("export", "two-reactors", tmp_path / "m.nl", "--forbid", "I", "--form", "hull")
    assert done.returncode == 0
    assert scip(tmp_path / "m.nl")[1]["present['reactor.II'].binary_indicator_var"] == pytest.approx(1)
    (tmp_path / "result.json").write_text('{"status": ')
    refused = procsyn_command("export", tmp_path, tmp_path / "t.csv")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "result.json: The file is damaged" in refused.stderr
